"""What must hold whatever the data: conservation, symmetry, positivity, and the same bits everywhere."""

import h5py
import numpy as np
import pytest
from support import (
    EXPLICIT_PRECISIONS,
    MAIN_RECONSTRUCTIONS,
    SCHEMES,
    assert_conserved,
    assert_same_bits,
    case,
    euler,
    is_taylor,
    merged,
)

every_scheme = pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
main_reconstructions = pytest.mark.parametrize("reconstruction", MAIN_RECONSTRUCTIONS)
every_precision = pytest.mark.parametrize("precision", EXPLICIT_PRECISIONS)


@pytest.fixture(autouse=True)
def mixed_needs_runge_kutta_steps(request):
    given = request.node.callspec.params if hasattr(request.node, "callspec") else {}
    if given.get("precision") == "mixed" and is_taylor(
        given.get("scheme") or SCHEMES.get(given.get("name"), {})
    ):
        pytest.skip("the Taylor steppers have no mixed precision")


def random_patches(seed, dimensions):
    """A moving gas with a few balls of very different gas in it."""
    random = np.random.default_rng(seed)
    patches = []
    for n in range(5):
        state = {"rho": 10 ** random.uniform(-1, 1), "p": 10 ** random.uniform(-2, 2)}
        state |= {name: random.uniform(0.2, 2) for name in "uvw"[:dimensions]}
        distance = " + ".join(f"({axis} - {random.uniform()})^2" for axis in "xyz"[:dimensions])
        patches.append(state | ({"where": f"{distance} < 0.05"} if n else {}))
    return patches


@main_reconstructions
@pytest.mark.parametrize("cells", [[97], [37, 23], [11, 9, 7]])
@pytest.mark.thinned(4)
def test_conservation(solve, reconstruction, cells):
    flow = euler(
        cells, random_patches(1, len(cells)), "periodic", 1, scheme={"reconstruction": reconstruction}
    )
    momenta = [f"momentum_{axis}" for axis in "xyz"[: len(cells)]]
    results = solve(flow, "--max-steps", 20)
    assert_conserved(results, "mass", "energy", *momenta, tolerance=1e-14)
    assert results["rho"].mean() == pytest.approx(results.history["mass"][0], rel=1e-14)
    assert_conserved(
        solve(flow | {"boundary": {"all": "wall"}}, "--max-steps", 20), "mass", "energy", tolerance=1e-14
    )


@every_precision
@pytest.mark.parametrize(
    ("name", "cells"),
    [(name, [2111]) for name in SCHEMES]
    + [(name, [277, 31] if name in ("weno5-z", "weno7-js", "lat3") else [69, 31]) for name in SCHEMES]
    + [(name, [19, 13, 21]) for name in ["muscl", "weno5-js", "weno5-z", "weno6-theta", "foweno7", "roe"]],
    ids=str,
)
@pytest.mark.thinned(8)
def test_same_bits_on_any_threads_instruction_set_and_device(machstem, solve, name, precision, cells):
    boundary = {"all": "wall", "right": "outflow", "left": {"rho": 1, "u": "1 + t", "p": 1e4}}
    flow = euler(cells, random_patches(2, len(cells)), boundary, 1, scheme=SCHEMES[name])
    flow["equation"]["gravity"] = [0.3, -1, 2][: len(cells)]
    common = ["--precision", precision, "--max-steps", 2]
    reference = solve(flow, *common)
    for threads, instruction_set in [(3, "avx2"), (2, "baseline")]:
        other = machstem.run(flow, *common, "--threads", threads, env={"MACHSTEM_ISA": instruction_set})
        assert_same_bits(reference, other)


@every_precision
def test_the_limiter_keeps_bits_symmetry_and_mass(machstem, solve, precision):
    blast = [{"rho": 1, "p": 1e-3}, {"where": "x^2 + y^2 < 0.2", "rho": 1, "u": "30*x", "v": "30*y", "p": 1}]
    scheme = {"reconstruction": "weno6-theta", "variables": "components"}
    flow = euler([46, 46], blast, "wall", 1, grid={"x": [-1, 1], "y": [-1, 1]}, scheme=scheme)
    common = ["--precision", precision, "--max-steps", 12]
    results = solve(flow, *common)
    assert results.summary["limited_steps"] > 0
    assert_conserved(results, "mass", "energy", tolerance=1e-6 if precision == "single" else 1e-14)
    for image in (results["rho"].T, results["rho"][::-1], results["rho"][:, ::-1]):
        assert np.array_equal(results["rho"], image)
    for instruction_set in ("avx2", "baseline"):
        assert_same_bits(
            results, machstem.run(flow, *common, "--threads", 2, env={"MACHSTEM_ISA": instruction_set})
        )


