"""Multilevel Sobol sampling of Maxwell's equations."""

import h5py
import numpy as np
import pytest
from support import Results, assert_same_bits, assert_same_results, maxwell, merged, uncertain

# A mode of a square cavity that is filled with a random medium.
CAVITY = maxwell(
    [64, 64],
    {"Ez": "sin(pi*x)*sin(pi*y)"},
    "wall",
    1,
    equation={"media": [{"epsilon": "e"}]},
    uncertainty=uncertain("multilevel", {"e": [1, 2]}, tolerance=2e-3, samples=1024),
    output={"probes": [[0.5, 0.5], [0.3, 0.6]], "probe_every": 0.25, "fields": "Ez", "times": [0.5]},
)
SMALL = merged(CAVITY, grid={"cells": [34, 17]}, uncertainty={"tolerance": 1e-2})
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


def cavity_moments(x, y, t):
    values = np.cos(np.multiply.outer(t, np.pi * np.sqrt(2 / (1.5 + NODES / 2))))
    mean, shape = values @ WEIGHTS / 2, np.sin(np.pi * x) * np.sin(np.pi * y)
    return shape * mean, abs(shape) * np.sqrt(abs(values**2 @ WEIGHTS / 2 - mean**2))


def misses_of(found, exact):
    return np.array([found["Ez_mean"] - exact[0], np.sqrt(found["Ez_variance"]) - exact[1]])


def cavity_misses(probes):
    return misses_of(probes, cavity_moments(probes["x"], probes["y"], probes["time"][:, None]))


def stated_error(results):
    return np.hypot(results.summary["sampling_error"], results.summary["grid_error"])


def grids_of(results):
    return [level["cells"] for level in results.summary["levels"]]


def test_the_probes_and_frames_are_those_of_the_exact_solution(machstem):
    results = machstem.run(CAVITY)
    summary, probes = results.summary, results.probes
    assert summary["status"] == "done" and "warnings" not in summary and stated_error(results) <= 2e-3
    assert abs(cavity_misses(probes)).max() < 2 * stated_error(results)
    assert len(summary["levels"]) >= 3
    assert summary["levels"][0]["samples"] > summary["levels"][-1]["samples"]
    for index in range(2):
        frame = results.frame(index)
        assert frame["Ez_mean"].shape == (65, 65)
        assert (
            abs(misses_of(frame, cavity_moments(frame["x"], frame["y"][:, None], frame["time"]))).max() < 6e-3
        )
    for name in (
        "mean",
        "variance",
        "mean_error",
        "variance_error",
    ):  # the first probe is a node of every grid
        assert results[f"Ez_{name}"][32, 32] == pytest.approx(probes[f"Ez_{name}"][-1, 0], rel=1e-9)
    # At t = 0.5 the field rises with epsilon, so its quantiles are those of epsilon.
    assert probes["Ez_quantiles"][2, 0] == pytest.approx(
        np.cos(np.pi / np.sqrt(2 + 2 * probes["quantile"])), abs=0.02
    )
    assert len(results.history) == summary["samples"]
    for level in summary["levels"]:
        rows = results.history[64 >> results.history["halvings"].astype(int) == level["cells"][0]]
        assert list(rows["sample"]) == list(range(level["samples"]))


def test_the_stated_errors_are_honest(machstem, plain_build):
    runs = [machstem.run(merged(CAVITY, uncertainty={"seed": seed})) for seed in range(16)]
    worst = np.sqrt(np.mean([cavity_misses(run.probes) ** 2 for run in runs], axis=0)).max()
    assert 0.3 < worst / np.sqrt(np.mean([stated_error(run) ** 2 for run in runs])) < 1.3


def test_it_stops_at_the_grid_that_is_fine_enough_or_warns(machstem):
    coarse = machstem.run(merged(CAVITY, uncertainty={"tolerance": 0.03}))
    assert grids_of(coarse)[-1][0] < 32 and abs(cavity_misses(coarse.probes)).max() < 0.045
    assert abs(coarse["Ez_mean"] - cavity_moments(coarse["x"], coarse["y"][:, None], 1)[0]).max() < 0.06
    results = machstem.run(merged(CAVITY, grid={"cells": [16, 16]}))
    assert grids_of(results)[-1] == [16, 16]
    assert "the finest grid allowed has an error of about" in results.process.stderr
    assert 0.5 < results.summary["grid_error"] / abs(cavity_misses(results.probes)).max() < 2
    few = machstem.run(merged(CAVITY, uncertainty={"samples": 32}))
    assert "raise uncertainty.samples" in few.summary["warnings"]


