"""Checkpoints: a run that stops, however it does, goes on as if it had not."""

import json
import os
import random
import re
import resource
import signal
import time
from xml.etree import ElementTree

import h5py
import pytest
from solvers import ALONE, EVERY_SOLVER, SAMPLED, SPLIT
from support import Results, assert_same_bits, assert_same_results, case, merged, wait_until
from test_meshes import square

STEPPED = SPLIT | ALONE
ENDLESS = case("sod", time={"end": 1e6})


def in_pieces(machstem, description, *arguments, steps, **options):
    results = machstem.run(description, "--max-steps", steps, *arguments, **options)
    assert results.summary["status"] == "stopped"
    while results.summary["status"] == "stopped":
        results = machstem.run(description, "--max-steps", steps, *arguments, resume=results, **options)
    return results


@pytest.mark.parametrize("name", STEPPED)
def test_stopping_at_every_step_changes_nothing(machstem, plain_build, name):
    whole = machstem.run(STEPPED[name])
    steps = 1 + whole.summary["steps"] // 12
    assert_same_results(whole, in_pieces(machstem, STEPPED[name], steps=steps))


@pytest.mark.parametrize(
    ("name", "precision"),
    [(name, "single") for name in ["limited", "periodic-chaos", "corrector"]]
    + [(name, "mixed") for name in ["limited", "euler", "scalar"]],
)
def test_in_other_precisions_too(machstem, name, precision):
    run = (STEPPED[name], "--precision", precision)
    whole = machstem.run(*run)
    assert_same_results(whole, in_pieces(machstem, *run, steps=whole.summary["steps"] // 2))


@pytest.mark.parametrize("name", ["scalar", "chaos", "open", "kdv", "sath", "radau"])
def test_on_the_gpu_too(machstem, simulator, name):
    on_gpu = (STEPPED[name], "--backend", "cuda")
    whole = machstem.run(*on_gpu, env=simulator)
    assert_same_results(
        whole, in_pieces(machstem, *on_gpu, steps=whole.summary["steps"] // 2 + 1, env=simulator)
    )


@pytest.mark.parametrize("name", ["scalar", "chaos"])
def test_on_another_back_end(machstem, simulator, name):
    results = machstem.run(STEPPED[name], "--max-steps", 2)
    results = machstem.run(
        STEPPED[name], "--max-steps", 2, "--backend", "cuda", resume=results, env=simulator
    )
    assert_same_results(machstem.run(STEPPED[name]), machstem.run(STEPPED[name], resume=results))


@pytest.mark.parametrize(("name", "end"), [("euler", 0.02), ("chaos", 0.26), ("kdv", 0.06), ("sath", 0.04)])
def test_a_finished_run_goes_on_to_a_later_end(machstem, name, end):
    whole = merged(STEPPED[name], output={"probe_every": 0.01} if name == "chaos" else {})
    first = machstem.run(merged(whole, time={"end": end}))
    assert first.summary["status"] == "done"
    assert_same_results(machstem.run(whole), machstem.run(whole, resume=first))
    assert_same_results(machstem.run(whole), machstem.run(whole, resume=first))  # with nothing left to do


@pytest.mark.parametrize("name", SAMPLED)
def test_sampling_goes_on_to_more_samples(machstem, name):
    first = machstem.run(merged(SAMPLED[name], uncertainty={"samples": 9}))
    assert_same_results(
        machstem.run(SAMPLED[name]), machstem.run(SAMPLED[name], "--threads", 2, resume=first)
    )
    for sections, message in [
        ({"time": {"end": 0.5}}, "another end"),
        ({"uncertainty": {"samples": 8}}, "already has"),
    ]:
        assert message in machstem.run(merged(SAMPLED[name], **sections), resume=first, code=2).process.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_leaves_a_checkpoint(machstem, number):
    output = machstem.directory / "out"
    with machstem.start(ENDLESS, output) as process:
        wait_until((output / "frames.xdmf").exists, process)
        assert (
            "another run is writing"
            in machstem(*machstem.command_for(ENDLESS, output, "--force"), code=2).stderr
        )
        process.send_signal(number)
        assert "--resume" in process.communicate()[0]
    assert process.returncode == 128 + number
    stopped = Results(output, process)
    unbroken = machstem.run(ENDLESS, "--max-steps", stopped.summary["steps"] + 5)
    assert_same_results(unbroken, machstem.run(ENDLESS, "--max-steps", 5, resume=stopped))


def assert_whole(directory):
    for path in directory.glob("*.h5"):
        with h5py.File(path) as file:
            assert all(item[()].size for item in file.values() if isinstance(item, h5py.Dataset))
            assert file.attrs["format_version"] == 1
    for path in directory.glob("frames.xdmf"):
        for item in ElementTree.parse(path).iterfind(".//DataItem[@Format='HDF']"):
            assert (directory / item.text.split(":")[0]).exists()
    for path in directory.glob("summary.json"):
        json.loads(path.read_text())
    for path in directory.glob("history.csv"):
        assert len({row.count(",") for row in path.read_text().splitlines()}) <= 1
        assert path.read_text()[-1:] in ("", "\n")


KILLED = {
    "euler": {"time": {"end": 0.4}, "output": {"every": 0.04}},
    "chaos": {"time": {"end": 6}, "output": {"every": 0.7}},
    "corrector": {"time": {"end": 3}, "output": {"every": 0.3}},
    "mesh": {"time": {"end": 0.3}},
    "maxwell-samples": {"uncertainty": {"samples": 400}, "output": {"probe_every": 0.1}},
}


@pytest.mark.parametrize("name", KILLED)
def test_ten_kills_lose_nothing(machstem, plain_build, name):
    description = merged(merged(EVERY_SOLVER[name], **KILLED[name]), output={"checkpoint_seconds": 0.002})
    unbroken = machstem.run(description)
    moments, kills, runs = random.Random(name), 0, 0
    while kills < 10:
        runs += 1
        output, code = machstem.directory / f"killed{runs}", None
        while code != 0:
            (output / "run.lock").unlink(missing_ok=True)  # so that it shows when the next has begun
            with machstem.start(description, output, "--resume", "--threads", 1 + kills % 2) as process:
                while process.poll() is None and not (output / "run.lock").exists():
                    time.sleep(0.0005)
                if kills < 10:
                    time.sleep(moments.uniform(0, 0.04))
                    process.kill()
                message, code = process.communicate()[0], process.returncode
            assert code in (0, -signal.SIGKILL), message
            kills += code != 0
            assert_whole(output)
        assert_same_results(unbroken, Results(output, process))


@pytest.mark.parametrize("limit", [100_000, 250_000, 330_000])
def test_a_full_disk_loses_nothing(machstem, limit):
    description = case(
        "sod", grid={"cells": 10}, time={"end": 60}, output={"every": 10, "checkpoint_seconds": 0.05}
    )
    results = machstem.run(
        description, code=4, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert "File too large" in results.process.stderr
    assert_whole(results.directory)
    assert_same_results(machstem.run(description), machstem.run(description, resume=results))


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "--set equation.gamma=1.5",
            "equation.gamma: .*checkpoint.h5 is of another case, in which this is 1.4",
        ),
        ("--set grid.cells=41", "grid.cells.* another case"),
        ("--set output.probes=null", "another case, which has 'probes'"),
        ("--set time.end=1e-3", "time.end: .*checkpoint.h5 is already at t = "),
        ("--precision single", "checkpoint.h5 .* --precision double"),
        ("--precision mixed", "checkpoint.h5 .* --precision double"),
        ("--force", "only one"),
    ],
)
def test_another_case_is_refused_and_nothing_is_touched(machstem, arguments, message):
    results = machstem.run(ALONE["line"], "--max-steps", 5)
    before = contents(results.directory)
    assert re.search(
        message, machstem.run(ALONE["line"], *arguments.split(), resume=results, code=2).process.stderr
    )
    assert contents(results.directory) == before


def test_another_mesh_is_refused(machstem):
    description = merged(ALONE["sath"], grid=None, boundary={"all": "outflow"}) | {
        "grid": {"file": "square.msh"}
    }
    machstem.save(square(), "square.msh")
    results = machstem.run(description, "--max-steps", 1)
    machstem.save(square(elements=("2 0 1 2 4", "2 0 2 3 4")), "square.msh")
    assert "another mesh" in machstem.run(description, resume=results, code=2).process.stderr


def test_what_is_newer_missing_or_edited_is_refused(machstem):
    results = machstem.run(ALONE["line"], "--max-steps", 5)

    def refusal():
        return machstem.run(ALONE["line"], resume=results, code=2).process.stderr

    history = results.directory / "history.csv"
    history.write_text(history.read_text().replace(",", ";"))
    assert "history.csv has been changed" in refusal()
    with h5py.File(results.directory / "checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 999
    assert "checkpoint.h5: the checkpoint is newer" in refusal()
    os.remove(results.directory / "checkpoint.h5")
    assert "no checkpoint.h5 to resume from" in refusal()
    assert len(results.frames) == 2


def test_damage_is_refused_or_harmless(machstem):
    unbroken, stopped = machstem.run(ALONE["line"]), machstem.run(ALONE["line"], "--max-steps", 5)
    original, places, refusals = contents(stopped.directory), random.Random(1), 0
    for trial in range(24):
        for name, data in original.items():
            (stopped.directory / name).write_bytes(data)
        damaged = bytearray(original["checkpoint.h5"])
        place = places.choice([n for n, byte in enumerate(damaged) if byte])
        damaged[place] ^= 1 << places.randrange(8)
        (stopped.directory / "checkpoint.h5").write_bytes(damaged if trial % 8 else damaged[:place])
        leaky = {"ASAN_OPTIONS": "detect_leaks=0"}  # HDF5 leaks when it meets a wrong checksum
        resumed = machstem.run(ALONE["line"], resume=stopped, code=None, env=leaky)
        if resumed.process.returncode == 0:
            assert_same_bits(unbroken, resumed)
        else:
            assert (
                resumed.process.returncode,
                "checkpoint.h5: the checkpoint is damaged" in resumed.process.stderr,
            ) == (2, True)
            refusals += 1
    assert refusals >= 12


def test_never_writes_no_checkpoint(machstem):
    results = machstem.run(merged(ALONE["line"], output={"checkpoint_seconds": "never"}))
    assert not (results.directory / "checkpoint.h5").exists()
