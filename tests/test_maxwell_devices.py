"""TE's walls, loss, sources and open sides against exact solutions, and what is refused or warned of."""

import numpy as np
import pytest
from support import assert_conserved, assert_same_bits, maxwell, merged, uncertain

FIELDS = {"tm": ["Ez", "Hx", "Hy"], "te": ["Hz", "Ex", "Ey"]}
PULSE = "exp(-((t - 1.5)/0.4)^2)*sin(2*pi*(t - 1.5))"
DISC = {"level_set": "(x - 0.5)^2 + (y - 0.48)^2", "interfaces": [0.06], "media": [{"epsilon": 2}, {}]}
LIT = maxwell(
    [24, 24], None, "absorbing", 0.5, equation=DISC | {"sources": [{"plane_wave": PULSE, "from": "left"}]}
)
del LIT["initial"]
polarisations = pytest.mark.parametrize("polarisation", FIELDS)


def orders(solve, description, names, cells=(12, 10)):
    coarse, fine = (
        solve(merged(description, grid={"cells": [n * k for n in cells]})).summary["errors"] for k in (2, 4)
    )
    return [np.log2(coarse[name]["linf"] / fine[name]["linf"]) for name in names]


def test_a_te_cavity_mode_converges_at_second_order_up_to_its_walls(solve):
    omega = "(pi*sqrt(5))"
    mode = {
        "Hz": f"cos(pi*x)*cos(2*pi*y)*cos({omega}*(t + 0.1))",
        "Ex": f"-2*pi/{omega}*cos(pi*x)*sin(2*pi*y)*sin({omega}*(t + 0.1))",
        "Ey": f"pi/{omega}*sin(pi*x)*cos(2*pi*y)*sin({omega}*(t + 0.1))",
    }
    description = maxwell([2, 2], mode, "wall", 0.3, equation={"polarisation": "te"}, exact=mode)
    assert min(orders(solve, description, FIELDS["te"])) > 1.9


@polarisations
@pytest.mark.parametrize(
    "current", ["shape*(3*t^2 + t^3*loss + 2*pi^2*t^4/4)", "shape*3*t^2 + shape*t^3*loss + shape*pi^2*t^4/2"]
)
@pytest.mark.thinned(3)
def test_a_distributed_current_gives_a_manufactured_solution(machstem, polarisation, current):
    """The second current is not written as a product. In TE the conductivity would act on the other fields."""
    along_z = FIELDS[polarisation][0]
    shape, loss = ("sin(pi*x)*sin(pi*y)", 2) if polarisation == "tm" else ("cos(pi*x)*cos(pi*y)", 0)
    equation = {
        "polarisation": polarisation,
        "media": [{"conductivity": loss}],
        "sources": [{"current": f"-({current})"}],
    }
    description = maxwell(
        [2, 2],
        {},
        "wall",
        0.3,
        equation=equation,
        constants={"shape": shape, "loss": loss},
        exact={along_z: "shape*t^3"},
    )
    assert orders(machstem.run, description, [along_z])[0] > 1.9


@polarisations
@pytest.mark.parametrize("boundary", ["wall", "periodic"])
@pytest.mark.usefixtures("plain_build")
def test_high_contrasts_conserve_energy_at_the_limit_of_stability(machstem, polarisation, boundary):
    along_z, across, _ = FIELDS[polarisation]
    equation = {
        "polarisation": polarisation,
        "level_set": "(x - 0.4)^2 + 2*(y - 0.55)^2 + 0.3*x*y",
        "interfaces": [0.1, 0.3],
        "media": [{"epsilon": 1000}, {"mu": 1000}, {}],
    }
    dt = 0.999 / float(np.hypot(21, 37))
    initial = {along_z: "sin(1000*x*x + 777*y*y*x)", across: "x*y"}
    results = machstem.run(
        maxwell([21, 37], initial, boundary, 5000 * dt, equation=equation, time={"dt": dt})
    )
    assert_conserved(results, "energy")
    assert abs(results[along_z]).max() < 1000


@polarisations
@pytest.mark.parametrize("conductivity", [0.3, 10, 100, 1e4, 1e12])
@pytest.mark.usefixtures("plain_build")
def test_a_conductor_of_any_strength_takes_energy_and_never_gives_it(machstem, polarisation, conductivity):
    equation = DISC | {
        "polarisation": polarisation,
        "media": [{"epsilon": 12, "conductivity": conductivity}, {}],
    }
    initial = {FIELDS[polarisation][0]: "sin(1000*x*x + 777*y*y*x)"}
    energy = machstem.run(maxwell([20, 23], initial, "wall", 300, equation=equation)).history["energy"]
    tenths = [part.mean() for part in np.array_split(energy, 10)]
    assert tenths[-1] < 0.95 * energy[0]
    assert (np.diff(tenths) < 1e-3 * tenths[0]).all()


