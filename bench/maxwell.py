#!/usr/bin/env python3
"""Measures Maxwell sampling beside Meep, and the cost of chaos by its modes.

Meep comes from Debian's python3-meep and python3-matplotlib. Everything runs on one thread.
"""

import subprocess
from functools import partial
from pathlib import Path

from common import ROOT, by_turns, parser_for, print_table, run

CASE = "random-interfaces"
COARSE = "--set grid.cells=[160,40] --set time.dt=0.0125 --set output.fields=Ez"
STEPS = 224  # that the case takes on 400 x 100 cells


def sampled(method: str, samples: int, seed: int = 0) -> str:
    return f"--set 'uncertainty.method={method}' --set uncertainty.samples={samples} --set uncertainty.seed={seed}"


def beside_meep(program: Path, rounds: int) -> None:
    def ours(options: str) -> float:
        summary = run(program, CASE, f"--set grid.cells=[400,100] {sampled('sobol', 256)} {options}")
        return float(summary["cells"] * summary["rhs_evaluations"] / summary["wall_seconds"])

    def meep(media: str, figure: int) -> float:
        command = [str(ROOT / "bench/meep_cavity.py"), "4", str(STEPS), media]
        lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
        return float(next(line for line in lines if line[:1].isdigit()).split()[figure])

    contenders = {
        "Meep, averaged, stepping alone": partial(meep, "averaged", 0),
        "Meep, averaged, with set-up": partial(meep, "averaged", 1),
        "Meep, a staircase, stepping alone": partial(meep, "staircase", 0),
        "Machstem, averaged, the whole run": partial(ours, ""),
        "in single precision": partial(ours, "--precision single"),
    }
    results = by_turns(contenders, "Meep, averaged, stepping alone", rounds)
    print_table(
        ["Sampling", "Million cell updates a second", "Against the first"],
        ([name, f"{rate / 1e6:.0f}", f"{ratio:.2f}"] for name, (rate, ratio) in results.items()),
    )


def cost_by_modes(program: Path, rounds: int) -> None:
    def cost(degree: int) -> float:
        options = f"{COARSE} --set uncertainty.degree={degree} --set output.probes=null --max-steps 40"
        summary = run(program, CASE, options)
        return float(
            1e9 * summary["stepping_seconds"] / summary["cells"] / summary["steps"] / summary["modes"]
        )

    contenders = {f"{n} | {(n + 1) * (n + 2) * (n + 3) // 6}": partial(cost, n) for n in (3, 5, 7, 10, 15)}
    results = by_turns(contenders, "5 | 56", rounds)
    print_table(
        ["Degree", "Modes", "ns per cell, step and mode", "Against degree 5"],
        ([name, f"{cost:.1f}", f"{ratio:.2f}"] for name, (cost, ratio) in results.items()),
    )


def main() -> None:
    arguments = parser_for(__doc__, rounds=5).parse_args()
    for measure in (beside_meep, cost_by_modes):
        measure(arguments.program, arguments.rounds)


if __name__ == "__main__":
    main()
