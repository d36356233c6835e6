"""The warnings of a gas run: about its sides, and about Roe's flux."""

import math
import re

import h5py
import pytest
from support import assert_same_results, case, euler, merged, uncertain

AIR, SOUND = {"rho": 1.2, "p": 1e5}, math.sqrt(1.4e5 / 1.2)
REST = {"rho": 1, "p": 1}
SHAKE = "sin(2*pi*1000*t)"


def tube(left, right="outflow", initial=AIR, end=0.002):
    return euler(100, initial, {"left": left, "right": right}, end)


def blast(boundary, end=3):
    hot = {"where": "(x - 0.5)^2 + (y - 0.5)^2 < 0.01", "rho": 1, "p": 10}
    return euler([20, 20], [REST, hot], boundary, end)


def behind_shock(mach, velocity="u"):
    """The gas ahead is at rest, with rho = 1.4 and p = 1."""
    rho = 1.4 * 6 * mach**2 / (mach**2 + 5)
    return {"rho": rho, velocity: mach * (1 - 1.4 / rho), "p": (7 * mach**2 - 1) / 6}


def quirk(mach, flux="roe", cells=(60, 6), axis=0):
    behind = behind_shock(mach, "uvw"[axis])
    initial = [{"rho": 1.4, "p": 1}, {"where": f"{'xyz'[axis]} < 0.1"} | behind]
    sides = {"all": "wall", ["left", "bottom", "back"][axis]: behind}
    return euler(cells, initial, sides, 0.8 / mach, scheme={"flux": flux})


def warnings_of(results):
    return results.summary.get("warnings", "").splitlines()


def undelivered(results):
    """The side, the variable, its two values and the boundary that would serve."""
    (line,) = warnings_of(results)
    side, name, asked, arrives, advice = re.search(
        r"the (\w+) side asks for (\w+) = (\S+), but (\S+) arrives.*use (\{.*?\}), or \{type: far-field", line
    ).groups()
    assert results.process.stdout.count(line) + results.process.stderr.count(line) == 1
    return side, name, float(asked), float(arrives), advice


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("given", "precision", "advice"),
    [
        ({"u": SHAKE}, "double", "wall, u"),
        ({"u": SHAKE}, "single", "wall, u"),
        ({"u": f"1e-4*{SHAKE}"}, "double", "wall, u"),
        ({"u": "exp(-(t/3e-4 - 3)^2)"}, "double", "wall, u"),
        ({"u": "5*min(1, 1000*t)"}, "double", "inlet, rho: ..., u"),
        ({"p": f"1e5 + 10*{SHAKE}"}, "double", "outlet, p"),
        ({"p": 1.05e5}, "double", "inlet, total_pressure: ..., total_temperature"),
    ],
)
def test_one_variable_changed_alone_arrives_by_half(machstem, given, precision, advice):
    side, name, asked, arrives, named = undelivered(machstem.run(tube(AIR | given), "--precision", precision))
    assert (side, name, named) == ("left", *given, f"{{type: {advice}: ...}}")
    assert (arrives - AIR.get(name, 0)) / (asked - AIR.get(name, 0)) == pytest.approx(0.5, abs=0.1)


def test_a_back_pressure_is_not_held(solve):
    stream = AIR | {"u": 50}
    found = undelivered(solve(tube(stream, stream | {"p": 9e4}, stream, 0.001)))
    assert found == ("right", "p", 9e4, pytest.approx(94_900, abs=10), "{type: outlet, p: ...}")


def test_a_slow_stream_that_a_wall_has_stopped(machstem):
    stream = AIR | {"u": 2}
    found = undelivered(machstem.run(tube(stream, "wall", stream, 2.5 / SOUND)))
    assert found == ("left", "u", 2, pytest.approx(0, abs=0.01), "{type: inlet, rho: ..., u: ...}")


def test_a_small_piston_in_a_wall_in_3d(machstem):
    piston = {"where": "abs(x - 0.3) < 0.1 and abs(y - 0.7) < 0.1", "w": "-0.01*sin(3*t)"} | REST
    sides = {"all": "wall", "front": [{"type": "wall"}, piston]}
    description = euler([5, 5, 12], REST, sides, 2.5, grid={"z": [0, 0.5]})
    side, name, _, _, advice = undelivered(machstem.run(description))
    assert (side, name, advice) == ("front", "w", "{type: wall, w: ...}")


def test_gas_that_drifts_in_after_a_blast(machstem):
    results = machstem.run(blast("outflow"))
    (line,) = warnings_of(results)
    drifted = re.search(r"keeps entering .* from 1 to (\S+), .*far-field.*inlet.*outlet", line)
    assert float(drifted[1]) == pytest.approx(results["p"].mean(), abs=0.02)
    assert results["p"].max() < 0.97


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("cells", "axis"), [((60, 6), 0), ((6, 60), 1), ((4, 4, 40), 2)])
def test_roe_s_flux_at_a_strong_shock(machstem, cells, axis):
    (line,) = warnings_of(machstem.run(quirk(6, cells=cells, axis=axis)))
    assert 8 <= float(re.search(r"pressure (\S+) times.*carbuncle.*flux: hllc", line)[1]) < 1.1 * 251 / 6


def longer(name, end):
    return case(name, grid={"cells": 60}, time={"end": end}, exact=None)


def moving_vortex():
    description = case(
        "vortex",
        constants={"dx": "x - t", "dy": "y - t"},
        grid={"cells": [24, 24], "x": [-5, 5], "y": [-5, 5]},
        time={"end": 9, "dt": None},
    )
    return description | {"boundary": {"all": description["initial"]}}


