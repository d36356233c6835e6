"""Several ranks give the bits of one."""

import shutil
import signal
import subprocess

import pytest
from solvers import ALONE, SAMPLED, SPLIT
from support import Results, assert_same_results, euler, merged, wait_until

SHARED = SPLIT | SAMPLED


@pytest.fixture(autouse=True)
def mpi(machstem):
    if not (machstem.build / "lib/libmachstem_mpi.so").exists():
        pytest.skip("this build has no MPI")


def messages(process):
    return [line for line in process.stderr.splitlines() if line.startswith("machstem:")]


@pytest.mark.parametrize("name", SHARED)
def test_the_same_bits_on_any_count(machstem, plain_build, name):
    alone = machstem.run(SHARED[name])
    for ranks in (2, 3, 4):
        shared = machstem.run(SHARED[name], ranks=ranks)
        assert shared.summary["ranks"] == ranks
        assert shared.process.stdout.count("Done") == 1
        assert_same_results(alone, shared)


@pytest.mark.parametrize(
    ("name", "ranks", "precision"),
    [
        ("euler", 2, "double"),
        ("taylor", 3, "single"),
        ("euler", 3, "mixed"),
        ("euler-3d", 4, "double"),
        ("chaos", 3, "double"),
        ("periodic-chaos", 2, "single"),
        ("euler-samples", 4, "double"),
    ],
)
def test_on_the_gpu_too(machstem, simulator, name, ranks, precision):
    description = merged(
        SHARED[name], grid={"cells": [7, 101]} if name == "euler" else {}
    )  # so that some tiles are inner
    usual = ("--precision", precision, "--max-steps", 4)
    devices = simulator | {"GPU_SIM_DEVICES": "2"}
    shared = machstem.run(description, *usual, "--backend", "cuda", env=devices, ranks=ranks)
    assert_same_results(machstem.run(description, *usual), shared)


@pytest.mark.parametrize("name", ["euler", "limited", "periodic", "euler-3d", "scalar", "euler-samples"])
def test_in_mixed_precision_too(machstem, plain_build, name):
    alone = machstem.run(SHARED[name], "--precision", "mixed")
    assert alone.summary["precision"] == "mixed"
    assert_same_results(alone, machstem.run(SHARED[name], "--precision", "mixed", ranks=3))


@pytest.mark.parametrize("cells", [[19, 37], [11, 90], [30, 13]])
def test_each_rank_reads_its_rows_of_an_initial_file(machstem, cells):
    earlier = machstem.run(SPLIT["euler"]).frames[-1]
    description = merged(SPLIT["euler"], grid={"cells": cells}, initial={"file": str(earlier)})
    assert_same_results(
        machstem.run(description, "--max-steps", 1), machstem.run(description, "--max-steps", 1, ranks=4)
    )


def test_inner_tiles_and_threads(machstem):
    description = merged(SPLIT["euler"], grid={"cells": [21, 401]})
    usual = ("--max-steps", 3, "--precision", "single")
    assert_same_results(
        machstem.run(description, *usual), machstem.run(description, *usual, "--threads", 2, ranks=2)
    )


@pytest.mark.parametrize("name", ["limited", "chaos", "periodic-chaos"])
def test_resuming_on_other_counts(machstem, name):
    results = machstem.run(SHARED[name], "--max-steps", 2, ranks=3)
    for ranks in (1, 4):
        results = machstem.run(SHARED[name], "--max-steps", 1, resume=results, ranks=ranks)
    assert_same_results(machstem.run(SHARED[name]), machstem.run(SHARED[name], resume=results, ranks=2))


def test_a_signal_stops_all_ranks_and_sampling_resumes_on_others(machstem):
    description, output = (
        merged(SAMPLED["maxwell-samples"], uncertainty={"samples": 20000}, output={"probes": None}),
        machstem.directory / "out",
    )
    with machstem.start(description, output, ranks=2) as process:
        wait_until(
            lambda: output.joinpath("history.csv").exists() and output.joinpath("history.csv").stat().st_size,
            process,
        )
        process.send_signal(signal.SIGUSR1)
        assert "Stopped" in process.communicate()[0]
    assert process.returncode == 128 + signal.SIGUSR1
    stopped = Results(output, process)
    description["uncertainty"]["samples"] = stopped.summary["samples"] + 100
    assert_same_results(machstem.run(description), machstem.run(description, resume=stopped, ranks=3))


@pytest.mark.parametrize("name", ["line", "kdv", "sath", "maxwell"])
def test_other_solvers_say_that_they_do_not_split(machstem, plain_build, name):
    shared = machstem.run(ALONE[name], ranks=2)
    assert shared.process.stderr.count("not split among ranks") == shared.summary["ranks"] == 1
    assert_same_results(machstem.run(ALONE[name]), shared)


