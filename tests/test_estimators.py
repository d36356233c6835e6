"""Sampling to a tolerance, and Sobol's indices."""

import numpy as np
import pytest
import xarray
from support import assert_same_bits, assert_same_results, case, maxwell, merged, scalar, uncertain

METHODS = ["monte-carlo", "sobol"]
ANGLES = {name: ["-pi", "pi"] for name in "abc"}


def constant(formula, variables, method="sobol", **keys):
    """A state that keeps its random value."""
    uncertainty = uncertain(method, variables, **keys)
    return scalar(3, "u", {"u": formula}, "periodic", 0, uncertainty=uncertainty, output={"probes": [0.5]})


def ishigami(method="sobol", **keys):
    return constant("sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)", ANGLES, method, **keys)


# The parts of its variance that belong to a, to b, and to a and c together.
A, B, AC = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
VARIANCE = A + B + AC
TUBE = case(
    "random-sod", grid={"cells": 12}, time={"end": 0.1}, uncertainty={"samples": None, "tolerance": 1e-4}
)


def largest_error(probes, fields):
    deviations = [
        probes[f"{name}_variance_error"] / np.sqrt(4 * probes[f"{name}_variance"] + 1e-300) for name in fields
    ]
    return np.max(deviations + [probes[f"{name}_mean_error"] for name in fields])


