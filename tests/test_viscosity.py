"""Viscosity and the conduction of heat, against closed forms of the Navier-Stokes equations."""

import numpy as np
import pytest
from gases import (
    BACKWARD,
    DOWN,
    FACE_SCHEMES,
    FORWARD,
    FURTHER,
    UP,
    Tube,
    manufactured,
    orders_of,
    plain,
    refusal,
    slow,
    top_speed,
)
from support import EXPLICIT_PRECISIONS, assert_conserved, euler, merged


def as_series(source, phase):
    """A source that is a periodic function of the phase, which is 2 pi x on the x axis, as its Fourier series. Written
    out, it would hold more intermediate values than a formula may."""
    names = {"x": np.arange(32) / 32, "y": 0, "z": 0, "pi": np.pi, "sin": np.sin, "cos": np.cos}
    modes = np.fft.rfft(eval(source, names))[:13] / 16
    modes[0] /= 2
    return " + ".join(f"{abs(mode)}*cos({n}*{phase} + {np.angle(mode)})" for n, mode in enumerate(modes))


@plain
@pytest.mark.parametrize(("dimensions", "flux"), [(1, "hllc"), (2, "lax-friedrichs"), (3, "hllc")])
def test_fourth_order_with_a_viscosity_that_depends_on_temperature(machstem, flux, dimensions):
    """The viscosity is so large that its error outweighs that of the inviscid fluxes."""
    lengths = dict(zip("xyz"[:dimensions], [1, 1.5, 0.8], strict=False))
    phase = "2*pi*(" + " - ".join(f"{axis}/{length}" for axis, length in lengths.items()) + ")"
    means = {"rho": 1, "T": 1.1} | dict(zip("uvw"[:dimensions], [0.5, -0.4, 0.3], strict=False))
    state = {name: f"{mean} + 0.1*sin({phase} + {n})" for n, (name, mean) in enumerate(means.items())}
    grid = {axis: [0, length] for axis, length in lengths.items()}
    flow = manufactured(
        state, "periodic", 2e-5, viscosity="T**0.7", grid=grid, scheme={"flux": flux, "epsilon": 1}
    )
    source = flow["equation"]["source"]
    source["momentum"] = [as_series(force, phase) for force in source["momentum"]]
    source["energy"] = as_series(source["energy"], phase)
    assert min(orders_of(machstem, flow, [16, 32]).values()) > 3.8


@plain
@pytest.mark.parametrize("adiabatic", [False, True])
@pytest.mark.parametrize(
    ("tube", "slide", "flux", "gamma", "prandtl", "gas_constant"),
    [
        (Tube(2, 0, -1), "v", "lax-friedrichs", 1.4, 0.72, 287),
        slow(Tube(3, 2), "v", "hllc", 5 / 3, 0.5, 1),
    ],
    ids=str,
)
def test_couette_flow_heats_itself(machstem, tube, slide, flux, gamma, prandtl, gas_constant, adiabatic):
    """The velocity is linear and the temperature a parabola. A wall holds the mean of two cells, which shifts a
    parabola by h^2 T'' / 8."""
    cells, speed, cold = 10, 1, 1 / gas_constant
    moving = {"type": "no-slip", slide: speed} | ({} if adiabatic else {"T": cold})
    equation = {"gamma": gamma, "gas_constant": gas_constant, "viscosity": 0.2, "prandtl": prandtl}
    flow = tube.case(
        cells, 1, {"rho": 1, "T": cold}, [{"type": "no-slip", "T": cold}, moving], 12, equation=equation
    )
    results = machstem.run(flow | {"scheme": {"flux": flux}, "output": {"fields": [slide, "T"]}})
    s, heating = (
        (np.arange(cells) + 0.5) / cells,
        prandtl * speed**2 * (gamma - 1) / (2 * gamma * gas_constant),
    )
    assert tube.along(results, slide) == pytest.approx(speed * s, abs=1e-3)
    parabola = cold + heating * s * (1 + adiabatic - s)
    assert tube.along(results, "T") == pytest.approx(parabola, abs=1.5 * heating / (4 * cells**2))
    assert_conserved(results, "mass")


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_heat_crosses_a_gap_with_a_conductivity_that_depends_on_temperature(machstem, flux):
    """With a conductivity in proportion to T, it is T^2 that is linear. The walls are of second order."""
    walls = [{"type": "no-slip", "T": 1}, {"type": "no-slip", "T": 2}]
    sections = {
        "equation": {"viscosity": "0.1*T"},
        "scheme": {"flux": flux},
        "output": {"fields": ["u", "T"]},
    }
    results = machstem.run(FORWARD.case(20, 1, {"rho": 1, "T": 1.5}, walls, 6, **sections))
    assert results["T"] == pytest.approx(np.sqrt(1 + 3 * results["x"]), abs=1 / 20**2)
    assert top_speed(results) < 1 / 20**2
    assert_conserved(results, "mass")


