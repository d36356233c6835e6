"""Problems of optics with exact answers. Each function solves one, and gives our figure beside the exact one.

The tests hold these figures within bounds, and validation.py puts them in the manual. `run` solves a case and
returns its output directory. A `resolution` counts the cells in a unit of length, which is the wavelength in vacuum
at the frequency 1.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import closed_forms
import h5py
import numpy as np
from closed_forms import VACUUM, Array, Medium

Case = dict[str, Any]
Run = Callable[[Case], Path]

Z_FIELDS = {"tm": "Ez", "te": "Hz"}
GLASS = Medium(4)
# Seven layers of the indices 3.5 and 1.45, each a quarter wave thick at the frequency 1.
MIRROR = [VACUUM, *[Medium(3.5**2), Medium(1.45**2)] * 3, Medium(3.5**2), VACUUM]
QUARTER_WAVES = np.array([0.25 / medium.epsilon**0.5 for medium in MIRROR[1:-1]])


class Figure(NamedTuple):
    ours: float
    exact: float

    @property
    def error(self) -> float:
        """Relative, unless the exact value is 0."""
        return abs(self.ours - self.exact) / (abs(self.exact) or 1)


def datasets(path: Path) -> dict[str, Array]:
    with h5py.File(path) as file:
        return {name: file[name][()] for name in file}


def transform(spectra: dict[str, Array], field: str) -> Array:
    return spectra[f"{field}_real"] + 1j * spectra[f"{field}_imaginary"]


def pulse(width: float, frequency: float = 1) -> str:
    """It has no mean, and has passed at t = 8 * width."""
    return f"exp(-(t/{width} - 4)^2)*sin(2*pi*{frequency}*(t - 4*{width}))"


def pulse_spectrum(width: float, frequency: Array) -> Array:
    """The transform of that pulse, for the centre frequency 1."""
    above, below = (np.exp(-((np.pi * width * (frequency + shift)) ** 2)) for shift in (1, -1))
    return np.asarray(np.pi**0.5 * width * (above - below) / 2j * np.exp(8j * np.pi * frequency * width))


def maxwell(
    polarisation: str, media: Sequence[Medium], level_set: str, levels: Sequence[object], **keys: object
) -> Case:
    layers = {"level_set": level_set, "interfaces": list(levels)} if levels else {}
    return (
        {"type": "maxwell", "polarisation": polarisation, "media": [m._asdict() for m in media]}
        | layers
        | keys
    )


def grid(x: Sequence[float], y: Sequence[float], resolution: int) -> Case:
    return {"x": list(x), "y": list(y), "cells": [round((high - low) * resolution) for low, high in (x, y)]}


def strip(ends: str) -> Case:
    return {"left": ends, "right": ends, "bottom": "periodic", "top": "periodic"}


def sobol(ranges: dict[str, list[float]], samples: int) -> Case:
    variables = {name: {"uniform": ends} for name, ends in ranges.items()}
    return {"variables": variables, "method": "sobol", "samples": samples}


def mirror_levels(start: float, tolerance: float) -> tuple[list[str], dict[str, list[float]]]:
    """The mirror's interfaces, and the ranges of its layers' relative errors."""
    layers = [f" + {thickness}*(1 + e{n})" for n, thickness in enumerate(QUARTER_WAVES)]
    return list(accumulate(layers, initial=str(start))), {
        f"e{n}": [-tolerance, tolerance] for n in range(len(layers))
    }


# ---- A pulse that starts in the domain, and its echo ----


class Echo(NamedTuple):
    peak: Figure
    deviation: Figure  # its largest value
    worst_error: float  # of the mean


def echo(
    run: Run,
    polarisation: str,
    media: Sequence[Medium],
    levels: Sequence[object],
    exact_levels: Array,
    weights: Array,
    shape: tuple[float, float, float],
    uncertainty: Case | None = None,
) -> Echo:
    """Has cells of 0.01. The pulse's `shape` is its distance from x = 0, its width and its frequency."""
    distance, width, frequency = shape
    wave, field = (
        f"exp(-((x + {distance})/{width})^2)*cos(2*pi*{frequency}*(x + {distance}))",
        Z_FIELDS[polarisation],
    )
    case = {
        "equation": maxwell(polarisation, media, "x", levels),
        "grid": grid([-2 * distance, 2 * distance], [0, 0.02], 100),
        "initial": {"Ez": wave, "Hy": f"-{wave}"} if polarisation == "tm" else {"Hz": wave, "Ey": wave},
        "boundary": strip("wall"),
        "time": {"end": 2 * distance},
        "output": {"fields": [field], "times": [2 * distance]},
    }
    frame = datasets(run(case | ({"uncertainty": uncertainty} if uncertainty else {})) / "frame_00000.h5")
    before = frame["x"] < -0.1
    ours = frame[f"{field}_mean" if uncertainty else field][0, before]
    deviation = frame[f"{field}_variance"][0, before].max() ** 0.5 if uncertainty else 0

    def start(x: Array) -> Array:
        return np.asarray(
            np.exp(-(((x + distance) / width) ** 2)) * np.cos(2 * np.pi * frequency * (x + distance))
        )

    echoes = closed_forms.echo(start, media, exact_levels, frame["x"][before], 2 * distance, polarisation)
    mean, deviations = closed_forms.mean_and_deviation(echoes, weights)
    return Echo(
        Figure(abs(ours).max(), abs(mean).max()), Figure(deviation, deviations.max()), abs(ours - mean).max()
    )


