"""Finite volumes as users meet them: conservation, devices, failures, bad input and output."""

import re

import numpy as np
import pytest
from PIL import Image
from support import assert_conserved, assert_same_bits, case, euler, merged, scalar, uncertain

IMPLICIT = [
    "backward-euler",
    "crank-nicolson",
    "radau",
    "composite-euler",
    "radau-adaptive",
    "issp3",
    "siweno3",
    "siweno4",
    "siweno5",
]
RECONSTRUCTIONS = ["constant", "weno3-js", "weno5-js", "weno3-ao", "weno5-ao"]
FLUXES = ["lax-friedrichs", "local-lax-friedrichs", "roe", "godunov", "engquist-osher"]


def burgers(cells, boundary="periodic", end=0.1, u="0.3 + sin(2*pi*x)", **sections):
    flux = "u^2/2" if np.isscalar(cells) else ["u^2/2", "u"]
    return merged(
        scalar(cells, flux, {"u": u}, boundary, end, scheme={"stepper": "radau-adaptive"}), **sections
    )


def quadrilaterals(**sections):
    return merged(burgers([7, 6], u="1 + sin(2*pi*(x + y))", grid={"perturb": 0.25}), **sections)


@pytest.mark.parametrize(("n", "stepper"), list(enumerate([*IMPLICIT, "forward-euler", "ssprk3", "ssprk4"])))
def test_a_line_conserves_through_a_shock(solve_to_tolerance, n, stepper):
    scheme = {"stepper": stepper, "flux": FLUXES[n % 5], "reconstruction": RECONSTRUCTIONS[(n + 1) % 5]}
    results = solve_to_tolerance(
        burgers(21, end=0.2, scheme=scheme, grid={"perturb": 0.1 * (n % 4), "seed": n})
    )
    assert_conserved(results, "total", tolerance=2e-15)
    assert results.history["total"][0] == pytest.approx(0.3, abs=1e-12)


@pytest.mark.parametrize(
    "sections",
    [
        {},
        {"scheme": {"stepper": "ssprk3"}},
        {
            "scheme": {"stepper": "siweno3"},
            "equation": {"diffusion": "0.01*(1 + u^2)"},
            "output": {"times": [0]},
        },
        {"scheme": {"splitting": "strang"}, "grid": {"perturb": None}},
    ],
)
def test_a_plane_conserves(solve_to_tolerance, sections):
    diffusive = "equation" in sections
    results = solve_to_tolerance(quadrilaterals(**sections), *(["--max-steps", 3] if diffusive else []))
    assert_conserved(results, "total", tolerance=1e-13 if diffusive else 2e-15)


@pytest.mark.parametrize("flux", FLUXES[:3])
def test_a_gas_between_walls_conserves_and_stays_symmetric(solve_to_tolerance, flux):
    box = euler(
        20,
        {"rho": 1, "p": "1 + 2*(abs(x - 0.5) < 0.2)"},
        "wall",
        0.3,
        scheme={"stepper": "siweno3", "flux": flux},
    )
    results = solve_to_tolerance(box)
    assert_conserved(results, "mass", "energy", tolerance=2e-15)
    assert results["rho"] == pytest.approx(results["rho"][::-1], abs=1e-9)


def test_a_constant_stays_on_quadrilaterals_in_a_turning_flow(solve_to_tolerance):
    turning = quadrilaterals(
        equation={"flux": ["-t*y*u", "t*x*u"], "diffusion": 1}, initial={"u": 3}, time={"dt": 0.05}
    )
    results = solve_to_tolerance(
        merged(turning, boundary={"all": "outflow", "top": {"u": 3}}, output={"probes": [[0.3, 0.9]]})
    )
    assert results["u"] == pytest.approx(3, abs=1e-13)
    assert results["volume"].sum() == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_split_plane_wave_is_the_line_s(machstem, axis):
    time = {"dt": 0.05} if axis else {"dt": 0.1}  # x is swept in halves
    plane = burgers(
        [16, 3][:: -1 if axis else 1],
        u=f"0.3 + sin(2*pi*{'xy'[axis]})",
        time=time,
        scheme={"splitting": "strang"},
    )
    plane["equation"]["flux"] = ["u^2/2", "u^2/2"]
    line = machstem.run(burgers(16, time={"dt": 0.05}))["u"]
    assert np.moveaxis(machstem.run(plane)["u"], axis, 0)[1] == pytest.approx(line, abs=1e-9)


@pytest.mark.parametrize("sections", [{}, {"scheme": {"splitting": "strang"}, "grid": {"perturb": None}}])
def test_threads_change_no_bit(machstem, plain_build, sections):
    large = merged(quadrilaterals(grid={"cells": [50, 45]}, time={"end": 0.02}), **sections)
    assert_same_bits(machstem.run(large), machstem.run(large, "--threads", 3))


@pytest.mark.parametrize("flux", FLUXES)
def test_a_sonic_fan_opens(machstem, flux):
    exact = {"u": "max(-1, min(1, (x - 0.5)/t))"}
    fan = burgers(60, "outflow", 0.25, "sign(x - 0.5)", scheme={"flux": flux}, time={"cfl": 1}, exact=exact)
    assert machstem.run(fan).summary["errors"]["u"]["l1"] < 0.035


