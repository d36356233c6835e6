"""Monte Carlo and Sobol sampling, for every equation."""

import signal
import subprocess
import time

import numpy as np
import pytest
import xarray
from PIL import Image
from support import PRECISIONS, Results, assert_same_bits, case, maxwell, merged, scalar, uncertain

METHODS = ["monte-carlo", "sobol"]
VARIABLES = {"a": [0.02, 0.2], "b": [0.1, 0.4]}
CAVITY = maxwell(
    [41, 9],
    {"Ez": "16*x*(1 - x)*y*(1 - y)"},
    "wall",
    0.6,
    equation={
        "level_set": "(x - 0.45)^2 + 2*(y - 0.5)^2",
        "interfaces": ["a", "b"],
        "media": [{"epsilon": 3}, {"mu": 2}, {}],
    },
    time={"dt": 0.02},
    output={"every": 0.3, "probes": [[0.3, 0.4], [1, 1]], "probe_every": 0.1},
)
SIDES = {"left": "periodic", "right": "periodic"}
# Each puts the variables somewhere else.
RANDOM_CASES = {
    "interfaces": merged(CAVITY, equation={"interfaces": ["a", "b + 0.1"]}),
    "everywhere": merged(
        CAVITY,
        equation={"level_set": "x + a*y", "interfaces": [0.3, 0.6], "media": [{"epsilon": "1 + b"}, {"mu": 2}, {}]},
        initial={"Hy": "b*x"},
        boundary={"right": [{"type": "wall"}, {"where": "y > b", "Ez": "9*a*t/(1 + 9*t^2)"}]},
    ),
    "periodic in x": merged(CAVITY, equation={"interfaces": ["a", "b + 0.1"]}, boundary=SIDES | {"top": {"Ez": "t"}}),
    "periodic": merged(CAVITY, equation={"interfaces": ["a", "b + 0.1"]}, boundary={"all": "periodic"}),
    "gas": case("random-sod", uncertainty=None, constants={"driving": "1 + a"}, equation={"gamma": "1.2 + b"}, grid={"cells": 30}, time={"end": 0.04}, output={"fields": ["rho", "mach"]}),
    "scalar": scalar([9, 8], ["a*u", "u^2/2"], {"u": "b*x"}, {"all": "outflow", "left": {"u": "a"}}, 0.3, output={"probes": [[0.5, 0.5]]}),
}  # fmt: skip


def level(method, samples, ends=(0, 1), formula="a", **keys):
    """A state that stays at its random value."""
    uncertainty = uncertain(method, {"a": list(ends)}, samples=samples, **keys)
    return scalar(3, "u", {"u": formula}, "periodic", 0, uncertainty=uncertainty, output={"probes": [0.5]})


@pytest.mark.parametrize("name", RANDOM_CASES)
def test_the_statistics_are_those_of_separate_runs(machstem, solve, name):
    count = 9
    description = RANDOM_CASES[name]
    results = solve(merged(description, uncertainty=uncertain("monte-carlo", VARIABLES, samples=count)))
    singles = [
        machstem.run(merged(description, constants=None, output={"probe_every": None})
                     | {"constants": {"a": float(row["a"]), "b": float(row["b"])} | description.get("constants", {})})
        for row in results.history
    ]  # fmt: skip
    assert results.summary["samples"] == len(singles) == count
    assert list(results.history["steps"]) == [single.summary["steps"] for single in singles]
    for field in set(singles[0].frame()) - {"x", "y", "time"}:
        values = np.array([single[field] for single in singles])
        assert results[f"{field}_mean"] == pytest.approx(values.mean(0), abs=1e-13)
        assert results[f"{field}_variance"] == pytest.approx(values.var(0, ddof=1), abs=1e-13)
        assert results[f"{field}_mean_error"] == pytest.approx(
            values.std(0, ddof=1) / np.sqrt(count), abs=1e-13
        )
        if "probes" in description.get("output", {}):
            probes = results.probes
            series = [
                np.interp(probes["time"], single.probes["time"], single.probes[field][:, 0])
                for single in singles
            ]
            assert probes[f"{field}_mean"][:, 0] == pytest.approx(np.mean(series, 0), abs=1e-13)
            assert probes[f"{field}_quantiles"][:, 0].transpose() == pytest.approx(
                np.quantile(series, probes["quantile"], 0), abs=1e-13
            )