@every_scheme
@every_precision
@pytest.mark.thinned(5)
def test_symmetric_problems_stay_symmetric(solver_for, scheme, precision):
    run = solver_for(scheme)
    common = ["--precision", precision, "--max-steps", 30]
    frame = run(case("implosion", grid={"cells": [32, 32]}) | {"scheme": scheme}, *common).frame()
    assert np.array_equal(frame["rho"], frame["rho"].T)
    assert np.array_equal(frame["u"], frame["v"].T)
    if scheme.get("stepper") in ("cat4", "cat6"):
        return  # their blocks are off-centre
    frame = run(case("rayleigh-taylor", grid={"cells": [14, 41]}) | {"scheme": scheme}, *common).frame()
    assert np.array_equal(frame["rho"], frame["rho"][:, ::-1])
    assert np.array_equal(frame["u"], -frame["u"][:, ::-1])
    assert np.abs(frame["u"]).max() > 0


@every_precision
@pytest.mark.parametrize(
    ("name", "variables"),
    [(name, "characteristic") for name in SCHEMES]
    + [(name, "components") for name in ["weno5-z", "weno6-theta", "foweno7", "lat5", "cat6"]],
)
@pytest.mark.thinned(5)
def test_hard_problems_stay_positive(solver_for, solve, name, precision, variables):
    scheme = SCHEMES[name] | {"variables": variables}
    parting = [{"rho": 1.4, "u": -10, "p": 1}, {"where": "x > 0.5", "rho": 1.4, "u": 10, "p": 1}]
    run = solve if name in ("lat5", "cat4", "roe") and variables == "characteristic" else solver_for(scheme)
    for flow in (
        case("blast", grid={"cells": 100}, scheme=scheme),
        case("123", scheme=scheme, grid={"cells": 100}, boundary={"all": "periodic"}, exact=None),
        euler(100, parting, "periodic", 0.03, scheme=scheme),
    ):
        results = run(flow, "--precision", precision)
        assert results.history["rho_min"].min() > 0
        assert results.history["p_min"].min() > 0
        assert_conserved(results, "mass", "energy", tolerance=1e-5 if precision == "single" else 1e-13)


@pytest.mark.parametrize("stepper", ["ssprk4", "lat5", "cat4"])
def test_steppers_conserve_between_walls_and_periodic_sides(machstem, stepper):
    flow = euler([23, 19], random_patches(1, 2), "periodic", 1, scheme={"stepper": stepper})
    assert_conserved(machstem.run(flow, "--max-steps", 20), "mass", "energy", "momentum_x", tolerance=1e-14)
    assert_conserved(
        machstem.run(merged(flow, boundary={"all": "wall"}), "--max-steps", 20),
        "mass",
        "energy",
        tolerance=1e-14,
    )


@pytest.mark.parametrize("name", ["weno5-z", "foweno7", "roe", "ssprk4"])
@pytest.mark.parametrize("plane", ["xy", "yz", "zx"])
@pytest.mark.thinned(5)
def test_a_plane_flow_is_the_same_in_three_dimensions(solve, name, plane):
    def flow(first, second, cells):
        speed = dict(zip("xyz", "uvw", strict=True))
        states = [
            {"rho": 1, speed[first]: 0.3, "p": f"1 + {second}"},
            {"where": f"{first} + 2*{second} < 1.21", "rho": 3, speed[second]: -0.5, "p": 5},
        ]
        sides = dict(zip("xyz", [("left", "right"), ("bottom", "top"), ("back", "front")], strict=True))
        boundary = (
            {"all": "periodic"}
            | dict.fromkeys(sides[first], "wall")
            | dict.fromkeys(sides[second], "outflow")
        )
        return euler(cells, states, boundary, 0.012, scheme=SCHEMES[name], time={"dt": 0.004})

    flat = solve(flow("x", "y", [13, 10])).frame()
    counts = {plane[0]: 13, plane[1]: 10}
    solid = solve(flow(*plane, [counts.get(axis, 4) for axis in "xyz"])).frame()
    order = [*(set("xyz") - set(plane)), plane[1], plane[0]]
    for flat_name, solid_name in [("rho", "rho"), ("p", "p"), ("u", "uvw"["xyz".index(plane[0])])]:
        for layer in solid[solid_name].transpose(["zyx".index(axis) for axis in order]):
            assert np.array_equal(layer, flat[flat_name])


def test_the_spherical_blast_keeps_the_symmetries_of_a_cube(machstem):
    rho = machstem.run(case("spherical-blast", grid={"cells": [21, 21, 21]}))["rho"]
    assert np.ptp(rho) > 0.1
    for image in (rho[::-1], rho.transpose(1, 0, 2), rho.transpose(1, 2, 0)):
        assert np.array_equal(rho, image)


def test_the_taylor_green_vortex_starts_as_the_incompressible_one(machstem):
    """Taylor and Green's series starts with w = t/8 (cos 2x + cos 2y) sin 2z, and the kinetic energy stays 1/8."""
    frame = machstem.run(case("taylor-green", grid={"cells": [20, 20, 20]}, time={"end": 0.1})).frame()
    z, y, x = np.meshgrid(frame["z"], frame["y"], frame["x"], indexing="ij")
    mode = (np.cos(2 * x) + np.cos(2 * y)) * np.sin(2 * z)
    assert (frame["w"] * mode).sum() / (mode**2).sum() == pytest.approx(0.1 / 8, rel=0.01)
    assert (frame["u"] ** 2 + frame["v"] ** 2 + frame["w"] ** 2).mean() / 2 == pytest.approx(1 / 8, rel=1e-3)