def reflected_oblique_shock():
    stream, turned = (
        {"rho": 1, "u": 2.9, "p": 1 / 1.4},
        {"rho": 1.69997, "u": 2.61934, "v": -0.50632, "p": 1.52819},
    )
    sides = {"left": stream, "top": turned, "bottom": "wall", "right": "outflow"}
    return euler([40, 10], stream, sides, 5, grid={"x": [0, 4]})


def rayleigh_taylor():
    """Its initial disturbance reaches the sides, whose states are at rest."""
    ripple = "-0.03*cos(8*pi*x)"
    initial = [
        {"rho": 2, "v": ripple, "p": "2*y + 1"},
        {"where": "y > 0.5", "rho": 1, "v": ripple, "p": "y + 1.5"},
    ]
    sides = {"all": "wall", "bottom": {"rho": 2, "p": 1}, "top": {"rho": 1, "p": 2.5}}
    return euler(
        [12, 48], initial, sides, 1, grid={"x": [0, 0.25]}, equation={"gamma": "5/3", "gravity": [0, 1]}
    )


ATMOSPHERE = {"rho": "exp(-20*y)", "p": "exp(-20*y)/20"}
SOUND_WAVE = {"rho": f"1.2*(1 + {SHAKE}/{SOUND})", "u": SHAKE, "p": f"1e5 + 1.2*{SOUND}*{SHAKE}"}
SOUND_USES = {
    "a whole sound wave": tube(SOUND_WAVE, AIR, end=0.006),
    "a driven shock": tube(behind_shock(1.2), initial={"rho": 1.4, "p": 1}, end=0.7),
    "a supersonic exit": tube(AIR | {"u": 700}, AIR, AIR | {"u": 700}),
    "a blast that leaves": blast({"all": REST}, 2),
    "sod, long after": longer("sod", 6),
    "lax, long after": longer("lax", 20),
    "toro-5, long after": longer("toro-5", 0.5),
    "shu-osher": case("shu-osher", grid={"cells": 100}),
    "riemann-3": case("riemann-3", grid={"cells": [20, 20]}, time={"end": 1}),
    "riemann-6": case("riemann-6", grid={"cells": [20, 20]}, time={"end": 1}),
    "double-mach": case("double-mach", grid={"cells": [80, 20]}),
    "an exact vortex": moving_vortex(),
    "an oblique shock": reflected_oblique_shock(),
    "rayleigh-taylor": rayleigh_taylor(),
    "roe at a weak shock": quirk(2),
    "roe in 1D": case("toro-3", grid={"cells": 60}, scheme={"flux": "roe"}),
    "another flux": quirk(6, "lax-friedrichs"),
    "roe in a steep atmosphere": euler(
        [4, 32], ATMOSPHERE, {"all": ATMOSPHERE}, 2, equation={"gravity": [0, -1]}, scheme={"flux": "roe"}
    ),
}


@pytest.mark.thinned(6)
@pytest.mark.parametrize("name", SOUND_USES)
def test_sound_uses_are_silent(machstem, name):
    results = machstem.run(SOUND_USES[name])
    assert results.summary["steps"] > 35
    assert warnings_of(results) == []


def all_three():
    """A hot spot, whose shock is strong, beside a piston."""
    hot = {"where": "(x - 0.5)^2 + (y - 0.5)^2 < 0.02", "rho": 1, "p": 300}
    sides = {"all": "outflow", "left": REST | {"u": "0.9*t*(1 - t)*(2 - t)"}}
    return euler([14, 15], [REST, hot], sides, 2, scheme={"flux": "roe"})


def test_the_same_warnings_on_any_back_end_and_after_stops(machstem, solve):
    unbroken = solve(all_three())
    assert len(warnings_of(unbroken)) == 3
    results = machstem.run(all_three(), "--max-steps", 10)
    for _ in range(3):
        results = machstem.run(all_three(), "--max-steps", unbroken.summary["steps"] // 4, resume=results)
    assert warnings_of(machstem.run(all_three(), "--threads", 2, resume=results)) == warnings_of(unbroken)


def test_a_checkpoint_without_the_watch_still_warns(machstem):
    description = tube(AIR | {"u": SHAKE})
    stopped = machstem.run(description, "--max-steps", 5)
    with h5py.File(stopped.directory / "checkpoint.h5", "r+") as file:
        del file["watch"], file.attrs["warnings"], file.attrs["warning_kinds"]
    assert undelivered(machstem.run(description, resume=stopped))[:2] == ("left", "u")


def late_pistons(samples):
    piston, delay = AIR | {"u": "max(0, 1e4*(t - delay))"}, {"delay": [0, 0.002]}
    return merged(
        tube(piston, end=0.005), grid={"cells": 40}, uncertainty=uncertain("sobol", delay, samples=samples)
    )


def test_sampling_names_the_first_sample_that_warns(machstem, solve):
    """Some later samples warn at an earlier time, since their pistons start earlier."""
    (line,) = warnings_of(solve(late_pistons(8)))
    assert re.fullmatch(r"at t = .* asks for u = .*\(first in sample 0\)", line)
    assert warnings_of(machstem.run(late_pistons(2))) == [line]


@pytest.mark.parametrize("description", [all_three(), late_pistons(8)], ids=["grid", "samples"])
def test_the_same_warnings_on_several_ranks(machstem, plain_build, description):
    if not (machstem.build / "lib/libmachstem_mpi.so").exists():
        pytest.skip("this build has no MPI")
    assert_same_results(machstem.run(description), machstem.run(description, ranks=3))
