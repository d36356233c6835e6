"""What `machstem bench` reports. How fast anything runs is no concern of a test."""

import json
import os

import pytest
import time_to_error
from solvers import EVERY_SOLVER
from support import EXPLICIT_PRECISIONS, case

ON_CPU = ("--backend", "cpu", "--threads", 1)


def test_a_row_for_each_choice(machstem):
    arguments = ["bench", "--scheme", "weno5-js", "--cells", "8,12", "--threads", 1]
    rows = json.loads(machstem(*arguments, "--json", env=machstem.gpu).stdout)
    assert [(row["backend"], row["case"], row["precision"], row["cells"]) for row in rows] == [
        (backend, name, precision, cells)
        for backend in (["cpu"] if machstem.gpu is None else ["cpu", "cuda"])
        for name in ("waves", "waves", "shocks")  # the second has viscosity, and hllc refuses weno5-js
        for precision in EXPLICIT_PRECISIONS
        for cells in (64, 144)
    ]
    version = machstem("--version").stdout
    for row in rows:
        assert 3 * row["cell_updates_per_second"] * row["ns_per_cell_per_rhs"] == pytest.approx(1e9, rel=1e-4)
        assert row["cell_updates_per_second"] == pytest.approx(
            row["cells"] * row["steps"] / row["stepping_seconds"], rel=1e-4
        )
        assert f"machstem {row['version']}" in version
        assert all(row[key] for key in ("device", "system", "compiler")) and "processor" in row
        assert (row["backend"] == "cuda") == ("driver for CUDA" in row["device_details"])
    table = machstem(*arguments, "--backend", "cpu", "--precision", "single")
    assert len(table.stdout.splitlines()) == 7 and table.stdout.count("with equation.viscosity=") == 2
    assert "Leaving out scheme.flux=hllc" in table.stderr


def test_hllc_and_viscosity_are_timed_on_the_default_s_flow(machstem):
    options = ["--scheme", "weno5-z", "--cells", 8, "--precision", "single", "--set", "time.end=0.05"]
    rows = json.loads(machstem("bench", *ON_CPU, *options, "--json").stdout)
    assert [(row["case"], *row["overrides"]) for row in rows] == [
        ("waves", "time.end=0.05"),
        ("waves", "time.end=0.05", "scheme.flux=hllc"),
        ("waves", "time.end=0.05", "equation.viscosity=1e-5"),
        ("shocks", "time.end=0.05"),
    ]


def test_the_time_to_an_error_is_taken_on_the_grid_that_reaches_it(machstem, plain_build):
    problem = time_to_error.PROBLEMS[0]._replace(cells=32)
    hllc = time_to_error.DEFAULT._replace(flux="hllc")
    assert time_to_error.cells_for_error(machstem.path, problem, time_to_error.DEFAULT) == 32
    cells = round(time_to_error.cells_for_error(machstem.path, problem, hllc))
    goal = time_to_error.error_of(machstem.path, problem, time_to_error.DEFAULT, 32)
    assert cells < 32
    assert time_to_error.error_of(machstem.path, problem, time_to_error.DEFAULT, 64) < 0.6 * goal
    assert time_to_error.error_of(machstem.path, problem, hllc, cells) == pytest.approx(goal, rel=0.1)


def test_the_flow_with_shocks_keeps_uniform_regions(machstem, plain_build):
    results = machstem.run(case("shocks", grid={"cells": [256, 256]}))
    assert 0.4 < (results["rho"] == 1).mean() < 0.75
    assert abs(results["p"][1:] - results["p"][:-1]).max() > 0.5


@pytest.mark.parametrize(
    ("name", "scheme", "precisions"),
    [
        ("periodic", "weno7-js", "double mixed single"),
        ("taylor", "weno5-z", "double single"),
        ("maxwell-samples", "", "double single"),
        ("kdv", "", "double single"),
        ("sath", "constant", "double"),
    ],
)
def test_any_case_is_timed_in_the_precisions_that_it_has(machstem, plain_build, name, scheme, precisions):
    rows = json.loads(machstem("bench", machstem.save(EVERY_SOLVER[name]), *ON_CPU, "--json").stdout)
    assert [row["precision"] for row in rows] == precisions.split()
    assert all(row["scheme"] == scheme and row["cell_updates_per_second"] > 0 for row in rows)
    assert os.listdir(machstem.directory) == ["case.yaml"]


def test_a_case_keeps_its_proportions_and_its_name(machstem):
    name = machstem.save(case("double-mach"), os.fsdecode(b'a "b"\\\xff \xf0\x9f\x8c\x8a.yaml'))
    options = ["--cells", 20, "--precision", "mixed", "--set", 'title=é "x"', "--json"]
    (row,) = json.loads(machstem("bench", name, *ON_CPU, *options).stdout)
    assert (row["shape"], row["overrides"]) == ([20, 5], ['title=é "x"'])
    assert row["case"] == 'a "b"\\\ufffd \U0001f30a'


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("flood --cells 9", "needs a case with grid.cells"),
        ("flood --precision single", "need double"),
        ("nothing", "nothing"),
        ("sod --set time.end=0", "no step"),
    ],
)
def test_bad_input(machstem, arguments, message):
    assert message in machstem("bench", *arguments.split(), code=2).stderr
