"""Stepping under a program's control."""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_double, c_size_t, c_void_p

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._cases import Backend, Case, Precision, encoded, loaded, options_for, pass_on
from ._errors import BadInput
from ._native import Norms, RawStatistics, Statistics, call, library, listed
from ._watch import Watcher, watched


class Simulation:
    """A case in memory; it writes no files. It takes what `run` takes.

    `simulation["rho"]` is a copy of a field, shaped (z, y, x) without the absent axes, and assigning to it replaces
    that variable. "x", "y" and "z" give the points.
    """

    def __init__(
        self,
        case: Case,
        *,
        backend: Backend = "auto",
        precision: Precision = "double",
        threads: int | None = None,
        device: int | None = None,
        **overrides: object,
    ) -> None:
        self._handle, self._lock, self._warned, self._advancing = c_void_p(), threading.RLock(), 0, False
        with loaded(case, overrides, device) as description:
            call(
                "ms_simulation_create",
                description,
                byref(options_for(backend, precision, threads)),
                byref(self._handle),
            )
        self._free = weakref.finalize(self, library.ms_simulation_free, self._handle)

    @contextmanager
    def _held(self, changing: bool = False) -> Iterator[c_void_p]:
        """A handle is for one thread at a time. `progress` may read it, but not change it."""
        with self._lock:
            if not self._free.alive:
                raise BadInput("the simulation has been closed")
            if changing and self._advancing:
                raise BadInput("`progress` may only read the simulation")
            yield self._handle

    def _raw_statistics(self) -> RawStatistics:
        raw = RawStatistics()
        with self._held() as handle:
            library.ms_get_statistics(handle, byref(raw))
        return raw

    def _new_warnings(self) -> tuple[str, ...]:
        lines = self.statistics.warnings[self._warned :]
        self._warned += len(lines)
        return lines

    def _shape_of(self, name: str) -> tuple[int, ...]:
        raw = self._raw_statistics()
        points = raw.points[: 1 if raw.polygons else raw.dimensions]
        axes = dict(zip("xyz", points, strict=False))
        return (axes[name.lower()],) if name.lower() in axes else tuple(reversed(points))

    @property
    def statistics(self) -> Statistics:
        return Statistics._from(self._raw_statistics())

    @property
    def time(self) -> float:
        return float(self._raw_statistics().time)

    @property
    def fields(self) -> dict[str, str]:
        """The names of the fields, with their meanings."""
        with self._held() as handle:
            return listed(lambda entry: library.ms_list_fields(handle, entry, None))

    @property
    def figures(self) -> dict[str, float]:
        """Counts such as "steps", and the columns of the history such as "mass", as they are now."""
        value, figures = c_double(), {}
        with self._held() as handle:
            for key in listed(lambda entry: library.ms_list_figures(handle, entry, None)):
                call("ms_get_figure", handle, encoded(key), byref(value))
                figures[key] = value.value
        return figures

    def advance(self, time: float | None = None, progress: Watcher | None = None) -> None:
        """Steps to exactly this time, or to the case's end. After an error or Ctrl-C it holds the last good state."""
        target = c_double(self.statistics.end_time if time is None else time)
        with self._held(changing=True) as handle, watched(progress) as callback:
            self._advancing = True
            try:
                call("ms_advance_while", handle, target, callback, None)
            finally:
                self._advancing = False
        pass_on(self._new_warnings())

    def step(self, time: float | None = None) -> None:
        """One step, shortened if it would pass this time, or the case's end."""
        with self._held(changing=True) as handle:
            call("ms_step", handle, c_double(self.statistics.end_time if time is None else time))
        pass_on(self._new_warnings())

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        values = np.empty(self._shape_of(name))
        if name.lower() not in ("x", "y", "z") and (now := self.statistics).samples_done < now.samples:
            self.advance(now.time)  # so that Ctrl-C is heard
        with self._held() as handle:
            call("ms_read_field", handle, encoded(name), c_void_p(values.ctypes.data), c_size_t(values.size))
        return values

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        shape = self._shape_of(name)
        try:
            whole = np.ascontiguousarray(
                np.broadcast_to(values, shape).astype(np.float64, casting="same_kind")
            )
        except (ValueError, TypeError) as error:
            raise BadInput(f"'{name}' takes real numbers of shape {shape}, with x last: {error}") from None
        with self._held(changing=True) as handle:
            call("ms_write_field", handle, encoded(name), c_void_p(whole.ctypes.data), c_size_t(whole.size))

    def error(self, name: str) -> dict[str, float]:
        """The norms `l1` and `linf` of a variable's error, against the case's `exact`."""
        norms = Norms()
        with self._held() as handle:
            call("ms_measure_error", handle, encoded(name), byref(norms))
        return {"l1": norms.l1, "linf": norms.linf}

    def close(self) -> None:
        """Frees its memory now, rather than when it is collected."""
        if self._free.alive:
            with self._held(changing=True):
                self._free()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
