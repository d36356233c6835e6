"""Reconstructions and steppers on scalar laws: Nguyen's Table 3-1, and figures of an independent implementation."""

import numpy as np
import pytest
from support import case, merged, pairing, scalar

pytestmark = pytest.mark.usefixtures("plain_build", "each_backend")

GRIDS = [40, 80, 160, 320]
# For each grid: L1 and Linf as published, the same from the other implementation, and their unit.
SINE = [
    (4.5, 3.4, 4.51, 3.41, 1e-7),
    (6.9, 5.3, 6.95, 5.35, 1e-9),
    (11, 8.4, 10.8, 8.37, 1e-11),
    (None, None, 1.68, 1.32, 1e-12),
]
TABLE_3_1 = {
    ("weno6-cu", 0): SINE,
    ("weno6-nw", 0): SINE,
    ("weno6-theta", 0): SINE,
    ("weno6-cu", 2): [(4.5, 22, 4.53, 22.3, 1e-4), (3.8, 20, 3.77, 19.7, 1e-5), (6.5, 36, 6.45, 36.2, 1e-7), (1.1, 6.0, 1.05, 5.97, 1e-8)],
    ("weno6-nw", 2): [(5.0, 22, 5.05, 23.0, 1e-4), (4.1, 22, 4.11, 22.0, 1e-5), (6.4, 36, 6.43, 36.3, 1e-7), (1.0, 6.0, 1.05, 5.97, 1e-8)],
    ("weno6-theta", 2): [(3.7, 18, 3.69, 17.4, 1e-4), (4.2, 23, 4.20, 22.9, 1e-5), (7.6, 39, 7.52, 38.2, 1e-7), (1.3, 8.0, 1.25, 7.71, 1e-8)],
    ("weno6-cu", 3): [(4.2, 13, 4.29, 13.0, 1e-5), (8.9, 45, 8.72, 43.6, 1e-6), (1.3, 8.1, 1.24, 7.71, 1e-7), (1.8, 11, 1.83, 10.7, 1e-9)],
    ("weno6-nw", 3): [(4.3, 14, 4.37, 14.4, 1e-5), (8.7, 47, 8.90, 48.1, 1e-6), (1.4, 9.6, 1.34, 8.94, 1e-7), (1.8, 11, 1.83, 10.5, 1e-9)],
    ("weno6-theta", 3): [(3.2, 12, 3.18, 11.6, 1e-5), (4.8, 22, 4.82, 22.3, 1e-6), (1.2, 6.3, 1.23, 6.38, 1e-7), (2.1, 11, 2.05, 10.5, 1e-9)],
}  # fmt: skip


@pytest.mark.parametrize(("reconstruction", "power"), TABLE_3_1)
def test_table_3_1(machstem, reconstruction, power):
    """The thesis has its points at the cells' edges, and counts the periodic one twice. Power 0 is the sine."""
    shape = f"s^{power}*exp(-100*s^2)" if power else "sin(pi*(s - 0.5))"
    scheme = {"reconstruction": reconstruction} | ({"alpha_r": 20} if "theta" in reconstruction else {})
    for cells, (*published, l1, linf, unit) in zip(GRIDS, TABLE_3_1[reconstruction, power], strict=True):
        grid = {"x": [-1 - 1 / cells, 1 - 1 / cells]}
        flow = scalar(cells, "u", {"u": shape}, "periodic", 1, grid=grid, scheme=scheme, time={"dt": "h^2"})
        results = machstem.run(flow | {"constants": {"s": "x + 0.5"}})
        error = np.abs(results["u"] - np.roll(results.frame(0)["u"], cells // 2)) / unit
        found = (2 / cells * (error.sum() + error[0]), error.max())
        assert found == pytest.approx((l1, linf), rel=0.02 if published[0] else 0.1)
        assert not published[0] or found == pytest.approx(published, rel=0.1)


@pytest.mark.parametrize(
    ("reconstruction", "error", "order"),
    [
        ("weno3-js", 5.12e-3, 2.01),
        ("foweno3", 8.07e-5, 3.00),
        ("weno5-js", 6.98e-7, 5.02),
        ("weno5-m", 9.95e-8, 5.00),
        ("weno5-z", 9.95e-8, 5.00),
        ("foweno5", 9.95e-8, 4.99),
        ("teno5", 9.95e-8, 5.00),  # on smooth data it is the linear scheme, as are the three before it
        ("weno6-nw", 3.35e-9, 6.00),
        ("weno6-cu", 3.35e-9, 6.00),
        ("weno6-theta", 3.35e-9, 6.00),
        ("weno7-js", 9.20e-9, 6.11),
        ("foweno7", 1.31e-10, 6.99),
    ],
)
def test_orders_of_the_reconstructions(machstem, reconstruction, error, order):
    fine = machstem.converge(case("sine", scheme={"reconstruction": reconstruction}), [40, 80])[-1]
    assert fine["errors"]["u"]["l1"] / 2 == pytest.approx(error, rel=0.02)
    assert fine["orders"]["u"]["l1"] == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        ({"reconstruction": "constant"}, 1),
        *[
            ({"reconstruction": "muscl", "limiter": name}, 2)
            for name in ["minmod", "van-leer", "superbee", "chakravarthy-osher"]
        ],
        ({"reconstruction": "eno3"}, 3),
        ({"reconstruction": "weno3-js"}, 3),
        ({"reconstruction": "weno7-js"}, 7),
    ],
    ids=str,
)
def test_design_orders_away_from_extrema(machstem, scheme, order):
    slope = {"u": "exp(2*(x - t))"}
    flow = scalar(
        20,
        "u",
        slope,
        {"all": slope},
        0.01,
        exact=slope,
        scheme=scheme | {"stepper": "ssprk4"},
        time={"dt": 1e-4},
    )
    fine = machstem.converge(flow, [16, 32] if order == 7 else [100, 200])[-1]
    assert fine["orders"]["u"]["l1"] == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize(
    ("name", "error", "order"),
    [
        ("foweno7 ssprk3", 3.53e-8, 3.00),
        ("foweno7 ssprk4", 1.82e-11, 4.19),
        ("foweno3 lat3", 7.63e-7, 3.03),
        ("foweno5 lat5", 3.02e-9, 4.70),
        ("foweno7 lat7", 8.23e-12, 7.01),
        ("foweno3 cat2", 3.95e-6, 1.96),
        ("foweno5 cat4", 3.14e-9, 4.62),
        ("foweno7 cat6", 8.41e-12, 7.02),
    ],
)
def test_orders_of_the_steppers(machstem, name, error, order):
    coarse, fine = machstem.converge(case("burgers-smooth", scheme=pairing(name)), [160, 320])
    assert coarse["errors"]["u"]["l1"] / 2 == pytest.approx(error, rel=0.05)
    assert fine["orders"]["u"]["l1"] == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize(
    ("stepper", "order"),
    [
        ("forward-euler", 1),
        ("ssprk3", 3),
        ("ssprk4", 4),
        ("lat3", 3),
        ("lat5", 5),
        ("lat7", 7),
        ("cat2", 2),
        ("cat4", 4),
        ("cat6", 6),
    ],
)
def test_order_in_time_with_a_source(machstem, stepper, order):
    """Nothing varies in space, so this is u' = (1 + t) u."""
    growth = {"u": "exp(t + t^2/2)"}
    flow = scalar(
        4,
        0,
        growth,
        "periodic",
        1,
        equation={"source": "(1 + t)*u"},
        exact=growth,
        scheme={"stepper": stepper},
    )
    coarse, fine = (machstem.run(merged(flow, time={"dt": 1 / steps})).mean_error("u") for steps in (24, 48))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize(("stepper", "order"), [("ssprk4", 4), ("lat5", 5), ("cat4", 4)])
