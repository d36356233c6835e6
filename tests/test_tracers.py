"""Tracers, and the sources of a gas."""

from itertools import product

import numpy as np
import pytest
from gases import (
    FACE_SCHEMES,
    FLUXES,
    manufactured,
    orders_of,
    plain,
    refusal,
    smooth_state,
    some,
    violent_patches,
)
from support import EXPLICIT_PRECISIONS, assert_conserved, case, euler, merged

GAS = {"rho": 1, "p": 1}


def stirred(seed, cells, geometry, flux):
    sections = {
        "equation": {"tracers": ["dye", "soot"]},
        "grid": {"geometry": geometry},
        "scheme": {"flux": flux},
    }
    return euler(cells, violent_patches(seed, len(cells)), "wall", 1, **sections)


def assert_bounded_and_conserved(results, precision="double"):
    """Mixed precision conserves as double does, but its fluxes are rounded as in single."""
    slack = 1e-12 if precision == "double" else 1e-5
    assert len(results.frames) > 1
    for frame in map(results.frame, range(len(results.frames))):
        for name in ("dye", "soot"):
            assert -slack <= frame[name].min() < frame[name].max() <= 1 + slack
    assert_conserved(
        results, "mass", "mass_dye", "mass_soot", tolerance=1e-5 if precision == "single" else 1e-13
    )


@pytest.mark.parametrize(("cells", "flux"), [([40], "lax-friedrichs"), ([13, 11], "hllc")], ids=str)
def test_tracers_keep_their_bounds_in_the_first_steps(solve, cells, flux):
    assert_bounded_and_conserved(solve(stirred(1, cells, "cartesian", flux), "--max-steps", 3))


@plain
@pytest.mark.parametrize(("flux", "precision"), some(product(FLUXES, EXPLICIT_PRECISIONS), 2))
@pytest.mark.parametrize(
    ("cells", "geometry"),
    [
        ([61], "cartesian"),
        ([61], "spherical"),
        ([23, 19], "cartesian"),
        ([23, 19], "axisymmetric"),
        ([9, 8, 7], "cartesian"),
    ],
    ids=str,
)
def test_tracers_keep_their_bounds_in_violent_flows(machstem, cells, geometry, flux, precision):
    seed = 3 * FLUXES.index(flux) + EXPLICIT_PRECISIONS.index(precision)
    flow = merged(stirred(seed, cells, geometry, flux), time={"end": 0.02}, output={"every": 0.004})
    assert_bounded_and_conserved(machstem.run(flow, "--precision", precision), precision)


@plain
@pytest.mark.parametrize(
    ("geometry", "flux", "seed"),
    [("spherical", "lax-friedrichs", 12), ("spherical", "hllc", 11), ("cylindrical", "hllc", 5)],
)
def test_gas_that_rushes_from_the_centre_stays_positive(machstem, geometry, flux, seed):
    results = machstem.run(merged(stirred(seed, [61], geometry, flux), time={"end": 0.02}))
    assert results.history["p_min"].min() > 0
    assert_bounded_and_conserved(results)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_a_dye_marks_the_contact_and_leaves_the_flow_alone(machstem, flux):
    """The dyed gas keeps its mass, and its edge moves at 0.92745. A uniform tracer stays uniform."""
    states = [GAS | {"dye": 1, "air": 0.3}, {"where": "x > 0.5", "rho": 0.125, "p": 0.1, "air": 0.3}]
    dyed = euler(200, states, "outflow", 0.2, equation={"tracers": ["dye", "air"]}, scheme={"flux": flux})
    results = machstem.run(dyed)
    assert results["dye"].mean() == pytest.approx(0.5 + 0.2 * 0.92745, abs=0.005)
    assert ((results["dye"] > 0.05) & (results["dye"] < 0.95)).sum() <= 8
    assert results["air"] == pytest.approx(0.3, rel=1e-12)
    states = [merged(state, dye=None, air=None) for state in states]
    clear = machstem.run(euler(200, states, "outflow", 0.2, scheme={"flux": flux}))
    assert results["rho"] == pytest.approx(clear["rho"], rel=1e-10)


@plain
def test_a_case_with_tracers_takes_hllc_and_says_so(machstem):
    results = machstem.run(case("sod", equation={"tracers": ["dye"]}))
    assert "hllc" in results.process.stderr + results.process.stdout
    assert not results["dye"].any()


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
@pytest.mark.parametrize("dimensions", [1, 2])
def test_a_tracer_has_fifth_order(machstem, flux, dimensions):
    """A large epsilon keeps the weights ideal at critical points."""
    state = smooth_state(dimensions) | {"dye": f"0.5 + 0.3*sin(2*pi*(x{' - y' * (dimensions - 1)}))"}
    flow = manufactured(state, "periodic", 0.005, scheme={"flux": flux, "epsilon": 1})
    assert orders_of(machstem, flow, [32, 64])["dye"] > 4.7


@plain
@pytest.mark.parametrize(("stepper", "order"), [("ssprk3", 3), ("ssprk4", 4)])
def test_sources_that_change_in_time_keep_the_order_of_the_stepper(machstem, stepper, order):
    state = {"rho": "2 + sin(3*t)", "u": "cos(2*t)", "T": "exp(t)", "dye": "0.5 + 0.3*sin(t)"}
    flow = manufactured(
        state, "periodic", 1, grid={"x": [0, 8]}, scheme={"stepper": stepper}, time={"dt": "h/40"}
    )
    assert min(orders_of(machstem, flow, [4, 8]).values()) > order - 0.2


def uniform(state, source, end, dimensions=1, **equation):
    """The cells are so wide that only the sources limit the step."""
    grid = {axis: [0, 1e4] for axis in "xyz"[:dimensions]}
    return euler([4] * dimensions, state, "periodic", end, equation={"source": source} | equation, grid=grid)


