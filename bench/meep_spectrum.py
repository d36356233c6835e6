#!/usr/bin/python3
"""Solves the problem of spectra.py with Meep. It takes the problem as JSON, and prints the amplitudes and the time.

Meep is packaged for the system's Python, so spectra.py starts this as a program of its own. Meep has its subpixel
averaging on, and gets our time step, which is longer than its default. The time leaves out
starting Python and importing Meep.
"""

import json
import math
import sys
import time

import meep  # type: ignore[import-not-found]


def main() -> None:
    problem = json.loads(sys.argv[1])
    h, courant = 1 / problem["resolution"], problem["courant"]
    # Hz lies in the middles of Meep's cells. Moving everything there spares the source and the probe an interpolation.
    field, shift = (meep.Ez, 0) if problem["polarisation"] == "tm" else (meep.Hz, h / 2)
    centre, source, probe = (
        meep.Vector3(problem[name][0] + shift, problem[name][1] + shift)
        for name in ("centre", "source", "probe")
    )
    layer = problem["absorbing_cells"] * h
    meep.verbosity(0)
    start = time.perf_counter()
    pulse = meep.GaussianSource(
        problem["carrier"], width=problem["width"], cutoff=problem["delay"] / problem["width"]
    )
    simulation = meep.Simulation(
        cell_size=meep.Vector3(*(2 * (half + layer) for half in problem["halves"])),
        resolution=problem["resolution"],
        Courant=courant,
        boundary_layers=[meep.PML(layer)],
        geometry=[
            meep.Cylinder(problem["radius"], center=centre, material=meep.Medium(epsilon=problem["epsilon"]))
        ],
        sources=[meep.Source(pulse, field, source)],
        eps_averaging=True,
    )
    frequencies = problem["frequencies"]
    # The probe is the middle of a few sites, because Meep returns nothing for a lone one.
    around = meep.Vector3(1.5 * h, 1.5 * h)
    monitor = simulation.add_dft_fields([field], frequencies, center=probe, size=around, yee_grid=True)
    simulation.run(until=0)  # This only sets up. Stepping directly is faster than run().
    for _ in range(math.ceil(problem["end"] / (courant * h))):
        simulation.fields.step()
    arrays = [simulation.get_dft_array(monitor, field, n) for n in range(len(frequencies))]
    assert arrays[0].shape == (3, 3), arrays[0].shape
    transforms = [complex(array[1, 1]) for array in arrays]
    seconds = time.perf_counter() - start
    # Meep divides its transforms by sqrt(2 pi), and its current is the difference of a dipole over one step.
    phases = [math.pi * frequency * courant * h for frequency in frequencies]
    amplitudes = [
        abs(z) * math.sqrt(2 * math.pi) * x / math.sin(x) for z, x in zip(transforms, phases, strict=True)
    ]
    print(json.dumps({"amplitudes": amplitudes, "seconds": seconds}))


if __name__ == "__main__":
    main()
