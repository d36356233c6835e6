"""Cylindrical, spherical and axisymmetric grids."""

from itertools import product

import numpy as np
import pytest
from gases import FACE_SCHEMES, FLUXES, manufactured, orders_of, plain, refusal, slow, some, top_speed
from support import assert_conserved, euler, merged

GAS = {"rho": 1, "p": 1}
# Each geometry's cells, and its volume on a unit grid.
GEOMETRIES = {
    "cylindrical": ([24], np.pi),
    "spherical": ([24], 4 * np.pi / 3),
    "axisymmetric": ([9, 12], np.pi),
}


def radial(geometry, initial, boundary, end, **sections):
    return merged(
        euler(GEOMETRIES[geometry][0], initial, boundary, end, grid={"geometry": geometry}), **sections
    )


@pytest.mark.parametrize(("geometry", "flux"), [("spherical", "lax-friedrichs"), ("axisymmetric", "hllc")])
def test_the_first_steps_conserve_the_totals_over_the_true_volume(solve, geometry, flux):
    gas = {"rho": 1, "u": "x", "p": "1 + 9*(x < 0.3)", "dye": "x < 0.5"}
    flow = radial(
        geometry, gas, "wall", 1, equation={"viscosity": 0.01, "tracers": ["dye"]}, scheme={"flux": flux}
    )
    results = solve(flow, "--max-steps", 3)
    assert results.history["mass"][0] == pytest.approx(GEOMETRIES[geometry][1], rel=1e-14)
    assert_conserved(results, "mass", "energy", "mass_dye")


@plain
@pytest.mark.parametrize(("flux", "geometry"), some(product(FLUXES, GEOMETRIES), 2))
def test_uniform_gas_stays_at_rest(machstem, geometry, flux):
    results = machstem.run(radial(geometry, {"rho": 1.2, "p": 1e5}, "wall", 0.01, scheme={"flux": flux}))
    assert top_speed(results) < 1e-10
    assert results.history["mass"] == pytest.approx(1.2 * GEOMETRIES[geometry][1], rel=1e-14)


def sedov(geometry, cells, energy_density, flux):
    axes = "xy"[: len(cells)]
    core = {"where": " and ".join(f"{axis} < h" for axis in axes), "rho": 1, "p": f"0.4*{energy_density}"}
    grid = {"geometry": geometry} | {axis: [0, 1.2] for axis in axes}
    return euler(cells, [{"rho": 1, "p": 1e-6}, core], "wall", 1, grid=grid, scheme={"flux": flux})


@plain
@pytest.mark.parametrize(
    ("geometry", "energy_density", "flux", "peak"),
    [
        ("cartesian", "0.538548/h", "hllc", 5.5),
        ("cylindrical", "0.979264/(pi*h^2)", "hllc", 5.5),
        ("spherical", "0.851072/(4/3*pi*h^3)", "hllc", 4.9),
        slow("cylindrical", "0.979264/(pi*h^2)", "lax-friedrichs", 4),
        slow("spherical", "0.851072/(4/3*pi*h^3)", "lax-friedrichs", 3.5),
    ],
)
def test_sedovs_blast_reaches_its_radius(machstem, geometry, energy_density, flux, peak):
    """These energies put the shock at radius 1 at time 1, with the density 6 behind it."""
    results = machstem.run(sedov(geometry, [120], energy_density, flux))
    assert results["x"][results["rho"] > 2].max() == pytest.approx(1, abs=0.015)
    assert peak < results["rho"].max() < 6
    assert_conserved(results, "mass", "energy", tolerance=1e-12)


@plain
@pytest.mark.parametrize(
    ("geometry", "energy_density", "cells"),
    [
        ("cartesian", "0.979264/(4*h^2)", 24),
        ("axisymmetric", "0.851072/(2*pi*h^3)", 20),
        slow("axisymmetric", "0.851072/(2*pi*h^3)", 48),
    ],
)
def test_sedovs_blast_is_round_in_two_dimensions(machstem, geometry, energy_density, cells):
    results = machstem.run(sedov(geometry, [cells, cells], energy_density, "hllc"))
    rho, x = results["rho"], results["x"]
    for radius in (x[rho[0].argmax()], x[rho[:, 0].argmax()], np.sqrt(2) * x[rho.diagonal().argmax()]):
        assert radius == pytest.approx(1, abs=2 * 1.2 / cells)
    assert_conserved(results, "mass", "energy", tolerance=1e-12)


@plain
@pytest.mark.parametrize(
    ("geometry", "power", "flux"), [("cylindrical", 1, "lax-friedrichs"), ("spherical", 2, "hllc")]
)
def test_nohs_implosion(machstem, geometry, power, flux):
    inflow = {"rho": f"(1 + t/x)^{power}", "u": -1, "p": f"1e-6*(1 + t/x)^({power}*5/3)"}
    sections = {"equation": {"gamma": "5/3"}, "grid": {"cells": 200}, "scheme": {"flux": flux}}
    frame = machstem.run(radial(geometry, inflow, {"left": "wall", "right": inflow}, 1.5, **sections)).frame()
    r, behind = frame["x"], 4 ** (power + 1)
    assert r[frame["rho"] > 0.6 * behind].max() == pytest.approx(0.5, abs=0.01)
    assert frame["rho"][(r > 0.25) & (r < 0.47)] == pytest.approx(behind, rel=0.05)
    assert frame["rho"][r > 0.55] == pytest.approx((1 + 1.5 / r[r > 0.55]) ** power, rel=1e-3)


