"""The Python package."""

import ctypes
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from solvers import ALONE, EVERY_SOLVER, SAMPLED, SPLIT
from support import ROOT, Results, assert_same_bits, euler, kdv, merged


def test_the_structures_are_those_of_the_header(package):
    native = package._native
    names = {
        "ms_error": native.Failure,
        "ms_statistics": native.RawStatistics,
        "ms_options": native.Options,
        "ms_norms": native.Norms,
    }
    names |= {
        "ms_run_options": native.RunOptions,
        "ms_plot_options": native.PlotOptions,
        "ms_newton_counts": native.NewtonCounts,
    }
    claims = [f"sizeof({name}) == {ctypes.sizeof(kind)}" for name, kind in names.items()]
    claims += [
        f"offsetof({name}, {member}) == {getattr(kind, member).offset}"
        for name, kind in names.items()
        for member, _ in kind._fields_
    ]
    source = "#include <machstem.h>\n" + "".join(f'_Static_assert({claim}, "{claim}");' for claim in claims)
    subprocess.run(
        ["cc", "-fsyntax-only", f"-I{ROOT}/include", "-xc", "-"], input=source, text=True, check=True
    )


def test_a_name_a_path_and_a_dictionary_run_as_the_program_does(package, machstem):
    expected = machstem.run(ALONE["line"])
    overrides = {"grid": {"cells": np.int64(40)}, "output__every": 0.1, "output.probes": np.array([0.5])}
    for n, case in enumerate(["sod", ROOT / "cases/sod.yaml", ALONE["line"]]):
        results = package.run(case, f"résultats {n}", backend="cpu", **overrides)
        assert results.summary["steps"] == expected.summary["steps"]
        assert_same_bits(expected, Results(results.directory, None))
    assert package.run("sod").directory.name == "sod"
    assert package.plot("sod", "p.png", field="p").read_bytes().startswith(b"\x89PNG")
    assert "gamma: 2" in package.check("sod", equation={"gamma": 2})
    assert package.cases()["sod"] == "Sod's shock tube"


@pytest.mark.parametrize("name", ["euler", "euler-3d", "chaos", "maxwell-samples", "kdv", "sath", "line"])
def test_a_dataset_and_a_simulation_hold_what_the_frames_do(package, name):
    results = package.run(EVERY_SOLVER[name], backend="cpu", output={"picture": False})
    files, series = Results(results.directory, None), package.open(results)
    simulation = package.Simulation(EVERY_SOLVER[name], backend="cpu")
    for n, time in enumerate(series.time.values):
        simulation.advance(time)
        for field, values in files.frame(n).items():
            assert np.array_equal(series.isel(time=n)[field], values)
            if field in (*simulation.fields, "x", "y", "z"):
                assert np.array_equal(simulation[field], values)
    assert package.open(files.frames[-1]).equals(series.isel(time=-1))
    first = next(iter(series.data_vars))
    assert first in simulation.fields or first.endswith("_coefficients")
    assert np.array_equal(
        series[first][::-1, ..., 1], [files.frame(n)[first][..., 1] for n in range(len(files.frames))][::-1]
    )


def test_probes_open_and_replaced_frames_are_noticed(package):
    series = package.open(package.run(ALONE["line"]))
    assert package.open("case/probes.h5").rho.dims == ("time", "probe")
    package.run(ALONE["line"], force=True, equation={"gamma": 2})
    with pytest.raises(package.BadInput, match="replaced"):
        series.rho.load()


def test_a_written_field_acts_like_initial_data(package):
    given = euler([8, 5], {"rho": "1 + x + 2*y", "p": 2}, "wall", 0.1)
    with package.Simulation(given) as first, package.Simulation(given, initial={"rho": 3, "p": 3}) as second:
        second["rho"] = np.asfortranarray(1 + second["x"] + 2 * second["y"][:, None])
        second["p"] = 2
        for simulation in (first, second):
            simulation.step()
            simulation.advance()
        assert second["u"] == pytest.approx(first["u"], abs=1e-13)
        for bad in (np.ones((8, 5)), -1, 1j, "text"):
            with pytest.raises(package.BadInput):
                second["rho"] = bad
    with pytest.raises(package.BadInput, match="closed"):
        first.advance()


def test_failures_are_exceptions(package):
    with pytest.raises(package.BadInput, match="did you mean 'gamma'"):
        package.run("sod", equation={"gama": 2})
    with pytest.raises(package.BadInput, match="cannot hold"):
        package.run("sod", initial={"rho": np.sin})
    with pytest.raises(package.NoResources, match="memory"):
        package.Simulation("waves", grid={"cells": [10**6, 10**6]})
    with pytest.raises(package.BadInput, match="no frames"):
        package.open(".")
    blast = package.Simulation("blast", scheme={"positivity": False}, grid={"cells": 200})
    with pytest.raises(package.SolutionFailed, match="pressure"):
        blast.advance()
    assert blast["p"].min() > 0
    with pytest.warns(RuntimeWarning, match="highest modes"):
        package.Simulation(kdv(16, "x", 1e-3)).advance()


def test_progress_can_stop_a_run_and_its_errors_come_through(package):
    seen = []
    stopped = package.run(
        SPLIT["euler"], progress=lambda now: seen.append(now.time) or np.bool_(now.steps < 3)
    )
    assert (stopped.summary["status"], stopped.summary["steps"], seen[-1]) == (
        "stopped",
        3,
        stopped.summary["time"],
    )
    assert package.run(SPLIT["euler"], resume=True).summary["status"] == "done"
    simulation = package.Simulation("sod")
    with pytest.raises(ZeroDivisionError):
        simulation.advance(progress=lambda now: simulation["rho"].min() * (1 / (now.steps - 2)))
    assert simulation.statistics.steps == 2
    with pytest.raises(package.BadInput, match="only read"):
        simulation.advance(progress=lambda now: simulation.close())
    simulation.advance()
    assert simulation.error("rho")["l1"] < 0.01


@pytest.mark.parametrize("way", ["run", "advance", "sample"])
def test_ctrl_c_is_heard(package, way):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts by ignoring it
    began = threading.Event()
    threading.Thread(target=lambda: began.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True).start()
    endless = merged(
        SAMPLED["euler-samples"] if way == "sample" else ALONE["line"], time={"end": 1e7}, output=None
    )
    with pytest.raises(KeyboardInterrupt):
        if way == "run":
            package.run(endless, "out", progress=lambda now: began.set())
        else:
            package.Simulation(endless).advance(progress=lambda now: began.set())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert os.path.exists("out/checkpoint.h5") == (way == "run")


@pytest.mark.parametrize(
    ("name", "expected"), [("sound_speed", "moves at 1.18"), ("gamma_sweep", "1.40: the gas reaches 0.927")]
)
def test_the_examples(python_environment, tmp_path, name, expected):
    command = [sys.executable, ROOT / f"examples/{name}.py"]
    assert expected in subprocess.check_output(
        command, cwd=tmp_path, env=os.environ | python_environment, text=True
    )