@plain
@pytest.mark.parametrize(
    ("tube", "flux", "gamma"), [(FORWARD, "lax-friedrichs", 1.4), (BACKWARD, "hllc", 5 / 3)], ids=str
)
def test_a_shock_has_beckers_profile(machstem, tube, flux, gamma):
    """At the Prandtl number 3/4 the total enthalpy is uniform, and the position is a closed function of the
    velocity. This Mach 2 shock is about ten cells thick."""
    fast, slow, mu, cells = 2, 2 * (gamma - 1 + 0.5) / (gamma + 1), 0.04, 100
    ahead = {"rho": 1, "u": fast, "p": 1 / gamma}
    behind = {"rho": fast / slow, "u": slow, "p": 1 / gamma + fast * (fast - slow)}
    equation = {"gamma": gamma, "viscosity": mu, "prandtl": 0.75}
    flow = tube.case(cells, 1, [ahead, behind | {"where": "s > 0.6"}], [ahead, behind], 2, equation=equation)
    results = machstem.run(flow | {"scheme": {"flux": flux}})
    rho, u, p = (tube.along(results, name) for name in ("rho", "u", "p"))
    speeds = slow + (fast - slow) / (1 + np.exp(np.linspace(-20, 20, 4001)))
    width = 8 * gamma * mu / (3 * (gamma + 1) * fast)
    places = width * (fast * np.log(fast - speeds) - slow * np.log(speeds - slow)) / (fast - slow)
    s, middle = np.arange(cells) / cells, np.abs(u - (fast + slow) / 2).argmin()
    shift = np.interp(-u[middle], -speeds, places) - s[middle]
    assert u == pytest.approx(np.interp(s + shift, places, speeds), abs=2e-3)
    assert gamma / (gamma - 1) * p / rho + u**2 / 2 == pytest.approx(1 / (gamma - 1) + fast**2 / 2, rel=1e-3)


@plain
@pytest.mark.parametrize(
    ("tube", "scheme", "gamma", "prandtl", "rho", "c", "precision"),
    [(FORWARD, {"flux": "hllc"}, 1.4, 0.72, 1.2, 340, precision) for precision in EXPLICIT_PRECISIONS]
    + [
        (BACKWARD, {"stepper": "ssprk4"}, 5 / 3, 0.3, 1e-24, 1e6, "mixed"),
        (DOWN, {"flux": "roe"}, 1.2, 5, 1, 1, "double"),
        slow(FURTHER, {}, 1.4, 0.72, 1, 1, "double"),
    ],
    ids=str,
)
def test_sound_decays_at_the_rate_of_stokes_and_kirchhoff(
    machstem, tube, scheme, gamma, prandtl, rho, c, precision
):
    nu, wave = 2e-3 * c, "1e-3*sin(2*pi*s)"
    state = {"rho": f"{rho}*(1 + {wave})", "u": f"{c}*{wave}", "p": f"{rho * c**2}*(1/{gamma} + {wave})"}
    equation = {"gamma": gamma, "viscosity": rho * nu, "prandtl": prandtl}
    flow = tube.case(64, 1, state, ["periodic"] * 2, 2 / c, equation=equation, scheme=scheme)
    results = machstem.run(flow, "--precision", precision)
    first, last = (
        abs(np.fft.rfft(tube.along(results, "u", n) + tube.along(results, "p", n) / (rho * c))[1])
        for n in (0, -1)
    )
    rate = nu * (2 * np.pi) ** 2 / 2 * (4 / 3 + (gamma - 1) / prandtl)
    assert np.log(first / last) == pytest.approx(rate * 2 / c, rel=3e-3)


