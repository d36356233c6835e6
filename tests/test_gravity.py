"""Balanced gravity: atmospheres rest, the total energy is conserved, and cold gas falls."""

from itertools import product

import h5py
import numpy as np
import pytest
from gases import (
    BACKWARD,
    DOWN,
    FACE_SCHEMES,
    FLUXES,
    FORWARD,
    FURTHER,
    NEARER,
    UP,
    manufactured,
    orders_of,
    plain,
    refusal,
    slow,
    smooth_state,
    some,
    top_speed,
)
from support import assert_conserved, assert_same_bits, euler, merged

G, R = 9.81, 287
# Temperature and pressure at the height s, and the height of the top.
PROFILES = {
    "isothermal": ("300", "1e5*exp(-g*s/(R*300))", 30000),
    "isentropic": ("300 - g*s/(3.5*R)", "1e5*(warmth/300)^3.5", 10000),
    "inversion": ("250 + 0.002*s", "1e5*(warmth/250)^(-g/(0.002*R))", 30000),
    "tropopause": (
        "288 - 0.0065*min(s, 11000)",
        "1e5*(warmth/288)^(g/(0.0065*R))*exp(-g*max(s - 11000, 0)/(R*warmth))",
        30000,
    ),
}


def atmosphere(profile="isothermal", top="wall", tube=FORWARD, end=3600, **sections):
    """Air at rest in SI units, on 100 cells."""
    temperature, pressure, height = PROFILES[profile]
    air = {"T": "warmth", "p": pressure}
    base = tube.case(
        100,
        height,
        air,
        ["wall", air | {"type": top} if top == "far-field" else top],
        end,
        constants={"g": G, "R": R, "warmth": temperature},
        equation={"gas_constant": "R", "gravity": tube.vector("-g")},
    )
    return merged(base, **sections)


def assert_at_rest(results, speed, change):
    """The limit on the change is a share of the local density and pressure."""
    assert top_speed(results) < speed
    for name in ("rho", "p"):
        assert np.abs(results[name] / results.frame(0)[name] - 1).max() < change
    assert "arning" not in results.process.stderr


@plain
@pytest.mark.parametrize(
    ("flux", "top"),
    [
        ("lax-friedrichs", "wall"),
        ("lax-friedrichs", "outflow"),
        ("roe", "wall"),
        ("hllc", "outflow"),
        slow("local-lax-friedrichs", "wall"),
        slow("local-lax-friedrichs", "outflow"),
        slow("roe", "outflow"),
        slow("hllc", "wall"),
    ],
)
def test_an_isothermal_atmosphere_rests_for_an_hour(machstem, flux, top):
    """An independent implementation leaves up to 9e-7 m/s. Gravity that is not balanced gives 3 m/s."""
    assert_at_rest(machstem.run(atmosphere(top=top, scheme={"flux": flux})), 3e-6, 1e-5)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
@pytest.mark.parametrize("end", [600, slow(3600)])
@pytest.mark.parametrize(
    ("profile", "top", "speed", "change"),
    [
        ("isentropic", "wall", 1e-9, 1e-8),
        ("inversion", "far-field", 3e-5, 1e-5),
        ("tropopause", "wall", 0.1, 0.01),
    ],
)
def test_other_profiles_rest(machstem, flux, profile, top, speed, change, end):
    """Below the inversion, (h / H)^5 of the speed of sound is 3e-5 m/s. The kink at a tropopause is not resolved, so
    the air there drifts by about 1.5 K in an hour."""
    assert_at_rest(machstem.run(atmosphere(profile, top, end=end, scheme={"flux": flux})), speed, change)


@plain
@pytest.mark.parametrize(("flux", "top"), [("lax-friedrichs", "outflow"), ("hllc", "wall")])
def test_a_tropopause_given_as_the_equilibrium_rests_to_rounding(machstem, flux, top):
    air = atmosphere("tropopause", top, end=300, equation={"equilibrium": "initial"}, scheme={"flux": flux})
    assert_at_rest(machstem.run(air), 1e-10, 1e-12)


