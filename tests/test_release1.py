"""What release 1 wrote, and what was written for it, works in this release."""

import subprocess
import sys
import tarfile

import h5py
import numpy as np
import pytest
import yaml
from support import ROOT, Results, assert_same_to_rounding, merged, scalar, uncertain

RELEASE = ROOT / "tests/release1"
with tarfile.open(RELEASE / "runs.tar.xz") as archive:
    FILES = {member.name: archive.extractfile(member).read() for member in archive if member.isfile()}
every_run = pytest.mark.parametrize("name", sorted({path.split("/")[0] for path in FILES}))


@pytest.fixture
def recorded(name, tmp_path):
    for path in (path for path in FILES if path.startswith(f"{name}/")):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(FILES[path])
    return tmp_path / name


@every_run
@pytest.mark.thinned(4)
def test_its_checkpoints_resume(machstem, recorded):
    """The tolerances allow for another machine's mathematical library, transforms and LAPACK."""
    stopped = Results(recorded / "stopped", None)
    precision = stopped.summary["precision"]
    resumed = machstem.run((recorded / "case.yaml").read_text(), "--precision", precision, resume=stopped)
    assert "Resuming" in resumed.process.stderr
    finished = Results(recorded / "finished", None)
    assert resumed.frames[-1].name == finished.frames[-1].name
    resumed.frames = resumed.frames[-1:]
    assert_same_to_rounding(finished, resumed, 1e-9 if precision == "double" else 1e-5)


@every_run
def test_its_frames_open(machstem, package, recorded):
    frames = Results(recorded / "stopped", None).frames
    series = package.open(recorded / "stopped")
    assert series.sizes["time"] == len(frames)
    with h5py.File(frames[-1]) as file:
        fields = [name for name in series.data_vars if name in file and file[name].ndim]
        assert fields
        for name in fields:
            values = series[name].isel(time=-1, missing_dims="ignore").values
            assert values.tobytes() == file[name][()].tobytes()
    machstem("plot", recorded / "stopped", "-o", "picture.png")
    assert (machstem.directory / "picture.png").stat().st_size > 1000


def test_its_c_program_runs(machstem):
    program = machstem.build / "tests/release1_program"
    subprocess.run([program], cwd=machstem.directory, env=machstem.environment, check=True)
    assert (machstem.directory / "release1/p.png").exists()


def test_its_python_script_runs(machstem, python_environment):
    environment = machstem.environment | python_environment
    subprocess.run(
        [sys.executable, RELEASE / "script.py"], cwd=machstem.directory, env=environment, check=True
    )
    assert (machstem.directory / "p.png").exists()


def stored_case(results):
    with h5py.File(results.directory / "checkpoint.h5") as file:
        return yaml.safe_load(file.attrs["case_text"])


@pytest.mark.parametrize("name", ["maxwell"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_its_checkpoints_keep_their_defaults_through_further_stops(machstem, recorded, ranks):
    if ranks > 1 and not (machstem.build / "lib/libmachstem_mpi.so").exists():
        pytest.skip("this build has no MPI")
    stopped, description = Results(recorded / "stopped", None), (recorded / "case.yaml").read_text()
    refused = machstem.run(description, "--set", "equation.averaging=true", resume=stopped, code=2)
    assert "is of another case, in which this is false" in refused.process.stderr
    for arguments in (["--max-steps", 1], ["--max-steps", 1, "--set", "equation.averaging=false"], []):
        resumed = machstem.run(description, *arguments, resume=stopped, ranks=ranks)
        assert resumed.process.stderr.count("with equation.averaging: false") == ("--set" not in arguments)
        assert stored_case(resumed)["equation"]["averaging"] is False
    resumed.frames = resumed.frames[-1:]
    assert_same_to_rounding(Results(recorded / "finished", None), resumed, 1e-9)


@pytest.mark.parametrize("name", ["maxwell"])
def test_a_checkpoint_without_a_state_keeps_its_defaults_and_a_new_run_does_not(machstem, package, recorded):
    with h5py.File(recorded / "stopped/checkpoint.h5", "r+") as file:
        file.attrs.modify("has_state", 0)
    for arguments, averaging in (
        ({"resume": True}, False),
        ({"force": True}, True),
        ({"resume": True}, True),
    ):
        results = package.run(recorded / "case.yaml", recorded / "stopped", backend="cpu", **arguments)
        assert stored_case(results)["equation"]["averaging"] is averaging


def test_its_samples_of_many_variables_go_on_with_their_points(machstem):
    """It drew all but 40 variables as in Monte Carlo. The two numbers are from its history of this case."""
    variables = {f"a{n}": [0, 1] for n in range(45)}
    description = scalar(
        3, "u", {"u": "a39 + a40"}, "periodic", 0, uncertainty=uncertain("sobol", variables, samples=20)
    )
    stopped = machstem.run(merged(description, uncertainty={"samples": 9, "sobol_variables": 40}))
    with h5py.File(stopped.directory / "checkpoint.h5", "r+") as file:
        text = file.attrs["case_text"].replace(b"  sobol_variables: 40\n", b"")
        file.attrs["case_text"], file.attrs["case_length"] = np.bytes_(text), len(text)
    assert "sobol_variables" not in stored_case(stopped)["uncertainty"]
    old, new = machstem.run(description, resume=stopped).history[19], machstem.run(description).history[19]
    assert (old["a39"], old["a40"]) == (0.75761755259116892, 0.019755528078219897)
    assert [old[name] == new[name] for name in variables] == [True] * 40 + [False] * 5