def uncertain_face(run: Run, polarisation: str, shift: float = 0) -> Echo:
    """A face of glass that lies anywhere in 0.8 of a cell."""
    nodes, weights = closed_forms.uniform_cubature(1, 3)
    band = sobol({"a": [shift + 0.001, shift + 0.009]}, 64)
    return echo(
        run,
        polarisation,
        [VACUUM, GLASS],
        ["a"],
        shift + 0.005 + 0.004 * nodes,
        weights,
        (1.5, 0.25, 0),
        band,
    )


def thin_film(run: Run, polarisation: str, shift: float = 0) -> Echo:
    """A film that is 0.8 of a cell thick."""
    levels = [shift + 0.001, shift + 0.009]
    film = [VACUUM, Medium(12), VACUUM]
    return echo(run, polarisation, film, levels, np.array(levels)[:, None], np.ones(1), (1.5, 0.25, 0))


def mirror_echo(run: Run, polarisation: str, shift: float = 0) -> Echo:
    """The mirror with errors of up to 0.5% in its thicknesses, which are a tenth of a cell at most."""
    levels, ranges = mirror_levels(shift, 0.005)
    nodes, weights = closed_forms.uniform_cubature(len(ranges), 2)
    depths = np.cumsum(QUARTER_WAVES[:, None] * (1 + 0.005 * nodes), axis=0)
    exact_levels = shift + np.vstack([np.zeros_like(weights), depths])
    return echo(run, polarisation, MIRROR, levels, exact_levels, weights, (4, 1, 1), sobol(ranges, 128))


# ---- Plane waves on layers ----


def layers_case(
    polarisation: str, resolution: int, media: Sequence[Medium], levels: Sequence[object], period: float = 0
) -> Case:
    """The layers lie between x = 0 and 0.9. A wave with a `period` along y is oblique, and needs a narrow band."""
    width = 4 if period else 1
    source = {"plane_wave": pulse(width), "from": "left"} | ({"periods": 1} if period else {})
    return {
        "equation": maxwell(polarisation, media, "x", levels, sources=[source]),
        "grid": grid([-0.25, 1.15], [0, period or 2 / resolution], resolution),
        "boundary": strip("absorbing"),
        "time": {"end": 8 * width + 16},
        "output": {"spectra": {"frequencies": [1]}, "fields": [Z_FIELDS[polarisation]]},
    }