@polarisations
@pytest.mark.parametrize("side", ["left", "right", "bottom", "top"])
@pytest.mark.thinned(3)
def test_a_plane_wave_crosses_an_empty_domain_as_its_formula_says(machstem, polarisation, side):
    distance = {"left": "x", "right": "(1 - x)", "bottom": "y", "top": "(1 - y)"}[side]
    along_z = FIELDS[polarisation][0]
    equation = {
        "polarisation": polarisation,
        "media": [{"mu": 2, "epsilon": 2}],
        "sources": [{"plane_wave": PULSE, "from": side}],
    }
    exact = {along_z: PULSE.replace("(t ", f"(t - 2*{distance} ")}
    cells = [100, 3] if side in ("left", "right") else [3, 100]
    results = machstem.run(maxwell(cells, {}, "absorbing", 2.5, equation=equation, exact=exact))
    assert results.summary["errors"][along_z]["linf"] < 3e-3
    assert np.ptp(results[along_z], axis=int(side in ("bottom", "top"))).max() < 1e-14


def test_a_seam_between_two_media_is_an_interface(machstem):
    """The same grating, once with both its interfaces inside the domain."""

    def grating(start, interfaces, media):
        equation = {"level_set": "x", "interfaces": interfaces, "media": media}
        return machstem.run(
            maxwell(
                [20, 6],
                {"Ez": "sin(2*pi*x)*cos(2*pi*y)"},
                "periodic",
                1,
                equation=equation,
                grid={"x": [start, start + 1]},
            )
        )["Ez"][:, :-1]

    glass = {"epsilon": 4}
    inside = grating(-0.25, [0, 0.42], [{}, glass, {}])
    assert np.roll(grating(0, [0.42], [glass, {}]), 5, axis=1) == pytest.approx(inside, abs=1e-13)


def test_hoisting_a_level_set_s_profiles_changes_no_bit(machstem):
    """There are more than can be hoisted. In the second run each depends on both axes."""
    level_set = "x - sin(6*Y)/9 + cos(X)*exp(Y)/9 + tanh(X)*sin(6*Y) - cos(X)*erf(Y)/9"
    description = maxwell(
        [13, 9], {"Ez": "x*y"}, "wall", 0.2, equation=DISC | {"level_set": level_set, "interfaces": [0.5]}
    )
    hoisted, whole = (
        machstem.run(description | {"constants": constants})
        for constants in ({"X": "x", "Y": "y"}, {"X": "max(x, y - 9)", "Y": "max(y, x - 9)"})
    )
    assert_same_bits(hoisted, whole)


@pytest.mark.parametrize("amplitude", [1e-25, 1e20])
def test_sources_and_loss_work_in_any_units(machstem, amplitude):
    def lit(size, length, epsilon, mu):
        time, impedance = length * (epsilon * mu) ** 0.5, (mu / epsilon) ** 0.5
        pulse = f"{size}*" + PULSE.replace("(t ", f"(t/{time} ")
        equation = {
            "level_set": f"(x/{length} - 0.5)^2 + (y/{length} - 0.48)^2",
            "media": [
                {"epsilon": 2 * epsilon, "mu": mu, "conductivity": 3 / impedance / length},
                {"epsilon": epsilon, "mu": mu},
            ],
            "sources": [
                {"plane_wave": pulse, "from": "top"},
                {"at": [0.2 * length, 0.3 * length], "current": f"{pulse}/{impedance}*{length}"},
                {"current": f"x*{pulse}/{impedance}/{length}^2"},
            ],
        }
        changes = {"grid": {"x": [0, length], "y": [0, length]}, "time": {"end": 2 * time}}
        output = {"spectra": {"frequencies": [1 / time]}}
        results = machstem.run(
            merged(LIT, equation=equation, output=output, **changes), "--precision", "single"
        )
        return results["Ez"] / size, results["Hx"] / size * impedance, results.spectra["reflectance"]

    for scaled, plain in zip(lit(amplitude, 1e-6, 8.854e-12, 1.2566e-6), lit(1, 1, 1, 1), strict=True):
        assert scaled == pytest.approx(plain, abs=2e-5 * float(abs(plain).max()))


def test_a_field_that_is_written_back_changes_nothing_under_a_plane_wave(package):
    with package.Simulation(LIT, backend="cpu") as plain, package.Simulation(LIT, backend="cpu") as written:
        for simulation in (plain, written):
            simulation.advance(1.5)
        written["Ez"] = written["Ez"]
        for simulation in (plain, written):
            simulation.advance(2.5)
        assert written["Ez"] == pytest.approx(plain["Ez"], abs=1e-4)


def with_source(**source):
    return {"equation": {"sources": [source]}}


def random(method="sobol", **variables):
    return {"uncertainty": uncertain(method, variables or {"a": [0.04, 0.06]}, samples=16)}


