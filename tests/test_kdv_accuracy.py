"""KdV against exact solutions, and against the figures of an independent implementation."""

import numpy as np
import pytest
from support import case, kdv, merged

SINES = {1: "kdv-sine", 2: "kdv-two-sines", 3: "kdv-forced"}
# u(0) and u(pi/2) at the end.
VALUES = {
    1: (0.833742154906, 0.560137116371),
    2: (0.486385413840, -0.086489250409),
    3: (1.365837984868, 0.338670080549),
}
# Without and with the second corrector, for steps of 0.1, 0.01 and 0.001. None is a failure.
ERRORS = {
    (1, "ifrk2"): [1.36e-2, 4.28e-3, 4.54e-5, 1.88e-6, 4.53e-7, 2.17e-8],
    (1, "etdrk2"): [3.12e-3, 4.51e-5, 4.09e-5, 6.39e-7, 4.10e-7, 7.27e-9],
    (1, "ifrk4"): [2.11e-3, 1.05e-3, 2.40e-8, 7.37e-9, 2.4e-12, 7.6e-13],
    (1, "etdrk4"): [7.48e-5, 8.45e-6, 1.09e-8, 1.25e-9, 1.1e-12, 1.9e-13],
    (2, "ifrk2"): [None, None, 2.09e-3, 2.43e-4, 2.19e-5, 1.14e-6],
    (2, "etdrk2"): [7.43e-2, 2.55e-3, 1.68e-3, 6.78e-5, 1.75e-5, 6.93e-7],
    (2, "ifrk4"): [1.11e-1, 1.15e-2, 1.09e-4, 1.09e-4, 1.65e-9, 2.78e-10],
    (2, "etdrk4"): [8.33e-3, 4.74e-4, 1.08e-5, 5.76e-6, 7.95e-10, 4.47e-11],
    (3, "ifrk2"): [1.41e-2, 7.60e-3, 5.20e-5, 3.45e-5, 5.22e-7, 3.52e-7],
    (3, "etdrk2"): [3.07e-3, 1.14e-3, 3.97e-5, 1.30e-5, 4.00e-7, 1.32e-7],
    (3, "ifrk4"): [1.92e-3, 1.57e-3, 2.98e-8, 2.19e-8, 3.0e-12, 2.2e-12],
    (3, "etdrk4"): [1.44e-4, 9.48e-5, 9.92e-9, 2.38e-9, 1.0e-12, 2.7e-13],
}


def relative_error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


def thesis(test, stepper="etdrk4", corrector=0, dt=0.01, **sections):
    scheme = {"stepper": stepper, "corrector": corrector, "padding": False}
    scheme |= {"corrector_rebuild": 100} if corrector == 2 else {}
    return merged(case(SINES[test], scheme=scheme, time={"dt": dt}, output=None), **sections)


@pytest.fixture
def reference(machstem, plain_build):
    return lambda test, dt=1e-4, **sections: machstem.run(thesis(test, dt=dt, **sections))["u"]


