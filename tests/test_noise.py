"""noise() in formulas. The bounds on statistics are five standard deviations."""

import h5py
import numpy as np
import pytest
import yaml
from support import assert_same_bits, euler, kdv, maxwell, merged, scalar, uncertain

NOISY = {"rho": 1, "u": "noise()", "v": "noise()", "p": 1}


def field(machstem, formula, *arguments, cells=(12, 9), **sections):
    flux = [0] * len(cells)
    return machstem.run(scalar(cells, flux, {"u": formula}, "periodic", 0, **sections), *arguments)["u"]


def assert_uncorrelated(a, b):
    """At any shift. Each sum of products has the variance size / 9."""
    sums = np.fft.ifftn(np.fft.fftn(a) * np.fft.fftn(b).conj()).real.ravel()
    assert np.abs(sums[1:] if a is b else sums).max() < 5 * np.sqrt(a.size) / 3


@pytest.mark.parametrize("cells", [[16384], [128, 128], [32, 16, 32]])
def test_it_is_uniform_and_white(machstem, cells):
    values = machstem.run(euler(cells, {"rho": 1, "u": "noise()", "p": 1}, "periodic", 0))["u"]
    assert 0.999 < np.abs(values).max() < 1
    for power, mean, variance in [(1, 0, 1 / 3), (2, 1 / 3, 4 / 45), (3, 0, 1 / 7), (4, 1 / 5, 16 / 225)]:
        assert abs((values**power).mean() - mean) < 5 * np.sqrt(variance / values.size)
    assert_uncorrelated(values, values)
    for axis in range(values.ndim):
        pairs = values.ravel(), np.roll(values, 1, axis).ravel()
        counts = np.histogram2d(*pairs, bins=8, range=[[-1, 1]] * 2)[0]
        assert ((counts - 256) ** 2 / 256).sum() < 63 + 5 * np.sqrt(2 * 63)


def test_calls_and_seeds_are_independent_and_a_constant_is_one_field(machstem):
    constants = {"a": "noise()", "b": "noise()"}
    state = {"rho": 1, "u": "noise()", "v": "a", "w": "noise() - noise()", "p": "2 + a + 0*noise()"}
    description = euler([16, 16, 8], state, "periodic", 0, constants=constants)
    first = machstem.run(description).frame()
    second = machstem.run(merged(description, initial={"u": "b", "v": "noise()"})).frame()
    reseeded = machstem.run(merged(description, grid={"seed": 2**40})).frame()
    assert first["p"] - 2 == pytest.approx(first["v"], abs=1e-14)
    assert first["w"].var() == pytest.approx(2 / 3, rel=0.15)
    assert np.array_equal(first["w"], second["w"])
    others = [first["v"], first["w"] / np.sqrt(2), second["u"], second["v"], reseeded["u"]]
    for other in others:
        assert_uncorrelated(first["u"], other)
    assert_uncorrelated(first["v"], second["u"])


def test_a_cell_has_the_same_value_for_every_solver_and_precision(machstem):
    line, plane = {"constants": {"n": "noise()"}}, {"constants": {"n": "noise()"}, "grid": {"y": [-3, 0.1]}}
    values = field(machstem, "n", cells=[12], **line, grid={"x": [0, "2*pi"]})
    assert len(set(values)) == 12
    averages = field(
        machstem, "n", cells=[12], **line, grid={"x": [0, "2*pi"]}, scheme={"form": "finite-volume"}
    )
    assert np.array_equal(averages, values)
    odd = field(machstem, "n", cells=[13], **line, grid={"x": ["-pi/6", "2*pi"]})
    assert np.array_equal(odd[1:], values)
    waves = machstem.run(kdv(12, "n", 0, **line))["u"]
    assert np.fft.rfft(waves)[:6] == pytest.approx(np.fft.rfft(values)[:6])  # KdV drops the shortest wave
    values = field(machstem, "n", **plane)
    assert np.array_equal(field(machstem, "n", "--precision", "single", **plane), values)
    nodes = machstem.run(maxwell([12, 9], {"Ez": "n"}, "periodic", 0, **plane))["Ez"]
    assert np.array_equal(nodes[:9, :12], values)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_the_kernels_see_the_field_that_the_host_does(solve, precision):
    """With u_t = -n u and u = n at first, one Euler step gives n - dt n^2."""
    description = scalar(
        [21, 6],
        [0, 0],
        {"u": "n"},
        "periodic",
        0.01,
        constants={"n": "noise()"},
        equation={"source": "-n*u"},
        scheme={"stepper": "forward-euler", "reconstruction": "constant"},
        time={"dt": 0.01},
    )
    results = solve(description, "--precision", precision)
    n = results.frame(0)["u"]
    assert results["u"] == pytest.approx(n - 0.01 * n**2, abs=1e-7)


def test_threads_ranks_a_resumed_run_and_the_stored_case_give_the_same_bits(machstem, solve):
    sides = {"all": "outflow", "left": [NOISY, {"where": "noise() > 0", "type": "wall"}]}
    description = euler([9, 10], NOISY, sides, 0.05, grid={"seed": 7})
    whole = solve(description)
    assert_same_bits(whole, machstem.run(description, "--threads", 2))
    with h5py.File(whole.frames[0]) as file:
        stored = yaml.safe_load(file.attrs["case"])
    ranks = 2 if (machstem.build / "lib/libmachstem_mpi.so").exists() else 1
    stopped = machstem.run(description, "--max-steps", 1, ranks=ranks)
    assert_same_bits(whole, machstem.run(yaml.safe_dump(stored, sort_keys=True), resume=stopped))


def test_a_constant_or_a_random_variable_may_still_be_named_noise(machstem):
    plain = field(machstem, "noise()")
    assert np.array_equal(field(machstem, "noise*noise()", constants={"noise": 0.5}), plain / 2)
    random = uncertain("sobol", {"noise": [1, 2]}, samples=4)
    results = machstem.run(scalar([12, 9], [0, 0], {"u": "noise*noise()"}, "periodic", 0, uncertainty=random))
    assert results["u_mean"] == pytest.approx(results.history["noise"].mean() * plain)


LEVELS = uncertain("multilevel", {"a": [1, 2]}, tolerance=0.1)


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (euler([8, 8], NOISY, "wall", "1 + noise()"), "time.end: in '1 + noise()': noise() varies with the position"),
        (euler([8, 8], NOISY, "wall", 0, constants={"a": "noise()"}, equation={"gamma": "2 + a"}), "through the constant 'a': noise() varies"),
        (euler([8, 8], NOISY, "wall", 0, grid={"seed": "noise()"}), "grid.seed: in 'noise()': noise() varies"),
        (scalar(8, "u", {"u": "noise(3)"}, "periodic", 0), "takes no argument; grid.seed"),
        (scalar(8, "u", {"u": "noise"}, "periodic", 0), "write noise()"),
        (maxwell([32, 32], {"Ez": "a*noise()"}, "wall", 0.1, uncertainty=LEVELS, output={"probes": [[0.5, 0.5]]}), "noise() has a value for each cell"),
    ],
)  # fmt: skip
def test_it_is_refused_where_it_has_no_meaning(machstem, description, message):
    assert message in machstem.run(description, code=2).process.stderr