@plain
@pytest.mark.parametrize(
    ("tube", "top", "gamma", "scheme"),
    [
        (BACKWARD, "outflow", "5/3", {"stepper": "ssprk4"}),
        (BACKWARD, "wall", 1.1, {"reconstruction": "weno7-js"}),
        (FORWARD, "wall", 1.4, {"variables": "components"}),
        (FORWARD, "wall", 1.4, {"stepper": "lat5"}),
        (FORWARD, "outflow", 1.4, {"stepper": "cat4"}),
        (UP, "outflow", 1.4, {"flux": "hllc", "stepper": "ssprk4"}),
        (DOWN, "wall", "5/3", {"flux": "roe"}),
        (NEARER, "wall", 1.4, {"flux": "hllc"}),
        (FURTHER, "outflow", 1.2, {}),
    ],
    ids=str,
)
def test_an_atmosphere_rests_along_any_axis_with_any_scheme(machstem, tube, top, gamma, scheme):
    """Sound goes halfway across. A fifth-order error is (h / H)^5 = 5e-8 of the speed of sound."""
    air = atmosphere(top=top, tube=tube, end=45, equation={"gamma": gamma}, scheme=scheme)
    assert_at_rest(machstem.run(air), 2e-5, 1e-6)


@plain
@pytest.mark.parametrize(("precision", "mach"), [("double", 5e-8), ("mixed", 1e-6), ("single", 1e-4)])
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_a_galactic_disc_rests_in_cgs_units(machstem, flux, precision, mach):
    disc = {"rho": "1e-24*exp(-s/1e20)", "p": "1e-12*exp(-s/1e20)"}
    flow = FORWARD.case(
        100, 3e20, disc, ["wall", "outflow"], 1e15, equation={"gravity": [-1e-8]}, scheme={"flux": flux}
    )
    assert_at_rest(machstem.run(flow, "--precision", precision), mach * 1e6, 20 * mach)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_an_open_atmosphere_from_a_file_rests(machstem, flux):
    air = atmosphere(top="outflow", end=900, scheme={"flux": flux})
    start = machstem.run(merged(air, time={"end": 0})).frames[0]
    assert_at_rest(machstem.run(air | {"initial": {"file": str(start)}}), 1e-5, 1e-4)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_a_pulse_leaves_through_the_open_top(machstem, flux):
    air = atmosphere(top="outflow", end=1800, scheme={"flux": flux})
    air["initial"]["u"] = "exp(-((s - 10000)/2000)^2)"
    results = machstem.run(air)
    assert top_speed(results) < 0.01
    assert_conserved(results, "mass", tolerance=1e-3)


@plain
@pytest.mark.parametrize(("flux", "side"), some(product(FACE_SCHEMES, ["wall", "outflow"]), 3))
def test_gas_rests_in_a_potential_well(machstem, flux, side):
    """What stirs it is the truncation error, which must fall faster than at fourth order."""
    well = "(x - 0.3)^2 + x*y + 0.2*sin(3*y)"
    gas = {"T": 1, "p": f"exp(-({well}))"}
    coarse, fine = (
        np.abs(
            machstem.run(euler([n, n], gas, side, 1, equation={"potential": well}, scheme={"flux": flux}))[
                "v"
            ]
        ).mean()
        for n in (16, 32)
    )
    assert fine < min(32**-4, coarse / 2**4)


@pytest.mark.parametrize(
    ("tube", "flux"), [(BACKWARD, "hllc"), (UP, "roe"), (FURTHER, "lax-friedrichs")], ids=str
)
def test_a_short_column_rests_between_a_wall_and_an_open_top(solve, tube, flux):
    """With gamma 2, an isentropic atmosphere is a polynomial."""
    gas = {"rho": "1 - s/8", "p": "(1 - s/8)*(1 - s/8)"}
    equation = {"gamma": 2, "gravity": tube.vector(-0.25)}
    column = tube.case(12, 1, gas, ["wall", "outflow"], 0.08, equation=equation, scheme={"flux": flux})
    assert_at_rest(solve(column), 1e-9, 1e-9)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
@pytest.mark.parametrize("dimensions", [1, 2])
def test_fifth_order_with_a_potential(machstem, flux, dimensions):
    """A large epsilon keeps the weights of WENO-Z ideal at critical points, where they would hide the order."""
    potential = "0.3*sin(2*pi*x)" + "*cos(2*pi*y)" * (dimensions - 1)
    flow = manufactured(
        smooth_state(dimensions), "periodic", 0.005, potential=potential, scheme={"flux": flux, "epsilon": 1}
    )
    assert min(orders_of(machstem, flow, [32, 64]).values()) > 4.7