boxes = pytest.mark.parametrize(
    ("cells", "flux"), [([40], "lax-friedrichs"), ([17, 13], "hllc"), ([8, 7, 6], "lax-friedrichs")], ids=str
)


def closed_box(cells, wall, flux, viscosity="0.02*sqrt(T)"):
    gas = [{"rho": 1, "u": 0.5, "p": 1}, {"where": "x > 0.6", "rho": 0.2, "u": -1, "p": 2}]
    return euler(cells, gas, {"all": wall}, 0.3, equation={"viscosity": viscosity}, scheme={"flux": flux})


@pytest.mark.parametrize(("cells", "flux"), [([20], "hllc"), ([9, 7], "lax-friedrichs")], ids=str)
def test_adiabatic_walls_keep_mass_and_energy_in_the_first_steps(solve, cells, flux):
    assert_conserved(solve(closed_box(cells, "no-slip", flux, 0.02), "--max-steps", 3), "mass", "energy")


@plain
@boxes
@pytest.mark.parametrize("wall", ["wall", "no-slip"])
def test_adiabatic_walls_keep_mass_and_energy(machstem, cells, flux, wall):
    assert_conserved(machstem.run(closed_box(cells, wall, flux)), "mass", "energy")


@plain
@boxes
@pytest.mark.parametrize("temperature", [20, 0.1])
def test_isothermal_walls_pass_heat_and_no_mass(machstem, cells, flux, temperature):
    """The gas starts at temperatures of 1 and 10. Its diffusivity stays below 3, so a step of 0.03 h^2 is stable."""
    results = machstem.run(closed_box(cells, {"type": "no-slip", "T": temperature}, flux), "--max-steps", 100)
    assert results.history["time"][-1] > 100 * 0.03 / np.square(cells).sum()
    assert results.summary["rejected_steps"] < 10
    assert_conserved(results, "mass")
    assert (
        np.sign(np.diff(results.history["energy"])).tolist()
        == [np.sign(temperature - 1)] * results.summary["steps"]
    )


@plain
@pytest.mark.parametrize("stepper", ["ssprk3", "ssprk4"])
@pytest.mark.parametrize("prandtl", [0.1, 10])
def test_the_step_is_stable_where_diffusion_sets_it(machstem, stepper, prandtl):
    """The shortest waves decay fastest, so they would be the first to grow."""
    gas = {"rho": 1, "u": "0.01*noise()", "v": "0.01*noise()", "T": "1 + 0.01*noise()"}
    sections = {"equation": {"viscosity": 10, "prandtl": prandtl}, "scheme": {"stepper": stepper}}
    results = machstem.run(
        merged(UP.case(8, 1, {}, ["no-slip"] * 2, 1, **sections), initial=gas), "--max-steps", 400
    )
    assert results.summary["rejected_steps"] == 0
    assert top_speed(results) < 0.01


@plain
@pytest.mark.parametrize(
    ("equation", "side", "message"),
    [
        ({"viscosity": -1}, "wall", "equation.viscosity"),
        ({"viscosity": "T - 2"}, "wall", "must be finite and not negative"),
        ({"viscosity": "0.1*x"}, "wall", "equation.viscosity"),
        ({"viscosity": 1, "prandtl": 0}, "wall", "equation.prandtl"),
        ({"prandtl": 1}, "wall", "applies only with a viscosity"),
        ({"viscosity": 1}, {"type": "wall", "v": 1}, "a slip wall does not drag the gas along"),
        ({"viscosity": 1}, {"type": "no-slip", "T": -1}, "above 0"),
        ({"viscosity": 1}, {"type": "no-slip", "p": 1}, "boundary.left"),
    ],
    ids=str,
)
def test_refusals(machstem, equation, side, message):
    flow = euler([8, 8], {"rho": 1, "p": 1}, {"all": "wall", "left": side}, 1, equation=equation)
    assert message in refusal(machstem, flow)
