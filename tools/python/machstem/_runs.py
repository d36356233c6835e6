"""Whole runs, and what goes with them."""

import json
import pathlib
from ctypes import byref, c_char_p
from dataclasses import dataclass
from typing import Any

from ._cases import Backend, Case, Path, Precision, encoded, loaded, options_for, pass_on
from ._errors import BadInput
from ._native import PlotOptions, RunOptions, call, decoded, library, listed
from ._watch import Watcher, watched


@dataclass(frozen=True)
class Results:
    """An output directory, for which it also stands as a path, and its summary.json."""

    directory: pathlib.Path
    summary: dict[str, Any]

    def __fspath__(self) -> str:
        return str(self.directory)


def run(
    case: Case,
    directory: Path | None = None,
    *,
    backend: Backend = "auto",
    precision: Precision = "double",
    threads: int | None = None,
    device: int | None = None,
    force: bool = False,
    resume: bool = False,
    max_steps: int | None = None,
    progress: Watcher | None = None,
    **overrides: object,
) -> Results:
    """Solves a case, which is a file, the name of an installed one or a dictionary, and writes its directory.

    Other keywords override the case: `time={"end": 2}` or `time__end=2`. `progress` is called before each step, and
    stops the run by returning False. Then, as after Ctrl-C, there is a checkpoint for `resume`.
    """
    if max_steps is not None and not 0 < max_steps < 2**63:
        raise BadInput(f"max_steps must be a whole number from 1 up, not {max_steps}")
    with loaded(case, overrides, device) as handle, watched(progress) as callback:
        directory = decoded(library.ms_case_name(handle)) if directory is None else directory
        wishes = RunOptions(encoded(directory), force, max_steps or 0, callback, resume=resume)
        call("ms_run", handle, byref(options_for(backend, precision, threads)), byref(wishes), None)
    directory = pathlib.Path(directory).absolute()
    summary = json.loads((directory / "summary.json").read_bytes())
    pass_on(tuple(summary.get("warnings", "").splitlines()))
    return Results(directory, summary)


def check(
    case: Case,
    *,
    backend: Backend = "auto",
    precision: Precision = "double",
    device: int | None = None,
    **overrides: object,
) -> str:
    """Validates a case as a run would, and gives it as YAML with its defaults filled in."""
    text = c_char_p()
    with loaded(case, overrides, device) as handle:
        call("ms_case_check", handle, byref(options_for(backend, precision, None)), byref(text), None)
    result = decoded(text.value or b"")
    library.ms_free(text)
    return result


def plot(
    frame_or_directory: Path,
    png: Path,
    *,
    field: str | None = None,
    contours: int = 0,
    schlieren: bool = False,
    probe: int = 0,
    space_time: bool = False,
) -> pathlib.Path:
    """Draws as `machstem plot` does. Probes count from 1, and `field="spectra"` draws the spectra."""
    options = PlotOptions(encoded(field) if field else None, contours, schlieren, probe, space_time)
    call("ms_plot", encoded(frame_or_directory), encoded(png), byref(options))
    return pathlib.Path(png)


def cases() -> dict[str, str]:
    """The names of the installed cases, with their titles."""
    return listed(lambda entry: call("ms_list", b"cases", entry, None))