def total_energy(frame, potential):
    """E + rho phi, where gamma is 1.4 and `potential` is a function of the coordinates."""
    places = np.meshgrid(*(frame[axis] for axis in "zyx" if axis in frame), indexing="ij")[::-1]
    kinetic = sum(frame[name] ** 2 for name in "uvw" if name in frame) / 2
    return (2.5 * frame["p"] + frame["rho"] * (kinetic + potential(*places))).sum()


@plain
@pytest.mark.parametrize(
    "scheme",
    [
        {},
        {"flux": "hllc", "stepper": "ssprk4"},
        slow({"flux": "roe"}),
        slow({"flux": "local-lax-friedrichs"}),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("cells", "equation", "potential"),
    [
        ([50], {"gravity": [-1]}, lambda x: x),
        ([21, 17], {"potential": "x*x + x*y - y"}, lambda x, y: x * x + x * y - y),
        ([9, 8, 7], {"gravity": [0.3, -0.5, 0.4]}, lambda x, y, z: -0.3 * x + 0.5 * y - 0.4 * z),
    ],
    ids=["1D", "2D", "3D"],
)
def test_total_energy_is_conserved_between_walls(machstem, cells, equation, potential, scheme):
    gas = [{"rho": 1, "p": 1}, {"where": "x > 0.6", "rho": 2, "u": -0.5, "p": 3}]
    results = machstem.run(euler(cells, gas, "wall", 0.5, equation=equation, scheme=scheme))
    assert_conserved(results, "mass")
    assert np.ptp(results.history["energy"]) > 1e-3
    assert total_energy(results.frame(), potential) == pytest.approx(
        total_energy(results.frame(0), potential), rel=1e-13
    )


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
@pytest.mark.parametrize(("cells", "end"), [(24, 500), slow(50, 1000)])
def test_a_warm_bubble_rises_and_gets_no_warmer(machstem, flux, cells, end):
    """The potential temperature starts between 300 and 302 K, and each parcel keeps its own. The bubble
    must rise by half its radius at least."""
    constants = {
        "r": "min(sqrt(x^2 + (y - 2000)^2)/2000, 1)",
        "exner": f"1 - {G}*y/(3.5*{R}*300)",
    }
    air = {"p": "1e5*exner^3.5", "T": "exner*(300 + 2*cos(pi*r/2)^2)"}
    sections = {"equation": {"gas_constant": R, "gravity": [0, -G]}, "grid": {"x": [0, 1e4], "y": [0, 1e4]}}
    results = machstem.run(
        euler([cells, cells], air, "wall", end, constants=constants, scheme={"flux": flux}, **sections)
    )
    frame = results.frame()
    excess = frame["p"] / (R * frame["rho"]) * (1e5 / frame["p"]) ** (1 / 3.5) - 300
    assert -0.2 < excess.min() < 0.5 < excess.max() < 2
    assert np.average(frame["y"], weights=excess.sum(axis=1)) > 3000
    before, after = (total_energy(results.frame(n), lambda x, y: G * y) for n in (0, -1))
    assert after == pytest.approx(before, rel=1e-13)


@plain
@pytest.mark.parametrize(
    ("tube", "scheme", "gamma", "g", "p"),
    [(FORWARD, {"flux": flux}, 1.4, 1, 1e-8) for flux in FLUXES]
    + [
        (BACKWARD, {"stepper": "ssprk4"}, "5/3", 9.81, 1e-6),
        (UP, {"flux": "hllc"}, 1.1, 1, 1e-6),
        (FURTHER, {}, 1.4, 1, 1e-5),
    ],
    ids=str,
)
def test_cold_gas_falls_freely(machstem, tube, scheme, gamma, g, p):
    """The pressure is what is left of a kinetic energy that is up to 10^8 times larger."""
    equation = {"gamma": gamma, "gravity": tube.vector(-g)}
    fall = tube.case(
        100 if tube == FORWARD else 20, 1, {"rho": 1, "p": p}, ["periodic"] * 2, 1 / g, equation=equation
    )
    results = machstem.run(fall | {"scheme": scheme})
    assert tube.along(results, "u") == pytest.approx(-1, rel=1e-11)
    assert results["p"] == pytest.approx(p, rel=1e-5, abs=0)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_a_cold_slab_falls_freely(machstem, flux):
    slab = [{"rho": 1, "p": 1e-6}, {"where": "0.6 < x < 0.8", "rho": 10, "p": 1e-6}]
    results = machstem.run(
        euler(100, slab, "periodic", 0.8, equation={"gravity": [-1]}, scheme={"flux": flux})
    )
    assert results.history["p_min"].min() > 0
    assert np.average(results["u"], weights=results["rho"]) == pytest.approx(-0.8, rel=1e-10)
    assert np.average(results["x"], weights=results["rho"] - 1) == pytest.approx(0.7 - 0.32, abs=0.005)


@plain
def test_a_checkpoint_from_before_the_balance_goes_on_without_it(machstem):
    air = atmosphere(end=20)
    pointwise = merged(air, equation={"balanced": False})
    stopped = machstem.run(pointwise, "--max-steps", 10)
    with h5py.File(stopped.directory / "checkpoint.h5", "r+") as file:
        text = file.attrs["case_text"].replace(b"  balanced: false\n", b"")
        file.attrs["case_text"], file.attrs["case_length"] = np.bytes_(text), len(text)
    assert b"balanced" not in text
    resumed = machstem.run(air, resume=stopped)
    assert "with equation.balanced: false" in resumed.process.stderr
    assert_same_bits(resumed, machstem.run(pointwise))
    assert top_speed(resumed) > 0.1 > 1e-5 > top_speed(machstem.run(air))


@plain
@pytest.mark.parametrize(
    ("equation", "scheme", "message"),
    [
        ({"potential": "x", "gravity": [-1]}, {}, "either gravity or its potential"),
        ({"potential": "x", "balanced": False}, {}, "a potential is always balanced"),
        ({"potential": "x*t"}, {}, "equation.potential"),
        ({"potential": "x*rho"}, {}, "equation.potential"),
        ({"potential": "log(x - 0.5)"}, {}, "equation.potential"),
        ({"potential": "x"}, {"stepper": "lat5"}, "not built for the Taylor stepper lat5"),
        ({"potential": "x"}, {"stepper": "radau"}, "equation.potential"),
        ({"potential": "x"}, {"form": "finite-volume"}, "equation.potential"),
        ({"gravity": [-1]}, {"flux": "hllc", "low_mach": True}, "scheme.low_mach"),
        ({"gravity": [-1], "equilibrium": "initial"}, {}, "equation.equilibrium"),
        ({"gravity": [-1], "balanced": "mostly"}, {}, "equation.balanced"),
    ],
    ids=str,
)
def test_refusals(machstem, equation, scheme, message):
    assert message in refusal(
        machstem, euler(8, {"rho": 1, "p": 1}, "wall", 1, equation=equation, scheme=scheme)
    )


@plain
@pytest.mark.parametrize(
    ("flux", "tube"), [("hllc", FORWARD), ("roe", BACKWARD), slow("hllc", DOWN)], ids=str
)
def test_the_shortest_waves_do_not_grow_in_an_atmosphere(machstem, flux, tube):
    """Undamped, they would gain a factor of e in every 12 units of time."""
    stirred = {"T": 1, "p": "exp(-s)", "u": "1e-3*noise()"}
    box = tube.case(
        30, 3.4, stirred, ["wall", "wall"], 300, equation={"gravity": tube.vector(-1)}, scheme={"flux": flux}
    )
    assert_at_rest(machstem.run(merged(box, time={"cfl": 0.9})), 1e-3, 1e-3)


def test_a_far_field_with_one_pressure_has_it_on_the_side(solve):
    air = {"rho": 1, "p": "3 - x"}
    sides = {"left": "wall", "right": {"type": "far-field", "rho": 1, "p": 2}}
    results = solve(euler(20, air, sides, 0.5, equation={"gravity": [-1]}))
    assert top_speed(results) < 0.1 * 0.05 / 2  # a tenth of the wave from half a cell's weight


def test_an_equilibrium_leaves_the_tracers_within_their_bounds(solve):
    """The jump of density would diffuse, so holding it takes a large source of mass."""
    layers = {"rho": "if(x < 0.5, 2, 1)", "p": "3 - x - min(x, 0.5)"}
    equation = {"gravity": [-1], "equilibrium": layers, "tracers": ["all", "some"]}
    initial = layers | {"u": "x*(1 - x)", "all": 1, "some": "x > 0.4"}
    results = solve(euler(20, initial, "wall", 0.5, equation=equation, scheme={"flux": "lax-friedrichs"}))
    assert (results["all"] == 1).all()
    assert results["some"].min() > -1e-14 and results["some"].max() < 1 + 1e-14
