"""How the public interface grows: options and figures by key, versions, and structures that never change."""

import json
import re
import subprocess
import sys

import pytest
from support import ROOT, Results, assert_same_bits, case

HEADER = (ROOT / "include/machstem.h").read_text()


def declarations(header):
    """Each structure and enumeration by its name, and each function, without comments or layout."""
    code = " ".join(re.sub(r"/\*.*?\*/", " ", header, flags=re.S).split())
    types = re.findall(r"typedef (?:struct|enum) (\{[^}]*\}) (\w+);", code)
    functions = re.findall(r"MS_API ([^;(#]*?(ms_\w+)\([^;]*);", code)
    return {name: text for text, name in types + functions}


def test_what_release_1_declared_is_unchanged(plain_build):
    released = declarations((ROOT / "tests/release1/machstem.h").read_text())
    assert {"ms_options", "ms_statistics", "ms_status", "ms_run"} < set(released)
    present = declarations(HEADER)
    for name, text in released.items():
        is_enumeration = text.startswith("{") and ";" not in text  # which may gain values at its end
        assert present[name].startswith(text.removesuffix(" }")) if is_enumeration else present[name] == text


def test_each_function_has_a_comment(plain_build):
    assert re.findall(r"(?<!\*/)\nMS_API [^(]*?(ms_\w+)\(", HEADER) == []


def test_each_function_has_the_version_of_its_first_release(machstem, plain_build):
    command = ["nm", "-D", "--defined-only", "-j", machstem.build / "lib/libmachstem.so"]
    listed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    versions = dict(re.findall(r"^(ms_\w+)@@MACHSTEM_(\S+)", listed, re.M))
    released = declarations((ROOT / "tests/release1/machstem.h").read_text())
    assert versions["ms_get_figure"] == "0.2"
    for name, version in versions.items():
        assert (version == "0.1") == (name in released), name


def test_the_header_the_program_and_the_summary_agree_on_the_version(machstem):
    version = ".".join(re.findall(r"#define MS_VERSION_(?:MAJOR|MINOR|PATCH) (\d+)", HEADER))
    summary = machstem.run(case("sod"), "--max-steps", 1).summary
    assert version in machstem("--version").stdout
    assert (summary["version"], summary["format_version"]) == (version, 1)


def test_figures_are_those_of_the_history(machstem, package):
    description = case("sod", grid={"cells": 40})
    last = machstem.run(description).history[-1]
    simulation = package.Simulation(description, backend="cpu")
    simulation.advance()
    figures = simulation.figures
    assert (figures["steps"], figures["device"]) == (last["step"], -1)
    for name in ["time", "dt", "mass", "energy", "p_min"]:
        assert figures[name] == last[name]


def test_the_options_are_listed_and_checked(machstem):
    assert re.search("backend.*precision.*threads.*device", machstem("list", "options").stdout, re.S)
    for value in ["first", "-1", "1.5", ""]:
        assert "index of a GPU" in machstem.run(case("sod"), "--device", value, code=2).process.stderr


DEVICE_OF_A_SIMULATION = """
import json, sys, machstem
simulations = [machstem.Simulation(sys.argv[1], backend="cuda", device=device) for device in (1, 0)]
for simulation in simulations:
    simulation.advance()
print(json.dumps([simulation.figures for simulation in simulations]))
"""


@pytest.mark.parametrize("name", ["sod", "random-sod"])
def test_the_device_can_be_chosen(machstem, traced, python_environment, name):
    description = case(name, grid={"cells": 20}, time={"end": 0.02})
    two = traced | {"GPU_SIM_DEVICES": "2"}
    printed = subprocess.run(
        [sys.executable, "-c", DEVICE_OF_A_SIMULATION, machstem.save(description)],
        cwd=machstem.directory,
        env=machstem.environment | python_environment | two,
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    second, first = json.loads(printed)
    assert (second["device"], first["device"]) == (1, 0)
    assert second["steps"] == first["steps"] > 0
    assert machstem.run(description, "--backend=cuda", "--device=1", env=two).summary["backend"] == "cuda"
    refused = machstem.run(description, "--backend=cuda", "--device=2", env=two, code=2)
    assert "there is no device 2: this machine has 2 GPUs" in refused.process.stderr


RUNS_IN_THREADS = """
import sys, machstem
from concurrent.futures import ThreadPoolExecutor
def run(n):
    machstem.run(sys.argv[1], f"at-once-{n}", backend="cuda", device=n % 2, threads=1)
with ThreadPoolExecutor(3) as pool:
    list(pool.map(run, range(6)))
"""


def test_several_runs_share_the_gpus_from_threads(machstem, traced, python_environment):
    description = case("sod", grid={"cells": 40}, output={"every": 0.05, "picture": False})
    alone = machstem.run(description)
    environment = machstem.environment | python_environment | traced | {"GPU_SIM_DEVICES": "2"}
    command = [sys.executable, "-c", RUNS_IN_THREADS, machstem.save(description)]
    subprocess.run(command, cwd=machstem.directory, env=environment, check=True)
    for n in range(6):
        assert_same_bits(alone, Results(machstem.directory / f"at-once-{n}", None))
