"""The HLLC face scheme. Errors and peaks are held to those of an independent implementation."""

from itertools import product

import numpy as np
import pytest
from gases import (
    BACKWARD,
    DOWN,
    FORWARD,
    FURTHER,
    UP,
    manufactured,
    orders_of,
    plain,
    refusal,
    slow,
    smooth_state,
    some,
)
from support import EXPLICIT_PRECISIONS, assert_conserved, case, euler, merged, scalar

HLLC = {"flux": "hllc"}


@plain
@pytest.mark.parametrize(("tube", "error"), [("sod", 2.25e-3), ("lax", 5.23e-3), ("123", 3.42e-3)])
@pytest.mark.parametrize("precision", ["double", slow("mixed"), "single"])
def test_shock_tube_errors(machstem, tube, error, precision):
    assert machstem.run(case(tube, scheme=HLLC), "--precision", precision).mean_error() < 1.05 * error


@plain
@pytest.mark.parametrize(
    ("name", "cells", "refinement", "share"),
    [("shu-osher", 400, 3, 1.33 / 1.83), ("blast", 200, 3, 4 / 4.63), slow("blast", 800, 9, 4 / 4.63)],
)
def test_it_is_sharper_than_the_splitting(machstem, name, cells, refinement, share):
    """An odd refinement has a cell centre at each of the coarse grid's."""
    fine = machstem.run(case(name, grid={"cells": cells * refinement}))["rho"][refinement // 2 :: refinement]
    ours, theirs = (
        np.abs(machstem.run(case(name, grid={"cells": cells}, scheme=scheme))["rho"] - fine).mean()
        for scheme in (HLLC, {})
    )
    assert ours < 1.1 * share * theirs


@plain
@pytest.mark.parametrize(("cells", "error"), [(64, 1.2e-5), (128, 4.2e-7), slow(256, 1.0e-9)])
def test_errors_on_the_vortex(machstem, cells, error):
    vortex = case("vortex", grid={"cells": [cells, cells]}, scheme=HLLC, time={"end": 0.05, "dt": "h/20"})
    assert machstem.run(vortex).mean_error() < 1.2 * error


@plain
@pytest.mark.parametrize("low_mach", [False, True])
@pytest.mark.parametrize(("dimensions", "cells"), [(1, [32, 64]), (2, [32, 64]), slow(3, [24, 48])])
def test_fifth_order_with_ideal_weights(machstem, dimensions, cells, low_mach):
    flow = manufactured(
        smooth_state(dimensions), "periodic", 0.005, scheme=HLLC | {"low_mach": low_mach, "epsilon": 1}
    )
    assert min(orders_of(machstem, flow, cells).values()) > 4.7


@plain
def test_fifth_order_with_the_default_weights(machstem):
    """Near critical points the error of WENO-Z depends on where the cells fall, so the order between neighbouring
    grids wanders from 4 to 5.5. Three halvings average that out."""
    flow = manufactured(smooth_state(2), "periodic", 0.001, scheme=HLLC)
    assert min(orders_of(machstem, flow, [32, 256]).values()) > 4.7


@plain
def test_leblancs_shock_is_in_its_place(machstem):
    states = [{"rho": 1, "p": "0.2/3"}, {"where": "x > 3", "rho": 1e-3, "p": "2e-10/3"}]
    tube = euler(900, states, "outflow", 6, equation={"gamma": "5/3"}, grid={"x": [0, 9]}, scheme=HLLC)
    frame = machstem.run(tube).frame()
    assert frame["x"][frame["rho"] > 2.5e-3].max() == pytest.approx(7.975, abs=0.1)


@plain
@pytest.mark.parametrize(
    ("tube", "rho", "c"), [(FORWARD, 1, 1), (BACKWARD, 1e-20, 1e6), slow(UP, 1, 1)], ids=str
)
def test_the_front_of_an_expansion_into_near_vacuum_is_bounded(machstem, tube, rho, c):
    """The exact front lies 1.67 beyond the start. The splitting puts it at 4.5, and this scheme at 2.7."""
    gas = {"rho": rho, "p": 0.6 * rho * c**2}
    states = [gas, {"where": "s > 1"} | {name: 1e-10 * value for name, value in gas.items()}]
    flow = tube.case(600, 6, states, ["outflow"] * 2, 0.4 / c, equation={"gamma": "5/3"}, scheme=HLLC)
    density, x = tube.along(machstem.run(flow), "rho") / rho, (np.arange(600) + 0.5) / 100 - 1
    assert 1.6 < x[density > 2e-10].max() < 2.8
    fan = np.clip(0.75 - x / 1.6, 0, 1) ** 3
    assert np.abs(density - fan).mean() < 1e-3


@plain
@pytest.mark.parametrize("tube", [FORWARD, BACKWARD], ids=str)
def test_a_slow_shock_leaves_little_ripple(machstem, tube):
    """A Mach 3 shock takes 20 steps or more to cross a cell. The splitting leaves a ripple of 1%."""
    behind, ahead = {"rho": "27/7", "u": "0.11 - 7/9*sqrt(1.4)", "p": "31/3"}, {"rho": 1, "p": 1}
    ahead["u"] = "0.11 - 3*sqrt(1.4)"
    flow = tube.case(200, 1, [behind, ahead | {"where": "s > 0.5"}], [behind, ahead], 1.5, scheme=HLLC)
    rho = tube.along(machstem.run(flow), "rho") * 7 / 27
    assert np.abs(rho[20:120] - 1).max() < 3e-3
    assert (rho > 0.63).sum() == pytest.approx(200 * (0.5 + 0.11 * 1.5), abs=1)


@plain
@pytest.mark.parametrize("tube", [FORWARD, DOWN, FURTHER], ids=str)
@pytest.mark.parametrize("low_mach", [False, True])
def test_a_contact_and_a_shear_layer_at_rest_stay_exactly(machstem, tube, low_mach):
    sliding = {"v" if tube.axis != 1 else "u": 0.3} if tube.dimensions > 1 else {}
    flow = tube.case(20, 1, {}, ["wall"] * 2, 0.5, scheme=HLLC | {"low_mach": low_mach})
    flow["initial"] = [{"rho": 1, "p": 1}, {"where": "s > 0.5", "rho": 1000, "p": 1} | sliding]
    results = machstem.run(flow)
    for name, values in results.frame(0).items():
        assert results[name] == pytest.approx(values, rel=1e-12, abs=1e-13) or name == "time"


@plain
@pytest.mark.parametrize(
    ("cells", "gamma", "rho", "p", "end"),
    [
        ([16, 16], "5/3", 1, 1, 10),
        ([24, 24], 1.1, 1e-24, 1e-12, 1e-6),
        ([12, 12, 12], 1.4, 1.2, 1e5, 0.002),
        slow([48, 48], "5/3", 1, 1, 10),
    ],
    ids=str,
)
def test_a_cold_cloud_stays_at_rest(machstem, cells, gamma, rho, p, end):
    axes = "xyz"[: len(cells)]
    inside = " + ".join(f"{axis}^2" for axis in axes) + " < 0.1"
    cloud = [{"rho": rho, "p": p}, {"where": inside, "rho": 100 * rho, "p": p}]
    grid = {axis: [-1, 1] for axis in axes}
    results = machstem.run(
        euler(cells, cloud, "periodic", end, equation={"gamma": gamma}, grid=grid, scheme=HLLC)
    )
    assert np.abs(results["rho"] - results.frame(0)["rho"]).max() < 1e-10 * rho


@plain
@pytest.mark.parametrize(("axis", "length"), [("x", 160), slow("x", 400), slow("y", 400)])
def test_a_shock_along_the_grid_grows_no_carbuncle(machstem, axis, length):
    """Quirk's test at Mach 6. HLLC without a cure gives a cross-flow of about 1."""
    along, across, inlet = ("u", "v", "left") if axis == "x" else ("v", "u", "bottom")
    behind = {"rho": 7.375610, along: 4.861111, "p": 41.83333}
    initial = [{"rho": "1.4*(1 + 1e-3*noise())", "p": 1}, behind | {"where": f"{axis} < 10"}]
    cells = [length, 12] if axis == "x" else [12, length]
    grid = {"x": [0, cells[0]], "y": [0, cells[1]]}
    results = machstem.run(
        euler(cells, initial, {"all": "wall", inlet: behind}, length / 8, grid=grid, scheme=HLLC)
    )
    assert (results["rho"] > 4.4).sum() == pytest.approx(12 * (10 + 6 * length / 8), abs=12)
    assert np.abs(results[across]).max() < 0.01


def noh(cells, gamma, flux):
    inflow = {"rho": "1 + t/r", "u": "-x/r", "v": "-y/r", "p": 1e-6}
    sections = {"constants": {"r": "sqrt(x^2 + y^2)"}, "equation": {"gamma": gamma}, "scheme": {"flux": flux}}
    return euler([cells, cells], inflow, {"all": inflow, "left": "wall", "bottom": "wall"}, 2, **sections)


@plain
@pytest.mark.parametrize(
    ("flux", "gamma", "cells"),
    [
        ("hllc", 5 / 3, 64),
        ("lax-friedrichs", 5 / 3, 48),
        slow("hllc", 2, 128),
        slow("local-lax-friedrichs", 5 / 3, 64),
    ],
)
def test_nohs_implosion_has_a_round_shock(machstem, flux, gamma, cells):
    """The shock moves at (gamma - 1) / 2. The centre is left out, since every scheme overheats it."""
    frame = machstem.run(noh(cells, gamma, flux) | {"time": {"end": 4 / 3 / (gamma - 1)}}).frame()
    r, behind = np.hypot(*np.meshgrid(frame["x"], frame["y"])), ((gamma + 1) / (gamma - 1)) ** 2
    assert frame["rho"][(r > 0.2) & (r < 0.6)] == pytest.approx(behind, rel=0.07)
    shocked = frame["rho"] > behind * gamma / (gamma + 1)
    assert (r[shocked].max(), r[~shocked].min()) == pytest.approx((2 / 3, 2 / 3), abs=1 / cells)


@plain
def test_roes_flux_warns_on_nohs_implosion(machstem):
    assert "carbuncle" in machstem.run(noh(24, 5 / 3, "roe")).process.stderr


@plain
@pytest.mark.slow
def test_sedovs_blast_is_round_and_keeps_long_steps(machstem):
    """The exact peak is 6. The splitting reaches 3.95, in 14,000 steps."""
    states = [{"rho": 1, "p": 1e-6}, {"where": "x < h and y < h", "rho": 1, "p": "0.4*0.979264/(4*h^2)"}]
    results = machstem.run(
        euler([64, 64], states, "wall", 1, grid={"x": [0, 1.2], "y": [0, 1.2]}, scheme=HLLC)
    )
    rho, x = results["rho"], results["x"]
    assert 5.1 < rho.max() < 6
    assert results.summary["steps"] < 3000
    for radius in (x[rho[0].argmax()], np.sqrt(2) * x[rho.diagonal().argmax()]):
        assert radius == pytest.approx(1, abs=2 * 1.2 / 64)
    assert np.array_equal(rho, rho.T)
    assert_conserved(results, "mass", "energy")


def loss_in_greshos_vortex(machstem, mach, cells, end, scheme):
    """The share of the kinetic energy that is lost. The exact vortex is steady."""
    constants = {
        "r": "sqrt((x - 0.5)^2 + (y - 0.5)^2)",
        "spin": "if(r < 0.2, 5, max(2/r - 5, 0))",
        "a": "min(r, 0.4)",
        "rise": "12.5*a^2 + if(r < 0.2, 0, 4 - 20*a + 4*log(5*a))",
    }
    vortex = {"rho": 1, "u": "spin*(0.5 - y)", "v": "spin*(x - 0.5)", "p": f"1/(1.4*{mach}^2) + rise"}
    results = machstem.run(euler([cells, cells], vortex, "periodic", end, constants=constants, scheme=scheme))
    first, last = ((gas["u"] ** 2 + gas["v"] ** 2).sum() for gas in (results.frame(0), results.frame()))
    return 1 - last / first


@plain
def test_the_low_mach_option_loses_no_more_as_the_mach_number_falls(machstem):
    usual, fast, slower = (
        loss_in_greshos_vortex(machstem, mach, 20, 0.02, HLLC | {"low_mach": low_mach})
        for mach, low_mach in [(0.002, False), (0.02, True), (0.002, True)]
    )
    assert 0 < slower < min(1.25 * fast, usual / 10)


@plain
@pytest.mark.slow
@pytest.mark.parametrize(
    ("mach", "cells", "end", "shares"),
    [(0.001, 20, 0.25, [470 / 703, 8 / 703]), (0.01, 40, 1, [32 / 59, 3 / 59])],
)
def test_greshos_vortex_loses_less_than_with_the_splitting(machstem, mach, cells, end, shares):
    """The shares of the splitting's loss are without the low Mach option and with it."""
    splitting, *losses = (
        loss_in_greshos_vortex(machstem, mach, cells, end, scheme)
        for scheme in ({}, HLLC, HLLC | {"low_mach": True})
    )
    for loss, share in zip(losses, shares, strict=True):
        assert 0 < loss < 1.25 * share * splitting


@plain
@pytest.mark.parametrize(
    ("scheme", "precision"),
    some(product([{}, {"stepper": "ssprk4"}, {"low_mach": True}], EXPLICIT_PRECISIONS), 4),
    ids=str,
)
def test_hard_problems_stay_positive(machstem, scheme, precision):
    parting = [{"rho": 1.4, "u": -10, "p": 1}, {"where": "x > 0.5", "rho": 1.4, "u": 10, "p": 1}]
    for flow in (case("blast", grid={"cells": 100}), euler(100, parting, "periodic", 0.03)):
        results = machstem.run(flow | {"scheme": HLLC | scheme}, "--precision", precision)
        assert min(results.history["rho_min"].min(), results.history["p_min"].min()) > 0
        assert_conserved(results, "mass", "energy", tolerance=1e-5 if precision == "single" else 1e-13)


@plain
@pytest.mark.parametrize("low_mach", [False, True])
def test_a_faint_sound_wave_has_the_error_of_double_in_mixed_precision(machstem, low_mach):
    wave = "1e-6*sin(2*pi*(x - t))"
    state = {"rho": f"1 + {wave}", "u": wave, "p": f"1/1.4 + {wave}"}
    flow = euler(128, state, "periodic", 1, exact=state, scheme=HLLC | {"low_mach": low_mach})
    double, mixed, single = (
        machstem.run(flow, "--precision", name).mean_error() for name in EXPLICIT_PRECISIONS
    )
    assert mixed < 1.1 * double < 1e-11 < 1e-8 < single


def symmetric_blast(dimensions, cells, terms, **scheme):
    """The cells' centres are binary fractions, so the formulas are symmetric in spite of rounding."""
    axes = "xyz"[:dimensions]
    r2 = " + ".join(f"{axis}*{axis}" for axis in axes)
    ball = {"where": f"{r2} < 0.3", "rho": 2, "p": 10} | {
        u: f"8*{x}" for u, x in zip("uvw", axes, strict=False)
    }
    equation = {
        "potential": r2,
        "viscosity": "0.01*sqrt(T)",
        "tracers": ["dye"],
        "source": {"momentum": [f"-rho*{u}" for u in "uvw"[:dimensions]], "energy": "dye", "dye": "-rho*dye"},
    }
    return euler(
        [cells] * dimensions,
        [{"rho": 1, "p": 0.1}, ball | ({"dye": 1} if terms else {})],
        {"all": {"type": "no-slip", "T": 0.2} if terms else "wall"},
        10,
        equation=equation if terms else {},
        grid={axis: [-1, 1] for axis in axes},
        scheme=HLLC | scheme,
    )


def assert_symmetric(results):
    frame = results.frame()
    dimensions = frame["rho"].ndim
    assert not np.array_equal(frame["rho"], results.frame(0)["rho"])
    for name in {"rho", "p", "dye", "u"} & set(frame):
        for axis in range(dimensions):
            sign = -1 if name == "u" and axis == dimensions - 1 else 1
            assert np.array_equal(frame[name], sign * np.flip(frame[name], axis)), name
        for axis in range(1, dimensions):
            image = frame["uvw"[axis] if name == "u" else name].swapaxes(-1, -1 - axis)
            assert np.array_equal(frame[name], image), name


@pytest.mark.parametrize(
    ("dimensions", "terms", "low_mach"),
    [(1, False, True), (2, False, True), (3, False, False), (2, True, False), (3, True, False)],
)
def test_the_first_steps_are_exactly_symmetric(solve, dimensions, terms, low_mach):
    blast = symmetric_blast(dimensions, 8 if dimensions == 3 else 16, terms, low_mach=low_mach)
    assert_symmetric(solve(blast, "--max-steps", 2))


@plain
@pytest.mark.parametrize(
    ("dimensions", "precision", "terms"), some(product([1, 2, 3], EXPLICIT_PRECISIONS, [True, False]), 2)
)
def test_symmetry_lasts_through_reflections(machstem, dimensions, terms, precision):
    cells, steps = [(64, 200), (16, 60), (8, 20)][dimensions - 1]
    blast = symmetric_blast(dimensions, cells, terms)
    assert_symmetric(machstem.run(blast, "--max-steps", steps, "--precision", precision))


@plain
@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ({"stepper": "lat5", "reconstruction": "weno5-z"}, "hllc is not built for the Taylor steppers"),
        ({"reconstruction": "weno7-js"}, "hllc interpolates by weno5-z alone"),
        ({"variables": "components"}, "hllc interpolates the characteristic fields"),
        ({"stepper": "radau"}, "hllc"),
        ({"form": "finite-volume"}, "hllc"),
        ({"flux": "roe", "low_mach": True}, "applies only to hllc"),
        ({"low_mach": "perhaps"}, "low_mach"),
    ],
    ids=str,
)
def test_other_pairings_are_refused_by_name(machstem, scheme, message):
    assert message in refusal(machstem, merged(case("sod", scheme=HLLC), scheme=scheme))


@plain
def test_a_scalar_law_cannot_take_it(machstem):
    law = scalar(8, "u", {"u": 1}, "periodic", 1, scheme=HLLC)
    assert "not built for this equation" in refusal(machstem, law)
