#!/usr/bin/env python3
"""Measures the time in which each flux, precision and CFL number reaches the default's error in density."""

import itertools
import math
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from common import SMALL_FRAMES, by_turns, parser_for, print_table, run, run_in
from numpy.typing import NDArray

FLUXES = ["lax-friedrichs", "local-lax-friedrichs", "roe", "hllc"]
STEPPINGS = [("ssprk3", 0.5), ("ssprk3", 0.9), ("ssprk3", 1.2), ("ssprk4", 3.0)]
PRECISIONS = ["double", "mixed", "single"]
GROWTH = 1.25  # from one grid to the next
FINEST = 3  # how often a choice may refine the default's grid in that way


class Choice(NamedTuple):
    flux: str
    stepping: tuple[str, float]
    precision: str


class Problem(NamedTuple):
    case: str
    dimensions: int
    end: float
    cells: int  # along an axis, with which the default sets the error
    multiple: int = 1  # of which the cells are a whole number, so that a jump stays on a face
    reference: str = ""  # the options of a fine run in 1D, if there is no exact solution


CHOICES = [Choice(*choice) for choice in itertools.product(FLUXES, STEPPINGS, PRECISIONS)]
DEFAULT = CHOICES[0]
RADIAL = "--set constants.r=x --set 'grid={geometry: cylindrical, x: [0, 1.5]}' --set boundary.left=wall"
PROBLEMS = [
    Problem("explosion", 2, 0.25, 128, reference=RADIAL),
    Problem("shu-osher", 1, 1.8, 1000, multiple=10, reference="--set time.cfl=0.9"),
    Problem("vortex", 2, 1, 112),
]


def density_of(program: Path, case: str, options: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The cells' x, or in 2D their radius, and the density there at the end."""
    with tempfile.TemporaryDirectory() as directory:
        run_in(Path(directory), program, case, f"{options} {SMALL_FRAMES}")
        with h5py.File(max(Path(directory).glob("frame_*.h5"))) as frame:
            x, density = frame["x"][:], frame["rho"][:]
            return x if density.ndim == 1 else np.hypot(x, frame["y"][:][:, None]), density


@cache
def reference_of(program: Path, problem: Problem) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    cells = problem.cells * (10 if problem.dimensions == 1 else 30)
    return density_of(program, problem.case, f"{problem.reference} --set grid.cells={cells}")


def whole(problem: Problem, cells: float) -> int:
    return problem.multiple * round(cells / problem.multiple)


def options_of(problem: Problem, choice: Choice, cells: int) -> str:
    stepper, cfl = choice.stepping
    return (
        f"--precision {choice.precision} --set 'scheme={{flux: {choice.flux}, stepper: {stepper}}}' "
        f"--set 'time={{end: {problem.end}, cfl: {cfl}}}' --set 'grid.cells={[cells] * problem.dimensions}'"
    )


@cache
def error_of(program: Path, problem: Problem, choice: Choice, cells: int) -> float:
    options = options_of(problem, choice, cells)
    if not problem.reference:
        return float(run(program, problem.case, options)["errors"]["rho"]["l1"])
    places, density = density_of(program, problem.case, options)
    return float(np.mean(abs(density - np.interp(places, *reference_of(program, problem)))))


def cells_for_error(program: Path, problem: Problem, choice: Choice) -> float | None:
    """Walks from the default's grid until two grids enclose its error, and interpolates by a power law."""
    goal = error_of(program, problem, DEFAULT, problem.cells)
    cells, error = problem.cells, error_of(program, problem, choice, problem.cells)
    direction = 1 if error > goal else -1
    for level in itertools.count(direction, direction):
        next_cells = whole(problem, problem.cells * GROWTH**level)
        next_error = error_of(program, problem, choice, next_cells)
        if (next_error > goal) != (error > goal):
            return cells * math.pow(next_cells / cells, math.log(goal / error) / math.log(next_error / error))
        if level == FINEST:
            break
        cells, error = next_cells, next_error
    return None


def seconds_at(program: Path, problem: Problem, choice: Choice, cells: float) -> float:
    """Times the nearest grid, and scales that by the work, which grows with the steps as well as the cells."""
    nearest = whole(problem, cells)
    summary = run(program, problem.case, f"{options_of(problem, choice, nearest)} {SMALL_FRAMES}")
    return float(summary["stepping_seconds"] * (cells / nearest) ** (problem.dimensions + 1))


def times_to_error(program: Path, problem: Problem, choices: list[Choice], rounds: int) -> dict[Choice, str]:
    """Ratios to the default, which is timed among them in every round. A dash means that no grid served."""
    grids = {choice: cells_for_error(program, problem, choice) for choice in [DEFAULT, *choices]}
    contenders = {
        str(choice): partial(seconds_at, program, problem, choice, cells)
        for choice, cells in grids.items()
        if cells
    }
    results = by_turns(contenders, str(DEFAULT), rounds)
    return {choice: f"{results[str(choice)][1]:.2f}" if grids[choice] else "–" for choice in choices}


def main() -> None:
    parser = parser_for(__doc__, rounds=3)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the cells along each axis")
    arguments = parser.parse_args()
    problems = [each._replace(cells=whole(each, arguments.scale * each.cells)) for each in PROBLEMS]
    columns = [times_to_error(arguments.program, each, CHOICES, arguments.rounds) for each in problems]
    print_table(
        ["Flux", "Stepper, CFL", *(f"`{each.case}`: {' / '.join(PRECISIONS)}" for each in problems)],
        (
            [
                f"`{flux}`",
                "`{}`, {:g}".format(*stepping),
                *(
                    " / ".join(column[Choice(flux, stepping, each)] for each in PRECISIONS)
                    for column in columns
                ),
            ]
            for flux, stepping in itertools.product(FLUXES, STEPPINGS)
        ),
    )


if __name__ == "__main__":
    main()