@pytest.mark.parametrize("test", SINES)
def test_the_thesis_tests(machstem, each_backend, reference, test):
    exact = reference(test)
    assert exact[[0, 8]] == pytest.approx(VALUES[test], abs=1e-10)
    for stepper in ["ifrk2", "etdrk2", "ifrk4", "etdrk4"]:
        for n, expected in enumerate(ERRORS[test, stepper]):
            results = machstem.run(
                thesis(test, stepper, n % 2 * 2, 0.1 / 10 ** (n // 2)), code=0 if expected else 3
            )
            if expected:
                assert abs(relative_error(results["u"], exact) - expected) <= 0.03 * expected + 1e-12, (
                    stepper,
                    n,
                )


@pytest.mark.parametrize("test", SINES)
def test_the_installed_cases_give_the_known_values(solve_kdv, test):
    results = solve_kdv(case(SINES[test], output=None))
    assert results["u"][[0, 8]] == pytest.approx(VALUES[test], abs=1e-7)
    assert results["x"][[0, 8]] == pytest.approx([0, np.pi / 2], abs=1e-15)
    assert "warnings" not in results.summary


@pytest.mark.parametrize(
    ("stepper", "dt", "expected"),
    [
        ("etdrk4", 0.01, 6.05e-7),
        ("etdrk4", 0.005, 3.34e-8),
        ("etdrk4", 0.001, 5.1e-11),
        ("ifrk2", 0.005, 5.81e-4),
        ("etdrk2", 0.005, 2.58e-4),
        ("ifrk4", 0.005, 1.15e-7),
    ],
)
def test_soliton(machstem, each_backend, stepper, dt, expected):
    results = machstem.run(case("soliton", scheme={"stepper": stepper}, time={"dt": dt}))
    exact = 6 / np.cosh(np.sqrt(0.5) * ((results["x"] + 1) % 40 - 20)) ** 2
    assert relative_error(results["u"], exact) == pytest.approx(expected, rel=0.05)


def cnoidal(x, t, m=0.9):
    """By the Fourier series of cn, with K from the arithmetic-geometric mean."""

    def quarter_period(m):
        a, b = 1, np.sqrt(1 - m)
        for _ in range(10):
            a, b = (a + b) / 2, np.sqrt(a * b)
        return np.pi / (2 * a)

    q, nome = quarter_period(m) / np.pi, np.exp(-np.pi * quarter_period(1 - m) / quarter_period(m))
    phase = x - 4 * q**2 * (2 * m - 1) * t
    return 48 * sum(nome**n / (1 + nome ** (2 * n)) * np.cos(n * phase) for n in np.arange(0.5, 30)) ** 2


@pytest.mark.parametrize(("dt", "expected"), [(0.01, 7.25e-7), (0.001, 6.8e-11)])
def test_cnoidal_wave(machstem, each_backend, dt, expected):
    x = np.arange(64) * 2 * np.pi / 64
    np.savetxt(
        machstem.directory / "wave.csv", np.c_[x, cnoidal(x, 0)], delimiter=",", header="x,u", comments=""
    )
    results = machstem.run(merged(kdv(64, 0, 1, time={"dt": dt}), initial={"u": None, "file": "wave.csv"}))
    assert relative_error(results["u"], cnoidal(x, 1)) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("corrector", "expected"), [(0, 1.09e-8), (2, 1.25e-9)])
@pytest.mark.parametrize(("alpha", "beta", "period"), [(6, 0.5, 10), (-2e-9, 3e5, 1e-3), (1, -1, 2 * np.pi)])
def test_any_period_and_coefficients(
    machstem, each_backend, reference, corrector, expected, alpha, beta, period
):
    kappa = 2 * np.pi / period
    height, end, way = beta * kappa**2 / alpha, 1 / abs(beta * kappa**3), int(np.sign(beta))
    scaled = thesis(
        1,
        "etdrk4",
        corrector,
        end / 100,
        equation={"nonlinearity": alpha, "dispersion": beta},
        grid={"x": [0, period]},
        initial={"u": f"{height}*sin({way * kappa}*x)"},
        time={"end": end},
    )
    found = machstem.run(scaled)["u"][way * np.arange(32)] / height
    assert relative_error(found, reference(1)) == pytest.approx(expected, rel=0.02)


def test_the_mean_is_part_of_the_linear_wave(machstem, each_backend, reference):
    raised = {"initial": {"u": "2 + sin(x)"}}
    errors = [
        relative_error(machstem.run(thesis(1, "etdrk2", n, **raised))["u"], reference(1, **raised))
        for n in (0, 2)
    ]
    assert errors == pytest.approx([6.5e-6, 7.5e-8], rel=0.03)


def test_rebuilding_keeps_the_corrector_useful(machstem, each_backend, reference):
    exact = reference(1, 1e-3, time={"end": 20})
    errors = [
        relative_error(machstem.run(thesis(1, "etdrk2", n, time={"end": 20}, scheme=scheme))["u"], exact)
        for n, scheme in [(0, {}), (2, {}), (2, {"corrector_rebuild": 1}), (2, {"corrector_rebuild": None})]
    ]
    assert errors[:3] == pytest.approx([8.3e-4, 2.4e-4, 1.0e-5], rel=0.05)
    assert errors[3] < 2e-5


def test_a_poor_corrector_costs_no_order(machstem, each_backend, reference):
    results = machstem.run(thesis(1, "etdrk4", 2, 0.001, scheme={"corrector_terms": 1, "corrector_modes": 2}))
    assert relative_error(results["u"], reference(1)) < 3e-12


def test_the_first_corrector_helps_only_plain_runge_kutta(machstem, each_backend, reference):
    weak = {"initial": {"u": "0.01*sin(x)"}, "grid": {"cells": 16}}
    exact = reference(1, **weak)

    def error(stepper, corrector, dt):
        return relative_error(machstem.run(thesis(1, stepper, corrector, dt, **weak))["u"], exact)

    assert error("etdrk2", 1, 0.01) == pytest.approx(error("etdrk2", 0, 0.01), abs=1e-14)
    assert 3 * error("rk2", 2, 1e-4) < error("rk2", 1, 1e-4) < error("rk2", 0, 1e-4) / 1.5
    assert error("rk4", 0, 5e-4) < 1e-10


@pytest.mark.parametrize("corrector", [0, 2])
@pytest.mark.parametrize("stepper", ["rk2", "rk4", "ifrk2", "ifrk4", "etdrk2", "etdrk4"])
@pytest.mark.thinned(5)
def test_order_with_a_forcing_that_moves_the_mean(solve_kdv, stepper, corrector):
    u = "t^2 + cos(2*t)*sin(x)"
    forcing = f"2*t - 2*sin(2*t)*sin(x) + ({u} - 0.25)*cos(2*t)*cos(x)"
    made = kdv(
        9,
        u,
        0.5,
        equation={"dispersion": 0.25, "forcing": forcing},
        exact={"u": u},
        scheme={"stepper": stepper, "corrector": corrector},
    )
    errors = [solve_kdv(merged(made, time={"dt": 0.5 / n})).summary["errors"]["u"]["linf"] for n in (20, 40)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(int(stepper[-1]), abs=0.15)


def test_padding_conserves_where_aliasing_does_not(machstem, each_backend):
    coarse = case(
        "zabusky-kruskal", grid={"cells": 64}, time={"end": "3.6/pi", "dt": "3.6/pi/2000"}, output=None
    )
    padded, aliased = (machstem.run(merged(coarse, scheme={"padding": on})) for on in (True, False))
    assert abs(padded.history["momentum"][-1] / padded.history["momentum"][0] - 1) < 1e-8
    assert abs(aliased.history["momentum"][-1] / aliased.history["momentum"][0] - 1) > 0.1
    assert "turn scheme.padding on" in aliased.process.stderr


def test_two_solitons_pass_through_each_other(machstem, each_backend, plain_build):
    results = machstem.run(case("two-solitons", output=None))
    assert results.summary["errors"]["u"]["linf"] < 1e-3
    for name, exact in {"mass": 12, "momentum": 48, "energy": -211.2}.items():
        assert results.history[name] == pytest.approx(exact, rel=1e-5)
    assert results.history["u_max"].min() == pytest.approx(6, abs=0.01)


def test_zabusky_and_kruskal_find_eight_solitons_and_a_near_return(machstem, each_backend, plain_build):
    results = machstem.run(case("zabusky-kruskal", output={"every": None, "times": [0, "3.6/pi", "15/pi"]}))
    power = [np.abs(np.fft.rfft(results.frame(n)["u"])) ** 2 for n in range(4)]
    u = results.frame(1)["u"]
    assert np.sum((u > np.roll(u, 1)) & (u > np.roll(u, -1))) == 8
    assert power[2][1] < 0.1 * power[0][1]
    assert power[3][1] > 0.7 * power[0][1]
    assert "warnings" not in results.summary