@pytest.mark.parametrize(("method", "tolerance"), [("monte-carlo", 0.1), ("sobol", 0.02)])
def test_a_tolerance_is_met_at_the_first_count_that_can(machstem, method, tolerance):
    results = machstem.run(ishigami(method, tolerance=tolerance))
    samples, probes = results.summary["samples"], results.probes
    assert (results.summary["status"], results.summary["tolerance"]) == ("done", tolerance)
    assert samples > 64 and samples.bit_count() == 1 and "warnings" not in results.summary
    assert results.summary["sampling_error"] == pytest.approx(largest_error(probes, "u"))
    fewer = machstem.run(ishigami(method, samples=samples // 2))
    assert largest_error(probes, "u") <= tolerance < largest_error(fewer.probes, "u")
    assert abs(probes["u_mean"] - 3.5) < 3 * tolerance
    assert abs(np.sqrt(probes["u_variance"]) - np.sqrt(VARIANCE)) < 3 * tolerance
    assert_same_bits(results, machstem.run(ishigami(method, samples=samples)))


def test_the_tolerance_holds_at_every_time_whatever_the_batches(machstem):
    results = machstem.run(TUBE)
    assert results.summary["samples"] > 64
    assert results.summary["sampling_error"] == pytest.approx(
        largest_error(results.probes, ["rho", "u", "p"])
    )
    assert results.summary["cell_updates"] == 12 * results.history["steps"].sum()
    assert_same_results(results, machstem.run(TUBE, "--threads", 2))
    if (machstem.build / "lib/libmachstem_mpi.so").exists():
        assert_same_results(results, machstem.run(TUBE, ranks=3))


def test_a_tolerance_that_was_missed_is_a_warning_until_resuming_meets_it(machstem):
    wanted = ishigami(tolerance=0.02)
    results = machstem.run(merged(wanted, uncertainty={"samples": 100}))
    assert (results.summary["status"], results.summary["samples"]) == ("done", 100)
    assert results.summary["sampling_error"] == pytest.approx(largest_error(results.probes, "u"))
    assert "Warning: the tolerance of 0.02 was not reached" in results.process.stderr
    whole = machstem.run(wanted)
    for description in (ishigami(tolerance=0.2), wanted, wanted):
        results = machstem.run(description, resume=results)
    assert_same_results(whole, results)


@pytest.mark.parametrize(("method", "error"), [("monte-carlo", 0.06), ("sobol", 0.04)])
def test_the_indices_of_ishigamis_function(machstem, method, error):
    results = machstem.run(ishigami(method, samples=1024, indices=True))
    assert results.summary["samples"] == len(results.history) == 5 * 1024
    with xarray.open_dataset(results.directory / "probes.h5", engine="h5netcdf") as probes:
        assert probes.u_total.dims == ("time", "probe", "variable")
        assert list(probes["variable"].values) == ["a", "b", "c"]
        for name, parts in [("u_first_order", [A, B, 0]), ("u_total", [A + AC, B, AC])]:
            errors = probes[f"{name}_error"].values[0, 0]
            assert (errors < error).all()
            assert (abs(probes[name].values[0, 0] - np.array(parts) / VARIANCE) < 4 * errors).all()
        assert abs(probes.u_mean - 3.5) < 4 * probes.u_mean_error
        assert abs(probes.u_variance - VARIANCE) < 4 * probes.u_variance_error
        assert results["u_variance_error"][0] == pytest.approx(probes.u_variance_error.item())


@pytest.mark.parametrize("method", METHODS)
def test_the_errors_of_indices_are_honest_although_runs_share_their_points(machstem, plain_build, method):
    misses, stated = [], []
    for seed in range(30):
        probes = machstem.run(ishigami(method, samples=64, indices=True, seed=seed)).probes
        exact = {"u_mean": 3.5, "u_first_order": A / VARIANCE, "u_total": (A + AC) / VARIANCE}
        misses.append([probes[name].flat[0] - value for name, value in exact.items()])
        stated.append([probes[f"{name}_error"].flat[0] for name in exact])
    ratios = np.linalg.norm(misses, axis=0) / np.linalg.norm(stated, axis=0)
    assert ((ratios > 0.6) & (ratios < 1.5)).all(), ratios


def test_a_random_function_is_one_input_and_an_unused_one_has_no_share(machstem):
    description = constant("1e6 + rough + a", {}, samples=256, indices=True)
    description["uncertainty"]["variables"] = {
        "rough": {"gaussian_field": {"deviation": 2, "correlation_length": 0.3, "along": "x"}},
        "unused": {"uniform": [0, 1]},
        "a": {"normal": [0, 1]},
    }
    probes = machstem.run(description).probes
    assert list(probes["variable"]) == ["rough", "unused", "a"]
    for name in ("u_first_order", "u_total"):
        assert probes[name][0, 0, 1] == 0
        assert (abs(probes[name][0, 0] - [0.8, 0, 0.2]) <= 4 * probes[f"{name}_error"][0, 0]).all()
        assert probes[f"{name}_error"].max() < 0.06


def test_indices_go_on_to_more_samples_and_to_a_tolerance(machstem):
    wanted = ishigami(indices=True, tolerance=0.05)
    whole = machstem.run(wanted)
    assert whole.summary["samples"] % 5 == 0 and (whole.summary["samples"] // 5).bit_count() == 1
    first = machstem.run(ishigami(indices=True, samples=24))
    assert_same_results(whole, machstem.run(wanted, "--threads", 2, resume=first))


def test_chaos_reads_the_indices_off_its_coefficients(machstem):
    description = maxwell(
        [20, 4],
        {"Ez": "sin(pi*x)*sin(pi*y)"},
        "wall",
        1.5,
        equation={"level_set": "x", "interfaces": ["a", "b"], "media": [{}, {"epsilon": 4}, {}]},
        uncertainty=uncertain("chaos", {"a": [0.1, 0.3], "b": [0.6, 0.7]}, degree=6, indices=True),
        output={"probes": [[0.45, 0.5]], "probe_every": 1.5, "fields": "Ez", "coefficients": True},
    )
    chaos = machstem.run(description)
    squares, degrees = (
        chaos["Ez_coefficients"][1:, 2, 9] ** 2,
        np.array([chaos[f"{name}_degree"][1:] for name in "ab"]),
    )
    exact = {"Ez_total": degrees > 0, "Ez_first_order": (degrees > 0) & (degrees[::-1] == 0)}
    sampled = machstem.run(
        merged(description, uncertainty={"method": "sobol"}, output={"coefficients": None})
    ).probes
    for name, modes in exact.items():
        assert chaos.probes[name][-1, 0] == pytest.approx(modes @ squares / squares.sum())
        assert chaos.probes[name][-1, 0] == pytest.approx(sampled[name][-1, 0], abs=0.05)
        assert np.isnan(sampled[name][0]).all()  # nothing is random at the start


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"uncertainty": {"tolerance": 0}}, "uncertainty.tolerance: must be above 0"),
        ({"uncertainty": {"tolerance": 0.1}, "output": None}, "uncertainty.tolerance: the error is measured at the probes"),
        ({"uncertainty": {"indices": True}, "output": None}, "uncertainty.indices: the indices are found at the probes"),
        ({"uncertainty": {"indices": "some"}}, "must be true or false"),
        ({"uncertainty": {"indices": True, "samples": 100}}, "a multiple of 8 samples, such as 104"),
        ({"uncertainty": {"indices": True, "samples": 10**9}}, "whole number from 2 to 200000000"),
        ({"uncertainty": {"method": "multilevel", "tolerance": 0.1}}, "is for Maxwell's equations, and not for scalar"),
    ],
)  # fmt: skip
def test_bad_input(machstem, changes, complaint):
    results = machstem.run(merged(ishigami(), **changes), code=2)
    assert complaint in results.process.stderr
    assert not results.directory.exists()
