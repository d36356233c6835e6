#!/usr/bin/env python3
"""Times mixed and single precision against double on one CPU thread, with `machstem bench`. The runs alternate."""

import json
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

from common import by_turns, parser_for, print_table

FLOWS = [("waves", "weno5-z"), ("waves", "weno6-theta"), ("shocks", "weno5-z")]
PRECISIONS = ["double", "mixed", "single"]


def bench(program: Path, case: str, scheme: str, precision: str) -> dict[str, Any]:
    options = f"--scheme {scheme} --precision {precision} --backend cpu --threads 1 --json"
    row: dict[str, Any] = json.loads(subprocess.check_output([program, "bench", case, *options.split()]))[0]
    return row


def nanoseconds(program: Path, case: str, scheme: str, precision: str) -> float:
    return float(bench(program, case, scheme, precision)["ns_per_cell_per_rhs"])


if __name__ == "__main__":
    arguments = parser_for(__doc__, rounds=21).parse_args()
    machine = "{processor}, {device}".format(**bench(arguments.program, *FLOWS[0], "double"))
    rows = []
    for case, scheme in FLOWS:
        contenders = {
            name: partial(nanoseconds, arguments.program, case, scheme, name) for name in PRECISIONS
        }
        double, mixed, single = by_turns(contenders, "double", arguments.rounds).values()
        rows.append(
            [f"`{case}`, `{scheme}`", f"{double[0]:.1f}", f"{mixed[1]:.2f}", f"{single[1]:.2f}", machine]
        )
    print_table(
        [
            "512 × 512",
            "Double, ns per cell per right-hand side",
            "Mixed against it",
            "Single against it",
            "Processor",
        ],
        rows,
    )
