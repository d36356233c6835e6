"""Scalar laws with users' formulas: the right shocks, safe steps, and the same bits everywhere."""

import numpy as np
import pytest
from support import EXPLICIT_PRECISIONS, SCHEMES, assert_conserved, assert_same_bits, case, merged, scalar

FLUXES = ["lax-friedrichs", "local-lax-friedrichs", "roe"]


def jump(left, right, flux="u^2/2", **sections):
    return scalar(200, flux, [{"u": left}, {"where": "x > 0.5", "u": right}], "outflow", 0.25, **sections)


@pytest.mark.parametrize("precision", EXPLICIT_PRECISIONS)
@pytest.mark.parametrize("name", ["muscl", "weno5-z", "foweno7", "roe", "ssprk4", "lat7", "cat4"])
@pytest.mark.parametrize("cells", [[2111], [67, 33]], ids=str)
@pytest.mark.thinned(7)
def test_same_bits_on_any_threads_instruction_set_and_device(machstem, solve, cells, name, precision):
    flux = ["(1 + x*t)*u^2/2", "if(y < 0.5, 1, -x)*u"][: len(cells)]
    boundary = {"all": "periodic", "left": {"u": "2 + t"}, "right": "outflow"}
    initial = {"u": f"sign(sin(20*x)) + {'xy'[len(cells) - 1]}"}
    flow = scalar(cells, flux, initial, boundary, 1, equation={"source": "x - u"}, scheme=SCHEMES[name])
    common = ["--precision", precision, "--max-steps", 2]
    reference = solve(flow, *common)
    for threads, instruction_set in [(3, "avx2"), (2, "baseline")]:
        assert_same_bits(
            reference,
            machstem.run(flow, *common, "--threads", threads, env={"MACHSTEM_ISA": instruction_set}),
        )


@pytest.mark.parametrize("flux", FLUXES)
@pytest.mark.thinned(3)
def test_a_shock_has_its_speed_and_a_sonic_fan_opens(solve, flux):
    shock = solve(jump(1.5, -0.5, scheme={"flux": flux}, exact={"u": "if(x < 0.5 + t/2, 1.5, -0.5)"}))
    assert shock.mean_error("u") < 2 / 200
    fan = solve(jump(-1, 1, scheme={"flux": flux}, exact="characteristics"))
    exact = np.clip((fan["x"] - 0.5) / 0.25, -1, 1)
    assert fan.mean_error("u") == pytest.approx(np.abs(fan["u"] - exact).mean(), rel=1e-9)
    assert fan.mean_error("u") < 1 / 200


@pytest.mark.parametrize("limiter", ["minmod", "van-leer", "superbee", "chakravarthy-osher"])
def test_muscl_never_raises_the_total_variation(machstem, limiter):
    rough = {"u": "sign(sin(40*x^2)) + sin(90*x)/2"}
    scheme = {"stepper": "forward-euler", "limiter": limiter}
    results = machstem.run(
        scalar(100, "u^2/2", rough, "periodic", 0.1, scheme=scheme, output={"every": 0.005})
    )
    frames = [results.frame(n)["u"] for n in range(len(results.frames))]
    assert np.diff([np.abs(u - np.roll(u, 1)).sum() for u in frames]).max() < 1e-12
    assert_conserved(results, "total")


def test_the_front_of_a_flux_that_is_not_convex(solve):
    """Both states have speed 0, and the waves between them do not."""
    results = solve(case("buckley-leverett"))
    front = results["x"][results["u"] > 0.5 / 3**0.5].max()
    assert front == pytest.approx(0.5 * (1 + 3**0.5) / 2, abs=2 / 200)
    assert results.summary["rejected_steps"] == 0


def test_what_leaves_a_periodic_side_comes_back_though_the_flux_is_not_periodic(machstem):
    for stepper in ("ssprk3", "lat5", "cat4"):
        flow = scalar(37, "(1 + x)*u", {"u": "2 + sin(2*pi*x)"}, "periodic", 0.3, scheme={"stepper": stepper})
        assert_conserved(machstem.run(flow), "total")


def test_steps_stay_short_where_nothing_moves_yet(machstem):
    swing = {"u": "sin(2*pi*t)"}
    driven = scalar(8, 0, swing, "periodic", 0.75, equation={"source": "2*pi*cos(2*pi*t)"}, exact=swing)
    assert machstem.run(driven).mean_error("u") < 1e-7
    pulse = scalar(50, "u^2/2", {"u": 0}, {"left": {"u": "0.2 < t < 0.6"}, "right": "outflow"}, 1)
    assert machstem.run(pulse).history["total"][-1] == pytest.approx(0.4 / 2, rel=0.1)
    assert machstem.run(scalar(8, "u^2/2", {"u": 0}, "periodic", 1)).summary["steps"] == 1


def test_a_stiff_source_shortens_the_step(machstem):
    results = machstem.run(scalar(10, "u", {"u": 0.1}, "periodic", 1, equation={"source": "1000*u*(1 - u)"}))
    assert results["u"] == pytest.approx(1, abs=1e-12)
    assert results.history["u_max"].max() <= 1