@pytest.mark.parametrize(
    ("description", "code", "message"),
    [
        (merged(SPLIT["euler"], grid={"cells": [9, 8]}), 2, "take at most 2, not 3"),
        (merged(SPLIT["euler"], grid={"cels": 1}), 2, "'cells'"),
        (euler([8, 20], {"rho": "0.9 - y", "p": 1}, "wall", 1), 2, "on rank 2: case.yaml"),
        (merged(SPLIT["limited"], scheme={"positivity": False}), 3, "The last good state is in"),
        (merged(SPLIT["chaos"], boundary={"top": {"Ez": "sqrt(0.2 - t)"}}), 3, "on rank 2: case.yaml"),
        (merged(SAMPLED["euler-samples"], boundary={"left": {"rho": "1 - 20*t", "p": 1}}), 3, "sample 0"),
    ],
)
def test_a_failure_ends_all_with_one_message(machstem, description, code, message):
    shared = machstem.run(description, ranks=3, code=code)
    (only,) = messages(shared.process)
    assert message in only
    if code == 3 and "sample" not in message:
        alone = machstem.run(description, code=3)
        assert {name: values.tobytes() for name, values in alone.frame().items()} == {
            name: values.tobytes() for name, values in shared.frame().items()
        }


def unequal_ranks(machstem, description, first, second):
    """Two ranks, each with arguments of its own, among which NAME=VALUE sets its environment."""
    command = [*machstem.launcher(2)[:-3]]
    for arguments in (first, second):
        settings = [word for word in arguments if word[0].isupper()]
        own = machstem.command_for(
            description, "out", "--force", *(word for word in arguments if word not in settings)
        )
        command += ["-n", 1, "env", "ASAN_OPTIONS=detect_leaks=0", *settings, machstem.path, *own, ":"]
    return subprocess.run(
        list(map(str, command[:-1])),
        cwd=machstem.directory,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def test_ranks_with_different_cases_are_refused(machstem):
    (only,) = messages(unequal_ranks(machstem, SPLIT["euler"], [], ["--set", "equation.gamma=2"]))
    assert "different cases" in only


@pytest.mark.parametrize(
    ("name", "call"),
    [("euler", 9), ("euler", 50), ("euler", 71), ("euler", 90), ("chaos", 70), ("chaos", 101)],
)
def test_a_gpu_that_fails_on_one_rank_ends_all(machstem, simulator, name, call):
    failing = [
        "--backend",
        "cuda",
        f"MACHSTEM_CUDA_MODULE={simulator['MACHSTEM_CUDA_MODULE']}",
        f"GPU_SIM_FAIL={call}",
    ]
    process = unequal_ranks(machstem, SPLIT[name], [], failing)
    (only,) = messages(process)
    assert (process.returncode, "on rank 1: CUDA failed" in only) == (4, True)


def test_the_ranks_of_a_machine_take_its_gpus_in_turn(machstem, simulator):
    small = [
        "--backend",
        "cuda",
        f"MACHSTEM_CUDA_MODULE={simulator['MACHSTEM_CUDA_MODULE']}",
        "GPU_SIM_DEVICES=2",
        "GPU_SIM_MEMORY=1000",
    ]
    assert "nor the first" not in messages(unequal_ranks(machstem, SPLIT["euler"], small, []))[0]
    assert "nor the first" in messages(unequal_ranks(machstem, SPLIT["euler"], [], small))[0]


def test_ranks_that_share_a_gpu_share_its_memory(machstem, simulator):
    """The whole grid needs about 1.3 MB, so each half would fit alone."""
    flow, small = merged(SPLIT["euler"], grid={"cells": [64, 100]}), simulator | {"GPU_SIM_MEMORY": "1000000"}
    arguments = (flow, "--backend", "cuda", "--max-steps", 1)
    assert "has 500 kB" in machstem.run(*arguments, env=small, ranks=2, code=4).process.stderr
    machstem.run(*arguments, env=small | {"GPU_SIM_DEVICES": "2"}, ranks=2)


def test_a_build_without_the_module_refuses_a_launcher(machstem):
    shutil.copytree(
        machstem.build / "lib",
        machstem.directory / "lib",
        ignore=shutil.ignore_patterns("*mpi*", "*cuda*", "*gpu*"),
    )
    launched = {"OMPI_COMM_WORLD_SIZE": "2", "LD_LIBRARY_PATH": str(machstem.directory / "lib")}
    assert "no MPI module" in machstem("run", "sod", code=4, env=launched).stderr