def layers(
    run: Run,
    polarisation: str,
    resolution: int,
    media: Sequence[Medium],
    levels: Sequence[float],
    period: float = 0,
) -> tuple[Figure, Figure]:
    """The reflectance and the transmittance at the frequency 1. The sine of the angle of incidence is 1/period."""
    spectra = datasets(run(layers_case(polarisation, resolution, media, levels, period)) / "spectra.h5")
    along = 2 * np.pi / period if period else 0
    reflection, transmittance = closed_forms.transfer_matrices(media, np.diff(levels), 1, polarisation, along)
    return (
        Figure(spectra["reflectance"][0], float(abs(reflection) ** 2)),
        Figure(spectra["transmittance"][0], float(transmittance)),
    )


def returned_amplitude(run: Run, polarisation: str, resolution: int, period: float = 0) -> Figure:
    """What an absorbing side returns of a plane wave in vacuum."""
    spectra = datasets(run(layers_case(polarisation, resolution, [VACUUM], [], period)) / "spectra.h5")
    return Figure(abs(spectra["reflectance"][0]) ** 0.5, 0)


def mirror(
    run: Run, polarisation: str, resolution: int, tolerance: float
) -> dict[float, tuple[Figure, Figure]]:
    """The mean and the deviation of the reflectance, at the wavelengths 1 and 1.5."""
    levels, ranges = mirror_levels(0, tolerance)
    frequencies = [1 / 1.5, 1]
    case = layers_case(polarisation, resolution, MIRROR, levels) | {"uncertainty": sobol(ranges, 128)}
    case["equation"]["sources"][0]["plane_wave"] = pulse(2, 5 / 6)
    case["time"]["end"] = 80
    case["output"]["spectra"]["frequencies"] = frequencies
    spectra = datasets(run(case) / "spectra.h5")
    nodes, weights = closed_forms.uniform_cubature(len(ranges), 4)
    thicknesses = QUARTER_WAVES[:, None] * (1 + tolerance * nodes)
    reflection, _ = closed_forms.transfer_matrices(MIRROR, thicknesses[..., None], frequencies, polarisation)
    mean, deviation = closed_forms.mean_and_deviation(abs(reflection) ** 2, weights)
    return {
        wavelength: (
            Figure(spectra["reflectance_mean"][n], mean[n]),
            Figure(spectra["reflectance_variance"][n] ** 0.5, deviation[n]),
        )
        for n, wavelength in enumerate([1.5, 1])
    }


def drawn_mirror(errors: Array, frequencies: Array) -> Array:
    """The exact reflectance of the case `bragg-mirror` as (sample, frequency), for errors given as (layer, sample)."""
    media = [VACUUM, *[Medium(3.48**2), Medium(1.444**2)] * 4]
    thicknesses = np.resize([0.111, 0.268], 7)[:, None] + errors
    return np.asarray(abs(closed_forms.transfer_matrices(media, thicknesses[..., None], frequencies)[0]) ** 2)


# ---- Line currents and cylinders ----


def open_square(equation: Case, half: float, resolution: int, end: float, probes: list[list[float]]) -> Case:
    field = Z_FIELDS[equation["polarisation"]]
    return {
        "equation": equation,
        "grid": grid([-half, half], [-half, half], resolution),
        "boundary": {"all": "absorbing"},
        "time": {"end": end},
        "output": {"probes": probes, "spectra": {"frequencies": [1]}, "fields": [field]},
    }


def line_current(run: Run, polarisation: str, resolution: int) -> Figure:
    """The largest relative error of the complex field, a wavelength away along an axis and at a slant."""
    equation = maxwell(polarisation, [VACUUM], "", [], sources=[{"at": [-0.5, -0.4], "current": pulse(0.75)}])
    directory = run(open_square(equation, 0.6, resolution, 9, [[0.5, -0.4], [0.1, 0.4]]))
    ours = transform(datasets(directory / "spectra.h5"), Z_FIELDS[polarisation])
    exact = closed_forms.line_current(1, 1) * pulse_spectrum(0.75, np.ones(1))
    return Figure(abs(ours / exact - 1).max(), 0)