CLOSED = {
    "initial": {"Ez": "x"},
    "equation": {"sources": None, "interfaces": ["a"]},
    "boundary": {"all": "wall"},
}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        (with_source(at=[0.5, 1.1], current="t"), "sources.0.at: y = 1.1 is outside the grid"),
        (with_source(at=[0.5, 0.5], current="x*t"), "cannot depend on x"),
        (with_source(current="t/(x - 0.5)"), "sources.0.current: this is infinite at x = 0.5"),
        (with_source(current="t", periods=1), "applies only to a plane wave"),
        (with_source(plane_wave="t"), "'from' is missing"),
        (with_source(plane_wave="t", **{"from": "back"}), "unknown value 'back'"),
        (with_source(plane_wave="t", periods=1, **{"from": "top"}), "an oblique wave needs the x axis to be periodic"),
        ({"equation": {"sources": [{"plane_wave": "t", "from": "top"}] * 2}}, "a case takes one plane wave"),
        ({"equation": {"sources": [{"current": "t"}] * 9}}, "the limit is 8 distributed currents"),
        ({"equation": {"interfaces": [0.26]}}, "would start inside a scatterer, since an interface touches the left side"),
        ({"equation": {"level_set": "x", "interfaces": [0]}}, "an interface touches the left side"),
        (with_source(plane_wave="t", periods=12, **{"from": "top"}), "each period needs more than 2 cells along x"),
        ({"equation": {"media": [{}, {"conductivity": 1}]}}, "the wave starts in media.1, which conducts"),
        ({"equation": {"media": [{}, {"epsilon": "1 + a"}]}} | random(), "the wave starts in media.1, which is random"),
        ({"equation": {"interfaces": ["a"]}} | random(a=[0.1, 0.3]), "inside a scatterer"),
        (with_source(plane_wave="a*t", **{"from": "top"}) | random(), "all samples share one plane wave"),
        (with_source(at=["a", 0.5], current="t") | random(), "a line current stays in one place"),
        ({"equation": {"media": [{"conductivity": -1}, {}]}}, "conductivity: cannot be negative"),
        ({"equation": {"media": [{"sigma": 1}, {}]}}, "did you mean 'conductivity'"),
        ({"equation": {"polarization": "te"}}, "did you mean 'polarisation'"),
        ({"equation": {"polarisation": "te"}, "initial": {"Ez": 1}}, "initial.Ez: unknown key"),
        ({"boundary": {"left": "wall"}}, "set boundary.left to absorbing"),
        ({"boundary": {"top": "wall"}}, "a plane wave cannot run along the top side, which fixes Ez"),
        ({"boundary": {"top": {"type": "pml", "cells": 1}}}, "cells: must be a whole number from 4"),
        ({"boundary": {"top": [{"type": "wall"}, {"type": "pml", "where": "x > 0.5"}]}}, "only a whole side can be absorbing"),
        ({"equation": {"polarisation": "te"}, "boundary": {"right": [{"type": "wall"}, {"where": "y > 0.5", "Hz": 1}]}}, "either a wall or gives Hz"),
        (random("chaos"), "chaos cannot treat sources; take sobol"),
        (merged(CLOSED, boundary={"top": "absorbing"}) | random("chaos") | {"equation": CLOSED["equation"]}, "chaos cannot treat absorbing sides"),
        (CLOSED | random("chaos") | {"equation": CLOSED["equation"] | {"media": [{"conductivity": 1}, {}]}}, "chaos cannot treat conductivity"),
    ],
)  # fmt: skip
def test_bad_input(machstem, changes, complaint):
    results = machstem.run(merged(LIT, **changes), code=2)
    assert complaint in results.process.stderr
    assert not results.directory.exists()


@pytest.mark.parametrize(
    "source", [{"at": [0.5, 0.5], "current": "sqrt(0.25 - t)"}, {"current": "sqrt(x + 0.25 - t)"}, {"plane_wave": "sqrt(0.25 - t)", "from": "top"}]
)  # fmt: skip
def test_a_source_that_becomes_undefined_stops_the_run(solve, source):
    results = solve(merged(LIT, grid={"cells": [6, 6]}, **with_source(**source)), code=3)
    assert "equation.sources.0." in results.process.stderr
    assert 0.1 < results["time"] < 0.31
    assert np.isfinite(results["Ez"]).all()


