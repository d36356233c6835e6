"""Euler against exact solutions, and against the figures of an independent implementation."""

import numpy as np
import pytest
from support import RECONSTRUCTIONS, assert_conserved, case, euler, is_taylor, merged, pairing

TUBES = ["sod", "lax", "123", "toro-3", "toro-4", "toro-5"]
TUBE_UNITS = [1e-3, 1e-3, 1e-3, 1e-2, 1e-2, 1e-1]
TUBE_ERRORS = {
    "weno5-js ssprk3": [3.524, 7.730, 5.086, 8.068, 7.600, 2.649],
    "weno5-m ssprk3": [3.055, 6.467, 4.497, 6.889, 6.475, 2.292],
    "weno5-z ssprk3": [2.788, 5.816, 4.316, 6.256, 5.870, 1.998],
    "weno6-nw ssprk3": [2.573, 5.055, 4.026, 5.559, 5.202, 1.836],
    "weno6-cu ssprk3": [2.350, 4.527, 3.879, 5.142, 4.699, 1.698],
    "weno6-theta ssprk3": [2.536, 5.008, 3.945, 5.504, 5.061, 1.884],
    "weno5-js ssprk3 components": [3.417, 8.338, 5.600, 7.460, 7.241, 3.167],
    "foweno5 ssprk3 components": [3.393, 7.753, 5.548, 6.479, 6.152, 2.998],
    "foweno7 ssprk4 components": [3.079, 6.506, 4.721, 6.284, 5.934, 3.129],
    "foweno3 cat2 components": [3.838, 8.373, 5.108, 8.038, 7.510, 2.978],
    "foweno3 lat3 components": [3.850, 8.430, 4.642, 8.037, 7.495, 2.998],
    "foweno5 lat5 components": [3.488, 7.992, 5.250, 6.523, 6.211, 3.009],
    "foweno5 cat4 components": [3.464, 7.992, 4.641, 6.484, 6.180, 3.021],
    "foweno7 lat7 components": [3.225, 6.635, 4.766, 6.354, 5.960, 2.996],
    "foweno7 cat6 components": [3.227, 6.630, 4.815, 6.366, 5.952, 2.980],
}


# The other component-wise figures were made with the limiter on in every step, which smears the 123 problem.
WITHOUT_LIMITER = ["weno5-js ssprk3 components", "foweno7 ssprk4 components", "foweno3 cat2 components"]


@pytest.mark.parametrize("tube", TUBES)
@pytest.mark.parametrize("name", TUBE_ERRORS)
@pytest.mark.thinned(5)
def test_shock_tube_errors(solver_for, name, tube):
    scheme = pairing(name)
    if name not in WITHOUT_LIMITER and "components" in name:
        scheme["positivity"] = "always"
    results = solver_for(scheme)(case(tube, scheme=scheme, time={"cfl": 0.25 if "foweno7" in name else 0.5}))
    n = TUBES.index(tube)
    tolerance = 0.1 if tube == "123" or is_taylor(scheme) else 0.03
    assert results.mean_error() == pytest.approx(TUBE_ERRORS[name][n] * TUBE_UNITS[n], rel=tolerance)


@pytest.mark.parametrize(
    ("name", "error", "order"),
    [
        ("foweno3 lat3", 9.72e-6, 2.90),
        ("foweno5 lat5", 2.49e-7, 4.93),
        ("foweno7 lat7", 1.63e-8, 6.46),
        ("foweno3 cat2", 9.76e-6, 2.90),
        ("foweno5 cat4", 2.48e-7, 4.93),
        ("foweno7 cat6", 1.62e-8, 6.46),
    ],
)
def test_taylor_steppers_on_the_vortex(machstem, plain_build, each_backend, name, error, order):
    fine = machstem.converge(case("vortex", scheme=pairing(f"{name} components")), [64, 128])[-1]
    assert fine["errors"]["rho"]["l1"] / 16**2 == pytest.approx(error, rel=0.05)
    assert fine["orders"]["rho"]["l1"] == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize("flux", ["local-lax-friedrichs", "roe"])
def test_local_fluxes_keep_the_order_and_sharpen_a_shock_tube(machstem, each_backend, flux):
    wave = {"rho": "2 + 0.5*sin(2*pi*(x - t))", "u": 1, "p": 1}
    flow = euler(10, wave, "periodic", 0.2, exact=wave, scheme={"flux": flux}, time={"dt": "h^2"})
    assert machstem.converge(flow, [40, 80])[-1]["orders"]["rho"]["l1"] == pytest.approx(5, abs=0.15)
    assert (
        machstem.run(case("sod", scheme={"flux": flux})).mean_error() < machstem.run(case("sod")).mean_error()
    )


def test_roe_holds_a_contact_exactly_and_opens_an_expansion_shock(solve):
    first_order = {"flux": "roe", "reconstruction": "constant"}
    contact = euler(
        20, [{"rho": 1, "p": 1}, {"where": "x > 0.5", "rho": 4, "p": 1}], "outflow", 0.2, scheme=first_order
    )
    assert solve(contact)["rho"] == pytest.approx(np.repeat([1, 4], 10), rel=1e-14)
    # A standing Mach 2 shock with its sides exchanged meets the jump conditions, but lowers the entropy.
    sides = [{"rho": 1.4 * 8 / 3, "u": 0.75, "p": 4.5}, {"where": "x > 0.5", "rho": 1.4, "u": 2, "p": 1}]
    rho = solve(euler(200, sides, "outflow", 0.2, scheme=first_order))["rho"]
    assert np.abs(np.diff(rho)).max() < 0.05 * np.ptp(rho)


