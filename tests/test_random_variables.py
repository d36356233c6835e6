"""The distributions of random variables."""

from math import erfc, exp, inf, pi, sqrt

import numpy as np
import pytest
from support import case, maxwell, scalar


def above(z):
    return erfc(z / sqrt(2)) / 2


def truncated_normal(mean, deviation, lower=-inf, upper=inf):
    """The mean and the variance."""
    a, b = (max(-40, min(40, (end - mean) / deviation)) for end in (lower, upper))
    at_a, at_b = (exp(-z * z / 2) / sqrt(2 * pi) / (above(a) - above(b)) for z in (a, b))
    return mean + deviation * (at_a - at_b), deviation**2 * (1 + a * at_a - b * at_b - (at_a - at_b) ** 2)


def truncated_lognormal(mean, deviation, lower=1e-300, upper=inf):
    a, b = ((np.log(end) - mean) / deviation for end in (lower, upper))
    zeroth, first, second = (
        exp(k * mean + (k * deviation) ** 2 / 2) * (above(a - k * deviation) - above(b - k * deviation))
        for k in range(3)
    )
    return first / zeroth, second / zeroth - (first / zeroth) ** 2


def constant_state(variable, samples, method="sobol"):
    uncertainty = {"variables": {"a": variable}, "samples": samples, "method": method}
    return scalar(3, "u", {"u": "a"}, "periodic", 0, uncertainty=uncertainty)


@pytest.mark.parametrize(
    "variable",
    [
        {"normal": [2, 0.5]},
        {"normal": [1000, 1e-4]},
        {"normal": [3e-24, 1e-24]},
        {"normal": [1, 2], "within": [0, 2.5]},
        {"normal": [1, 2], "within": [0, inf]},
        {"normal": [0, 1], "within": [5.5, inf]},
        {"normal": [0, 1], "within": [-4, -3]},
        {"lognormal": [1, 0.3]},
        {"lognormal": [0, 1], "within": [0.5, 3]},
    ],
    ids=str,
)
@pytest.mark.thinned(4)
def test_the_moments_are_those_of_the_distribution(machstem, variable):
    kind, within = next(iter(variable)), variable.get("within", [])
    mean, variance = (truncated_normal if kind == "normal" else truncated_lognormal)(*variable[kind], *within)
    results = machstem.run(constant_state(variable, 2048))
    assert abs(results["u_mean"][0] - mean) < 4 * results["u_mean_error"][0] < 0.01 * sqrt(variance)
    assert abs(results["u_variance"][0] - variance) < 4 * results["u_variance_error"][0] < 0.07 * variance
    if within:
        assert within[0] <= results.history["a"].min() < results.history["a"].max() <= within[1]


@pytest.mark.parametrize("method", ["sobol", "monte-carlo"])
def test_a_normal_variable_is_the_quantile_of_a_uniform_one(machstem, method):
    shares = machstem.run(constant_state({"uniform": [0, 1]}, 64, method)).history["a"]
    values = machstem.run(constant_state({"normal": [3, 2], "within": [2, 9]}, 64, method)).history["a"]
    expected = [(above(-0.5) - above((value - 3) / 2)) / (above(-0.5) - above(3)) for value in values]
    assert shares == pytest.approx(expected, abs=1e-14)


def with_epsilon(epsilon, **variables):
    return maxwell([4, 4], {"Ez": "x"}, "wall", 0.1, equation={"media": [{"epsilon": epsilon}]},
                   uncertainty={"variables": variables, "samples": 4})  # fmt: skip


@pytest.mark.parametrize(
    ("description", "complaint"),
    [
        (with_epsilon("a", a={"normal": [5, 1]}), "epsilon: must be above 0, but is -1 at a = -1, which a sample can reach"),
        (with_epsilon("a", a={"normal": [5, 1], "within": [0, 9]}), "or take a lognormal one"),
        (with_epsilon("1 + a*b", a={"normal": [0, 0.2]}, b={"uniform": [-1, 1]}), "but is -0.2 at a = "),
        (with_epsilon("(a - 1)^2 - 0.1", a={"normal": [0, 0.5]}), "must be above 0"),
        (with_epsilon("sqrt(a)", a={"normal": [5, 1]}), "is not finite at a = -1"),
        (case("random-sod", equation={"gamma": "g"}, uncertainty={"variables": {"g": {"lognormal": [0.3, 0.1]}}}), "gamma: must be above 1"),
    ],
)  # fmt: skip
def test_a_variable_that_can_break_a_bound_is_refused(machstem, description, complaint):
    results = machstem.run(description, code=2)
    assert complaint in results.process.stderr
    assert "within: [a, b]" in results.process.stderr
    assert not results.directory.exists()


@pytest.mark.parametrize(
    ("epsilon", "variable"),
    [
        ("a", {"normal": [6.1, 1]}),
        ("a", {"normal": [2, 1], "within": [1, inf]}),
        ("a", {"lognormal": [0, 0.5]}),
        ("1.1 + a*a - 2*a", {"normal": [0, 1]}),
        ("a", {"uniform": [0, 4]}),
    ],
)
def test_a_variable_that_keeps_a_bound_is_taken(machstem, epsilon, variable):
    results = machstem.run(with_epsilon(epsilon, a=variable))
    assert results.summary["samples"] == 4
    assert "bound" not in results.process.stderr


def test_a_uniform_variable_whose_samples_keep_a_bound_gets_only_a_remark(machstem):
    results = machstem.run(with_epsilon("a", a={"uniform": [-0.01, 4]}))
    assert "epsilon: must be above 0, but is -0.01 at a = -0.01. A sample that" in results.process.stderr


@pytest.mark.parametrize(
    ("variable", "complaint"),
    [
        ({"normal": [1, 0]}, "the deviation must be above 0"),
        ({"normal": 1}, "expected [mean, deviation]"),
        ({"normal": [0, 1], "uniform": [0, 1]}, "only one distribution"),
        ({"within": [0, 1]}, "'within' needs a distribution"),
        ({"uniform": [0, 1], "within": [0, 1]}, "applies only to a normal or lognormal"),
        ({"normal": [0, 1], "within": [1, -1]}, "the lower end, 1, must be below"),
        ({"normal": [0, 1], "within": [7, 8]}, "more than 6 deviations from the median, 0"),
        ({"normal": [0, 1e9], "within": [0, 1]}, "take a uniform variable"),
        ({"normal": [0, 1e308]}, "beyond the range of double precision"),
        ({"lognormal": [0, 1], "within": [-2, 0]}, "and not its logarithm"),
        ({"lognormal": [1000, 1]}, "the mean and the deviation of its logarithm"),
        ({"lognorml": [0, 1]}, "did you mean 'lognormal'"),
    ],
)
def test_bad_distributions(machstem, variable, complaint):
    assert complaint in machstem("check", machstem.save(constant_state(variable, 8)), code=2).stderr


def test_chaos_names_a_variable_that_is_not_uniform(machstem):
    description = case("random-interfaces", uncertainty={"variables": {"extra": {"normal": [0, 1]}}})
    complaint = machstem(
        "check", machstem.save(description), "--set", "uncertainty.method=chaos", code=2
    ).stderr
    assert "chaos treats only uniform variables, and 'extra' is given as normal" in complaint
