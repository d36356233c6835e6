#!/usr/bin/env python3
"""Measures the CPU's speed on the Euler equations, against the arithmetic peak of a core.

The runs alternate, so that a machine whose speed drifts treats them alike. Compare within one table only.
"""

import re
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import ROOT, SMALL_FRAMES, by_turns, nanoseconds, parser_for, print_table, run, two_at_once

# For a cell and a right-hand side of 2D weno5-z: two faces of 371, the splitting along two axes, and the update.
OPERATIONS = 2 * 371 + 2 * 30 + 45


def first_number(command: str) -> float:
    output = subprocess.run(shlex.split(command), check=True, capture_output=True, text=True).stdout
    found = re.search(r"\d+\.?\d*", output)
    if not found:
        raise SystemExit(f"{command} printed no number")
    return float(found.group())


def against_the_peak(program: Path, rounds: int, beside: str | None, peak: str) -> None:
    def speed(cells: list[int], options: str = "", steps: int = 10) -> float:
        options += f" {SMALL_FRAMES} --max-steps {steps} --set 'grid.cells={cells}'"
        return nanoseconds(run(program, "waves", options))

    contenders: dict[str, Callable[[], float]] = {
        "512 × 512, one thread": partial(speed, [512, 512]),
        "two threads": partial(speed, [512, 512], "--threads 2", 40),
        "two separate runs at once": partial(two_at_once, partial(speed, [512, 512])),
        "2048 × 2048": partial(speed, [2048, 2048], steps=1),
        "3D, 64³": partial(speed, [64, 64, 64], "--set grid.z=[0,1]", 5),
        f"its {OPERATIONS} operations at the measured peak": lambda: OPERATIONS / first_number(peak),
    }
    if beside:
        contenders["the other solver"] = partial(first_number, beside)
    results = by_turns(contenders, next(iter(contenders)), rounds)
    print_table(
        ["Run", "ns per cell per right-hand side", "Time against the first"],
        ([name, f"{time:.1f}", f"{ratio:.2f}"] for name, (time, ratio) in results.items()),
    )


def with_quiet_regions(program: Path, rounds: int) -> None:
    def speed(case: str, options: str) -> float:
        return nanoseconds(
            run(
                program, case, f"--set grid.cells=[480,120] --set scheme.reconstruction=weno6-theta {options}"
            )
        )

    faint = "--set 'initial={rho: 1, p: 1, u: 1e-160*sin(2*pi*(x + y))}' --max-steps 40"
    contenders = {
        "`waves`, which moves everywhere": partial(speed, "waves", "--max-steps 40"),
        "`double-mach`, the whole run": partial(speed, "double-mach", ""),
        "a velocity of 1e-160, whose square is subnormal": partial(speed, "waves", faint),
    }
    results = by_turns(contenders, next(iter(contenders)), rounds)
    print_table(
        ["Flow", "ns per cell per right-hand side", "Time against the first"],
        ([name, f"{time:.1f}", f"{ratio:.2f}"] for name, (time, ratio) in results.items()),
    )


if __name__ == "__main__":
    parser = parser_for(__doc__, rounds=9)
    parser.add_argument(
        "--beside", help="another solver's command, which prints its ns per cell per RHS first"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        subprocess.run(
            [
                "cc",
                "-O2",
                "-march=native",
                f"-I{ROOT}",
                ROOT / "bench/peak.c",
                "-o",
                f"{directory}/peak",
                "-lm",
            ],
            check=True,
        )
        against_the_peak(arguments.program, arguments.rounds, arguments.beside, f"{directory}/peak")
    with_quiet_regions(arguments.program, max(1, arguments.rounds // 3))
