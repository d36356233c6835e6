#!/usr/bin/env python3
"""Times HLLC and the terms of a gas against the default scheme, on one CPU thread. The runs alternate."""

import json
import subprocess
from functools import partial
from pathlib import Path

from common import by_turns, parser_for, print_table

CHOICES = {
    "The default": [],
    "`flux: hllc`": ["scheme.flux=hllc"],
    "`hllc` with a tracer": ["equation.tracers=[dye]", "initial.dye=x"],
    "A constant viscosity": ["equation.viscosity=1e-5"],
    "Sutherland's viscosity": ["equation.viscosity=1e-5*T^1.5/(T + 0.4)"],
    "Gravity": ["equation.gravity=[0, -0.1]"],
}
PRECISIONS = ["double", "mixed", "single"]


def nanoseconds(program: Path, precision: str, settings: list[str]) -> float:
    options = f"--scheme weno5-z --precision {precision} --backend cpu --threads 1 --json".split()
    options += [word for setting in settings for word in ("--set", setting)]
    return float(
        json.loads(subprocess.check_output([program, "bench", "waves", *options]))[0]["ns_per_cell_per_rhs"]
    )


if __name__ == "__main__":
    arguments = parser_for(__doc__, rounds=7).parse_args()
    columns = [
        by_turns(
            {
                name: partial(nanoseconds, arguments.program, precision, settings)
                for name, settings in CHOICES.items()
            },
            "The default",
            arguments.rounds,
        )
        for precision in PRECISIONS
    ]
    print_table(
        ["`waves`, against the default in the same precision", *map(str.capitalize, PRECISIONS)],
        ([name, *(f"{column[name][1]:.2f}" for column in columns)] for name in list(CHOICES)[1:]),
    )