def test_order_with_a_flux_and_a_source_that_vary_in_space_and_time(machstem, stepper, order):
    flow = scalar(
        [20, 20], ["(1 + t)*u^2/2", "sin(2*pi*y)*u"], {"u": "wave"}, "periodic", 0.1,
        constants={"wave": "1 + sin(2*pi*(x + y - t))/4", "slope": "pi/2*cos(2*pi*(x + y - t))"},
        equation={"source": "slope*((1 + t)*wave + sin(2*pi*y) - 1) + 2*pi*cos(2*pi*y)*u"},
        exact={"u": "wave"},
        scheme={"stepper": stepper, "reconstruction": "foweno5"},
    )  # fmt: skip
    assert machstem.converge(flow, [32, 64])[-1]["orders"]["u"]["l1"] > order - 0.2


@pytest.mark.parametrize(
    ("stepper", "gentle", "bold"),
    [("ssprk3", 2.51e-2, 3.91e-2), ("lat5", 2.23e-2, 11.5e-2), ("cat4", 2.18e-2, 2.89e-2)],
)
def test_four_shapes_at_two_cfl_numbers(machstem, stepper, gentle, bold):
    for cfl, error, tolerance in [(0.5, gentle, 0.03), (0.9, bold, 0.1)]:
        results = machstem.run(case("advection", scheme=pairing(f"foweno5 {stepper}"), time={"cfl": cfl}))
        assert results.mean_error("u") == pytest.approx(error, rel=tolerance)


@pytest.mark.parametrize(
    ("reconstruction", "error"), [("weno5-js", 1.875e-2), ("weno5-z", 1.490e-2), ("weno6-theta", 1.226e-2)]
)
def test_jiang_and_shus_shapes(machstem, reconstruction, error):
    results = machstem.run(case("jiang-shu", scheme={"reconstruction": reconstruction}))
    assert results.mean_error("u") == pytest.approx(error, rel=0.03)


@pytest.mark.parametrize(
    ("reconstruction", "error"),
    [
        ("weno5-js", 1.2e-6),
        ("weno5-z", 1.2e-6),
        ("weno6-theta", 2.4e-6),
        ("weno6-cu", 1.7e-4),
        ("weno6-nw", 3.1e-4),
    ],
)
def test_the_crest_of_the_half_sine(machstem, reconstruction, error):
    frame = machstem.run(case("half-sine", scheme={"reconstruction": reconstruction})).frame()
    near = np.abs(frame["x"] + 0.1) < 0.1
    assert error / 2 < np.abs(frame["u"] + np.sin(np.pi * (frame["x"] - 2.4)))[near].max() < error * 2
