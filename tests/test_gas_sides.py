"""Moving walls, outlets, inlets and far fields, against acoustics and the isentropic relations."""

import numpy as np
import pytest
from gases import BACKWARD, DOWN, FACE_SCHEMES, FORWARD, FURTHER, NEARER, UP, Tube, plain, refusal, slow
from support import assert_same_bits, euler

variants = pytest.mark.parametrize(
    ("tube", "gamma", "scheme"),
    [
        (FORWARD, 1.4, {}),
        (BACKWARD, 5 / 3, {"flux": "hllc", "stepper": "ssprk4"}),
        slow(FORWARD, 1.4, {"flux": "roe"}),
        slow(DOWN, 1.2, {"flux": "hllc"}),
        slow(NEARER, 1.4, {"flux": "local-lax-friedrichs"}),
    ],
    ids=str,
)
AIR = {"rho": 1.2, "p": 1e5}
TANK = {"type": "inlet", "total_pressure": 1e5, "total_temperature": 300}


@plain
@variants
def test_a_vibrating_wall_delivers_its_amplitude(machstem, tube, gamma, scheme):
    """A wavelength has about 70 cells. The wave steepens as it goes, so its phase is compared only near the wall."""
    sides = [{"type": "wall", "u": "sin(2000*pi*t)"}, "outflow"]
    results = machstem.run(tube.case(200, 1, AIR, sides, 0.0025, equation={"gamma": gamma}, scheme=scheme))
    sound, s = np.sqrt(gamma * 1e5 / 1.2), (np.arange(20) + 0.5) / 200
    assert np.ptp(tube.along(results, "p")[:100]) / 2 == pytest.approx(1.2 * sound, rel=3e-3)
    assert tube.along(results, "u")[:20] == pytest.approx(
        np.sin(2000 * np.pi * (0.0025 - s / sound)), abs=0.01
    )
    assert "arning" not in results.process.stderr


@plain
@variants
def test_an_outlet_holds_its_pressure_while_the_duct_rings(machstem, tube, gamma, scheme):
    """Both ends reflect. The flow at the inlet keeps its velocity, and its pressure swings about the outlet's."""
    sides = [{"type": "inlet", "rho": 1.2, "u": 50}, {"type": "outlet", "p": 9e4}]
    duct = tube.case(50, 1, AIR | {"u": 50}, sides, 0.05, equation={"gamma": gamma}, scheme=scheme)
    ends = [[s if axis == tube.axis else 0.5 for axis in range(tube.dimensions)] for s in (0.01, 0.99)]
    probes = machstem.run(duct | {"output": {"probes": ends[:: tube.sign]}}).probes
    p, u = probes["p"], tube.sign * probes["uvw"[tube.axis]]
    assert np.median(p[:, 1]) == pytest.approx(9e4, abs=100)
    assert np.median(u[:, 0]) == pytest.approx(50, abs=0.25)
    assert (p[:, 0].max() + p[:, 0].min()) / 2 == pytest.approx(9e4, abs=1500)


def discharge(machstem, tube, gamma, scheme, back_pressure):
    sides = [TANK, {"type": "outlet", "p": back_pressure}]
    equation = {"gamma": gamma, "gas_constant": 287}
    duct = tube.case(12, 1, {"p": 1e5, "T": 300}, sides, 0.2, equation=equation, scheme=scheme)
    results = machstem.run(duct)
    return [tube.along(results, name) for name in ("rho", "u", "p")]


@plain
@variants
def test_a_duct_between_a_tank_and_an_outlet_reaches_the_isentropic_flow(machstem, tube, gamma, scheme):
    rho, u, p = discharge(machstem, tube, gamma, scheme, 9e4)
    cooled = 300 * 0.9 ** (1 - 1 / gamma)
    assert u == pytest.approx(np.sqrt(2 * gamma / (gamma - 1) * 287 * (300 - cooled)), rel=1e-6)
    assert p == pytest.approx(9e4, rel=1e-6)
    assert rho == pytest.approx(9e4 / (287 * cooled), rel=1e-6)


@plain
@variants
def test_a_low_back_pressure_chokes_the_duct(machstem, tube, gamma, scheme):
    """The Mach number nears 1 only as L / (c t), which is 0.015 here, and the mass flux as the square of that."""
    rho, u, p = discharge(machstem, tube, gamma, scheme, 1e4)
    choked = 1e5 * np.sqrt(gamma / (287 * 300)) * (2 / (gamma + 1)) ** ((gamma + 1) / (2 * gamma - 2))
    assert rho * u == pytest.approx(choked, rel=1e-3)
    assert u / np.sqrt(gamma * p / rho) == pytest.approx(1, abs=0.03)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_an_inlet_delivers_its_temperature_and_tracer(machstem, flux):
    sides = [{"type": "inlet", "T": 600, "u": 100, "dye": 0.25}, {"type": "far-field", "u": 100} | AIR]
    sections = {
        "equation": {"gas_constant": 287, "tracers": ["dye"]},
        "output": {"fields": ["u", "T", "dye"]},
    }
    results = machstem.run(
        FORWARD.case(20, 1, AIR | {"u": 100}, sides, 0.05, scheme={"flux": flux}, **sections)
    )
    for name, value in {"T": 600, "u": 100, "dye": 0.25}.items():
        assert results[name] == pytest.approx(value, rel=1e-4)


