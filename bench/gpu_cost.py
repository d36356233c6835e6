#!/usr/bin/env python3
"""Prints what a case asks of a GPU for each step or sample, as the simulator counts it. No GPU is needed.

Options that are not listed here, such as --set and --precision, go to `machstem run`. The simulator is slow, so
give a large case fewer cells or samples. It is built by tools/test.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from common import ROOT, print_table

STEPS, SAMPLE_STEPS, FEW_SAMPLES = 4, 99, 2
MEANINGS = {
    "launches": "Launches",
    "blocks_per_launch": "Blocks per launch",
    "library_calls": "Calls to cuFFT, cuSPARSE and cuSOLVER",
    "waits": "Waits of the host",
    "copies": "Copies",
    "fills": "Fills",
    "allocations": "Allocations",
    "copied_bytes": "Bytes copied",
    "host_bytes": "Of those, to or from the host",
    "filled_bytes": "Bytes filled",
    "kernel_bytes": "Bytes that our kernels read or write",
}


@dataclass
class Cost:
    unit: str
    """What the figures are for: a step or a sample."""
    steps: int
    cells: int
    totals: dict[str, float]
    kernels: dict[str, dict[str, float]]
    bytes_per_cell_and_step: float
    """All that kernels, copies and fills read or write on the device."""
    host_bytes_per_further_sample: float | None = None


def kernel_names(module: Path, offsets: Iterable[str]) -> list[str]:
    """The names of the functions at these places, with their template arguments."""
    command = ["addr2line", "--functions", "--demangle", "-e", str(module), *offsets]
    lines = subprocess.run(command, input="", check=True, capture_output=True, text=True).stdout.splitlines()
    names = (line.replace("(anonymous namespace)::", "") for line in lines[::2])
    return [re.sub(r"^void |\([^()]*\)|&", "", name) for name in names]


def run(build: Path, arguments: list[str], folder: Path, environment: dict[str, str]) -> dict[str, Any]:
    command = [str(build / "machstem"), "run", *arguments, "-o", str(folder / "run"), "--quiet"]
    command += ["--set=output.picture=false", "--set=output.every=null", "--set=output.times=null"]
    process = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=False
    )
    if process.returncode:
        sys.stderr.write(process.stderr)
        raise SystemExit(process.returncode)
    summary: dict[str, Any] = json.loads((folder / "run/summary.json").read_text())
    return summary


def summary_on_cpu(build: Path, arguments: list[str], steps: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return run(build, [*arguments, "--backend=cpu", f"--max-steps={steps}"], Path(folder), {})


def count_run(build: Path, arguments: list[str]) -> tuple[dict[str, Any], Counter[tuple[str, str]]]:
    """The summary of a run, and its counts by kernel and kind. Those that belong to no kernel are under ""."""
    module = build / "lib/libgpu_trace.so"
    if not module.exists():
        raise SystemExit(f"{module} is missing. tools/test builds it, given GCC and a CUDA toolkit.")
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        simulated = {"MACHSTEM_CUDA_MODULE": str(module), "GPU_SIM_REPORT": str(report)}
        summary = run(build, [*arguments, "--backend=cuda"], Path(folder), simulated)
        raw = json.loads(report.read_text())
    kernels = raw.pop("kernels")
    counts = Counter({("", kind): count for kind, count in raw.items()})
    for name, kernel in zip(kernel_names(module, kernels), kernels.values(), strict=True):
        counts.update({(name, kind): count for kind, count in kernel.items()})
    return summary, counts


def further_host_bytes(build: Path, arguments: list[str]) -> float | None:
    """The difference of two short runs, which leaves out what is copied only once. The host can work on no more
    than it sends and receives."""
    (few, before), (more, after) = (
        count_run(
            build,
            [
                *arguments,
                "--set=uncertainty.indices=null",
                f"--set=uncertainty.samples={count}",
                "--max-steps=1",
            ],
        )
        for count in (FEW_SAMPLES, 2 * FEW_SAMPLES)
    )
    added = more["samples"] - few["samples"]
    return (after["", "host_bytes"] - before["", "host_bytes"]) / added if added else None


def measure(build: Path, arguments: list[str], steps: int | None) -> Cost:
    """A step's cost is the difference of two runs, which leaves out set-up and frames. A sample's cost is its share
    of a whole run of so many steps, since samples may share their launches. The CPU finds when that run ends."""
    if samples := summary_on_cpu(build, arguments, 1).get("samples"):
        end = summary_on_cpu(build, arguments, (steps or SAMPLE_STEPS) + 1)["time"]
        summary, counts = count_run(build, [*arguments, f"--set=time.end={end!r}"])
        unit, units, steps = "sample", summary["samples"], summary["steps"]
    else:
        first, start = count_run(build, [*arguments, "--max-steps=1"])
        summary, counts = count_run(build, [*arguments, f"--max-steps={(steps or STEPS) + 1}"])
        counts.subtract(start)
        unit, steps = "step", summary["steps"] - first["steps"]
        if not (units := steps):
            raise SystemExit("The case ends with its first step. Give it a later time.end.")

    def figures(names: set[str], kinds: Iterable[str]) -> dict[str, float]:
        def total(kind: str) -> int:
            return sum(counts[name, kind] for name in names)

        per_launch = total("blocks") / max(1, total("launches"))
        return {kind: per_launch if kind == "blocks_per_launch" else total(kind) / units for kind in kinds}

    names = {name for name, _ in counts}
    kernels = {
        name: figures({name}, ["launches", "blocks_per_launch", "kernel_bytes"])
        for name in sorted(names, key=lambda name: (-counts[name, "kernel_bytes"], name))
        if counts[name, "launches"]
    }
    totals = figures(names, MEANINGS)
    # A copy within the device both reads and writes.
    moved = (
        totals["kernel_bytes"] + totals["filled_bytes"] + 2 * totals["copied_bytes"] - totals["host_bytes"]
    )
    updates = summary["cells"] * (max(1, steps) if samples else 1)
    further = further_host_bytes(build, arguments) if samples else None
    return Cost(unit, steps, summary["cells"], totals, kernels, moved / updates, further)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("case", help="a file, or the name of an installed case")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument(
        "--steps",
        type=int,
        help=f"how many steps to count, after the first ({STEPS}; for samples {SAMPLE_STEPS})",
    )
    parser.add_argument("--json", action="store_true")
    options, for_run = parser.parse_known_args()
    if options.steps is not None and options.steps < 1:
        parser.error("--steps must be at least 1")
    cost = measure(options.build.resolve(), [options.case, *for_run], options.steps)
    if options.json:
        print(json.dumps(asdict(cost), indent=1))
        return

    def number(value: float) -> str:
        return f"{value:.0f}" if value >= 1000 else f"{value:.3g}"

    each = "Each step" if cost.unit == "step" else f"Each sample of {cost.steps} steps"
    rows = [[MEANINGS[kind], number(count)] for kind, count in cost.totals.items()]
    rows.append(["Bytes of device memory traffic for a cell and step", number(cost.bytes_per_cell_and_step)])
    if cost.host_bytes_per_further_sample is not None:
        rows.append(
            ["Bytes to or from the host for each further sample", number(cost.host_bytes_per_further_sample)]
        )
    print_table([f"{each}, on {cost.cells} cells", "Count"], rows)
    rows = [[f"`{name}`", *map(number, kernel.values())] for name, kernel in cost.kernels.items()]
    print_table(["Kernel", "Launches", "Blocks per launch", "Bytes"], rows)


if __name__ == "__main__":
    main()