def stack(cells, height, **sections):
    """A short wave enters from the left, in a medium that coarse grids cannot carry it through."""
    description = maxwell(
        cells,
        {"Ez": 0},
        {"left": {"Ez": "a*sin(16*pi*t)*sin(pi*min(t, 1)/2)^4"}, "right": "wall", "bottom": "periodic", "top": "periodic"},
        1.5,
        grid={"x": [0, 2], "y": [0, height]},
        uncertainty=uncertain("multilevel", {"a": [0, 1]}, tolerance=0.02),
        output={"probes": [[0.5, height / 3]], "fields": "Ez"},
    )  # fmt: skip
    return merged(description, **sections)


def stack_misses(probes):
    t = np.maximum(probes["time"] - 0.5, 0)[:, None]
    wave = np.sin(16 * np.pi * t) * np.sin(np.pi * t / 2) ** 4
    return misses_of(probes, (wave / 2, abs(wave) / np.sqrt(12)))


@pytest.mark.parametrize("rows", [2, 5])
def test_grids_too_coarse_for_the_wave_are_neither_used_nor_believed(machstem, rows):
    results = machstem.run(stack([1000, rows], 0.002 * rows))
    assert grids_of(results)[0][0] >= 125 and "warnings" not in results.summary
    assert abs(stack_misses(results.probes)).max() < 0.04
    # The axis along which nothing varies does not hold the time step down.
    steps = [results.history["steps"][results.history["halvings"] == n][0] for n in (2, 3)]
    assert steps[0] / steps[1] == pytest.approx(2, rel=0.02)


SLAB = maxwell(
    [128, 2],
    {"Ez": 0},
    {"left": "absorbing", "right": "absorbing", "bottom": "periodic", "top": "periodic"},
    12,
    equation={
        "level_set": "x",
        "interfaces": ["shift", "shift + d"],
        "media": [{}, {"epsilon": 4}, {}],
        "sources": [{"plane_wave": "exp(-(2*t - 4)^2)*sin(5*(t - 2))", "from": "left"}],
    },
    grid={"y": [0, 1 / 64]},
    uncertainty=uncertain("multilevel", {"d": [0.25, 0.3], "shift": [0.3, 0.35]}, tolerance=3e-3),
    output={"spectra": {"frequencies": [0.6, 0.8, 1.1]}},
)


def slab_misses(spectra):
    """Against Airy's formula."""
    strength = 9 / 16 * np.sin(4 * np.pi * np.outer(spectra["frequency"], 0.275 + 0.025 * NODES)) ** 2
    values = strength / (1 + strength)
    mean = values @ WEIGHTS / 2
    deviation = np.sqrt(values**2 @ WEIGHTS / 2 - mean**2)
    return np.array(
        [spectra["reflectance_mean"] - mean, np.sqrt(spectra["reflectance_variance"]) - deviation]
    )


def test_the_reflectance_of_a_slab_and_its_band(machstem):
    results = machstem.run(SLAB)
    spectra = results.spectra
    assert len(grids_of(results)) > 1 and "warnings" not in results.summary
    assert abs(slab_misses(spectra)).max() < 2 * stated_error(results) <= 6e-3
    strength = 9 / 16 * np.sin(4 * np.pi * 0.6 * (0.3 - 0.05 * spectra["quantile"])) ** 2
    assert spectra["reflectance_quantiles"][0] == pytest.approx(strength / (1 + strength), abs=0.01)


def test_spectra_on_one_grid_meet_a_tolerance_and_name_the_input_that_matters(machstem):
    description = merged(
        SLAB,
        grid={"cells": [64, 2], "y": [0, 1]},
        uncertainty={"method": "sobol", "indices": True, "tolerance": 4e-4},
    )
    results = machstem.run(description)
    spectra = results.spectra
    assert results.summary["samples"] > 4 * 64 and 0 < spectra["reflectance_mean_error"].max() <= 4e-4
    for name in ("reflectance_first_order", "transmittance_total"):
        assert spectra[name] == pytest.approx(np.tile([1, 0], (3, 1)), abs=0.05)
    ranks = 1 + (machstem.build / "lib/libmachstem_mpi.so").exists()
    looser = machstem.run(merged(description, uncertainty={"tolerance": 1}), ranks=ranks)
    assert_same_results(results, machstem.run(description, resume=looser))


