"""Legendre chaos for random interfaces, and sampling against the same references.

The published figures are Nguyen's Table 5-1 with two misprints corrected. The others are from an independent
implementation.
"""

import numpy as np
import pytest
import xarray
from numpy.polynomial import legendre
from support import PRECISIONS, assert_same_bits, case, maxwell, merged, uncertain

POINTS = {
    "probes": [[-0.8, 0.2], [0, 0.75], [-1.2, 0.8], [1.2, 0.5], [0.4, 0.4]],
    "fields": "Ez",
    "probe_every": 1.5,
}
# Means and variances (in 1e-3) as published, then independently, and the tolerances of the latter.
TABLE = {
    5: ([-0.4535, -0.6236, -0.2212, -0.2645, -0.6585], [4.25, 0.851, 7.26, 5.19, 9.15],
        [-0.453444, -0.623490, -0.221193, -0.264410, -0.658556], [4.2468, 0.85161, 7.2614, 5.1897, 9.1492], 2e-6, 1e-4),
    10: ([-0.4525, -0.6227, -0.2200, -0.2631, -0.6572], [4.35, 0.889, 7.27, 5.18, 9.15],
         [-0.452414, -0.622690, -0.219951, -0.263061, -0.657214], [4.3546, 0.88999, 7.2708, 5.1755, 9.1520], 2e-6, 1e-4),
    15: ([-0.4517, -0.6220, -0.2194, -0.2625, -0.6565], [4.35, 0.898, 7.29, 5.17, 9.17],
         [-0.45169, -0.62200, -0.21938, -0.26243, -0.65648], [4.350, 0.8980, 7.290, 5.169, 9.172], 2e-5, 3e-3),
}  # fmt: skip
CONVERGED = [-0.45098, -0.61986, -0.21845, -0.26036, -0.65679], [4.239, 0.678, 7.314, 5.113, 9.535]


def cavity(name, cells, steps, averaging=False, **uncertainty):
    sections = {"equation": {"averaging": averaging}, "grid": {"cells": cells}, "time": {"dt": 1.5 / steps}}
    return case(name, **sections, uncertainty=uncertainty, output=POINTS)


def moments(results):
    return results.probes["Ez_mean"][-1], 1e3 * results.probes["Ez_variance"][-1]


def small(method="chaos", interfaces=("a", "b"), **keys):
    equation = {
        "level_set": "(x - 0.45)^2 + 2*(y - 0.5)^2",
        "interfaces": list(interfaces),
        "media": [{"epsilon": 3}, {"mu": 2, "epsilon": 1.5}, {}],
    }
    variables = {
        name: ends
        for name, ends in {"a": [0.02, 0.12], "b": [0.15, 0.4]}.items()
        if name in "".join(map(str, interfaces))
    }
    return maxwell([37, 14], {"Ez": "16*x*(1 - x)*y*(1 - y)"}, "wall", 0.5, equation=equation,
                   uncertainty=uncertain(method, variables, **keys), output={"probes": [[0.3, 0.4]]})  # fmt: skip


@pytest.mark.parametrize("degree", [5, *(pytest.param(n, marks=pytest.mark.slow) for n in (10, 15))])
def test_the_published_table(machstem, plain_build, degree):
    published_mean, published_variance, mean, variance, mean_tolerance, variance_tolerance = TABLE[degree]
    found = moments(machstem.run(cavity("interfaces-three", [160, 40], 600, degree=degree, samples=2)))
    assert found[0] == pytest.approx(published_mean, abs=2e-4)
    assert found[1] == pytest.approx(published_variance, rel=3e-3)
    assert found[0] == pytest.approx(mean, abs=mean_tolerance)
    assert found[1] == pytest.approx(variance, rel=variance_tolerance)


@pytest.mark.parametrize(
    ("name", "cells", "steps", "keys", "mean"),
    [
        ("interfaces-three", 80, 150, {"degree": 3}, [-0.455098, -0.624784, -0.223029, -0.266164, -0.660906]),
        ("random-interfaces", 160, 120, {"projection": "direct"}, [-0.453754, -0.623050, -0.221237, -0.264352, -0.658457]),
        ("random-interfaces", 160, 120, {}, [-0.449932, -0.622372, -0.217431, -0.260644, -0.654432]),
        ("random-interfaces", 160, 120, {"projection": "normal"}, [-0.450238, -0.622088, -0.217688, -0.260900, -0.654302]),
        ("interfaces-independent", 160, 150, {"projection": "direct", "basis": "tensor"}, [-0.509729, -0.631510, -0.282786, -0.374991, -0.712287]),
        ("interfaces-shared", 160, 150, {"projection": "direct"}, [-0.484524, -0.527936, -0.430558, -0.597844, -0.642851]),
    ],
)  # fmt: skip
def test_each_basis_and_projection(machstem, plain_build, name, cells, steps, keys, mean):
    assert moments(machstem.run(cavity(name, [cells, 40], steps, **keys)))[0] == pytest.approx(mean, abs=2e-6)


