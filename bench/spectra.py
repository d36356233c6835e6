#!/usr/bin/env python3
"""Finds a spectrum with Machstem and with Meep, and measures both against Mie's series.

A line current shines on a glass cylinder, and a probe behind it records the amplitude at 51 frequencies. Both
programs have the same pulse, duration, grid, time step and number of absorbing cells, and run on one thread in
double precision. An error is the largest over the frequencies, as a share of the largest response. Machstem's time
is that of its whole process. Meep comes from Debian's python3-meep and python3-matplotlib.
"""

import json
import math
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import closed_forms
import numpy as np
import optics
from closed_forms import VACUUM, Array, Medium
from common import ROOT, parser_for, print_table, run_in

RESOLUTIONS = [20, 40, 80, 120]
TARGET_ERROR = 0.005
FREQUENCIES = np.linspace(0.5, 1, 51)
# The source and the probe are nodes of every grid, and the cylinder's centre is not.
PROBLEM: dict[str, Any] = {
    "halves": [0.9, 0.6],
    "absorbing_cells": 10,
    "courant": 0.67,
    "end": 80,
    "epsilon": 4,
    "radius": 0.4,
    "centre": [0.004, 0.007],
    "source": [-0.7, 0],
    "probe": [0.6, 0.2],
    "carrier": 0.75,
    "width": 0.8,
    "delay": 4.8,
    "frequencies": FREQUENCIES.tolist(),
}
CYLINDER = Medium(PROBLEM["epsilon"])
# This is the current of Meep's GaussianSource: the derivative of exp(-s^2/(2 width^2)) sin(omega s)/omega.
PULSE = "exp(-s^2/(2*width^2))*(cos(omega*s) - s*sin(omega*s)/(omega*width^2))"


def pulse_amplitudes() -> Array:
    carrier, width = PROBLEM["carrier"], PROBLEM["width"]
    above, below = (
        np.exp(-2 * (np.pi * width * (FREQUENCIES + shift)) ** 2) for shift in (carrier, -carrier)
    )
    return np.asarray(math.sqrt(math.pi / 2) * width * FREQUENCIES / carrier * (below - above))


def exact_response(polarisation: str) -> Array:
    source, probe = (complex(*PROBLEM[name]) - complex(*PROBLEM["centre"]) for name in ("source", "probe"))
    return np.abs(
        [
            closed_forms.line_current_beside_cylinder(
                CYLINDER, PROBLEM["radius"], frequency, polarisation, source, probe
            )
            for frequency in FREQUENCIES
        ]
    )


def ours(program: Path, polarisation: str, resolution: int) -> tuple[Array, float]:
    field, (x, y) = optics.Z_FIELDS[polarisation], PROBLEM["centre"]
    across, up = PROBLEM["halves"]
    sources = [{"at": PROBLEM["source"], "current": PULSE}]
    distance = f"sqrt((x - {x})^2 + (y - {y})^2)"
    case = {
        "constants": {
            "s": f"t - {PROBLEM['delay']}",
            "width": PROBLEM["width"],
            "omega": f"2*pi*{PROBLEM['carrier']}",
        },
        "equation": optics.maxwell(
            polarisation, [CYLINDER, VACUUM], distance, [PROBLEM["radius"]], sources=sources
        ),
        "grid": optics.grid([-across, across], [-up, up], resolution),
        "boundary": {"all": {"type": "absorbing", "cells": PROBLEM["absorbing_cells"]}},
        "time": {"end": PROBLEM["end"], "dt": PROBLEM["courant"] / resolution},
        "output": {
            "times": [PROBLEM["end"]],
            "fields": [field],
            "probes": [PROBLEM["probe"]],
            "spectra": {"frequencies": PROBLEM["frequencies"]},
            "checkpoint_seconds": "never",
        },
    }
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        (directory / "case.yaml").write_text(json.dumps(case))
        seconds = run_in(directory, program, str(directory / "case.yaml"), "")["wall_seconds"]
        return optics.datasets(directory / "spectra.h5")[f"{field}_amplitude"][
            :, 0
        ] / pulse_amplitudes(), seconds


def meep(polarisation: str, resolution: int) -> tuple[Array, float]:
    problem = json.dumps(PROBLEM | {"polarisation": polarisation, "resolution": resolution})
    printed = subprocess.check_output([ROOT / "bench/meep_spectrum.py", problem], text=True)
    (result,) = (json.loads(line) for line in printed.splitlines() if line.startswith("{"))
    return np.array(result["amplitudes"]) / pulse_amplitudes(), result["seconds"]


def time_to_target(errors: Array, seconds: Array) -> float:
    """Interpolates in the logarithms between two grids. It gives NaN if no two enclose the target."""
    return float(np.exp(np.interp(-np.log(TARGET_ERROR), -np.log(errors), np.log(seconds), np.nan, np.nan)))


def main() -> None:
    arguments = parser_for(__doc__, rounds=3).parse_args()
    grids, targets = [], []
    for polarisation in optics.Z_FIELDS:
        exact, name = exact_response(polarisation), polarisation.upper()
        errors, seconds = np.zeros((2, 2, len(RESOLUTIONS)))
        for n, resolution in enumerate(RESOLUTIONS):
            rounds = [
                (ours(arguments.program, polarisation, resolution), meep(polarisation, resolution))
                for _ in range(arguments.rounds)
            ]
            row, responses = [name, str(resolution)], [response for response, _ in rounds[0]]
            for k, response in enumerate(responses):
                errors[k, n] = abs(response - exact).max() / exact.max()
                seconds[k, n] = statistics.median(both[k][1] for both in rounds)
                row += [f"{errors[k, n]:.2%}", f"{seconds[k, n]:.2f}"]
            grids.append([*row, f"{abs(responses[0] - responses[1]).max() / exact.max():.2%}"])
        mine, theirs = map(time_to_target, errors, seconds)
        targets.append([name, f"{mine:.2f}", f"{theirs:.2f}", f"{theirs / mine:.1f}"])
    print_table(
        [
            "Polarisation",
            "Cells to a wavelength",
            "Machstem's error",
            "Seconds",
            "Meep's error",
            "Seconds",
            "Difference",
        ],
        grids,
    )
    print_table([f"Seconds to an error of {TARGET_ERROR:.1%}", "Machstem", "Meep", "Ratio"], targets)


if __name__ == "__main__":
    main()
