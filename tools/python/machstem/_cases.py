"""From what Python users give to what the library takes."""

import json
import logging
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import byref, c_void_p
from typing import Literal

from ._errors import BadInput
from ._native import BACKENDS, PRECISIONS, Notify, Options, call, decoded, library

Path = str | os.PathLike[str]
Case = Path | Mapping[str, object]
Backend = Literal["auto", "cpu", "cuda"]
Precision = Literal["double", "single", "mixed"]

# These describe one thing each, so merging two of them would give neither.
WHOLE_SECTIONS = {"initial", "boundary", "exact"}


def encoded(text: Path) -> bytes:
    if b"\0" in (result := os.fsencode(text)):
        raise BadInput(f"{text!r} holds a null character")
    return result


def as_yaml(value: object) -> bytes:
    def plain(item: object) -> object:
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        if isinstance(item, Mapping):
            return dict(item)
        if hasattr(item, "tolist"):
            return item.tolist()
        raise BadInput(f"a case cannot hold {item!r}; give numbers, formulas as text, lists and dictionaries")

    return json.dumps(value, default=plain, ensure_ascii=False, indent=1).encode()


def leaves(path: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, Mapping) and "." not in path and path not in WHOLE_SECTIONS:
        yield from ((f"{path}.{key}", inner) for key, inner in value.items())
    else:
        yield path, value


@contextmanager
def loaded(case: Case, overrides: Mapping[str, object], device: int | None) -> Iterator[c_void_p]:
    handle = c_void_p()
    try:
        if isinstance(case, Mapping):
            call("ms_case_parse", as_yaml(case), b"case", byref(handle))
        else:
            call("ms_case_load", encoded(case), byref(handle))
        if device is not None:
            call("ms_case_set_option", handle, b"device", str(device).encode())
        for name, value in overrides.items():
            for path, leaf in leaves(name.replace("__", "."), value):
                call("ms_case_set", handle, encoded(path), as_yaml(leaf))
        yield handle
    finally:
        library.ms_case_free(handle)


def index_of(what: str, word: str, words: list[str]) -> int:
    if word not in words:
        raise BadInput(f"{what} must be one of {', '.join(words)}, not {word!r}")
    return words.index(word)


def log(message: bytes, _: object) -> None:
    logging.getLogger("machstem").info(decoded(message))


NOTIFY = Notify(log)


def options_for(backend: Backend, precision: Precision, threads: int | None) -> Options:
    if threads is not None and not 0 < threads < 2**31:
        raise BadInput(f"threads must be a whole number from 1 up, not {threads}")
    return Options(
        index_of("backend", backend, BACKENDS),
        index_of("precision", precision, PRECISIONS),
        threads or 0,
        NOTIFY,
    )


def pass_on(lines: tuple[str, ...]) -> None:
    for line in lines:
        warnings.warn(line, RuntimeWarning, stacklevel=3)
