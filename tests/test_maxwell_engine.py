"""Random devices, on which every way of taking Yee's steps must agree. The CPU sweeps a sample with a front of many
steps, a GPU takes it in tiles, and both take a deterministic run a half step at a time."""

import random

import numpy as np
import pytest
from support import assert_same_bits, maxwell, merged, uncertain

# A GPU has its own exp and sin, so these formulas are rational.
PULSE = "(t - 0.1)/(0.1 + (20*(t - 0.1))^4)"
SIDES = [("left", "right"), ("bottom", "top")]
SEEDS = [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 120))]


def choose_sides(choose, along_z, wave_axis):
    layer = {"type": "absorbing", "cells": 4}
    sides = {}
    for axis, names in enumerate(SIDES):
        if axis == wave_axis:
            sides |= dict.fromkeys(names, layer)
        elif choose([True, False, False]):
            sides |= dict.fromkeys(names, "periodic")
        elif wave_axis is not None:
            sides |= {name: choose([layer, "wall"]) if along_z == "Hz" else layer for name in names}
        else:
            driven = {along_z: choose(["t*(1 - 9*t)*(x + y)", "a*t*x*y"])}
            sides |= {name: choose(["wall", "wall", layer, driven]) for name in names}
    return sides


def device(seed):
    """A case in the variables a and b, with a few of the features. Grids come thin, or wider or taller than a tile."""
    choose = random.Random(seed).choice
    polarisation, along_z, across = choose([("tm", "Ez", "Hy"), ("te", "Hz", "Ex")])
    wave_axis = choose([None, None, 0, 1])
    cells = choose([[70, 2], [2, 50], [66, 9], [13, 47], [21, 20]])
    sources = [
        *choose([[], [{"at": [0.31, 0.5], "current": f"a*{PULSE}"}, {"at": [0.3, 0.52], "current": PULSE}]]),
        *choose([[], [], [{"current": f"x*y*{PULSE}"}], [{"current": "b*(x - t)^2"}, {"current": "t*a*y"}]]),
    ]
    level_set = choose(
        ["(x - 0.5)^2 + 2*(y - 0.4)^2", "x + y/2 - 0.5", "(x - a)^2 + (y*y*y - b*y + 1)^2 - 0.8"]
    )
    if wave_axis is not None:
        sources.append({"plane_wave": PULSE, "from": choose(SIDES[wave_axis])})
        level_set = "0.4 - 70*(x*(1 - x)*y*(1 - y))^2*(1 + a)"
        cells[wave_axis] = max(cells[wave_axis], 20)
    inner = {"epsilon": "2 + a", "mu": choose([1, 3]), "conductivity": choose([0, 0, "4*b"])}
    return maxwell(
        cells,
        {along_z: choose(["x*(1 - y)", "a*x*y"]), across: choose([0, "y*y"])},
        choose_sides(choose, along_z, wave_axis),
        0.25,
        equation={
            "polarisation": polarisation,
            "averaging": choose([True, True, True, False]),
            "level_set": level_set,
            "interfaces": ["0.1 + b/20", 0.25],
            "media": [inner, {"epsilon": 1.5, "mu": 1.2}, {}],
            "sources": sources,
        },
        time={"end": 0.25, "dt": 0.8 / float(np.hypot(*cells))},
        output={
            "times": [0.06],
            "probes": [[0.3, 0.5], [1, 0], [0.31, 0.52]],
            "spectra": {"frequencies": [1, 2.5, 3, 4, 5]},
        },
    )


def sampled(seed):
    return merged(
        device(seed), uncertainty=uncertain("monte-carlo", {"a": [0.3, 0.6], "b": [0.1, 0.9]}, samples=3)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_samples_are_deterministic_runs(machstem, seed):
    results = machstem.run(sampled(seed))
    singles = [
        machstem.run(device(seed) | {"constants": {"a": float(row["a"]), "b": float(row["b"])}})
        for row in results.history
    ]
    for name in set(singles[0].frame()) - {"x", "y", "time"}:
        values = np.array([single[name] for single in singles])
        assert results[f"{name}_mean"] == pytest.approx(values.mean(0), rel=1e-12, abs=1e-13)
        assert results[f"{name}_variance"] == pytest.approx(values.var(0, ddof=1), rel=1e-10, abs=1e-13)
    for name in (name for name in singles[0].spectra if f"{name}_mean" in results.spectra):
        mean = np.mean([single.spectra[name] for single in singles], 0)
        assert results.spectra[f"{name}_mean"] == pytest.approx(mean, rel=1e-10, abs=1e-13)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_device_thread_count_and_instruction_set_gives_the_same_bits(machstem, request, seed):
    precision = ("--precision", ["double", "single"][seed % 2])
    gpu = machstem.gpu if machstem.gpu is not None else request.getfixturevalue("traced")
    for description in (sampled(seed), device(seed) | {"constants": {"a": 0.4, "b": 0.7}}):
        usual = machstem.run(description, *precision)
        assert_same_bits(usual, machstem.run(description, *precision, "--backend", "cuda", env=gpu))
        assert_same_bits(
            usual, machstem.run(description, *precision, "--threads", 7, env={"MACHSTEM_ISA": "baseline"})
        )