@pytest.mark.parametrize(
    ("cells", "steps", "keys", "expected", "tolerances"),
    [
        ([160, 40], 120, {"method": "sobol", "samples": 2048}, ([-0.45079, -0.62175, -0.21821, -0.26118, -0.65439], [4.393, 0.920, 7.303, 5.156, 9.213]), (2e-4, 0.015)),
        pytest.param([320, 160], 280, {"method": "sobol", "samples": 1024}, CONVERGED, (5e-4, 0.03), marks=pytest.mark.slow),
        ([160, 80], 140, {"degree": 7, "projection": "normal"}, CONVERGED, (1e-3, 0.1)),
        ([320, 160], 280, {"averaging": True, "method": "sobol", "samples": 256}, CONVERGED, (5e-4, 0.03)),
        ([160, 80], 140, {"averaging": True}, CONVERGED, (1e-3, 0.05)),
    ],
)  # fmt: skip
def test_the_statistics_approach_the_true_ones(
    machstem, plain_build, cells, steps, keys, expected, tolerances
):
    mean, variance = moments(machstem.run(cavity("random-interfaces", cells, steps, **keys)))
    assert mean == pytest.approx(expected[0], abs=tolerances[0])
    assert variance == pytest.approx(expected[1], rel=tolerances[1])


def test_the_three_methods_agree_within_their_errors(machstem, plain_build):
    """That of chaos is taken as its change from half the degree."""
    chaos, coarse, sobol, plain = (
        machstem.run(case("random-interfaces", uncertainty=keys, output={"fields": "Ez"})).probes
        for keys in ({}, {"degree": 2}, {"method": "sobol"}, {"method": "monte-carlo"})
    )
    for name in ("Ez_mean", "Ez_variance"):
        of_sobol, of_plain = sobol[f"{name}_error"][-1], plain[f"{name}_error"][-1]
        assert (abs(sobol[name] - plain[name])[-1] < 3 * np.hypot(of_sobol, of_plain)).all()
        assert (
            abs(sobol[name] - chaos[name])[-1] < 3 * of_sobol + abs(chaos[name] - coarse[name])[-1].max()
        ).all()
        assert of_sobol.max() < of_plain.max() / 3
    assert chaos["Ez_quantiles"][-1, :, 2:-2] == pytest.approx(sobol["Ez_quantiles"][-1, :, 2:-2], abs=0.01)


@pytest.mark.parametrize(
    "keys", [{"projection": "inverse"}, {"projection": "normal"}, {"projection": "direct", "basis": "tensor"}]
)
@pytest.mark.parametrize("precision", PRECISIONS)
def test_every_device_thread_count_and_instruction_set_gives_the_same_bits(machstem, solve, keys, precision):
    description = merged(
        small(degree=3, samples=50, **keys),
        boundary={"bottom": "periodic", "top": "periodic", "left": {"Ez": "t*y"}},
        time={"end": 0.1},
    )
    if "basis" in keys:
        description = merged(
            description, boundary={"bottom": "wall", "top": "wall", "left": "periodic", "right": "periodic"}
        )
    usual = solve(description, "--precision", precision)
    assert usual["Ez_variance"].max() > 0
    for isa in ("baseline", "avx2"):
        assert_same_bits(
            usual,
            machstem.run(description, "--precision", precision, "--threads", 3, env={"MACHSTEM_ISA": isa}),
        )


def test_rows_shared_among_threads_give_the_same_bits(machstem):
    description = merged(small(degree=6), grid={"cells": [70, 40]}, time={"end": 0.05})
    assert_same_bits(machstem.run(description), machstem.run(description, "--threads", 3))


@pytest.mark.parametrize("projection", ["inverse", "direct", "normal"])
def test_the_limit_of_stability_is_that_of_a_certain_run(machstem, plain_build, projection):
    dt = 0.999 / float(np.hypot(37, 14))
    results = machstem.run(merged(small(projection=projection), time={"dt": dt, "end": 10000 * dt}))
    assert results.summary["steps"] == 10000
    assert (results["Ez_mean"] ** 2 + results["Ez_variance"]).max() < 3


def test_the_coefficients_are_an_expansion_of_the_solution(machstem):
    results = machstem.run(merged(small(degree=12), output={"coefficients": True}))
    with xarray.open_dataset(results.frames[-1], engine="h5netcdf") as frame:
        modes = frame.Ez_coefficients
        assert modes.dims == ("mode", "y", "x")
        assert modes.sizes["mode"] == results.summary["modes"] == 91
        assert (modes[0] == frame.Ez_mean).all()
        assert abs((modes[1:] ** 2).sum("mode") - frame.Ez_variance).max() < 1e-15
        basis = np.ones(91)
        for name, s in {"a": -0.4, "b": 0.6}.items():
            degrees = frame[f"{name}_degree"].values.astype(int)
            basis *= np.sqrt(2 * degrees + 1) * legendre.legvander(s, 12)[0, degrees]
        expanded = np.tensordot(basis, modes.values, 1)
    deterministic = machstem.run(merged(small(), uncertainty=None, constants={"a": 0.05, "b": 0.35}))["Ez"]
    assert np.std(expanded - deterministic) < 0.15 * np.std(results["Ez_mean"] - deterministic)


