#!/usr/bin/python3
"""Solves samples of the case `random-interfaces` with Meep, and prints its cell updates a second.

Its arguments are the samples, the steps, and "averaged" or "staircase". The first figure is for stepping alone, the second includes each sample's set-up. Meep is packaged for the
system's Python, so maxwell.py starts this as a program of its own.
"""

import sys
import time
from typing import Any

import meep  # type: ignore[import-not-found]

RESOLUTION = 100


def build_sample(levels: list[float], averaging: bool) -> Any:  # noqa: ANN401
    """The level set's interfaces are ellipses, which Meep fills faster than it would call a formula."""
    ellipses = [
        meep.Ellipsoid(
            size=meep.Vector3(2 * ((level + 1.5) / 0.75) ** 0.5, 2 * ((level + 1.5) / 12) ** 0.5, meep.inf),
            material=meep.Medium(epsilon=n + 1, mu=n + 1),
        )
        for n, level in enumerate(levels)
    ]
    pulse = meep.Source(meep.GaussianSource(1, fwidth=4), meep.Ez, meep.Vector3())
    simulation = meep.Simulation(
        cell_size=meep.Vector3(4, 1),
        resolution=RESOLUTION,
        geometry=ellipses[::-1],
        default_material=meep.Medium(epsilon=4, mu=4),
        sources=[pulse],
        eps_averaging=averaging,
    )
    simulation.init_sim()
    return simulation


def main() -> None:
    samples, steps, averaging = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "averaged"
    meep.verbosity(0)
    stepping, start = 0.0, time.perf_counter()
    for sample in range(samples):
        fraction = (sample + 0.5) / samples
        simulation = build_sample(
            [-1 + 0.5 * fraction, -0.4 + 1.8 * fraction, 1.5 + 0.5 * fraction], averaging
        )
        ready = time.perf_counter()
        for _ in range(steps):
            simulation.fields.step()
        stepping += time.perf_counter() - ready
    updates = 4 * RESOLUTION**2 * steps * samples
    print(updates / stepping, updates / (time.perf_counter() - start))


if __name__ == "__main__":
    main()