@plain
@pytest.mark.parametrize(
    "side", [{"type": "outlet", "p": 0.5}, {"type": "far-field", "rho": 3, "p": 2}], ids=str
)
def test_a_supersonic_outflow_ignores_what_lies_outside(machstem, side):
    gas = {"rho": 1.4, "u": 3, "p": 1}
    results = machstem.run(FORWARD.case(20, 1, gas, [gas | {"type": "far-field"}, side], 1))
    for name, value in gas.items():
        assert results[name] == pytest.approx(value, rel=1e-13)


@plain
@pytest.mark.parametrize(("mach", "flux"), [(0, "lax-friedrichs"), (0.5, "hllc"), (-0.5, "roe"), (2, "hllc")])
def test_sound_leaves_through_a_far_field(machstem, flux, mach):
    """In acoustics nothing returns, so what is left must be below a thousandth of the pulse."""
    far = {"type": "far-field", "rho": 1.4, "u": mach, "p": 1}
    pulse = {"rho": "1.4*(1 + bump)", "u": mach, "p": "(1 + bump)^1.4"}
    sections = {"constants": {"bump": "1e-3*exp(-((s - 0.5)/0.08)^2)"}, "scheme": {"flux": flux}}
    results = machstem.run(FORWARD.case(100, 1, pulse, [far, far], 0.8 / abs(1 - abs(mach)), **sections))
    assert np.abs(results["p"] - 1).max() < 1e-6


@plain
@pytest.mark.parametrize(
    ("cells", "flux", "gamma", "rho", "p"),
    [
        ([16, 16], "lax-friedrichs", 1.4, 1, 1),
        ([16, 16], "hllc", 5 / 3, 1.2, 1e5),
        slow([10, 10, 10], "hllc", 1.4, 1, 1),
        slow([48, 48], "lax-friedrichs", 1.4, 1, 1),
    ],
    ids=str,
)
def test_an_open_box_regains_its_pressure_after_a_blast(machstem, cells, flux, gamma, rho, p):
    """With outflow on its sides the pressure would settle 6% too low. The blast leaves weak eddies."""
    axes, speed = "xyz"[: len(cells)], (p / rho) ** 0.5
    gas = {"rho": rho, "p": p}
    blast = [gas, {"where": " + ".join(f"{axis}^2" for axis in axes) + " < 0.04", "rho": rho, "p": 10 * p}]
    sections = {
        "equation": {"gamma": gamma},
        "grid": {axis: [-1, 1] for axis in axes},
        "scheme": {"flux": flux},
    }
    results = machstem.run(euler(cells, blast, {"all": gas | {"type": "far-field"}}, 20 / speed, **sections))
    assert results["p"].mean() == pytest.approx(p, rel=1e-4)
    assert results["p"] == pytest.approx(p, rel=0.01)


@pytest.mark.parametrize(
    ("tube", "flux", "sides"),
    [
        (BACKWARD, "lax-friedrichs", ("tank", "outlet")),
        (UP, "hllc", ("inlet", "far-field")),
        (Tube(3, 1, -1), "roe", ("wall", "outlet")),
    ],
    ids=str,
)
def test_a_stream_that_suits_its_sides_stays(solve, tube, flux, sides):
    """With gamma 2 the totals of this stream are T (1 + u^2 / 4 T) and p (1 + u^2 / 4 T)^2."""
    gas = {"rho": 1, "u": 0.5, "p": 1}
    kinds = {
        "tank": {"type": "inlet", "total_pressure": 1.0625**2, "total_temperature": 1.0625},
        "inlet": {"type": "inlet", "T": 1, "u": 0.5},
        "wall": {"type": "wall", "u": 0.5},
        "outlet": {"type": "outlet", "p": 1},
        "far-field": gas | {"type": "far-field"},
    }
    sections = {"equation": {"gamma": 2}, "scheme": {"flux": flux}}
    results = solve(tube.case(8, 1, gas, [kinds[name] for name in sides], 0.06, **sections))
    for name, value in gas.items():
        assert tube.along(results, name) == pytest.approx(value, rel=1e-13)


