"""Yee's scheme with nothing random."""

import h5py
import numpy as np
import pytest
from support import PRECISIONS, assert_conserved, assert_same_bits, case, maxwell, merged

FIELDS = ["Ez", "Hx", "Hy"]
PHASE = "cos(2*pi*(x + 2*y) - 2*pi*sqrt(5)*t)"
WAVE = {"Ez": PHASE, "Hx": f"2/sqrt(5)*{PHASE}", "Hy": f"-1/sqrt(5)*{PHASE}"}
BOUNDARIES = {
    "periodic": {"all": "periodic"},
    "driven": {"all": {"Ez": PHASE}},
    "periodic in x": {"all": {"Ez": PHASE}, "left": "periodic", "right": "periodic"},
    "periodic in y": {"all": {"Ez": PHASE}, "bottom": "periodic", "top": "periodic"},
}
LAYERS = {
    "level_set": "(x - 0.4)^2 + 2*(y - 0.55)^2",
    "interfaces": [0.05, 0.2],
    "media": [{"mu": 1, "epsilon": 4}, {"mu": 3, "epsilon": 1.5}, {"mu": 1.2, "epsilon": 1}],
}
PULSE = {"Ez": "exp(-60*((x - 0.6)^2 + (y - 0.4)^2))", "Hx": "x*y"}


def orders(coarse, fine):
    return [np.log2(coarse.summary["errors"][n]["linf"] / fine.summary["errors"][n]["linf"]) for n in FIELDS]


def test_a_cavity_mode_converges_at_second_order_on_oblong_cells(solve):
    runs = [solve(case("cavity-mode", grid={"cells": [24 * n, 20 * n]})) for n in (2, 4)]
    assert runs[0]["Ez"].shape == (41, 49)
    assert (runs[0]["x"][0], runs[0]["x"][-1]) == pytest.approx((0, 2), abs=1e-15)
    assert min(orders(*runs)) > 1.9
    assert runs[1].summary["errors"]["Ez"]["linf"] < 1e-3


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.thinned(4)
def test_a_plane_wave_converges_at_second_order(solve, boundary):
    runs = [solve(maxwell([19 * n, 30 * n], WAVE, BOUNDARIES[boundary], 0.2, exact=WAVE)) for n in (2, 4)]
    assert min(orders(*runs)) > 1.85


@pytest.mark.parametrize("boundary", ["wall", "periodic"])
def test_the_discrete_energy_is_conserved(solve, boundary):
    results = solve(maxwell([21, 37], PULSE, boundary, 2, equation=LAYERS, output={"every": 0.5}))
    assert_conserved(results, "energy")
    assert results.history["Ez_max"][-1] == results["Ez"].max()


def test_the_energy_is_that_of_the_fields(machstem):
    assert machstem.run(case("cavity-mode", time={"end": 0})).history["energy"] == pytest.approx(
        3 / 4, rel=2e-3
    )


def test_an_interface_reflects_and_transmits_as_fresnel_says(machstem):
    pulse = "exp(-900*(x - 0.3)^2)"
    equation = {"level_set": "x", "interfaces": [0.5], "media": [{}, {"epsilon": 8, "mu": 2}]}
    boundary = {"all": "wall", "bottom": "periodic", "top": "periodic"}
    ez = machstem.run(
        maxwell([2000, 2], {"Ez": pulse, "Hy": f"-{pulse}"}, boundary, 0.45, equation=equation)
    )["Ez"]
    assert (ez[0, :1000].min(), ez[0, 1000:].max()) == pytest.approx((-1 / 3, 2 / 3), rel=3e-3)


def test_one_staircased_run_gives_the_reference_values(solve):
    changes = {
        "equation": {"interfaces": [-0.73, 0.51, 1.77], "averaging": False},
        "grid": {"cells": [80, 40]},
        "time": {"dt": 0.01},
    }
    results = solve(case("random-interfaces", uncertainty=None, **changes))
    assert results.summary["steps"] == 150
    assert results.probes["Ez"][-1] == pytest.approx(
        [-0.483169, -0.650997, -0.228696, -0.260329, -0.682827], abs=2e-6
    )


def test_probes_agree_with_the_frames_and_follow_the_wave(solve):
    points = [[0, 0], [0.25, 1], [1, 0.5], [0.4, 0.375], [0.123, 0.987]]
    results = solve(maxwell([40, 48], WAVE, BOUNDARIES["periodic in x"], 0.1, output={"probes": points}))
    for n, (x, y) in enumerate(points):
        for name in FIELDS if n < 4 else []:
            for index in (0, -1):
                at_node = results.frame(index)[name][round(48 * y), round(40 * x)]
                assert results.probes[name][index, n] == pytest.approx(at_node, abs=1e-13)
        phase = 2 * np.pi * (x + 2 * y - np.sqrt(5) * results.probes["time"])
        assert results.probes["Hy"][:, n] == pytest.approx(-np.cos(phase) / np.sqrt(5), abs=0.01)


def test_frequent_frames_do_not_make_the_leapfrog_unstable(machstem):
    """Two full steps and a short one, over and over, would."""
    rough = {"Ez": "sin(1000*x*x + 777*y*y*x)"}
    dt = 0.99 / 16 / np.sqrt(2)
    results = machstem.run(
        maxwell(
            [16, 16],
            rough,
            "wall",
            240 * dt,
            time={"dt": float(dt), "end": float(240 * dt)},
            output={"every": float(2.4 * dt), "fields": "Ez"},
        )
    )
    assert results.summary["steps"] == 300
    assert_conserved(results, "energy")


