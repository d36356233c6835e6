"""machstem.h, for ctypes."""

import ctypes
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_longlong,
    c_void_p,
)
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ._errors import Error


def load_library() -> ctypes.CDLL:
    path = os.environ.get("MACHSTEM_LIBRARY") or str(Path(__file__).parent / "lib/libmachstem.so")
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        needs = (
            subprocess.run(["ldd", path], capture_output=True, text=True, check=False).stdout
            if shutil.which("ldd")
            else ""
        )
        missing = ", ".join(re.findall(r"(\S+) => not found", needs))
        raise ImportError(
            f"Machstem needs system libraries that are not installed: {missing}" if missing else str(error)
        ) from None


def members(**types: object) -> list[tuple[str, Any]]:
    return list(types.items())


class Failure(Structure):
    _fields_ = members(status=c_int, message=c_char * 1024)


class NewtonCounts(Structure):
    _fields_ = members(
        **dict.fromkeys(
            ["iterations", "linear_iterations", "backtracks", "frozen_restarts", "halved_steps", "sweeps"],
            c_longlong,
        )
    )


class RawStatistics(Structure):
    _fields_ = members(
        **dict.fromkeys(["time", "end_time", "dt", "stepping_seconds"], c_double),
        **dict.fromkeys(["steps", "rhs_evaluations", "cells", "limited_steps", "rejected_steps"], c_longlong),
        dimensions=c_int,
        shape=c_int * 3,
        threads=c_int,
        backend=c_int,
        precision=c_int,
        device=c_char * 320,
        progress=c_double,
        points=c_int * 3,
        modes=c_int,
        samples=c_int,
        samples_done=c_int,
        sample_steps=c_longlong,
        warnings=c_char * 1024,
        newton=NewtonCounts,
        ranks=c_int,
        polygons=c_bool,
    )


Notify = CFUNCTYPE(None, c_char_p, c_void_p)
Progress = CFUNCTYPE(c_bool, POINTER(RawStatistics), c_void_p)
ListEntry = CFUNCTYPE(None, c_char_p, c_char_p, c_char_p, c_void_p)


class Options(Structure):
    _fields_ = members(backend=c_int, precision=c_int, threads=c_int, notify=Notify, context=c_void_p)


class RunOptions(Structure):
    _fields_ = members(
        directory=c_char_p,
        force=c_bool,
        max_steps=c_longlong,
        progress=Progress,
        context=c_void_p,
        resume=c_bool,
        ranks=c_void_p,
    )


class PlotOptions(Structure):
    _fields_ = members(field=c_char_p, contours=c_int, schlieren=c_bool, probe=c_int, space_time=c_bool)


class Norms(Structure):
    _fields_ = members(l1=c_double, linf=c_double)


BACKENDS = ["auto", "cpu", "cuda"]
PRECISIONS = ["double", "single", "mixed"]

library = load_library()
library.ms_version.restype = library.ms_case_name.restype = c_char_p


def call(function: str, *arguments: object) -> None:
    """A function whose last argument is an ms_error. Other arguments than bytes and None must have ctypes' types."""
    failure = Failure()
    if status := getattr(library, function)(*arguments, ctypes.byref(failure)):
        raise next(kind for kind in Error.__subclasses__() if kind.status == status)(decoded(failure.message))


def decoded(text: bytes) -> str:
    return text.decode(errors="replace")


def version() -> str:
    return decoded(library.ms_version())


def listed(lister: Callable[[Any], object]) -> dict[str, str]:
    """The names and summaries that a function gives to an ms_list_entry."""
    found: dict[str, str] = {}
    lister(ListEntry(lambda _, name, summary, __: found.__setitem__(decoded(name), decoded(summary))))
    return found


@dataclass(frozen=True)
class Statistics:
    """How far a run has come, and at what cost."""

    time: float
    end_time: float
    progress: float
    dt: float
    steps: int
    cells: int
    rhs_evaluations: int
    stepping_seconds: float
    limited_steps: int
    rejected_steps: int
    samples: int
    samples_done: int
    modes: int
    threads: int
    backend: str
    precision: str
    device: str
    warnings: tuple[str, ...]

    @classmethod
    def _from(cls, raw: RawStatistics) -> "Statistics":
        words = {
            "backend": BACKENDS[raw.backend],
            "precision": PRECISIONS[raw.precision],
            "device": decoded(raw.device),
            "warnings": tuple(decoded(raw.warnings).splitlines()),
        }
        values: dict[str, Any] = {field.name: getattr(raw, field.name) for field in fields(cls)} | words
        return cls(**values)
