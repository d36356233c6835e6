"""Finite volumes against the tables of Arbogast, Huang, Zhao and King (A), and of Arbogast, Huang and Zhao (B).

The expected values are those of an independent implementation, which has the published ones to their digits
wherever the grid is uniform.
"""

import numpy as np
import pytest
from support import case, merged, scalar

pytestmark = pytest.mark.usefixtures("plain_build", "each_backend")
SLOW = pytest.mark.slow


def on(name, cells, step, stepper=None, perturb=None, **sections):
    """An installed case on another grid, with a step of so many cell widths."""
    scheme = {"stepper": stepper} if stepper else {}
    grid = {"cells": cells, "perturb": perturb}
    return merged(case(name, grid=grid, time={"dt": f"{step}*h", "cfl": None}, scheme=scheme), **sections)


def norms(results, field="u"):
    return tuple(results.summary["errors"][field].values())


def row(*values, tolerance=0.01, marks=()):
    return pytest.param(*values, tolerance, marks=marks)


@pytest.mark.parametrize(
    ("name", "cells", "step", "stepper", "expected", "tolerance"),
    [
        # A, Table 4.1
        row("burgers-implicit", 640, 1, "radau-adaptive", (3.213e-6, 4.277e-5)),
        row("burgers-implicit", 1280, 10, "radau-adaptive", (1.858e-4, 2.812e-3)),
        row("burgers-implicit", 5120, 50, "radau-adaptive", (3.092e-4, 4.385e-3)),
        row("burgers-implicit", 640, 1, "radau", (1.327e-6, 1.191e-5)),
        row("burgers-implicit", 320, 1, "issp3", (1.030e-5, 9.134e-5)),
        # B, Table 6.1
        row("siweno-burgers", 320, 0.5, "siweno3", (2.295e-5, 1.287e-4)),
        row("siweno-burgers", 320, 5.5, "siweno3", (4.551e-5, 5.719e-4)),
        row("siweno-burgers", 640, 40.5, "siweno3", (3.270e-3, 3.315e-2)),
        row("siweno-burgers", 640, 5.5, "siweno4", (2.786e-6, 5.642e-5)),
        row("siweno-burgers", 320, 0.5, "siweno5", (1.183e-6, 3.196e-5)),
        row("siweno-burgers", 320, 5.5, "siweno5", (9.314e-7, 2.295e-5)),
        row("siweno-burgers", 640, 40.5, "siweno5", (3.991e-4, 6.552e-3)),
        # B, Table 6.3
        row("viscous-burgers", 160, 0.5, "siweno3", (7.759e-7, 6.344e-7)),
        row("viscous-burgers", 160, 100.5, "siweno3", (7.904e-4, 8.879e-4)),
        row("viscous-burgers", 160, 10.5, "siweno5", (4.434e-10, 4.086e-10), tolerance=0.02),
        row("viscous-burgers", 160, 100.5, "siweno5", (3.405e-5, 5.047e-5)),
        # B, Table 6.4
        row("reacting-wave", 160, 1, "siweno3", (2.496e-4, 8.580e-4)),
        row("reacting-wave", 160, 30, "siweno3", (1.410e-3, 5.106e-3)),
        row("reacting-wave", 80, 1, "siweno5", (4.684e-4, 1.990e-3)),
        row("reacting-wave", 160, 30, "siweno5", (1.545e-4, 5.418e-4)),
        # B, Table 6.5
        row("siweno-density-wave", 160, 3, "siweno3", (3.253e-4, 9.439e-4)),
        row("siweno-density-wave", 160, 30, "siweno3", (3.661e-3, 2.953e-3)),
        row("siweno-density-wave", 640, 300, "siweno3", (8.901e-2, 6.991e-2)),
    ],
)
def test_tables_on_uniform_grids(machstem, name, cells, step, stepper, expected, tolerance):
    results = machstem.run(on(name, cells, step, stepper))
    assert norms(results, "rho" if "density" in name else "u") == pytest.approx(expected, rel=tolerance)
    assert results.summary["halved_steps"] == 0


@pytest.mark.parametrize(
    ("name", "cells", "step", "stepper", "published"),
    [
        ("viscous-burgers", 160, 0.5, "siweno3", (7.93e-7, 6.51e-7)),
        ("viscous-burgers", 160, 100.5, "siweno5", (3.40e-5, 5.04e-5)),
        ("reacting-wave", 160, 1, "siweno3", (2.56e-4, 8.04e-4)),
        ("reacting-wave", 160, 30, "siweno5", (1.54e-4, 5.37e-4)),
        ("siweno-burgers", 640, 40.5, "siweno3", (3.27e-3, 3.31e-2)),
    ],
)
def test_tables_on_random_grids(machstem, name, cells, step, stepper, published):
    l1, linf = norms(machstem.run(on(name, cells, step, stepper, perturb=0.25)))
    assert l1 == pytest.approx(published[0], rel=0.2)
    assert linf == pytest.approx(published[1], rel=0.35)


