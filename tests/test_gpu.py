"""The CUDA back end's behaviour toward users."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from solvers import ALONE, EVERY_SOLVER
from support import Results, assert_same_bits, case, has_real_gpu, merged, scalar

SMALL = case("riemann-3", grid={"cells": [9, 7]}, time={"end": 0.02, "dt": 0.01}, output={"every": 0.01})
ON_GPU = ("--backend", "cuda")


def test_a_failure_of_any_cuda_call_is_reported_and_spoils_no_frame(machstem, simulator):
    whole = machstem.run(SMALL)
    kept = set()
    for call in range(1, 400):
        output = machstem.directory / f"failing{call}"
        process = machstem(
            *[
                "run",
                machstem.save(SMALL),
                "-o",
                output,
                "--backend",
                "cuda",
                "--set",
                "output.picture=false",
            ],
            env=simulator | {"GPU_SIM_FAIL": str(call)},
            code=None,
        )
        results = Results(output, process)
        for n in range(len(results.frames)):
            assert results.frame(n)["rho"].tobytes() == whole.frame(n)["rho"].tobytes()
        if process.returncode == 0:
            break
        assert process.returncode == 4
        assert re.search(r"machstem: CUDA failed while .*: a simulated failure \(cudaError", process.stderr)
        if output.exists():
            assert results.summary["status"] == "failed"
            assert not list(output.glob("*.partial"))
        kept.add(len(results.frames))
    assert len(results.frames) == len(whole.frames) == 3
    assert kept >= {0, 1, 2}


def remarks(machstem, simulator, name, *arguments, **settings):
    """What `check` says as it chooses the back end, as a run would."""
    return machstem("check", name, *arguments, env=simulator | settings).stderr


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("sod --set grid.cells=100000", "one dimension"),
        ("riemann-3 --set grid.cells=[100,100]", "so small a grid"),
        ("siweno-humps", "finite-volume solver .* launches"),
        ("soliton", "KdV solver .* launches"),
        ("random-sod", "one dimension"),
    ],
)
def test_auto_takes_the_cpu_where_a_gpu_would_idle_and_says_why(machstem, simulator, arguments, reason):
    assert re.search(
        f"Using the CPU, because .*{reason}.*--backend cuda", remarks(machstem, simulator, *arguments.split())
    )


def test_auto_weighs_weak_double_precision_against_the_threads(machstem, simulator):
    def says(threads, *arguments, **settings):
        return remarks(machstem, simulator, "riemann-3", "--threads", threads, *arguments, **settings)

    assert "likely to beat this GPU in double" in says(32)
    assert "--precision mixed" in says(32)
    assert says(32, "--precision", "mixed") == says(32, GPU_SIM_DOUBLE_PENALTY="2") == ""
    assert "Using the CPU" not in says(2)
    assert "Using the CPU, because CUDA failed while looking for a GPU" in says(2, GPU_SIM_FAIL="1")


def test_auto_runs_a_large_grid_on_the_gpu_and_recommends_mixed_precision_once(machstem, simulator):
    large = merged(SMALL, grid={"cells": [256, 128]}, time={"end": 0}, output=None)
    said = machstem.run(large, "--backend", "auto", env=simulator).process.stderr
    assert said.count("32 times as fast as double. --precision mixed") == 1
    assert (machstem.directory / "run1/summary.json").read_text().count('"cuda"') == 1
    assert "--precision single" in remarks(machstem, simulator, "random-interfaces")


def test_a_case_too_large_for_the_device_is_refused_before_it_starts(machstem, simulator):
    small_device = simulator | {"GPU_SIM_MEMORY": "1000000"}
    complaint = machstem("run", "riemann-3", "--backend", "cuda", env=small_device, code=4).stderr
    assert re.search(r"need 2\d\.?\d* MB of memory, but GPU simulator.* has 1 MB", complaint)
    assert os.listdir(machstem.directory) == []


def test_the_memory_check_counts_the_threads_stacks(machstem, simulator):
    """The simulator has room for 40 times 1024 threads, and the first 1024 bytes of each stack are set aside already."""
    device = simulator | {"GPU_SIM_MEMORY": "100000000", "GPU_SIM_STACK": "9000"}
    for description in (EVERY_SOLVER["compact"], ALONE["mesh"]):
        assert "need 327 MB" in machstem.run(description, *ON_GPU, env=device, code=4).process.stderr


def test_no_size_of_memory_lets_cusolver_fail_in_mid_run(machstem, simulator):
    """It allocates for itself in its first solve. The search finds the least memory that is accepted."""
    split, refused, accepted, said = merged(ALONE["strang"], grid={"cells": [24, 24]}), 1 << 14, 1 << 23, ""
    while accepted - refused > 4096:
        size = (refused + accepted) // 2
        device = simulator | {"GPU_SIM_MEMORY": str(size)}
        results = machstem.run(split, *ON_GPU, "--max-steps", 1, env=device, code=None)
        if results.process.returncode == 0:
            accepted = size
        else:
            refused, said = size, results.process.stderr
            assert not results.directory.exists(), said
    assert "cuSOLVER needs" in said


@pytest.mark.parametrize("name", ["euler", "chaos", "maxwell-samples"])
def test_a_system_that_pins_little_memory_gives_the_same_results(machstem, simulator, name):
    run = (EVERY_SOLVER[name], "--max-steps", 3)
    assert_same_bits(
        machstem.run(*run), machstem.run(*run, *ON_GPU, env=simulator | {"GPU_SIM_PINNED": "500"})
    )


PROGRAM_WITH_ANOTHER_DEVICE = """
import ctypes, os, sys, machstem
select = ctypes.CDLL(os.environ["MACHSTEM_CUDA_MODULE"]).gpu_sim_select
simulation = machstem.Simulation(sys.argv[1], backend="cuda")
select(1)
simulation.advance()
simulation[next(iter(simulation.fields))]
simulation.close()
assert select(1) == 1
"""


@pytest.mark.parametrize("name", ["line", "maxwell", "kdv", "radau", "mesh", "euler-samples", "kdv-samples"])
def test_a_program_may_select_another_device_between_calls(machstem, traced, python_environment, name):
    command = [sys.executable, "-c", PROGRAM_WITH_ANOTHER_DEVICE, machstem.save(EVERY_SOLVER[name])]
    environment = os.environ | python_environment | traced | {"GPU_SIM_DEVICES": "2"}
    subprocess.run(command, cwd=machstem.directory, env=environment, check=True)


def test_an_odd_count_of_unknowns_suits_cusparse(solve_to_tolerance):
    """The simulator refuses vectors that are not aligned, and a substitution whose output was not cleared."""
    results = solve_to_tolerance(
        merged(ALONE["mesh"], grid={"cells": [5, 7]}, scheme={"stepper": "backward-euler"})
    )
    assert results.summary["linear_iterations"] > 0


@pytest.mark.slow
def test_a_grid_may_have_more_rows_of_tiles_than_one_launch_takes(machstem, traced):
    scheme = {"stepper": "forward-euler", "reconstruction": "constant"}
    flow = scalar([4, 15 * 65535 + 9], ["u", "u"], {"u": "sin(9000*y)"}, "periodic", 1, scheme=scheme)
    run = (flow, "--precision", "single", "--max-steps", 1)
    assert_same_bits(machstem.run(*run), machstem.run(*run, *ON_GPU, env=traced))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"GPU_SIM_DRIVER": "0"}, "this machine has no NVIDIA driver"),
        (
            {"GPU_SIM_DRIVER": "10020"},
            r"driver supports CUDA 10\.2, but this build uses CUDA 1.*update the driver",
        ),
        ({"GPU_SIM_PTX": "99000"}, "no machine code for .*-DMACHSTEM_CUDA_ARCHITECTURES=75"),
    ],
)
def test_a_driver_that_cannot_serve_is_named(machstem, simulator, settings, message):
    assert re.search(message, machstem.run(SMALL, *ON_GPU, env=simulator | settings, code=4).process.stderr)


def test_without_a_gpu_auto_says_why_and_cuda_is_an_error(machstem):
    if has_real_gpu(machstem.path) or shutil.which("nvidia-smi"):
        pytest.skip("this machine has a GPU or its driver")
    reason = "no NVIDIA driver" if (machstem.build / "lib/libmachstem_cuda.so").exists() else "no CUDA module"
    assert reason in machstem("run", "sod", "--backend", "cuda", code=4).stderr
    assert reason in machstem("selftest", code=4).stderr
    assert os.listdir(machstem.directory) == []
    assert reason in machstem("list", "devices").stdout
    assert re.search(f"Using the CPU, because .*{reason}", machstem("check", "riemann-3").stderr)


def test_selftest(machstem):
    if machstem.gpu is None:
        pytest.skip("no GPU and no simulator")
    said = machstem("selftest", env=machstem.gpu | {"TMPDIR": str(machstem.directory)}).stdout
    assert re.search(r"^(\d\d+) of \1 trials agree", said, re.MULTILINE)
    assert re.search(r"weno5-z +mixed +same bits", said)
    assert os.listdir(machstem.directory) == []


def test_selftest_finds_a_device_that_gets_only_the_probes_wrong(machstem, traced):
    symbols = subprocess.run(
        ["nm", traced["MACHSTEM_CUDA_MODULE"]], capture_output=True, text=True, check=True
    ).stdout
    (offset,) = re.findall(r"^(\w+) t _ZL12probe_kernel16gather_arguments$", symbols, re.MULTILINE)
    faulty = os.environ | traced | {"GPU_SIM_SKIP": str(int(offset, 16)), "TMPDIR": str(machstem.directory)}
    with subprocess.Popen(
        [machstem.path, "selftest"], env=faulty, stdout=subprocess.PIPE, text=True
    ) as process:
        first_lines = process.stdout.readline() + process.stdout.readline()
        process.kill()
    assert "DIFFERS in probes.h5" in first_lines
