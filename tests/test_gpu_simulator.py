"""The simulator catches the mistakes that a GPU would punish."""

import os
import subprocess

import pytest
from support import euler


def assert_outcome(machstem, mistake, outcome):
    program = machstem.build / "tests/gpu_sim/gpu_mistakes"
    environment = os.environ | {"GPU_SIM_DEVICES": "2"}
    process = subprocess.run([program, mistake], capture_output=True, text=True, check=False, env=environment)
    assert outcome in process.stdout + process.stderr
    assert (process.returncode == 0) == (outcome in ("right", "wrong", "launch refused"))


@pytest.mark.parametrize(
    ("mistake", "outcome"),
    [
        ("none", "right"),
        ("no barrier", "wrong"),
        ("divided barrier", "only part of a block reached a barrier"),
        ("no wait between streams", "wrong"),
        ("no wait on the host", "wrong"),
        ("read past the end", "an access missed its buffer"),
        ("read before the start", "use-after-poison"),
        ("too little shared memory", "use-after-poison"),
        ("long copy", "runs past the end of its buffer"),
        ("host read", "host code touched device memory"),
        ("host pointer", "a pointer to host memory"),
        ("too many threads", "launch refused"),
        ("too many blocks", "launch refused"),
        ("too much shared memory", "launch refused"),
        ("order of threads", "wrong"),
        ("early read on the host", "wrong"),
        ("another device", "a stream of another device"),
        ("leak", "never freed"),
    ],
)
def test_the_simulator_catches(machstem, simulator, mistake, outcome):
    assert_outcome(machstem, mistake, outcome)


@pytest.mark.parametrize(
    ("mistake", "outcome"),
    [
        ("none", "right"),
        ("plain sum in a block", "race for a word of device memory"),
        ("plain sum across blocks", "race for a word of device memory"),
        ("no barrier", "race for a word of shared memory"),
    ],
)
def test_the_tracing_simulator_catches(machstem, traced, mistake, outcome):
    assert_outcome(machstem, mistake, outcome)


@pytest.mark.parametrize("function", ["exp(t)", "(1 + t)^0.3", "1 + sin(t)"])
def test_its_transcendental_functions_round_otherwise_than_the_hosts(machstem, simulator, function):
    """So a test that demands the CPU's bits of them fails here, as it would on a GPU."""
    flow = euler(
        9, {"rho": 1, "u": 3, "p": 1}, {"left": {"rho": function, "u": 3, "p": 1}, "right": "outflow"}, 0.3
    )
    on_gpu = machstem.run(flow, "--backend", "cuda", env=simulator)
    assert 0 < abs(on_gpu["rho"] - machstem.run(flow)["rho"]).max() < 1e-13
