#!/usr/bin/env python3
"""Counts the cell updates that multilevel sampling and Sobol points on one grid need for the same error."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from common import parser_for, print_table, run_in
from numpy.typing import NDArray

CASE, TOLERANCE = "interfaces-driven", 1e-3
# The reference takes many samples on the first of these grids, and corrects them from each to the next.
REFERENCE_SAMPLES = {50: 16384, 100: 2048, 200: 512, 400: 64}
REFERENCE_SEED = 1000
# Sobol points may take the case's grid or its halving, or with hindsight any of the others.
HALVINGS, OTHER_GRIDS, COUNTS = [200, 100], [96, 112, 128, 144, 160], [128, 256, 512, 1024]
SET_OF_SEEDS = 20

Moments = NDArray[np.float64]  # the means and the deviations, at every time and probe


def solve(program: Path, options: str) -> tuple[dict[str, Any], Moments]:
    with tempfile.TemporaryDirectory() as directory:
        summary = run_in(Path(directory), program, CASE, f"--set output.checkpoint_seconds=never {options}")
        with h5py.File(Path(directory, "probes.h5")) as file:
            return summary, np.array([file["Ez_mean"][()], np.sqrt(file["Ez_variance"][()])])


@cache
def on_one_grid(program: Path, cells: int, samples: int, seed: int) -> tuple[dict[str, Any], Moments]:
    keys = {"method": "sobol", "tolerance": "", "samples": samples, "seed": seed}
    options = " ".join(f"--set uncertainty.{key}={value}" for key, value in keys.items())
    return solve(program, f"{options} --precision single --set grid.cells=[{cells},{cells // 2}]")


def converged(program: Path, cells: int) -> Moments:
    """The moments on a grid, with little error of sampling."""
    coarser = [grid for grid in REFERENCE_SAMPLES if grid < cells]
    samples = REFERENCE_SAMPLES[min(grid for grid in REFERENCE_SAMPLES if grid >= cells)]
    own = on_one_grid(program, cells, samples, REFERENCE_SEED)[1]
    if not coarser:
        return own
    return (
        converged(program, coarser[-1]) + own - on_one_grid(program, coarser[-1], samples, REFERENCE_SEED)[1]
    )


def reference(program: Path) -> Moments:
    """Extrapolates the two finest grids at second order."""
    coarse, fine = (converged(program, cells) for cells in list(REFERENCE_SAMPLES)[-2:])
    print(f"The reference extrapolates its finest grid by up to {abs(fine - coarse).max() / 3:.1e}.\n")
    return fine + (fine - coarse) / 3


def mean_square(misses: list[Moments]) -> Moments:
    return np.array(np.mean(np.square(misses), axis=0))


def cheapest_sobol(program: Path, truth: Moments, grids: list[int]) -> tuple[float, int, list[str]]:
    """The cell updates, the grid and a row for the cheapest choice whose true error meets the tolerance.

    The error of sampling hardly depends on the grid, so it is measured on the reference's coarsest.
    """
    first, choices = min(REFERENCE_SAMPLES), []
    for count in COUNTS:
        scatter = mean_square(
            [
                on_one_grid(program, first, count, seed)[1] - converged(program, first)
                for seed in range(SET_OF_SEEDS)
            ]
        )
        for cells in grids:
            error = np.sqrt(((converged(program, cells) - truth) ** 2 + scatter).max())
            updates = on_one_grid(program, cells, 2, 0)[0]["cell_updates"] / 2 * count
            row = [
                f"`sobol`, {count} samples",
                f"{cells} × {cells // 2}",
                "",
                f"{error:.1e}",
                f"{updates:.1e}",
                "1",
            ]
            choices += [(updates, cells, row)] if error <= TOLERANCE else []
    return min(choices)


def multilevel(program: Path, truth: Moments, cells: int, seeds: int, rival_updates: float) -> list[str]:
    options = (
        f"--precision single --set grid.cells=[{cells},{cells // 2}] --set uncertainty.tolerance={TOLERANCE}"
    )
    runs = [solve(program, f"{options} --set uncertainty.seed={seed}") for seed in range(seeds)]
    updates = np.mean([summary["cell_updates"] for summary, _ in runs])
    stated = np.array([np.hypot(summary["sampling_error"], summary["grid_error"]) for summary, _ in runs])
    misses = [moments - truth for _, moments in runs]
    sets = [np.sqrt(mean_square(misses[n : n + SET_OF_SEEDS]).max()) for n in range(0, seeds, SET_OF_SEEDS)]
    worst = abs(np.array(misses)).max(axis=(1, 2, 3)) / stated
    print(
        f"With {cells} cells along x, sets of {SET_OF_SEEDS} seeds have the true errors {', '.join(f'{error:.2e}' for error in sets)}.",
        f"A run's worst miss is {np.median(worst):.1f} times its stated error in the median, and at most {worst.max():.1f} times.\n",
    )
    errors = [f"{np.sqrt(square):.1e}" for square in (np.mean(stated**2), mean_square(misses).max())]
    return [
        "`multilevel`",
        f"{cells} × {cells // 2}",
        *errors,
        f"{updates:.1e}",
        f"{rival_updates / updates:.1f}",
    ]


def compare(program: Path, seeds: int) -> None:
    truth, rows = reference(program), []
    for grids in (HALVINGS, HALVINGS + OTHER_GRIDS):
        updates, cells, row = cheapest_sobol(program, truth, grids)
        rows += [row, multilevel(program, truth, cells, seeds, updates)]
    print_table(["Method", "Cells", "Stated error", "True error", "Cell updates", "Gain"], rows)


if __name__ == "__main__":
    arguments = parser_for(__doc__, rounds=100).parse_args()
    compare(arguments.program, arguments.rounds)