@pytest.mark.parametrize(
    ("name", "method"), [("interfaces", "sobol"), ("everywhere", "monte-carlo"), ("gas", "sobol")]
)
@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.thinned(3)
def test_a_seed_gives_the_same_bits_on_any_threads(machstem, name, method, precision):
    description = merged(RANDOM_CASES[name], uncertainty=uncertain(method, VARIABLES, samples=53, seed=7))
    usual = machstem.run(description, "--precision", precision)
    for threads, isa in [(2, "avx2"), (3, "baseline"), (9, "avx512")]:
        assert_same_bits(
            usual,
            machstem.run(
                description, "--precision", precision, "--threads", threads, env={"MACHSTEM_ISA": isa}
            ),
        )
    other = machstem.run(merged(description, uncertainty={"seed": 8}), "--precision", precision)
    assert not set(usual.history["a"]) & set(other.history["a"])


def test_a_march_of_many_passes_is_the_same_on_a_gpu(solve, machstem):
    """A grid of several tiles, and more steps than a tile takes at once."""
    description = merged(RANDOM_CASES["interfaces"], grid={"cells": [75, 3]}, time={"dt": None, "end": 0.8}, boundary={"left": {"Ez": "t"}},
                         output={"every": None}, uncertainty=uncertain("sobol", VARIABLES, samples=3))  # fmt: skip
    assert solve(description, "--precision", "double").summary["steps"] > 60


def test_where_interfaces_cross_the_medium_between_them_vanishes(machstem):
    crossing = merged(CAVITY, uncertainty=uncertain("sobol", VARIABLES, samples=40))
    results = machstem.run(crossing)
    assert (results.history["a"] > results.history["b"]).any()
    assert_same_bits(results, machstem.run(merged(crossing, equation={"interfaces": ["a", "max(a, b)"]})))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.usefixtures("plain_build")
def test_a_narrow_range_far_from_zero_has_the_right_moments_and_distribution(machstem, method):
    results = machstem.run(level(method, 2000, (1000, 1000.1)))
    assert abs(results["u_mean"][0] - 1000.05) < 3 * results["u_mean_error"][0] < 0.002
    assert abs(results["u_variance"][0] - 0.01 / 12) < 3 * results["u_variance_error"][0] < 6e-5
    with xarray.open_dataset(results.directory / "probes.h5", engine="h5netcdf") as file:
        probe = file.isel(time=0, probe=0)
        assert probe.u_variance == pytest.approx(results["u_variance"][0], rel=1e-9)
        assert probe.u_cdf.values == pytest.approx((probe.u_edges.values - 1000) / 0.1, abs=0.035)
        assert probe.u_quantiles.values == pytest.approx(1000 + 0.1 * probe["quantile"].values, abs=0.0035)
        assert np.cumsum(probe.u_pdf.values * np.diff(probe.u_edges)) == pytest.approx(probe.u_cdf.values[1:])


def test_memory_does_not_grow_with_the_samples(machstem):
    def need(samples):
        description = case(
            "random-interfaces", uncertainty={"method": "sobol", "samples": samples}, output=None
        )
        return machstem(
            "check", machstem.save(description), "--backend", "cpu", env={"OMP_NUM_THREADS": "2"}
        ).stdout.splitlines()[-1]

    assert need(100) == need(10**7)


@pytest.mark.usefixtures("plain_build")
def test_errors_are_those_of_the_mean(machstem):
    description = scalar(20, "a*u", {"u": "sin(2*pi*x)"}, "periodic", 0.25, uncertainty=uncertain("sobol", {"a": [0, 2]}, samples=512),
                         exact={"u": "sin(2*pi*(x - t))*sin(2*pi*t)/(2*pi*t)"})  # fmt: skip
    assert machstem.run(description).summary["errors"]["u"]["linf"] < 2e-3
    assert machstem.converge(description, [5, 10])[-1]["orders"]["u"]["l1"] > 3


def test_max_steps_ends_every_sample_at_one_time(machstem):
    results = machstem.run(
        merged(RANDOM_CASES["interfaces"], uncertainty=uncertain("sobol", VARIABLES, samples=10)),
        "--max-steps",
        17,
    )
    assert (results.summary["status"], results.summary["steps"], results.summary["samples"]) == (
        "stopped",
        17,
        10,
    )
    assert [results.frame(n)["time"] for n in range(3)] == pytest.approx([0, 0.3, 0.34])
    assert results.probes["time"] == pytest.approx([0, 0.1, 0.2, 0.3, 0.34])