@pytest.mark.parametrize(
    ("reconstruction", "peak"), [("weno5-js", 5.222), ("weno5-z", 5.545), ("weno6-theta", 5.737)]
)
@pytest.mark.thinned(3)
def test_blast_wave_peak(solve, reconstruction, peak):
    results = solve(case("blast", grid={"cells": 400}, scheme={"reconstruction": reconstruction}))
    assert results["rho"].max() == pytest.approx(peak, rel=0.03)
    assert results["x"][results["rho"].argmax()] == pytest.approx(0.78, abs=0.01)
    assert_conserved(results, "mass", "energy")


@pytest.mark.parametrize(
    ("configuration", "density", "kinetic", "peak"),
    [
        (3, 0.93623, 0.17309, 1.501),
        (6, 1.62549, 0.60013, 3.111),
        (11, 0.82514, 0.049030, 1.189),
        (12, 1.01472, 0.18845, 1.715),
        (13, 1.26734, 0.12028, 2.424),
        (17, 1.24172, 0.15527, 2.025),
        (19, 1.19154, 0.063557, 2.007),
    ],
)
@pytest.mark.thinned(7)
def test_two_dimensional_riemann_problems(solve, configuration, density, kinetic, peak):
    frame = solve(case(f"riemann-{configuration}", grid={"cells": [64, 64]})).frame()
    rho, u, v = frame["rho"], frame["u"], frame["v"]
    assert rho.mean() == pytest.approx(density, rel=5e-4)
    assert (rho * (u**2 + v**2) / 2).mean() == pytest.approx(kinetic, rel=5e-3)
    assert rho.max() == pytest.approx(peak, rel=0.02)
    if configuration in (3, 12):
        assert np.array_equal(rho, rho.T)
        assert np.array_equal(u, v.T)


@pytest.mark.usefixtures("plain_build")
def test_double_mach_reflection(solve):
    coarse = case("double-mach", grid={"cells": [120, 30]}, scheme={"reconstruction": "weno5-z"}, output=None)
    rho = solve(coarse)["rho"]
    assert rho.mean() == pytest.approx(7.864, rel=2e-3)
    assert rho.max() == pytest.approx(18.8, rel=0.03)


@pytest.mark.usefixtures("plain_build")
def test_implosion(solve):
    rho = solve(case("implosion", grid={"cells": [48, 48]}, scheme=None, time={"end": 1}))["rho"]
    assert (rho.min(), rho.max()) == pytest.approx((0.509, 1.055), rel=0.03)
    assert np.array_equal(rho, rho.T)


@pytest.mark.parametrize(
    ("reconstruction", "order", "grids", "time"),
    [
        ("weno5-js", 5, (48, 96), {"end": 0.2, "dt": 0.008}),
        ("weno5-z", 5, (48, 96), {"end": 0.2, "dt": 0.008}),
        ("weno6-theta", 6, (96, 144), {"end": 0.02, "dt": 0.002}),
    ],
)
@pytest.mark.thinned(3)
def test_design_order_on_the_vortex(solve_to_tolerance, reconstruction, order, grids, time):
    """Only the core, with the exact state around it; short steps keep the stepper's error out of sight. The device
    evaluates that state with its own exp and pow, so it agrees with the CPU only to rounding."""
    core = case(
        "vortex", grid={"x": [-3, 3], "y": [-3, 3]}, scheme={"reconstruction": reconstruction}, time=time
    )
    core["boundary"] = {"all": core["exact"]}
    errors = [
        solve_to_tolerance(merged(core, grid={"cells": [cells, cells]}), tolerance=1e-12).mean_error()
        for cells in grids
    ]
    assert np.log(errors[0] / errors[1]) / np.log(grids[1] / grids[0]) > order - 0.3


def test_third_order_in_time(solve):
    """The grid resolves this wave so well that only the stepper errs."""
    wave = {"rho": "2 + 0.5*sin(2*pi*(x - t))", "u": 1, "p": 0.01}
    flow = euler(128, wave, "periodic", 0.25, exact=wave, scheme={"reconstruction": "weno6-theta"})
    coarse, fine = (solve(merged(flow, time={"dt": 0.25 / steps})).mean_error() for steps in (40, 80))
    assert np.log2(coarse / fine) == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("stepper", ["ssprk3", "ssprk4", "lat3", "cat4"])
def test_free_fall_keeps_the_pressure(solve, stepper):
    falling = {"rho": 3, "u": "1 + 0.5*t", "v": "-2*t", "p": 5}
    fall = euler(
        [5, 7],
        falling,
        "periodic",
        0.5,
        equation={"gravity": [0.5, -2]},
        exact=falling,
        scheme={"stepper": stepper},
    )
    assert max(norms["linf"] for norms in solve(fall).summary["errors"].values()) < 1e-13


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.thinned(4)
def test_single_precision_is_as_accurate_on_a_shock_tube(solver_for, reconstruction):
    tube = case("toro-3", scheme={"reconstruction": reconstruction})
    run = solver_for(tube["scheme"])
    assert run(tube, "--precision", "single").mean_error() < 1.01 * run(tube).mean_error()