@plain
@pytest.mark.parametrize(("inner", "flux"), some(product([0, 0.5], FACE_SCHEMES[::-1]), 3))
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_second_order_with_viscosity_gravity_and_a_tracer(machstem, geometry, inner, flux):
    """The radial velocity is odd in the radius and the rest is even, so the state is smooth across the axis."""
    r, wave = ("y", "*sin(2*pi*x)") if geometry == "axisymmetric" else ("x", "")
    state = {
        "rho": "1" if wave else "1 + 0.2*cos(3*x)",
        "T": f"1 - 0.1*cos(3*{r})",
        "u": f"0.3*cos(3*{r}){wave}",
        "dye": f"0.5 + 0.2*cos(3*{r}){wave}",
    } | {"v" if wave else "u": f"0.2*sin(3*{r}){wave}"}
    lower, upper = ("bottom", "top") if wave else ("left", "right")
    boundary = ({"all": "periodic"} if wave else {}) | {lower: state if inner else "wall", upper: state}
    sections = {"grid": {r: [inner, inner + 1]}, "scheme": {"flux": flux}}
    flow = manufactured(
        state, boundary, 0.03, "0.03" if wave else "0.03*T**0.7", f"0.5*{r}**2", geometry, **sections
    )
    assert min(orders_of(machstem, flow, [24, 48]).values()) > 1.8


@plain
@pytest.mark.parametrize("flux", ["lax-friedrichs", slow("hllc")])
def test_flow_in_a_pipe_has_poiseuilles_profile(machstem, flux):
    """A force drives the gas, and the wall takes up the heat. The wall shifts each profile by h^2 f'' / 8, and the
    bounds allow as much again for the radial terms."""
    mu, peak, cells = 0.1, 0.5, 12
    force, heating = 4 * mu * peak, 0.72 * peak**2 / (4 * 3.5)
    equation = {"viscosity": mu, "source": {"momentum": [force, 0], "energy": f"{force}*u"}}
    boundary = {"all": "periodic", "bottom": "wall", "top": {"type": "no-slip", "T": 1}}
    sections = {"grid": {"cells": [3, cells]}, "scheme": {"flux": flux}, "output": {"fields": ["u", "T"]}}
    frame = machstem.run(radial("axisymmetric", GAS, boundary, 16, equation=equation, **sections)).frame()
    assert frame["u"][:, 0] == pytest.approx(peak * (1 - frame["y"] ** 2), abs=2 * peak / (4 * cells**2))
    assert frame["T"][:, 0] == pytest.approx(
        1 + heating * (1 - frame["y"] ** 4), abs=12 * heating / (4 * cells**2)
    )


@plain
@pytest.mark.parametrize("flux", FACE_SCHEMES)
def test_a_planets_atmosphere_rests_and_conserves_its_energy(machstem, flux):
    """The radial terms are of second order, so the stirring must fall at least fourfold with each halving."""
    air = {"T": 1, "p": "exp(4/x - 4)"}
    flow = radial("spherical", air, "wall", 3, equation={"potential": "-4/x"}, scheme={"flux": flux})
    coarse, fine = (machstem.run(merged(flow, grid={"x": [1, 2], "cells": cells})) for cells in (32, 64))
    assert top_speed(fine) < min(1 / 64**2, top_speed(coarse) / 3.5)
    volumes = np.diff(np.linspace(1, 2, 65) ** 3)
    before, after = (
        volumes @ (2.5 * gas["p"] + gas["rho"] * (gas["u"] ** 2 / 2 - 4 / gas["x"]))
        for gas in (fine.frame(0), fine.frame())
    )
    assert after == pytest.approx(before, rel=1e-12)


@plain
@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"grid": {"geometry": "axisymmetric"}}, "this is for a grid in 2D"),
        ({"grid": {"y": [0, 1], "cells": [8, 8]}}, "this is for a grid in 1D"),
        ({"grid": {"geometry": "toroidal"}}, "grid.geometry"),
        ({"grid": {"x": [-1, 1]}}, "x is the radius, so it cannot be negative"),
        ({"grid": {"x": [1, 2]}, "boundary": {"all": "periodic"}}, "the radius cannot be periodic"),
        ({"boundary": {"all": "outflow"}}, "lies at radius 0, and is the axis"),
        ({"scheme": {"stepper": "cat4"}}, "not built for the Taylor stepper cat4"),
        ({"scheme": {"stepper": "radau"}}, "grid.geometry"),
        ({"grid": {"perturb": 0.1}}, "grid.geometry"),
        ({"exact": "riemann"}, "'riemann' is for a Cartesian grid"),
        ({"equation": {"type": "scalar", "flux": "u"}}, "grid.geometry"),
        ({"equation": {"type": "maxwell"}}, "grid.geometry"),
        ({"equation": {"type": "kdv"}}, "grid.geometry"),
    ],
    ids=str,
)
def test_refusals(machstem, sections, message):
    assert message in refusal(machstem, merged(radial("spherical", GAS, "wall", 1), **sections))
