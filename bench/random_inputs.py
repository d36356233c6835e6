#!/usr/bin/env python3
"""Measures the error of sampling and of chaos against their time, on `random-interfaces`."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
from common import parser_for, print_table, run_in
from maxwell import CASE, COARSE, sampled
from numpy.typing import NDArray


def moments(program: Path, options: str) -> tuple[float, NDArray[np.float64]]:
    """The seconds of stepping, and the mean and variance at the probes in the end."""
    with tempfile.TemporaryDirectory() as directory:
        summary = run_in(Path(directory), program, CASE, f"{COARSE} --set output.probe_every=1.5 {options}")
        with h5py.File(Path(directory, "probes.h5")) as file:
            return summary["stepping_seconds"], np.array([file["Ez_mean"][-1], file["Ez_variance"][-1]])


def error_against_time(program: Path, rounds: int) -> None:
    truth = moments(program, f"{sampled('sobol', 16384, seed=1000)} --threads 2")[1]

    def row(name: str, choices: list[str]) -> list[str]:
        seconds, found = zip(*(moments(program, options) for options in choices), strict=True)
        misses = np.array(found) - truth
        mean, variance = (
            np.sqrt(np.mean(abs(part).max(1) ** 2)) for part in (misses[:, 0], misses[:, 1] / truth[1])
        )
        return [name, f"{np.median(seconds):.2f}", f"{mean:.1e}", f"{variance:.1%}"]

    rows = [
        row(f"`{method}`, {samples} samples", [sampled(method, samples, seed) for seed in range(rounds)])
        for method in ("monte-carlo", "sobol")
        for samples in (64, 256, 1024)
    ]
    rows += [
        row(
            f"`chaos`, degree {n}, `{rule}`",
            [f"--set uncertainty.degree={n} --set uncertainty.projection={rule}"],
        )
        for n, rule in [
            (3, "normal"),
            (5, "normal"),
            (10, "normal"),
            (15, "normal"),
            (5, "inverse"),
            (5, "direct"),
        ]
    ]
    print_table(["Method", "Seconds", "Error of the mean", "Of the variance"], rows)


if __name__ == "__main__":
    arguments = parser_for(__doc__, rounds=5).parse_args()
    error_against_time(arguments.program, arguments.rounds)