def test_every_kind_of_side_meets_the_others_at_corners(solve):
    """Memory starts as NaN, so any ghost left unset would show. Each side pushes gas in."""
    gas = {"rho": 1, "p": 1}
    boundary = {
        "left": {"type": "inlet", "rho": 1, "u": "0.1 + t"},
        "right": {"type": "outlet", "p": 1.2},
        "bottom": {"type": "wall", "v": "0.1 + t"},
        "top": {"type": "far-field", "rho": 1, "p": 1.2},
        "back": {"type": "inlet", "total_pressure": 1.2, "total_temperature": 1},
        "front": {"type": "no-slip", "w": -0.1, "T": 1},
    }
    frame = solve(
        euler([6, 6, 6], gas, boundary, 0.03, equation={"viscosity": 1e-3}, scheme={"flux": "hllc"})
    ).frame()
    for axis, name in enumerate("wvu"):
        assert frame[name].take(0, axis).min() > 0 > frame[name].take(-1, axis).max()


@plain
@pytest.mark.parametrize("tube", [FORWARD, FURTHER], ids=str)
def test_a_state_may_give_any_two_of_density_pressure_and_temperature(machstem, tube):
    def run(*names):
        hot, cold = ({name: state[name] for name in names} for state in states)
        sides = [hot, cold | {"type": "far-field"}]
        return machstem.run(
            tube.case(8, 1, [hot, cold | {"where": "s > 0.5"}], sides, 0.05, equation=equation)
        )

    states, equation = [{"rho": 2, "p": 16, "T": 2}, {"rho": 1, "p": 2, "T": 0.5}], {"gas_constant": 4}
    reference = run("rho", "p")
    assert_same_bits(reference, run("rho", "T"))
    assert_same_bits(reference, run("T", "p"))


@plain
def test_symmetry_is_another_word_for_a_wall(machstem):
    gas = {"rho": 1, "u": "x", "p": 1}
    assert_same_bits(*(machstem.run(euler(8, gas, word, 0.2)) for word in ("wall", "symmetry")))


@plain
@pytest.mark.parametrize(
    ("side", "message"),
    [
        ("outlet", "say what it holds"),
        ({"type": "outlet"}, "'p'"),
        ({"type": "outlet", "p": -1}, "above 0"),
        ({"type": "outlet", "p": 1, "rho": 1}, "rho"),
        ({"type": "inlet", "rho": 1, "u": 1, "p": 1}, "takes its pressure from the flow"),
        ({"type": "inlet", "u": 1}, "either rho or T"),
        ({"type": "inlet", "rho": 1, "T": 1, "u": 1}, "either rho or T"),
        ({"type": "inlet", "rho": 1}, "needs the velocity u"),
        ({"type": "inlet", "T": -1, "u": 1}, "above 0"),
        ({"type": "inlet", "total_pressure": 2}, "total_temperature"),
        ({"type": "inlet", "total_pressure": 2, "total_temperature": 0}, "above 0"),
        ({"type": "far-field", "rho": 1}, "'p'"),
        ({"type": "wall", "T": 1}, "a slip wall conducts no heat"),
        ("no-slip", "without equation.viscosity"),
        ({"rho": 1, "p": 1, "T": 1}, "exactly two of rho, p and T"),
    ],
    ids=str,
)
def test_a_side_that_makes_no_sense_is_refused(machstem, side, message):
    refused = refusal(machstem, euler(8, {"rho": 1, "p": 1}, {"left": side, "right": "wall"}, 1))
    assert message in refused
    assert "boundary.left" in refused


@plain
@pytest.mark.parametrize(
    ("side", "name"),
    [({"type": "wall", "u": "t"}, "a moving wall"), ({"type": "outlet", "p": 1}, "outlet"), (TANK, "inlet")],
    ids=str,
)
@pytest.mark.parametrize(
    ("stepper", "family"), [("cat4", "the Taylor steppers"), ("siweno3", "finite volumes")]
)
def test_other_steppers_refuse_these_sides_by_name(machstem, side, name, stepper, family):
    flow = euler(8, {"rho": 1, "p": 1}, {"all": side}, 1, scheme={"stepper": stepper})
    assert f"{name} is not built for {family}" in refusal(machstem, flow)


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_gas_that_an_outlet_lets_back_in_comes_from_rest(machstem, flux):
    """Between two outlets, the flow from the higher pressure settles at the speed of an isentropic expansion."""
    sides = {"left": {"type": "outlet", "p": 1.2}, "right": {"type": "outlet", "p": 1}}
    results = machstem.run(euler(20, {"rho": 1, "p": 1}, sides, 40, scheme={"flux": flux}))
    mach = results["u"] / np.sqrt(1.4 * results["p"] / results["rho"])
    assert mach == pytest.approx(np.sqrt(5 * (1.2 ** (2 / 7) - 1)), rel=1e-3)


@pytest.mark.parametrize(
    ("side", "message"),
    [
        ({"type": "inlet", "rho": 1, "u": 0.3}, "points out of the right side"),
        ({"type": "inlet", "T": 1, "u": -3}, "this is Mach 2.54"),
        ({"type": "outflow", "p": 1}, "type: outlet"),
        ("axis", "a Cartesian grid has no axis"),
    ],
)
def test_likely_slips_at_a_side_are_refused(machstem, side, message):
    assert message in refusal(machstem, euler(8, {"rho": 1, "p": 1}, {"left": "wall", "right": side}, 1))