@pytest.mark.parametrize(("step", "expected"), [(3, (8.409e-6, 1.778e-5)), (5, (4.017e-5, 8.199e-5))])
def test_table_4_2_away_from_the_shock(machstem, step, expected):
    results = machstem.run(on("implicit-steepening", 160, step))
    x = results["x"]
    smooth = ((x > 0.2) & (x < 0.6)) | ((x > 1.4) & (x < 1.8))
    nodes, weights = np.polynomial.legendre.leggauss(5)
    offsets = (x[smooth, None] + nodes / 160 + 1) % 2 - 1  # from the middle of the fan, opposite the shock
    low, high = np.full_like(offsets, -0.5), np.full_like(offsets, 0.5)
    for _ in range(60):  # for the foot 1 + s of each characteristic
        s = (low + high) / 2
        beyond = s + 0.5 * np.sin(np.pi * s) > offsets
        low, high = np.where(beyond, low, s), np.where(beyond, s, high)
    error = np.abs(results["u"][smooth] - (0.5 + 0.25 * np.sin(np.pi * s)) @ weights / 2)
    assert (error.sum() / 80, error.max()) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        (2, (1.038e-2, 7.274e-3, 1.028e-2)),
        (10, (2.727e-2, 1.696e-2, 2.709e-2)),
        (14, (3.151e-2, 1.973e-2, 3.129e-2)),
    ],
)
def test_table_4_3(machstem, step, expected):
    found = [
        norms(machstem.run(on("implicit-shock", 160, step, name)))[0]
        for name in ("composite-euler", "radau", "radau-adaptive")
    ]
    assert found == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("diffusion", "expected", "tolerance"),
    [
        (0.1, (1.362e-4, 1.185e-4), 0.01),
        (0.01, (5.334e-8, 6.127e-8), 0.01),
        (1e-4, (1.862e-12, 4.201e-12), 0.02),
    ],
)
def test_table_7_1(machstem, diffusion, expected, tolerance):
    viscous = on("viscous-burgers", 320, 10.5, "radau-adaptive", constants={"D": diffusion}, time={"end": 1})
    assert norms(machstem.run(viscous)) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("cells", "step", "expected", "tolerances"),
    [
        (40, 1, (5.210e-2, 3.605e-2), (0.05, 0.15)),
        pytest.param(80, 1, (7.449e-3, 7.896e-3), (0.05, 0.15), marks=SLOW),
        (80, 10, (2.3078e-1, 9.072e-2), (0.005, 0.02)),
        (80, 30, (4.2562, 1.6714), (0.005, 0.02)),
    ],
)
def test_advection_on_quadrilaterals(machstem, cells, step, expected, tolerances):
    found = norms(machstem.run(on("siweno-advection", [cells, cells], step, perturb=0.25)))
    for value, wanted, tolerance in zip(found, expected, tolerances, strict=True):
        assert value == pytest.approx(wanted, rel=tolerance)


def test_strang_splitting(machstem):
    split = on("split-burgers", [40, 40], 1.25, exact="characteristics", time={"end": 0.25})
    assert norms(machstem.run(split)) == pytest.approx((7.167e-4, 6.341e-4), rel=0.02)


@pytest.mark.parametrize(
    ("name", "cells", "step", "maxima"),
    [
        ("implicit-steepening", 256, 3, (0.7510, 0.7500, 0.7335, 0.7490, 0.7498)),
        ("implicit-steepening", 256, 5, (0.7687, 0.7501, 0.7243, 0.7661, 0.7483)),
        ("implicit-steepening", 256, 10, (0.8119, 0.7484, 0.7061, None, 0.8822)),
        ("implicit-shock", 160, 2, (1.0012, 1.0018, 1.0004, 1.0008, 1.0015)),
        ("implicit-shock", 160, 5, (1.0631, 1.0036, 1.0000, 1.3556, 1.0259)),
        ("implicit-shock", 160, 10, (1.1371, 1.0040, 1.0000, None, 1.2306)),
    ],
)
def test_overshoots_at_shocks(machstem, name, cells, step, maxima):
    for stepper, expected in zip(
        ["radau", "radau-adaptive", "composite-euler", "issp3", "siweno3"], maxima, strict=True
    ):
        results = machstem.run(on(name, cells, step, stepper), code=0 if expected else None)
        if expected:
            assert results["u"].max() == pytest.approx(expected, abs=0.02 if stepper[-1] == "3" else 0.002), (
                stepper
            )
        else:
            assert "issp3 is unstable" in results.process.stderr


def orders(machstem, description, cells, field="u"):
    return machstem.converge(description, cells)[-1]["orders"][field]["l1"]