def test_max_speed_sets_the_step_unless_waves_are_faster(machstem):
    for given, speed in [(4, 4), (0.1, 1)]:
        results = machstem.run(scalar(10, "u", {"u": "x"}, "periodic", 1, equation={"max_speed": given}))
        assert results.history["dt"][1] == pytest.approx(0.5 * 0.1 / speed)


@pytest.mark.parametrize("precision", EXPLICIT_PRECISIONS)
def test_units_do_not_matter(machstem, precision):
    scheme = {"reconstruction": "weno5-js"}
    plain = machstem.run(jump(1, 0.25, scheme=scheme), "--precision", precision)
    tiny = merged(jump(2.0**-30, 2.0**-32, scheme=scheme), time={"end": 0.25 * 2.0**30})
    assert np.array_equal(machstem.run(tiny, "--precision", precision)["u"] * 2.0**30, plain["u"])


def test_characteristics_in_two_dimensions(machstem):
    flow = scalar(
        [8, 8],
        ["u^2/2", "u^3/3"],
        {"u": "0.5 + sin(2*pi*(x + y))/4"},
        "periodic",
        0.1,
        exact="characteristics",
    )
    assert (
        machstem.converge(merged(flow, scheme={"stepper": "ssprk4"}), [32, 64])[-1]["orders"]["u"]["l1"] > 4
    )


def test_a_solution_that_blows_up_fails_with_its_last_state(machstem):
    results = machstem.run(scalar(8, "u", {"u": 1}, "periodic", 2, equation={"source": "u^2"}), code=3)
    assert "blows up" in results.process.stderr
    assert results["time"] == pytest.approx(1, abs=0.01)


def test_a_local_flux_stops_when_u_reaches_an_inflection(machstem):
    flow = scalar(
        20, "u^3", {"u": "2 + sin(2*pi*x)"}, "periodic", 1, equation={"source": -20}, scheme={"flux": "roe"}
    )
    assert "inflection" in machstem.run(flow, code=3).process.stderr


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"equation": {"gamma": 1.4}}, "equation.gamma: this key does not apply"),
        ({"equation": {"flux": ["u", "u"]}}, "one formula for each axis"),
        ({"equation": {"flux": "sqrt(u - 0.5)"}}, "not finite at x = 0.5025, where u = 0"),
        ({"equation": {"diffusion": 0.1}, "scheme": {"form": "finite-difference"}}, "diffusion"),
        ({"equation": {"flux": "u*x"}, "exact": "characteristics"}, "a flux of u alone"),
        ({"exact": "characteristics"}, "cross in a shock"),
        ({"exact": "riemann"}, "for the Euler equations"),
        ({"initial": {"u": "u"}}, "cannot depend on u"),
        ({"initial": {"u": "log(x - 1)"}}, "u is not a number"),
        ({"boundary": {"all": "wall"}}, "no velocity to reflect"),
        ({"equation": {"flux": "sin(5*u)"}, "scheme": {"flux": "roe"}}, "inflection"),
        ({"equation": {"flux": "abs(u - 0.3) - 2*max(u, 0.6)"}, "scheme": {"flux": "roe"}}, "inflection"),
        ({"scheme": {"positivity": True}}, "only to a system"),
        ({"scheme": {"stepper": "lat3", "reconstruction": "weno5-z"}}, "weno5-z with lat3 is unstable"),
        (
            {"scheme": {"stepper": "forward-euler", "reconstruction": "eno3"}},
            "eno3 with forward-euler is unstable",
        ),
        ({"scheme": {"limiter": "minmod"}}, "only to muscl"),
        ({"scheme": {"reconstruction": "muscl", "psi": 2}}, "only to chakravarthy-osher"),
        ({"scheme": {"reconstruction": "eno3", "epsilon": 1}}, "no epsilon"),
        ({"grid": {"y": [0, 1], "z": [0, 1], "cells": [4, 4, 4]}}, "at most 2D"),
    ],
)
def test_what_cannot_work_is_refused(machstem, sections, message):
    assert message in machstem("check", machstem.save(merged(jump(1, 0), **sections)), code=2).stderr


@pytest.mark.parametrize(
    ("flux", "sections"),
    [
        ("u^2/2", {"boundary": {"left": {"u": "if(1 < t < 1.1, 1, 0)"}}}),
        ("u^2/2", {"boundary": {"left": {"u": "0.1*sin(2*pi*t)^2"}}}),
        (0, {"equation": {"source": "cos(50*t)"}}),
        ("u*sin(2*pi*t)/8", {"initial": {"u": "sin(2*pi*x)"}, "boundary": {"all": "periodic"}}),
    ],
)
def test_the_step_follows_what_varies_in_time(machstem, plain_build, flux, sections):
    driven = merged(scalar(20, flux, {"u": 0}, "outflow", 32), **sections)
    fine = machstem.run(merged(driven, time={"dt": 0.004}))["u"]
    assert machstem.run(driven)["u"] == pytest.approx(fine, abs=0.1 * np.abs(fine).max())


def test_a_jump_in_the_flux_counts_as_a_fast_wave(machstem):
    results = machstem.run(scalar(40, "if(u > 0.5, 1, 0)", {"u": "sign(x - 0.5)"}, "outflow", 0.1))
    assert np.abs(results["u"]).max() < 1.01
