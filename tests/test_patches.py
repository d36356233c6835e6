"""Samples of a gas or a scalar law as patches that share their launches, and cell data on patches."""

import numpy as np
import pytest
from support import assert_same_bits, case, euler, merged, scalar, uncertain

VARIABLES = {"a": [0.1, 1], "b": [0, 1]}
TUBE = [{"rho": 1, "p": "1 + 30*a^4"}, {"where": "x > 0.4 + 0.2*b", "rho": 0.125, "p": 0.1}]
# The samples of each differ in their parameters, their units or their steps.
CASES = {
    "gamma and gravity": euler([19, 17], TUBE, "wall", 0.02, equation={"gamma": "1.1 + a", "gravity": ["b", "-9*a"]}),
    "inflow": euler([9, 7, 6], {"rho": 1, "p": 1}, {"all": "outflow", "left": {"rho": "1 + b*t", "u": "3*a", "p": 1}}, 0.03),
    "taylor": euler(30, TUBE, "outflow", 0.03, scheme={"stepper": "lat5"}),
    "compact": euler([8, 8], TUBE, "periodic", 0.02, scheme={"stepper": "cat2"}),
    "ten stages": euler(30, TUBE, "wall", 0.03, scheme={"stepper": "ssprk4", "flux": "roe"}),
    "limiter": euler(40, [{"rho": 1, "u": "-12*a^3", "p": 0.4}, {"where": "x > 0.5", "rho": 1, "u": "12*a^3", "p": 0.4}], "outflow", 0.02),
    "max_speed": scalar(24, "u^2/2", {"u": "a*x"}, "periodic", 0.2, equation={"max_speed": "1 + 3*b"}),
    "cell data": scalar([10, 9], ["u", "a*u"], {"u": 0}, "periodic", 0.02, equation={"source": "b*x*y"}, time={"dt": 0.005}),
}  # fmt: skip


def sampled(description, samples):
    return merged(description, uncertainty=uncertain("monte-carlo", VARIABLES, samples=samples))


@pytest.mark.parametrize("name", CASES)
def test_each_sample_is_solved_as_if_it_were_alone(machstem, solve, name):
    results = solve(sampled(CASES[name], 6))
    singles = [
        machstem.run(merged(CASES[name], constants={"a": float(row["a"]), "b": float(row["b"])}))
        for row in results.history
    ]
    assert list(results.history["steps"]) == [single.summary["steps"] for single in singles]
    for count in ["rhs_evaluations", "limited_steps", "rejected_steps"]:
        assert results.summary[count] == sum(single.summary[count] for single in singles)
    if name == "limiter":
        assert {single.summary["limited_steps"] > 0 for single in singles} == {False, True}
    for field in set(singles[0].frame()) - {"x", "y", "z", "time"}:
        values = np.array([single[field] for single in singles])
        assert results[f"{field}_mean"] == pytest.approx(values.mean(0), rel=1e-14, abs=1e-14)
        assert results[f"{field}_variance"] == pytest.approx(values.var(0, ddof=1), rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("name", ["gamma and gravity", "taylor", "limiter", "cell data"])
def test_patches_do_not_race(machstem, traced, name):
    description = sampled(CASES[name], 4)
    on_gpu = machstem.run(description, "--backend", "cuda", env=traced)
    assert_same_bits(machstem.run(description, "--threads", 3), on_gpu)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_first_sample_to_fail_is_named_though_a_later_one_fails_sooner(machstem, threads):
    """u' = u^2 blows up at t = 1 / u."""
    growth = scalar(4, "0", {"u": "2*a"}, "periodic", 0.7, equation={"source": "u^2"})
    values = machstem.run(sampled(merged(growth, time={"end": 0.01}), 40)).history["a"]
    first = np.argmax(2 * values * 0.7 > 1)
    assert values[first:].max() > values[first]
    results = machstem.run(sampled(growth, 40), "--threads", threads, code=3)
    assert f"(in sample {first}," in results.process.stderr
    assert results.summary["samples"] == first


@pytest.mark.parametrize("scheme", [{}, {"stepper": "lat5"}, {"stepper": "cat4"}])
@pytest.mark.parametrize("boundary", ["periodic", "outflow"])
def test_a_tabulated_source_has_the_bits_of_one_that_is_evaluated(machstem, solve, scheme, boundary):
    """A source that reads t cannot be cell data."""
    law = scalar([12, 10], ["u^2/2", "u"], {"u": "x"}, boundary, 0.04, scheme=scheme, time={"dt": 0.01})
    tabulated = solve(merged(law, equation={"source": "x*y - y^2"}))
    assert_same_bits(tabulated, machstem.run(merged(law, equation={"source": "if(t < 9, x*y - y^2, 0)"})))
    assert tabulated["u"].tobytes() != machstem.run(law)["u"].tobytes()


def test_a_large_batch_gives_the_bits_of_small_ones(machstem, traced):
    """A GPU takes all these samples at once, and one thread takes a few at a time."""
    description = case("random-sod", uncertainty={"samples": 48}, time={"end": 0.004})
    assert_same_bits(machstem.run(description), machstem.run(description, "--backend", "cuda", env=traced))
