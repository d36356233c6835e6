"""What mixed precision promises beside double and single. Symmetry, positivity, units, restarts and ranks are tested
with the other precisions."""

import numpy as np
import pytest
from solvers import EVERY_SOLVER
from support import EXPLICIT_PRECISIONS, SCHEMES, assert_conserved, assert_same_bits, case, euler, is_taylor
from test_euler_properties import random_patches

MIXED = ("--precision", "mixed")
RUNGE_KUTTA = {name: scheme for name, scheme in SCHEMES.items() if not is_taylor(scheme)}


def errors_of(run, flow):
    """The L1 error of the density, and the drift of the mass, in double, mixed and single precision."""
    runs = [run(flow, "--precision", precision) for precision in EXPLICIT_PRECISIONS]
    return [results.mean_error() for results in runs], [np.ptp(results.history["mass"]) for results in runs]


@pytest.mark.parametrize(("cells", "in_double", "in_mixed"), [(160, 3.1e-9, 3.3e-9), (320, 9.8e-11, 2.6e-10)])
def test_a_density_wave_is_resolved_far_below_the_reach_of_single(
    machstem, plain_build, cells, in_double, in_mixed
):
    """The figures are those of an independent implementation."""
    wave = {"rho": "1 + 0.2*sin(2*pi*(x - t))", "u": 1, "p": 1}
    flow = euler(cells, wave, "periodic", 1, exact=wave, time={"dt": "h^(5/3)"})
    (double, mixed, single), drifts = errors_of(machstem.run, flow)
    assert (double, mixed) == pytest.approx((in_double, in_mixed), rel=0.06, abs=0)
    assert single > 1000 * mixed
    assert drifts[1] < 5e-15 < 1e-7 < drifts[2]


def test_a_faint_sound_wave_has_the_error_of_double(solve):
    wave = "1e-6*sin(2*pi*(x - t))"
    state = {"rho": f"1 + {wave}", "u": wave, "p": f"1/1.4 + {wave}"}
    (double, mixed, single), _ = errors_of(
        solve, euler(128, state, "periodic", 1, exact=state, time={"cfl": 0.4})
    )
    assert (double, mixed) == pytest.approx((2.57e-12, 2.57e-12), rel=2e-3, abs=0)
    assert single > 1e-7


def test_fast_flow_is_right_up_to_its_limit_and_refused_beyond(machstem):
    """The pressure is a small difference of large energies, so its rounding error grows as the Mach number squared."""

    def moving_tube(speed):
        inside = {"where": "abs(x - 0.5) < 0.2", "rho": 0.125, "u": speed, "p": 0.1}
        return euler(100, [{"rho": 1, "u": speed, "p": 1}, inside], "periodic", 0.02)

    assert machstem.run(moving_tube(300), *MIXED)["p"] == pytest.approx(
        machstem.run(moving_tube(300))["p"], abs=3e-3
    )
    assert "use double precision" in machstem.run(moving_tube(400), *MIXED, code=2).process.stderr


@pytest.mark.parametrize("cells", [[97], [37, 23], [11, 9, 7]], ids=str)
@pytest.mark.parametrize("name", RUNGE_KUTTA)
@pytest.mark.thinned(8)
def test_every_scheme_conserves_as_double_does_and_stays_close_to_it(machstem, name, cells):
    flow = euler(cells, random_patches(1, len(cells)), "periodic", 2e-3, scheme=RUNGE_KUTTA[name])
    mixed, reference = machstem.run(flow, *MIXED), machstem.run(flow)
    assert (mixed.summary["precision"], mixed["rho"].dtype) == ("mixed", np.float64)
    assert_conserved(mixed, "mass", "energy", "momentum_x", tolerance=1e-14)
    if name in ("foweno5", "foweno7"):  # whose weights at a jump depend on the range of a float
        reference = machstem.run(flow, "--precision", "single")
    assert 0 < np.abs(mixed["rho"] - reference["rho"]).mean() < 1e-5 * reference["rho"].mean()


def test_a_long_run_conserves(machstem, plain_build):
    results = machstem.run(case("implosion", grid={"cells": [40, 40]}, time={"end": 8}), *MIXED)
    assert results.summary["steps"] > 2000
    assert_conserved(results, "mass", "energy", tolerance=1e-13)


@pytest.mark.parametrize("tube", ["sod", "lax", "123", "toro-3", "toro-4", "toro-5"])
def test_shock_tubes_have_the_error_of_double(machstem, tube):
    assert machstem.run(case(tube), *MIXED).mean_error() == pytest.approx(
        machstem.run(case(tube)).mean_error(), rel=1e-3
    )


def test_double_mach_reflection(machstem, solve):
    coarse = case("double-mach", grid={"cells": [60, 17]}, output=None)
    assert solve(coarse, *MIXED)["rho"] == pytest.approx(machstem.run(coarse)["rho"], rel=1e-3)


@pytest.mark.parametrize("name", ["taylor", "maxwell", "kdv", "radau"])
def test_a_solver_without_it_takes_double_and_says_so(machstem, name):
    results = machstem.run(EVERY_SOLVER[name], *MIXED)
    assert "Using double precision, because" in results.process.stderr
    assert results.summary["precision"] == "double"
    assert_same_bits(results, machstem.run(EVERY_SOLVER[name]))


def test_python_takes_it(package):
    with package.Simulation("sod", precision="mixed") as simulation:
        assert simulation.statistics.precision == "mixed"