def test_an_axis_that_cannot_be_halved_is_named(machstem):
    results = machstem.run(merged(CAVITY, grid={"cells": [32, 6]}, uncertainty={"tolerance": 0.02}))
    assert {cells[1] for cells in grids_of(results)} == {6}
    assert "the same 6 cells along y" in results.summary["warnings"]


@pytest.mark.parametrize("time", [{"dt": 1 / 128}, {"dt": "h/2"}, {"dt": "h/2", "end": "64*h"}, {"cfl": 0.5}])
def test_the_step_grows_with_the_cells_and_the_end_stays(machstem, time):
    results = machstem.run(merged(CAVITY, time=time, uncertainty={"tolerance": 0.01}))
    assert abs(cavity_misses(results.probes)).max() < 0.02 and results.probes["time"][-1] == 1
    scaled = results.history["steps"] * 2 ** results.history["halvings"]
    assert scaled == pytest.approx(128 if "dt" in time else 256, rel=0.01)


def test_h_is_each_grids_own_and_its_effect_counts_as_the_grids_error(machstem):
    results = machstem.run(merged(CAVITY, initial={"Ez": "(1 + h)*sin(pi*x)*sin(pi*y)"}))
    assert results.probes["Ez_mean"][0, 0] == pytest.approx(1 + 1 / 64)
    assert results.summary["grid_error"] == pytest.approx(1 / 64, rel=0.3)


def test_both_levels_on_a_grid_take_the_same_step(machstem):
    """Otherwise the grid's error would not cancel. The fastest wave differs widely among sets of these samples."""
    description = merged(SMALL, uncertainty={"samples": 32, "tolerance": 1e-3}, time={"end": 3})
    description["uncertainty"]["variables"] = {"e": {"lognormal": [0, 0.3]}}
    results = machstem.run(merged(description, output={"probe_every": 3}))
    with h5py.File(results.directory / "checkpoint.h5") as file:
        steps = {
            name: group.attrs["step"]
            for name, group in file.items()
            if name.startswith("level_") and "grid" in name
        }
    assert steps["level_0_on_grid_1"] == steps["level_1_on_grid_1"]


def test_indices_add_up_over_the_levels(machstem):
    description = merged(
        SMALL,
        initial={"Ez": "(1 + a)*sin(pi*x)*sin(pi*y)"},
        uncertainty={"variables": {"a": {"uniform": [-0.9, 0.9]}}, "indices": True},
    )
    results = machstem.run(description)
    mean, deviation = cavity_moments(0.5, 0.5, 1.0)
    parts = np.array([deviation**2, 0.27 * mean**2, 0.27 * deviation**2])
    assert len(grids_of(results)) > 1
    for name, exact in [("Ez_first_order", parts[:2]), ("Ez_total", parts[:2] + parts[2])]:
        errors = results.probes[f"{name}_error"][-1, 0]
        assert (errors < 0.1).all()
        assert (abs(results.probes[name][-1, 0] - exact / parts.sum()) < 4 * errors + 0.01).all()


def test_the_same_bits_on_any_threads_ranks_and_back_end(machstem, solve):
    results = solve(SMALL)
    assert grids_of(results)[-2:] == [[17, 9], [34, 17]]
    assert_same_results(results, machstem.run(SMALL, "--threads", 2))
    if (machstem.build / "lib/libmachstem_mpi.so").exists():
        looser = machstem.run(merged(SMALL, uncertainty={"tolerance": 1}), ranks=2)
        assert_same_results(results, machstem.run(SMALL, ranks=3, resume=looser))


def test_resuming_tightens_the_tolerance(machstem):
    whole, results = machstem.run(CAVITY), machstem.run(merged(CAVITY, uncertainty={"tolerance": 0.02}))
    before = results.summary
    results = machstem.run(CAVITY, resume=results)
    assert stated_error(results) <= 2e-3 and abs(cavity_misses(results.probes)).max() < 4e-3
    assert before["cell_updates"] < results.summary["cell_updates"]
    assert_same_results(machstem.run(CAVITY), machstem.run(CAVITY, resume=whole))
    for changes, complaint in [
        ({"uncertainty": {"samples": 2048}}, "cannot be raised with random media"),
        ({"output": {"probe_every": 0.1}}, "has the probes at other times"),
        ({"time": {"end": 2}}, "another end"),
    ]:
        assert complaint in machstem.run(merged(CAVITY, **changes), resume=whole, code=2).process.stderr


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_stopping_anywhere_changes_nothing(machstem, package):
    description = merged(SMALL, output={"picture": False})
    whole, directory, stops = machstem.run(description), machstem.directory / "pieces", 0
    for stops in range(200):
        calls = iter(range(3 + stops % 4))
        summary = package.run(
            description, directory, backend="cpu", threads=1, resume=True,
            progress=lambda _, calls=calls: next(calls, None) is not None,
        ).summary  # fmt: skip
        if summary["status"] == "done":
            break
        if summary["levels"]:
            assert abs(cavity_misses(Results(directory, None).probes)).max() < 0.5
    assert 5 < stops < 199
    assert_same_results(whole, Results(directory, None))