@pytest.mark.usefixtures("plain_build")
def test_a_shock_along_the_grid_stays_straight(solve):
    """Mach 6, with one row disturbed by 1e-6."""
    behind = {"rho": 7.375610, "u": 4.861111, "p": 41.83333}
    initial = [{"rho": "1.4 + 1e-6*(abs(y - 0.0525) < 0.001)", "p": 1}, behind | {"where": "x < 0.05"}]
    boundary = {"all": "wall", "left": behind, "right": "outflow"}
    rho = solve(euler([100, 20], initial, boundary, 0.065, grid={"x": [0, 0.5], "y": [0, 0.1]}))["rho"]
    assert rho[:, 80].min() > 7
    assert 0 < np.ptp(rho, axis=0).max() < 1e-5


@every_scheme
def test_unlike_boundaries_meet_on_the_smallest_grid(solver_for, scheme):
    """Memory starts as NaN, so any ghost left unset would show."""
    gas = {"rho": 2, "u": 0.5, "p": 3}
    boundary = {
        "left": gas,
        "right": "outflow",
        "bottom": "wall",
        "top": [gas, {"where": "x > 0.5", "type": "wall"}],
    }
    frame = solver_for(scheme)(euler([4, 4], gas, boundary, 1, scheme=scheme)).frame()
    assert np.array_equal(frame["rho"], np.full((4, 4), 2))
    assert np.array_equal(frame["v"], np.zeros((4, 4)))


def test_a_wall_is_a_mirror(solve):
    pulse = {"rho": 1, "u": "x", "p": "1 + 5*(abs(x) < 0.25)"}
    half = solve(euler(32, pulse, {"left": "wall", "right": "outflow"}, 0.2))
    whole = solve(euler(64, pulse, "outflow", 0.2, grid={"x": [-1, 1]}))
    assert np.array_equal(half["p"], whole["p"][32:])


def test_a_jet_switched_on_in_mid_step_is_followed(solve):
    jet = {"rho": 1, "u": "if(t > 0.0501, 50, 0)", "p": 1}
    results = solve(euler(60, {"rho": 1, "p": 1}, {"left": jet, "right": "outflow"}, 0.065))
    assert results.summary["rejected_steps"] > 0
    assert results.history["mass"][-1] == pytest.approx(1 + 50 * (0.065 - 0.0501), rel=0.02)


@main_reconstructions
@every_precision
@pytest.mark.parametrize(("density", "pressure", "length"), [(1.2, 1e5, 1), (1e-24, 1e-12, 3e18)])
@pytest.mark.thinned(5)
def test_units_do_not_matter(solve, reconstruction, precision, density, pressure, length):
    def tube(rho, p, size):
        states = [{"rho": rho, "p": p}, {"where": f"x > {size}/2", "rho": rho / 8, "p": p / 10}]
        end = 0.2 * size * (rho / p) ** 0.5
        return euler(
            100, states, "outflow", end, grid={"x": [0, size]}, scheme={"reconstruction": reconstruction}
        )

    plain, scaled = (
        solve(tube(*units), "--precision", precision) for units in [(1, 1, 1), (density, pressure, length)]
    )
    assert np.abs(scaled["rho"] / density - plain["rho"]).mean() < 1e-4
    assert np.abs(scaled["p"] / pressure - plain["p"]).mean() < 1e-4
    binary = solve(tube(2.0**-40, 2.0**-10, 4), "--precision", precision)
    assert np.array_equal(binary["rho"] * 2.0**40, plain["rho"])


@pytest.mark.parametrize("precision", ["double", "mixed"])
@pytest.mark.parametrize("cells", [[700], [300, 70], [70, 9, 11]])
@pytest.mark.parametrize(
    "scheme", [{}, {"reconstruction": "weno7-js", "flux": "roe", "positivity": "always"}]
)
def test_skipping_uniform_regions_loses_no_wave(machstem, cells, scheme, precision):
    """Specks on a moving gas, shifted by whole cells to other places in the lanes and tiles."""
    specks = np.ones(cells[::-1])
    for place in np.random.default_rng(5).integers(0, cells[::-1], (3, len(cells))):
        specks[tuple(place)] = 3
    shift, found = [37, 5, 3][: len(cells)][::-1], []
    for data in (specks, np.roll(specks, shift, range(len(cells)))):
        with h5py.File(machstem.directory / "specks.h5", "w") as file:
            file["rho"] = file["p"] = data
        gas = euler(cells, {"file": "specks.h5", "u": 0.3}, "periodic", 1, scheme=scheme)
        results = machstem.run(gas, "--max-steps", 1, "--precision", precision)
        assert_conserved(results, "mass", "energy")
        found.append(results["rho"])
    assert 0 < (found[0] != specks).mean() < 1
    assert np.array_equal(np.roll(found[0], shift, range(len(cells))), found[1])