@pytest.mark.parametrize("flux", ["lax-friedrichs", "godunov", "engquist-osher"])
def test_a_flux_that_is_not_convex_gets_its_front(machstem, flux):
    flood = scalar(100, "u^2/(u^2 + (1 - u)^2)", {"u": 0}, {"left": {"u": 1}, "right": "outflow"}, 0.5)
    results = machstem.run(merged(flood, scheme={"stepper": "radau-adaptive", "flux": flux}, time={"cfl": 2}))
    assert results["x"][np.argmax(results["u"] < 0.35)] == pytest.approx((1 + np.sqrt(2)) / 4, abs=0.02)


def test_degenerate_diffusion_has_barenblatt_s_front(machstem):
    spreading = {"u": "max(0, 0.004 - (x - 0.5)^2/12/(1 + t)^(2/3))/(1 + t)^(1/3)"}
    porous = scalar(
        80,
        0,
        spreading,
        "outflow",
        2,
        exact=spreading,
        equation={"diffusion": "2*u"},
        scheme={"stepper": "radau"},
    )
    assert machstem.run(porous).summary["errors"]["u"]["linf"] < 1e-4


def test_failures_of_newton_s_method_are_met_counted_and_reported(machstem):
    results = machstem.run(burgers(100, end=1, u="sin(2*pi*x)", equation={"flux": "u"}, time={"dt": "20*h"}))
    assert results.summary["backtracks"] > 0
    assert results.summary["frozen_restarts"] == results.history["frozen_restarts"].sum() > 0
    assert results.summary["newton_iterations"] == results.history["newton_iterations"].sum()

    growing = burgers(8, end=0.4, u=1, equation={"source": "u^2"}, scheme={"stepper": "backward-euler"})
    results = machstem.run(merged(growing, time={"dt": 0.4}))
    assert results.summary["halved_steps"] == results.history["halved_steps"][1] > 0
    assert "Newton's method does not converge, so that step is taken in halves" in results.process.stderr
    assert results.summary["steps"] == 1


def test_a_step_that_never_converges_is_never_taken(machstem):
    results = machstem.run(
        burgers(
            8, end=2, u=1, equation={"source": "u^2"}, scheme={"stepper": "backward-euler"}, time={"dt": 0.25}
        ),
        code=3,
    )
    assert re.search("Newton's method .* even in steps of", results.process.stderr)
    assert results["time"] == results.history["time"][-1] < 1
    assert np.isfinite(results["u"]).all()


@pytest.mark.parametrize(
    ("description", "complaint"),
    [
        (burgers(9, scheme={"form": "finite-difference"}), "scheme.stepper: this needs finite volumes"),
        (
            burgers(9, scheme={"stepper": "lat5"}, grid={"perturb": 0.1}),
            "Taylor steppers are for finite differences",
        ),
        (burgers(9, scheme={"reconstruction": "weno5-z"}), "scheme.reconstruction: unknown value"),
        (
            burgers(9, scheme={"stepper": "forward-euler", "reconstruction": "weno3-ao"}),
            "unstable at any CFL",
        ),
        (
            burgers(9, scheme={"stepper": "ssprk3"}, equation={"diffusion": 1}, time={"dt": 0.01}),
            "keep dt under",
        ),
        (burgers(9, scheme={"flux": "upwind"}), "change direction"),
        (burgers(9, scheme={"flux": "roe"}, equation={"flux": "u^3"}), "inflection"),
        (burgers(9, equation={"diffusion": -1}), "equation.diffusion: the diffusion is negative"),
        (burgers(9, equation={"flux": "sqrt(u)"}), "a wave speed is not finite"),
        (burgers(9, u="log(x - 0.5)"), "initial.u: u is not a number"),
        (burgers(9, {"all": {"u": "sqrt(x)"}}), "boundary.all.u: u is not a number"),
        (burgers(9, scheme={"splitting": "strang"}), "implicit steppers in 2D"),
        (burgers(9, scheme={"stepper": "radau", "indicator": "end"}), "only to radau-adaptive"),
        (burgers(9, grid={"perturb": 0.5}), "from 0 to 0.45"),
        (burgers(2), "at least 3 cells"),
        (quadrilaterals(scheme={"splitting": "strang"}), "only a uniform grid"),
        (quadrilaterals(scheme={"stepper": "siweno5"}), "weno5-ao works along lines"),
        (case("riemann-3", scheme={"stepper": "radau"}), "only in 1D"),
        (case("sod", scheme={"flux": "godunov"}), "for scalar laws"),
        (case("kdv-sine", grid={"perturb": 0.1}), "needs a uniform grid"),
    ],
)
def test_bad_input(machstem, description, complaint):
    assert complaint in machstem("check", machstem.save(description), code=2).stderr


def test_single_precision_is_refused(machstem):
    assert "need double precision" in machstem.run(burgers(9), "--precision", "single", code=2).process.stderr