@pytest.mark.parametrize(
    ("changes", "code", "place"),
    [
        (
            {"equation": {"level_set": "x + sqrt(abs(a - 0.5) - 0.1)"}},
            2,
            "equation.level_set: this is undefined",
        ),
        ({"initial": {"Hy": "sqrt(abs(a - 0.5) - 0.1)"}}, 2, "initial.Hy: this is undefined"),
        (with_source(current="t*x*sqrt(abs(a - 0.5) - 0.1)"), 2, "sources.0.current: this is undefined"),
        (
            with_source(at=[0.5, 0.5], current="sqrt(abs(a - 0.5) - t/5)"),
            3,
            "sources.0.current: this is not finite",
        ),
    ],
)
def test_a_sample_that_fails_on_the_back_end_is_named_and_those_before_it_are_kept(
    solve, changes, code, place
):
    base = maxwell(
        [5, 4],
        {"Ez": "x"},
        "wall",
        0.5,
        equation=DISC,
        uncertainty=uncertain("monte-carlo", {"a": [0, 1]}, samples=40, seed=1),
    )
    results = solve(merged(base, **changes), code=code)
    assert place in results.process.stderr
    assert f"(in sample {len(results.history)}, a = 0." in results.process.stderr
    assert np.isfinite(results["Ez_variance"]).all()


SHEET = {"level_set": "x", "interfaces": ["0.5 + a/10"]}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, None),
        ({"equation": {"media": [{"epsilon": 9}, {}]}}, "the densest medium has only 7.3 cells to a wavelength"),
        ({"equation": {"sources": None}, "initial": {"Ez": "sin(8*pi*x)"}}, "the densest medium has only 4."),
        ({"equation": SHEET} | random(), None),
        ({"equation": SHEET | {"averaging": False}} | random(), "interfaces.0 moves by only 0.04"),
        ({"equation": SHEET | {"averaging": False}} | random(a=[-3, 3]), None),
        ({"equation": {"level_set": "abs(x - 0.51)", "interfaces": [0.001]}}, "give a thin film two interfaces"),
        ({"equation": {"level_set": "max(abs(x - 0.5), abs(y - 0.5))", "interfaces": [0.3]}}, None),
        ({"equation": {"interfaces": ["a", 0.055], "media": [{}] * 3}} | random(), "two interfaces cross"),
        ({"equation": {"interfaces": [60]}}, "interfaces.0 is 60, which is outside the domain"),
        ({"equation": SHEET} | random(a=[0, 6]), "interfaces.0 reaches 1.0"),
        ({"equation": {"media": [{"conductivity": 1e4}, {}]}}, "the skin depth of media.0 is only 0.1"),
        ({"output": {"spectra": {"frequencies": [1]}}, "initial": {"Ez": "x"}}, "include the power of the initial state"),
        (with_source(current="t*(x > 2)"), "sources.0 has no effect, since it is 0 throughout"),
        (with_source(at=[1, 0.5], current="t") | {"boundary": {"all": "wall"}}, "lies on a side that fixes the field"),
        ({"output": {"spectra": {"frequencies": [1]}}}, "the spectra are those of a signal that is cut off"),
        ({"output": {"spectra": {"frequencies": [1]}}, "time": {"end": 9}}, None),
        ({"output": {"spectra": {"frequencies": [4.5]}}, "time": {"end": 9}}, "almost no power at the frequency 4.5"),
        ({"output": {"spectra": {"frequencies": [1]}}, "boundary": {"bottom": "periodic", "top": "periodic"}}, "add up to"),
        (CLOSED | random("chaos") | {"equation": CLOSED["equation"] | {"media": [{"mu": 3}, {}]}}, "is slanted and moves by only"),
        (CLOSED | random("chaos", a=[0, 1], b=[0, 1]) | {"equation": {"sources": None, "level_set": "x", "interfaces": ["0.5 + a/100", "0.52 + b/100"], "media": [{}, {"epsilon": 2}, {}]}}, "shares its cells with another"),
    ],
)  # fmt: skip
@pytest.mark.thinned(2)
def test_warnings(machstem, changes, warning):
    results = machstem.run(merged(merged(LIT, time={"end": 2.5}), **changes))
    if warning:
        assert warning in results.summary["warnings"]
        assert warning in results.process.stderr
    else:
        assert "warnings" not in results.summary


def test_a_faint_resonance_that_is_cut_off_is_warned_of_until_the_run_goes_on(machstem):
    """Two dense sheets make a cavity. With a trace of loss, no balance of the powers can give it away."""
    sheet = {"epsilon": 400, "conductivity": 1e-5}
    equation = {"level_set": "x", "interfaces": [0.25, 0.26, 0.76, 0.77], "media": [{}, sheet, {}, sheet, {}]}
    sides = {"bottom": "periodic", "top": "periodic"}
    spectra = {"spectra": {"from": 0.8, "to": 1.2, "count": 9}}
    cavity = merged(LIT, equation=equation, grid={"cells": [100, 2]}, boundary=sides, output=spectra)
    early = machstem.run(merged(cavity, time={"end": 60}))
    assert "cut off" in early.summary["warnings"]
    assert "cut off" not in machstem.run(merged(cavity, time={"end": 900}), resume=early).summary["warnings"]