def test_a_program_reads_the_same_fields_and_figures(machstem, package):
    results = machstem.run(SMALL)
    simulation = package.Simulation(SMALL, backend="cpu", threads=1)
    for index, time in [(1, 1), (0, 0.5)]:
        simulation.advance(time)
        assert simulation["Ez_variance"].tobytes() == results.frame(index)["Ez_variance"].tobytes()
    assert simulation.statistics.progress == 1
    assert simulation.figures["levels"] == len(results.summary["levels"])
    for key in ("cell_updates", "sampling_error", "grid_error"):
        assert simulation.figures[key] == results.summary[key]


def test_a_sample_that_fails_is_named_with_its_grid_and_the_rest_are_kept(machstem):
    results = machstem.run(
        merged(CAVITY, initial={"Ez": "sin(pi*x)*sin(pi*y) + 0*sqrt(abs(e - 1.5) - 0.004)"}), code=2
    )
    assert "(in sample " in results.process.stderr and "on the grid of " in results.process.stderr
    assert results.summary["status"] == "failed" and results.summary["samples"] == len(results.history)
    assert "the results are those of a grid of 4 x 4 cells" in results.summary["warnings"]
    assert abs(cavity_misses(results.probes)).max() < 0.2


def test_max_steps_ends_every_level_at_one_time(machstem):
    results = machstem.run(merged(SMALL, time={"dt": 0.02}), "--max-steps", 30)
    assert results.summary["status"] == "stopped" and results["time"] == pytest.approx(0.6)
    assert results.probes["time"] == pytest.approx([0, 0.25, 0.5, 0.6])
    assert_same_bits(results, machstem.run(merged(SMALL, time={"dt": 0.02, "end": results["time"].item()})))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"uncertainty": {"tolerance": None}}, "'tolerance' is missing"),
        ({"uncertainty": {"samples": 16}}, "whole number from 32"),
        ({"output": {"probes": None, "probe_every": None}}, "add output.probes"),
        ({"grid": {"cells": [7, 6]}}, "grid.cells: an axis needs at least 8 cells to be halved"),
        ({"time": {"dt": 0.1}}, "unstable"),
    ],
)
def test_bad_input(machstem, changes, complaint):
    description = merged(CAVITY, **changes)
    assert complaint in machstem("check", machstem.save(description), code=2).stderr
    results = machstem.run(description, code=2)
    assert complaint in results.process.stderr and not results.directory.exists()


def test_an_oblique_wave_keeps_its_angle_on_the_coarser_grids(machstem, plain_build):
    """No formula names y, but the domain's width sets the angle, so that axis must not grow."""
    equation = {
        "level_set": "x",
        "interfaces": [0.5],
        "media": [{}, {"epsilon": "a"}],
        "sources": [{"plane_wave": "exp(-(t/3 - 4)^2)*sin(2*pi*t)", "from": "left", "periods": 1}],
    }
    sides = {"all": "periodic", "left": "absorbing", "right": "absorbing"}
    description = maxwell(
        [48, 50],
        {},
        sides,
        30,
        equation=equation,
        grid={"y": [0, 2]},
        output={"spectra": {"frequencies": [1]}},
    )
    results = machstem.run(
        description | {"uncertainty": uncertain("multilevel", {"a": [2.2, 2.3]}, tolerance=0.01)}
    )
    normal, refracted = np.sqrt(1 - 0.25), np.sqrt(2.25 - 0.25)
    fresnel = ((normal - refracted) / (normal + refracted)) ** 2
    assert results.spectra["reflectance_mean"] == pytest.approx([fresnel], abs=0.01)
    named = machstem.run(
        merged(description, equation={"level_set": "x + 0*y"})
        | {"uncertainty": uncertain("multilevel", {"a": [2.2, 2.3]}, tolerance=0.01)}
    )
    assert results.spectra["reflectance_mean"] == named.spectra["reflectance_mean"]