@plain
@pytest.mark.parametrize("precision", EXPLICIT_PRECISIONS)
@pytest.mark.parametrize("start", [30, 3000])
def test_stiff_cooling_limits_the_step_and_follows_its_exponential(machstem, start, precision):
    """The temperature relaxes to 300 K in a microsecond. With half of that as the step, SSPRK3 errs by 0.7% in each
    such time."""
    cooling = uniform(
        {"rho": 1.2, "T": start}, {"energy": "-1e6*rho*287/0.4*(T - 300)"}, 1e-4, gas_constant=287
    )
    results = machstem.run(cooling | {"output": {"times": [2e-6], "fields": ["T"]}}, "--precision", precision)
    assert results.frame(0)["T"] - 300 == pytest.approx((start - 300) * np.exp(-2), rel=0.02)
    assert results["T"] == pytest.approx(300, rel=1e-6)
    assert results.summary["steps"] < 500


@plain
def test_stiff_drag_turns_motion_into_heat(machstem):
    results = machstem.run(uniform({"rho": 2, "u": 1, "p": 1}, {"momentum": ["-1e5*rho*u"]}, 1e-3))
    assert np.abs(results["u"]).max() < 1e-15
    assert results["p"] == pytest.approx(1.4, rel=1e-13)


@plain
@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_coriolis_force_turns_the_wind(machstem, dimensions):
    """A step may turn it by half a radian, and SSPRK3 then errs by 0.5^4 / 24 in each of the four steps."""
    force = ["1e3*rho*v", "-1e3*rho*u", 0][:dimensions]
    flow = uniform({"rho": 2, "u": 0.1, "p": 1}, {"momentum": force}, "pi/2e3", dimensions)
    for time, error in (({}, 0.011), ({"dt": "pi/2e5"}, 3e-7)):
        results = machstem.run(merged(flow, time=time))
        assert np.abs(results["u"] + 1j * results["v"] + 0.1j).max() < 0.1 * error
        assert_conserved(results, "energy")


def test_a_chain_of_reactions_follows_batemans_solution(solve):
    source = {"fuel": "-2*rho*fuel", "radical": "rho*(2*fuel - radical)", "energy": "5*rho*radical"}
    flow = uniform({"rho": 2, "p": 1, "fuel": 1}, source, 0.1, tracers=["fuel", "radical"])
    results, left = solve(merged(flow, time={"dt": 0.02})), np.exp(-0.1)
    assert results["fuel"] == pytest.approx(left**2, abs=1e-6)
    assert results["radical"] == pytest.approx(2 * (left - left**2), abs=2e-6)
    assert results["p"] == pytest.approx(1 + 4 * (1 - left) ** 2, abs=1e-5)


@plain
def test_added_mass_dilutes_the_tracers_and_slows_the_gas(machstem):
    results = machstem.run(uniform(GAS | {"u": 1, "dye": 1}, {"mass": "2*t"}, 1, tracers=["dye"]))
    for name, value in {"rho": 2, "u": 0.5, "dye": 0.5, "p": 1.1}.items():
        assert results[name] == pytest.approx(value, rel=1e-13)


@plain
@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"equation": {"tracers": ["rho"]}}, "equation.tracers"),
        ({"equation": {"tracers": ["dye", "Dye"]}}, "in use already"),
        ({"equation": {"tracers": ["sin"]}}, "not that of a variable or a function"),
        ({"equation": {"tracers": [f"dye{n}" for n in range(40)]}}, "the limit is"),
        ({"equation": {"tracers": ["dye"]}, "initial": {"dye": 1.5}}, "dye"),
        ({"equation": {"tracers": ["dye"]}, "initial": {"dye": "x - 0.5"}}, "dye"),
        ({"initial": {"dye": 1}}, "dye"),
        ({"equation": {"source": {"dye": 1}}}, "dye"),
        ({"equation": {"source": {"momentum": [1, 2]}}}, "one component for each axis"),
        ({"equation": {"source": {"energy": "v"}}}, "equation.source.energy"),
        ({"equation": {"source": {"energy": "log(T - 2)"}}}, "the source of energy is not finite"),
    ],
    ids=str,
)
def test_bad_tracers_and_sources_are_refused(machstem, sections, message):
    assert message in refusal(machstem, merged(euler(8, GAS, "wall", 1), **sections))


@plain
@pytest.mark.parametrize(
    "scheme", [{"stepper": "lat5"}, {"stepper": "radau"}, {"form": "finite-volume"}], ids=str
)
@pytest.mark.parametrize(
    ("key", "value"), [("tracers", ["dye"]), ("source", {"mass": 1}), ("viscosity", 0.1)]
)
def test_other_steppers_refuse_the_terms_by_name(machstem, key, value, scheme):
    refused = refusal(machstem, euler(8, GAS, "wall", 1, equation={key: value}, scheme=scheme))
    assert f"equation.{key}" in refused
    assert "not built for" in refused


@plain
def test_a_reaction_of_half_order_burns_out(machstem):
    """Y = (1 - 5 t)^2 until it reaches 0, and half of the gas never has any fuel."""
    equation = {"tracers": ["fuel"], "source": {"fuel": "-10*rho*sqrt(fuel)"}}
    burning = euler(
        8, {"rho": 1, "p": 1, "fuel": "x < 0.5"}, "wall", 0.3, equation=equation, output={"times": [0.1]}
    )
    results = machstem.run(burning)
    assert results.frame(0)["fuel"] == pytest.approx([0.25] * 4 + [0] * 4, abs=1e-6)
    assert np.abs(results["fuel"]).max() < 1e-4