def test_a_falling_or_curved_interface_is_treated_as_sampling_treats_it(machstem):
    interfaces = ["0.14 - a", "0.15 + 20*(a - 0.02)^2"]
    chaos, sobol = (
        machstem.run(small(method, interfaces, **keys))
        for method, keys in [("chaos", {"degree": 30}), ("sobol", {})]
    )
    assert abs(chaos["Ez_mean"] - sobol["Ez_mean"]).max() < 0.05 * np.sqrt(sobol["Ez_variance"].max())
    assert abs(chaos["Ez_variance"] - sobol["Ez_variance"]).max() < 0.1 * sobol["Ez_variance"].max()


@pytest.mark.parametrize("polarisation", ["tm", "te"])
def test_a_face_that_moves_by_less_than_a_cell_is_treated_as_sampling_treats_it(machstem, polarisation):
    field = "Ez" if polarisation == "tm" else "Hz"
    equation = {
        "polarisation": polarisation,
        "level_set": "x",
        "interfaces": ["a"],
        "media": [{}, {"epsilon": 4}],
    }
    sides = {"all": "wall", "bottom": "periodic", "top": "periodic"}
    description = maxwell([100, 2], {field: "exp(-200*(x - 0.3)^2)"}, sides, 0.4, equation=equation)
    chaos, sobol = (
        machstem.run(description | {"uncertainty": uncertain(method, {"a": [0.501, 0.509]}, samples=256)})
        for method in ("chaos", "sobol")
    )
    for name in (f"{field}_mean", f"{field}_variance"):
        assert chaos[name] == pytest.approx(sobol[name], abs=5e-3 * abs(sobol[name]).max())


def test_a_band_of_no_width_is_a_deterministic_interface(machstem):
    """On a curved interface between unlike mu, this needs all of the averaged tensor."""
    narrow = merged(small(interfaces=["0.07 + a/1e9", 0.3]), uncertainty={"degree": 2})
    deterministic = machstem.run(merged(narrow, uncertainty=None, constants={"a": 0.07}))
    assert machstem.run(narrow)["Hx_mean"] == pytest.approx(deterministic["Hx"], abs=1e-8)


def test_the_variables_need_no_scaling(machstem):
    usual = small(interfaces=["a", 0.3])
    shifted = merged(
        usual,
        equation={"interfaces": ["a - 999.98", 0.3]},
        uncertainty=uncertain("chaos", {"a": [1000, 1000.1]}),
    )
    assert machstem.run(shifted)["Ez_variance"] == pytest.approx(
        machstem.run(usual)["Ez_variance"], abs=1e-11
    )


def test_identical_media_leave_nothing_random(machstem):
    same = merged(small(), equation={"media": [{"mu": 2}] * 3})
    chaos, deterministic = (
        machstem.run(same),
        machstem.run(merged(same, uncertainty=None, constants={"a": 0, "b": 1})),
    )
    assert chaos["Hx_mean"] == pytest.approx(deterministic["Hx"], abs=1e-14)
    assert chaos["Ez_variance"].max() == 0


@pytest.mark.parametrize(
    ("changes", "code", "complaint"),
    [
        ({"equation": {"interfaces": ["a", "b - 0.1"]}}, 2, "chaos cannot treat bands that overlap, so narrow them or take sobol"),
        ({"equation": {"interfaces": ["a", 0.1]}}, 2, "bands that overlap"),
        ({"equation": {"interfaces": ["a", "a + b"]}}, 2, "one variable at most; take sobol"),
        ({"equation": {"interfaces": ["abs(a - 0.05)", "b"]}}, 2, "only to rise or only to fall with 'a'"),
        ({"initial": {"Ez": "a"}}, 2, "initial.Ez: in 'a': 'a' is random; chaos takes such variables only in Maxwell's interfaces"),
        ({"equation": {"media": [{"mu": "a"}, {}, {}]}}, 2, "only in Maxwell's interfaces"),
        ({"uncertainty": uncertain("chaos", {name: [0, 1] for name in "cdefgi"}, degree=40)}, 2, "lower the degree, or take sobol"),
        ({"uncertainty": {"degree": 63, "basis": "tensor"}, "grid": {"cells": [30000, 30000]}}, 4, "a lower degree or fewer samples, sobol in place of chaos"),
    ],
)  # fmt: skip
def test_what_chaos_cannot_do_is_refused_with_the_way_out(machstem, changes, code, complaint):
    results = machstem.run(merged(small(), **changes), code=code)
    assert complaint in results.process.stderr
    assert not results.directory.exists()