def test_a_signal_keeps_the_statistics_so_far(machstem):
    description = merged(
        CAVITY,
        output={"probes": None, "probe_every": None},
        uncertainty=uncertain("sobol", VARIABLES, samples=10**8),
    )
    output = machstem.directory / "out"
    command = [
        machstem.path,
        "run",
        machstem.save(description),
        "-o",
        output,
        "--backend",
        "cpu",
        "--quiet",
        "--threads",
        "1",
    ]
    with subprocess.Popen(command, cwd=machstem.directory, env=machstem.environment) as process:
        while process.poll() is None and not (
            (output / "history.csv").exists() and (output / "history.csv").stat().st_size
        ):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
    results = Results(output, process)
    assert (process.returncode, results.summary["status"]) == (130, "stopped")
    whole = machstem.run(merged(description, uncertainty={"samples": results.summary["samples"]}))
    assert results["Ez_variance"].tobytes() == whole["Ez_variance"].tobytes()


def test_a_sample_that_fails_is_named_and_the_rest_are_kept(machstem):
    results = machstem.run(level("monte-carlo", 500, formula="sqrt(abs(a - 0.5) - 0.01) + 0*x"), code=2)
    assert "(in sample " in results.process.stderr
    assert results.summary["status"] == "failed"
    assert 2 <= results.summary["samples"] == len(results.history) < 500
    assert results["u_mean"][0] == pytest.approx(np.mean(np.sqrt(abs(results.history["a"] - 0.5) - 0.01)))


def test_what_has_no_effect_is_mentioned(machstem):
    remarks = machstem.run(level("sobol", 4, formula="1", degree=3)).process.stderr
    assert "'a' is used nowhere" in remarks
    assert "uncertainty.degree is for chaos" in remarks


@pytest.mark.parametrize("name", ["interfaces", "gas"])
def test_pictures_of_fields_and_probes(machstem, name):
    results = machstem.run(
        merged(RANDOM_CASES[name], uncertainty=uncertain("sobol", VARIABLES, samples=16)), picture=True
    )
    field = "Ez" if name == "interfaces" else "rho"
    pictures = [results.directory / "final.png"]
    for arguments in (["--field", f"{field}_variance"], ["--probe", 1]):
        pictures.append(machstem("plot", results.directory, *arguments).stdout.strip())
    assert len({Image.open(path).tobytes() for path in pictures}) == 3
    assert "there is no probe 3" in machstem("plot", results.directory, "--probe", 3, code=2).stderr
    assert (
        f"did you mean '{field}_variance'"
        in machstem("plot", results.directory, "--field", f"{field}_varianse", code=2).stderr
    )
    assert f'Name="{field}_variance_error"' in (results.directory / "frames.xdmf").read_text()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"uncertainty": uncertain("sobol", {"driving": [-0.1, 2]})}, "must be above 0 (in sample "),
        ({"uncertainty": uncertain("sobol", {"driving": [2, 1]})}, "the lower end, 2, must be below"),
        ({"uncertainty": {"variables": {"driving": {"uniform": None, "gamma": [0, 1]}}}}, "driving.gamma: unknown key"),
        ({"uncertainty": {"variables": {"driving": [0, 1]}}}, "expected a distribution"),
        ({"uncertainty": uncertain("sobol", {"x": [0, 1]})}, "choose another name"),
        ({"uncertainty": {"samples": 1}}, "whole number from 2"),
        ({"uncertainty": {"seed": -1}}, "whole number from 0"),
        ({"uncertainty": {"method": "chaos"}}, "chaos is for the interfaces of Maxwell's equations"),
        ({"constants": {"driving": 1}}, "this is a constant too"),
        ({"constants": {"late": "2*driving"}, "time": {"end": "late"}}, "'driving' is random; such a variable may stand only in"),
        ({"initial": {"rho": 1, "p": "drivng"}}, "did you mean 'driving'"),
        ({"exact": "riemann"}, "must be the exact mean"),
        ({"uncertainty": None, "constants": {"driving": 1}, "output": {"probe_every": 0.1}}, "applies only to random runs"),
    ],
)  # fmt: skip
def test_bad_input(machstem, changes, complaint):
    results = machstem.run(case("random-sod", **changes), code=2)
    assert complaint in results.process.stderr
    assert not results.directory.exists()
