"""Records what a release writes: `python -m release1.record BUILD ARCHIVE`, from the folder `tests`."""

import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from solvers import EVERY_SOLVER
from support import Program, merged

RUNS = {name: (description, "double") for name, description in EVERY_SOLVER.items()}
RUNS |= {
    name: (merged(EVERY_SOLVER[name], grid={"cells": [5, 8]}), "double")
    for name in ["chaos", "periodic-chaos", "maxwell-samples"]
}
RUNS |= {f"{name}-single": (EVERY_SOLVER[name], "single") for name in ["euler", "maxwell", "kdv"]}


def record(program, description, precision, folder):
    options = ["--precision", precision]
    if "uncertainty" in description:  # the distributions at the probes are large
        probes = description["output"]["probes"][:1]
        description = merged(
            description, output={"probes": probes, "probe_every": description["time"]["end"]}
        )
    if description.get("uncertainty", {}).get("method") in ("sobol", "monte-carlo"):
        results = program.run(merged(description, uncertainty={"samples": 9}), *options)
    else:
        steps = program.run(description, *options).summary["steps"]
        results = program.run(description, *options, "--max-steps", steps // 2)
    shutil.copytree(results.directory, folder / "stopped")
    results = program.run(description, *options, resume=results)
    shutil.copy(program.directory / "case.yaml", folder)
    (folder / "finished").mkdir()
    for path in [results.frames[-1], *results.directory.glob("probes.h5"), results.directory / "history.csv"]:
        shutil.copy(path, folder / "finished")


def main(build, archive_path):
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(archive_path, "w:xz") as archive:
        program = Program(build.resolve(), Path(scratch))
        for name, (description, precision) in RUNS.items():
            record(program, description, precision, program.directory / name)
            archive.add(program.directory / name, name)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