@pytest.mark.parametrize("precision", PRECISIONS)
def test_threads_and_instruction_sets_change_no_bit(machstem, precision):
    description = maxwell(
        [403, 131], PULSE, BOUNDARIES["periodic in x"], 0.01, equation=LAYERS, output={"probes": [[0.5, 0.5]]}
    )
    usual = machstem.run(description, "--precision", precision)
    assert_same_bits(
        usual,
        machstem.run(description, "--precision", precision, "--threads", 3, env={"MACHSTEM_ISA": "avx2"}),
    )
    assert_same_bits(
        usual, machstem.run(description, "--precision", precision, env={"MACHSTEM_ISA": "baseline"})
    )


@pytest.mark.parametrize("amplitude", [1e-30, 1e25])
def test_single_precision_works_in_any_units(solve, amplitude):
    epsilon, mu, length = 8.854e-12, 1.2566e-6, 1e-6
    drive = "4*y*(1 - y)*t/(1 + t^2)"

    def driven(size, unit_length, unit_time, medium):
        ez = f"{size}*" + drive.replace("y", f"(y/{unit_length})").replace("t", f"(t/{unit_time})")
        grid = {"x": [0, unit_length], "y": [0, unit_length]}
        return maxwell(
            [12, 10],
            {"Ez": 0},
            {"all": "wall", "left": {"Ez": ez}},
            unit_time,
            grid=grid,
            equation={"media": [medium]},
        )

    plain = solve(driven(1, 1, 1, {}))
    scaled = solve(
        driven(amplitude, length, length * (epsilon * mu) ** 0.5, {"mu": mu, "epsilon": epsilon}),
        "--precision",
        "single",
    )
    assert scaled["Ez"] / amplitude == pytest.approx(plain["Ez"], abs=1e-6)
    assert scaled["Hy"] / amplitude * (mu / epsilon) ** 0.5 == pytest.approx(plain["Hy"], abs=1e-6)


def test_a_frame_can_start_another_run(machstem):
    first = machstem.run(case("cavity-mode", time={"end": 1}))
    second = machstem.run(
        merged(
            case("cavity-mode", time={"end": 1.2}, exact=None, initial=None),
            initial={"file": str(first.frames[-1])},
        )
    )
    assert second.frame(0)["Ez"] == pytest.approx(first["Ez"], abs=1e-15)
    assert second["Ez"] == pytest.approx(machstem.run(case("cavity-mode"))["Ez"], abs=3e-3)


def test_a_boundary_that_becomes_undefined_stops_the_run(solve):
    results = solve(maxwell([8, 8], {"Ez": 0}, {"all": "wall", "top": {"Ez": "sqrt(0.5 - t)"}}, 1), code=3)
    assert "boundary.top.Ez: this is undefined at x = 0, y = 1, t = 0.5" in results.process.stderr
    with h5py.File(results.frames[-1]) as frame:
        assert 0.4 < frame["time"][()] <= 0.5
        assert np.isfinite(frame["Ez"]).all()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        (
            {"equation": {"media": [{}, {}]}},
            "one more medium than interfaces, which makes 3, but there are 2",
        ),
        ({"equation": {"interfaces": [0.2, 0.1]}}, "interfaces.1: the levels must rise"),
        ({"equation": {"level_set": None}}, "'level_set' is missing"),
        ({"equation": {"level_set": "sqrt(x - 0.5)"}}, "level_set: this is undefined at x = "),
        ({"equation": {"level_set": "x - t"}}, "cannot depend on t"),
        ({"equation": {"media": [{}, {"epsilon": -1}, {}]}}, "media.1.epsilon: must be above 0"),
        ({"equation": {"media": [{}, {"permittivity": 2}, {}]}}, "did you mean 'epsilon'"),
        ({"equation": {"media": [{}, {"epsilon": 1e20}, {}]}}, "differ by a factor of 1e+20"),
        ({"equation": {"gamma": 1.4}}, "does not apply to this equation"),
        ({"grid": {"y": None, "cells": 10}}, "solved in 2D, but the grid has 1 axis"),
        ({"grid": {"cells": [1, 10]}}, "at least 2 cells"),
        ({"initial": {"Hy": "1/(y - 0.5)"}}, "initial.Hy: this is infinite at"),
        ({"boundary": {"all": "outflow"}}, "so write absorbing"),
        ({"boundary": {"all": {"Hx": 1}}}, "boundary.all.Hx: unknown key"),
        ({"scheme": {"reconstruction": "weno5-z"}}, "Yee's scheme, which has no choices"),
        ({"time": {"dt": 0.071}}, "unstable here with steps above 0.07071"),
        ({"time": {"cfl": 1.42}}, "unstable above a CFL number of 1.41421"),
        ({"output": {"coefficients": True}}, "only chaos has coefficients"),
    ],
)
def test_bad_input(machstem, changes, complaint):
    results = machstem.run(merged(maxwell([10, 10], PULSE, "wall", 1, equation=LAYERS), **changes), code=2)
    assert complaint in results.process.stderr
    assert not results.directory.exists()
