"""Gaussian random functions. tests/unit/test_gaussian_field.c checks their covariance."""

import csv

import numpy as np
import pytest
from support import euler, kdv, maxwell, merged, scalar


def rough(deviation, length, samples=4, **keys):
    function = {"gaussian_field": {"deviation": deviation, "correlation_length": length} | keys}
    return {"variables": {"rough": function}, "samples": samples}


def formulas_in_history(results, angle):
    """Each sample's function, written out from its coefficients as the manual says."""
    with (results.directory / "history.csv").open() as file:
        return [
            " + ".join(f"{row[key]}*{key[6:9]}({key[9:]}*{angle})" for key in row if key.startswith("rough."))
            for row in csv.DictReader(file)
        ]


WAVY = maxwell([12, 16], {"Ez": "sin(pi*x)"}, "wall", 0.3, uncertainty=rough(0.1, 0.4, along="y"),
               equation={"level_set": "x - rough", "interfaces": [0.5], "media": [{}, {"epsilon": 4}]})  # fmt: skip
OPEN, PERIODIC = "2*pi*({} - 0.5)/(1 + 3*0.4)", "2*pi*({} - 0.5)"
SOLVERS = {
    "maxwell": (WAVY, OPEN.format("y"), "Ez"),
    "maxwell, periodic": (merged(WAVY, boundary={"bottom": "periodic", "top": "periodic"}), PERIODIC.format("y"), "Ez"),
    "gas": (euler([8, 9], {"rho": "exp(rough)", "p": 1, "u": 1}, {"all": "outflow", "left": {"rho": 1, "p": 1, "u": "1 + rough"}}, 0.05,
                  uncertainty=rough(0.1, 0.4, along="y")), OPEN.format("y"), "rho"),
    "scalar": (scalar(16, "(1 + rough)*u^2/2", {"u": "sin(2*pi*x)"}, "periodic", 0.05, equation={"source": "rough"},
                      uncertainty=rough(0.1, 0.4)), PERIODIC.format("x"), "u"),
    "kdv": (merged(kdv(16, "rough", 1e-4, uncertainty=rough(0.1, 0.4)), grid={"x": [0, 1]}, boundary=None, time={"dt": 2e-5}),
            PERIODIC.format("x"), "u"),
}  # fmt: skip


@pytest.mark.parametrize("name", SOLVERS)
def test_the_statistics_are_those_of_runs_with_the_series_written_out(machstem, solve_to_tolerance, name):
    description, angle, field = SOLVERS[name]
    results = solve_to_tolerance(description)
    singles = [
        machstem.run(merged(description, uncertainty=None, constants={"rough": formula}))[field]
        for formula in formulas_in_history(results, angle)
    ]
    assert results[f"{field}_variance"].max() > 1e-4
    assert results[f"{field}_mean"] == pytest.approx(np.mean(singles, 0), abs=1e-11)
    assert results[f"{field}_variance"] == pytest.approx(np.var(singles, 0, ddof=1), abs=1e-11)


@pytest.mark.usefixtures("plain_build")
def test_diffusion_lowers_the_variance_as_it_should(machstem):
    """Diffusion adds 8 nu t to the square of the correlation length. The domain is 50 of them long."""
    description = scalar(200, "0", {"u": "1000 + rough"}, "periodic", 1, equation={"diffusion": "1.5e-4"},
                         uncertainty=rough(0.01, 0.02, 256), time={"dt": 0.05}, output={"every": 1})  # fmt: skip
    results = machstem.run(description)
    assert results.frame(0)["u_variance"].mean() == pytest.approx(1e-4, rel=0.02)
    assert results["u_variance"].mean() == pytest.approx(1e-4 / 2, rel=0.02)
    assert results["u_mean"] == pytest.approx(1000, abs=5e-4)


def test_a_failure_lists_the_random_numbers_and_no_coefficients(machstem):
    description = euler(20, {"rho": "a + rough", "p": 1}, "wall", 0, uncertainty=rough(1, 0.2, 16))
    results = machstem.run(merged(description, uncertainty={"variables": {"a": {"uniform": [1, 2]}}}), code=2)
    assert results.process.stderr.partition("(in sample ")[2].count(" = ") == 1


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({}, None),
        ({"uncertainty": rough(0.1, 0.1)}, "'rough' is only 1.6 cells along y"),
        ({"boundary": {"all": "periodic"}}, "only 2.5 correlation lengths of 'rough'"),
        ({"equation": {"level_set": "x"}}, "'rough' is used nowhere"),
    ],
)
def test_remarks(machstem, changes, remark):
    remarks = machstem("check", machstem.save(merged(WAVY, **changes))).stderr
    assert remarks.count("'rough'") == bool(remark)
    assert (remark or "") in remarks


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"equation": {"interfaces": ["0.5 + rough"]}}, "function of y, on which this value cannot depend; for a rough interface, subtract it in level_set"),
        ({"equation": {"media": [{}, {"epsilon": "4 + bump"}]}, "constants": {"bump": "2*rough"}}, "through the constant 'bump': 'rough' is a function of y"),
        ({"equation": {"level_set": "x - rough(y)"}}, "'rough' takes no argument"),
        ({"time": {"end": "1 + rough"}}, "'rough' is random"),
        ({"uncertainty": {"method": "chaos"}}, "only uniform variables, and 'rough' is given as gaussian_field"),
        ({"uncertainty": rough(0, 0.4)}, "deviation: must be above 0"),
        ({"uncertainty": rough(1, -1)}, "correlation_length: must be above 0"),
        ({"uncertainty": rough(1, "4*h")}, "h has no meaning here"),
        ({"uncertainty": rough(1, 1 / 570)}, "570 correlation lengths long, which takes 1005 random variables. The limit is 1000"),
        ({"uncertainty": rough(1, 1e-300)}, "The limit is 1000"),
        ({"uncertainty": rough(1, 0.4, along=None)}, "'along' is missing"),
        ({"uncertainty": rough(1, 0.4, along="z")}, "unknown value 'z'"),
        ({"uncertainty": rough(1, 0.4, corelation_length=1)}, "did you mean 'correlation_length'"),
        ({"uncertainty": {"variables": {"rough": {"within": [0, 1]}}}}, "applies only to a normal or lognormal"),
    ],
)  # fmt: skip
def test_bad_input(machstem, changes, complaint):
    assert complaint in machstem("check", machstem.save(merged(WAVY, **changes)), code=2).stderr