def absorbed_interface(run: Run, polarisation: str, resolution: int) -> Figure:
    """The effect of absorbing sides that an interface enters, over the field's peak.

    It is measured against a domain so large that nothing comes back in time.
    """
    source = {"at": [-0.2, 0], "current": pulse(0.5)}
    equation = maxwell(polarisation, [VACUUM, GLASS], "x", [0.01], sources=[source])
    probes = [[-0.4, 0.4], [0, 0.4], [0.4, 0.4], [0.4, 0]]
    small, large = (
        datasets(run(open_square(equation, half, resolution, 6, probes)) / "probes.h5")[
            Z_FIELDS[polarisation]
        ]
        for half in (0.5, 3)
    )
    return Figure(abs(small - large).max() / abs(large).max(), 0)


def scattering_width(run: Run, polarisation: str, resolution: int, radius: float = 0.3) -> Figure:
    """That of a glass cylinder. Outgoing waves are fitted to the scattered field at a ring of nodes."""
    ring = np.round(0.45 * np.exp(2j * np.pi * np.arange(40) / 40) * resolution) / resolution
    probes = np.column_stack([ring.real, ring.imag]).tolist()
    centre, source = 0.004 + 0.007j, {"plane_wave": pulse(1), "from": "left"}
    distance = f"sqrt((x - {centre.real})^2 + (y - {centre.imag})^2)"

    def field_with(medium: Medium) -> Array:
        equation = maxwell(polarisation, [medium, VACUUM], distance, [radius], sources=[source])
        directory = run(open_square(equation, 0.6, resolution, 30 if medium == GLASS else 11, probes))
        return np.asarray(transform(datasets(directory / "spectra.h5"), Z_FIELDS[polarisation])[0])

    incident, orders, offsets = field_with(VACUUM), np.arange(-8, 9), (ring - centre)[:, None]
    waves = closed_forms.hankel(orders, 2 * np.pi * abs(offsets)) * np.exp(1j * orders * np.angle(offsets))
    ours = np.linalg.lstsq(waves, (field_with(GLASS) - incident) / abs(incident).mean(), rcond=None)[0]
    exact = closed_forms.mie_coefficients(GLASS, radius, 1, polarisation, orders)
    return Figure(closed_forms.scattering_width(ours, 1), closed_forms.scattering_width(exact, 1))


def strongest_frequency(times: Array, values: Array, near: float) -> float:
    """Finds the peak of the spectrum, with a window whose side lobes are below 1e-7."""
    windowed = values * np.i0(20 * np.sqrt(1 - (2 * times / times[-1] - 1) ** 2))
    for _ in range(4):
        trials = near * (1 + 1e-3 * np.array([-1, 0, 1]))
        low, middle, high = np.log(abs(np.exp(2j * np.pi * np.outer(trials, times)) @ windowed))
        near *= 1 + 1e-3 * (low - high) / (2 * (low - 2 * middle + high))
    return float(near)


def cavity(run: Run, polarisation: str, cells: int, medium: Medium, radius: float = 0.3) -> Figure:
    """The lowest frequency of a conducting unit square around a cylinder."""
    exact, field = closed_forms.cavity_frequency(medium, radius, polarisation), Z_FIELDS[polarisation]
    case = {
        "equation": maxwell(polarisation, [medium, VACUUM], "sqrt(x^2 + y^2)", [radius]),
        "grid": grid([-0.5, 0.5], [-0.5, 0.5], cells),
        "initial": {field: "cos(pi*x)*cos(pi*y)" if polarisation == "tm" else "sin(pi*x)"},
        "boundary": {"all": "wall"},
        "time": {"end": (6 if polarisation == "tm" else 12) / exact},
        "output": {"probes": [[0.15, 0]], "fields": [field]},
    }
    probes = datasets(run(case) / "probes.h5")
    return Figure(strongest_frequency(probes["time"], probes[field][:, 0], exact), exact)