WAVE = "2 + sin(2*pi*(x - t))"
# For u^2/2, with the diffusion u/100.
WAVE_SOURCE = f"2*pi*cos(2*pi*(x - t))*(u - 1) + 0.04*pi^2*(({WAVE})*sin(2*pi*(x - t)) - cos(2*pi*(x - t))^2)"


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        ({"stepper": "backward-euler", "reconstruction": "constant"}, 1),
        ({"stepper": "crank-nicolson"}, 2),
        ({"stepper": "radau", "flux": "godunov"}, 3),
        ({"stepper": "radau", "reconstruction": "weno3-js", "epsilon": 1, "flux": "upwind"}, 3),
        ({"stepper": "siweno5", "reconstruction": "weno5-js", "flux": "roe"}, 5),
        ({"stepper": "siweno5", "flux": "engquist-osher"}, 5),
        ({"stepper": "ssprk4", "flux": "local-lax-friedrichs"}, 5),
        ({"stepper": "ssprk3", "reconstruction": "weno3-ao"}, 3),
    ],
)
def test_order_with_nonlinear_diffusion_a_source_and_given_boundaries(machstem, scheme, order):
    wave = scalar(10, "u^2/2", {"u": WAVE}, {"all": {"u": WAVE}}, 0.2, exact={"u": WAVE}, scheme=scheme)
    wave = merged(wave, equation={"diffusion": "u/100", "source": WAVE_SOURCE}, grid={"perturb": 0.2})
    assert orders(machstem, wave, [40, 160]) > order - 0.35


@pytest.mark.parametrize(
    ("scheme", "perturb", "order"),
    [
        ({"stepper": "siweno3"}, 0.25, 3),
        ({"stepper": "ssprk3"}, 0.25, 3),
        ({"stepper": "radau", "splitting": "strang"}, None, 2),
    ],
)
def test_order_of_diffusion_and_reaction_in_two_dimensions(machstem, scheme, perturb, order):
    wave = {"u": "0.1*exp(-t - 0.05*pi^2*t)*sin(2*pi*(x - t) + pi*(y + t/2))"}
    plane = scalar(
        [8, 10],
        ["u", "-u/2"],
        wave,
        {"all": "periodic", "left": wave, "right": wave},
        0.1,
        exact=wave,
        scheme=scheme,
    )
    plane = merged(
        plane, equation={"diffusion": 0.01, "source": "-u"}, grid={"y": [0, 2], "perturb": perturb}
    )
    if "splitting" in scheme:  # a sweep's boundary would need the half-swept solution
        plane["boundary"] = {"all": "periodic"}
    assert orders(machstem, plane, [16, 32]) > order - 0.35


@pytest.mark.parametrize(
    ("name", "end", "order"),
    [("siweno-swirl", 0.25, 2.6), ("siweno-rotation", 0.25, 2.6), ("split-rotation", 0.25, 1.9)],
)
def test_order_of_smooth_rotation_and_swirl(machstem, name, end, order):
    turn = 0 if "swirl" in name else "t"
    along, across = (
        f"((x - 0.5)*cos({turn}) + (y - 0.5)*sin({turn}))",
        f"((y - 0.5)*cos({turn}) - (x - 0.5)*sin({turn}))",
    )
    hump = {"u": f"exp(-60*({along} - 0.05)^2 - 50*{across}^2)/8"}
    constants = {"way": f"cos(pi*t/{end})"} if "swirl" in name else None
    smooth = case(
        name, initial=hump, exact=hump, constants=constants, time={"end": end, "dt": "2*h"}, output=None
    )
    assert orders(machstem, smooth, [24, 48]) > order


def test_a_stretched_problem_finds_its_scales(machstem):
    plain = on("burgers-implicit", 256, 5)
    stretched = merged(
        plain, grid={"x": [0, 200]}, initial={"u": "0.5 - 0.25*sin(pi*x/100)"}, time={"end": 100}
    )
    assert norms(machstem.run(plain))[0] == pytest.approx(1.295e-3, rel=0.01)
    assert norms(machstem.run(stretched))[0] == pytest.approx(0.1295, rel=0.01)
    assert norms(machstem.run(merged(stretched, scheme={"length_scale": 1, "time_scale": 1})))[0] > 1


@pytest.mark.parametrize(("name", "error"), [("siweno-sod", 8e-3), ("siweno-lax", 2.2e-2)])
def test_shock_tubes(machstem, name, error):
    assert norms(machstem.run(case(name)), "rho")[0] < error


@pytest.mark.parametrize(
    ("name", "cells", "difference"),
    [("siweno-shu-osher", 200, 0.1), pytest.param("siweno-blast", 200, 0.25, marks=SLOW)],
)
def test_hard_flows_run_at_the_papers_steps(machstem, name, cells, difference):
    results = machstem.run(case(name, grid={"cells": cells}))
    explicit = machstem.run(case(name, grid={"cells": 4 * cells}, scheme=None, time={"dt": None}))
    assert results.summary["halved_steps"] == 0
    assert np.abs(results["rho"] - explicit["rho"].reshape(-1, 4).mean(axis=1)).mean() < difference