def test_gmres_takes_over_from_cusolver(machstem, simulator):
    split = burgers([6, 5], scheme={"splitting": "strang"})
    results = machstem.run(split, "--backend", "cuda", env=simulator | {"MACHSTEM_NO_CUSOLVER": "1"})
    assert results.summary["linear_iterations"] > 0
    assert results["u"] == pytest.approx(machstem.run(split)["u"], abs=1e-9)


@pytest.mark.parametrize(("cells", "library"), [(3, "cuSOLVER"), ([3, 3], "cuSPARSE")])
def test_a_failure_of_any_library_call_is_reported(machstem, simulator, pytestconfig, cells, library):
    short = burgers(cells, end=1e-6, scheme={"stepper": "backward-euler", "reconstruction": "constant"})
    complaints = ""
    for call in range(2, 1000, 1 if pytestconfig.getoption("slow") else 7):
        process = machstem.run(
            short, "--backend", "cuda", env=simulator | {"GPU_SIM_FAIL": str(call)}, code=None
        ).process
        if process.returncode == 0:
            break
        assert process.returncode == 4, process.stderr
        complaints += process.stderr
    assert process.returncode == 0
    assert f"{library} failed while" in complaints


@pytest.mark.parametrize("description", [burgers(9, grid={"perturb": 0.3}), quadrilaterals()])
def test_a_frame_of_uneven_cells_starts_another_run(machstem, description):
    first = machstem.run(description, picture=True)
    again = merged(description, initial={"u": None, "file": str(first.frames[-1])}, time={"end": 0})
    assert np.array_equal(machstem.run(again)["u"], first["u"])
    assert first["volume"] @ first["u"] == pytest.approx(first.history["total"][-1], abs=1e-14)


def test_probes_and_pictures_find_the_polygons(machstem):
    results = machstem.run(
        quadrilaterals(initial={"u": "x + 2*y"}, time={"end": 0}, output={"probes": [[0.5, 0.6]]}),
        picture=True,
    )
    assert results.probes["u"][0, 0] == pytest.approx(1.7, abs=0.25)
    pixels = np.asarray(Image.open(results.directory / "final.png").convert("RGB"))[80:1070, 155:1145]
    assert len(np.unique(pixels.reshape(-1, 3), axis=0)) in range(36, 43)


def test_converge_compares_averages_without_an_exact_solution(machstem):
    smooth = burgers(10, end=0.05, u="1 + sin(2*pi*x)/2", scheme={"stepper": "siweno5"}, time={"dt": "2*h"})
    assert machstem.converge(smooth, [20, 40, 160])[-1]["orders"]["u"]["l1"] > 4.3
    assert (
        "divide the finest" in machstem("converge", machstem.save(smooth), "--cells", "20,30", code=2).stderr
    )


def test_samples_share_a_mesh(machstem):
    random = quadrilaterals(
        initial={"u": "a + 0*x"}, uncertainty=uncertain("sobol", {"a": [1, 3]}, samples=16)
    )
    assert machstem.run(random, "--threads", 2)["u_mean"] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("stepper", ["radau", "radau-adaptive", "siweno3", "ssprk3"])
@pytest.mark.parametrize(
    ("source", "start", "end", "expected"),
    [
        ("u - u^3", 10, 64, 1),
        ("-u/(0.01 + u)", 1, 10, 0),
        ("-u^2", 1000, 1, 1000 / 1001),
        ("u*(1 - u)", 1e-6, 14, 0.54599),
    ],
)
def test_the_default_step_follows_a_source(machstem, stepper, source, start, end, expected):
    reacting = scalar(
        4,
        0,
        {"u": start},
        "periodic",
        200 if start < 1 else end,
        equation={"source": source},
        scheme={"stepper": stepper},
    )
    assert machstem.run(merged(reacting, output={"times": [end]})).frame(0)["u"] == pytest.approx(
        expected, abs=5e-3
    )


@pytest.mark.parametrize("stepper", ["radau", "siweno3", "crank-nicolson"])
def test_a_rod_reaches_the_temperature_of_its_end(machstem, stepper):
    rod = scalar(
        50,
        0,
        {"u": 300},
        {"left": {"u": 400}, "right": "outflow"},
        36,
        equation={"diffusion": 1},
        scheme={"stepper": stepper},
    )
    results = machstem.run(rod)
    assert results["u"] == pytest.approx(400, abs=1e-3)
    assert results.summary["steps"] < 120


@pytest.mark.parametrize("cells", [20, [6, 7]])
def test_nothing_diffuses_through_an_outflow(machstem, cells):
    heat = burgers(
        cells, "outflow", u="exp(-30*x^2)", equation={"flux": None, "diffusion": 1}, grid={"perturb": 0.2}
    )
    assert_conserved(machstem.run(heat), "total", tolerance=1e-10)


def test_a_given_temperature_holds_on_the_side_itself(machstem):
    wave = {"u": "1 + exp(-pi^2*t)*sin(pi*x)"}
    heat = scalar(
        10,
        0,
        wave,
        {"all": {"u": 1}},
        0.1,
        equation={"diffusion": 1},
        exact=wave,
        scheme={"stepper": "radau"},
    )
    assert machstem.converge(heat, [10, 20])[-1]["orders"]["u"]["l1"] > 2
