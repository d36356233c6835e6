"""The temperature, the entropy and the vorticity of a gas."""

import numpy as np
import pytest
from support import assert_same_bits, euler, merged, uncertain

AIR = {"gamma": 1.3, "gas_constant": 287}
TUBE = [{"rho": 1.2, "p": 1e5}, {"where": "x > 0.5", "rho": 0.3, "p": 2e4}]
THERMAL = {"fields": ["rho", "p", "T", "entropy"], "probes": [0.525]}
# Its vorticity is 3 k cos(kx) cos(ky) + k sin(kx) sin(ky) for the wavenumber k.
SWIRL = {
    "rho": "2 + sin(k*x)",
    "u": "-2*cos(k*x)*sin(k*y) + sin(k*x)*cos(k*y)",
    "v": "sin(k*x)*cos(k*y)",
    "p": 9,
}


def swirl(cells, boundary, end=0, wavenumber="2*pi", **output):
    return euler(
        cells, SWIRL, boundary, end, constants={"k": wavenumber}, output={"fields": ["vorticity"]} | output
    )


def vorticity_of_swirl(k, x, y):
    return 3 * k * np.cos(k * x) * np.cos(k * y) + k * np.sin(k * x) * np.sin(k * y)


@pytest.mark.parametrize("form", ["finite-difference", "finite-volume"])
def test_temperature_and_entropy_follow_from_the_state(machstem, form):
    results = machstem.run(euler(20, TUBE, "wall", 2e-4, equation=AIR, scheme={"form": form}, output=THERMAL))
    frame = results.frame()
    assert frame["T"] == pytest.approx(frame["p"] / (287 * frame["rho"]), rel=1e-14)
    assert frame["entropy"] == pytest.approx(287 / 0.3 * np.log(frame["p"] / frame["rho"] ** 1.3), rel=1e-14)
    for name in ("T", "entropy"):
        assert results.probes[name][-1] == pytest.approx(frame[name][10], rel=1e-13)


def test_each_sample_takes_its_own_gas_constant(machstem):
    random = uncertain("sobol", {"R": [200, 300]}, samples=8)
    description = euler(
        20, TUBE, "wall", 0, equation={"gas_constant": "R"}, output=THERMAL, uncertainty=random
    )
    results = machstem.run(description)
    temperatures = 2e4 / (0.3 * results.history["R"])
    assert results["T_mean"][-1] == pytest.approx(temperatures.mean())
    assert results["T_variance"][-1] == pytest.approx(temperatures.var(ddof=1))


def test_a_temperature_beyond_single_precision_is_written_in_double(machstem):
    description = euler(8, {"rho": 1, "p": 1}, "wall", 0, equation={"gas_constant": 1e-50})
    assert machstem.run(description, "--precision", "single")["p"].dtype == np.float32
    hot = machstem.run(merged(description, output={"fields": ["T"]}), "--precision", "single")
    assert hot["T"] == pytest.approx(1e50, rel=1e-6)


@pytest.mark.parametrize(
    ("boundary", "wavenumber"),
    [("periodic", 2 * np.pi), ("outflow", 2.5), ("wall", 2.5), ({"all": SWIRL}, 2.5)],
)
def test_vorticity_is_of_fourth_order_up_to_the_sides(machstem, boundary, wavenumber):
    errors = []
    for cells in ([24, 16], [48, 32]):
        frame = machstem.run(swirl(cells, boundary, wavenumber=wavenumber)).frame()
        exact = vorticity_of_swirl(wavenumber, frame["x"], frame["y"][:, None])
        errors.append(np.abs(frame["vorticity"] - exact).max())
    assert np.log2(errors[0] / errors[1]) > 3.8
    assert errors[1] < 1e-3


@pytest.mark.parametrize("cells", [[2, 3, 4], [6, 5, 7]])
def test_in_three_dimensions_it_is_the_magnitude(machstem, cells):
    """The differences are exact for this flow, and so are the probes, since its curl is linear."""
    flow = {"rho": "1 + x*y", "u": "y*z + 3*y", "v": "5*z^2 - x", "w": "2*x*y", "p": 100}
    points = np.array([[0, 0, 0], [1, 0.4, 0.99], [0.3, 0.6, 0.45]])
    output = {"fields": ["vorticity"], "probes": points.tolist()}
    results = machstem.run(
        euler(cells, flow, "outflow", 0, scheme={"reconstruction": "muscl"}, output=output)
    )

    def magnitude(x, y, z):
        return np.sqrt((2 * x - 10 * z) ** 2 + y**2 + (4 + z) ** 2)

    exact = magnitude(results["x"], results["y"][:, None], results["z"][:, None, None])
    assert results["vorticity"] == pytest.approx(exact, rel=1e-12)
    assert results.probes["vorticity"][0] == pytest.approx(magnitude(*points.T), rel=1e-12)


def test_probes_interpolate_it_across_periodic_sides_and_leave_the_other_fields_alone(machstem, solve):
    description = swirl([10, 8], "periodic", 0.02, fields=["vorticity", "u"], probes=[[0, 1], [0.35, 0.5]])
    results = solve(description)
    curl = results["vorticity"]
    expected = [curl[np.ix_([0, -1], [0, -1])].mean(), curl[3:5, 3].mean()]
    assert results.probes["vorticity"][-1] == pytest.approx(expected, rel=1e-12)
    plain = machstem.run(merged(description, output={"fields": ["u"]}))
    assert set(plain.probes) == {"time", "probe", "x", "y", "u"}
    assert_same_bits(plain, results)


def test_a_mirrored_flow_has_exactly_the_opposite_vorticity(machstem):
    blast = {"rho": 1, "p": "1 + 9*(x^2 + 3*y^2 < 0.4)"}
    grid, output = {"x": [-1, 1], "y": [-1, 1]}, {"fields": ["vorticity"]}
    curl = machstem.run(euler([14, 11], blast, "wall", 0.2, grid=grid, output=output))["vorticity"]
    assert curl.any()
    assert np.array_equal(curl, -curl[::-1])
    assert np.array_equal(curl, -curl[:, ::-1])


def test_samples_have_statistics_of_vorticity(machstem):
    rotation = {"rho": 1, "u": "-a*y", "v": "a*x", "p": 10}
    output, random = (
        {"fields": ["vorticity"], "probes": [[0.1, 1]]},
        uncertain("sobol", {"a": [1, 9]}, samples=8),
    )
    results = machstem.run(euler([6, 7], rotation, "outflow", 0, output=output, uncertainty=random))
    curls = 2 * results.history["a"]
    for found in (results.frame(), results.probes):
        assert found["vorticity_mean"] == pytest.approx(curls.mean())
        assert found["vorticity_variance"] == pytest.approx(curls.var(ddof=1))


@pytest.mark.parametrize(
    ("boundary", "scheme", "probes"),
    [
        ("periodic", {}, []),
        ("periodic", {"stepper": "cat2", "reconstruction": "foweno3"}, [[0.5, 0]]),
        ("wall", {}, [[0, 0], [0.4, 0.34]]),
    ],
)
def test_ranks_and_a_resumed_run_give_the_same_vorticity(machstem, boundary, scheme, probes):
    """Without probes, the halos are still on their way when a frame is due."""
    if not (machstem.build / "lib/libmachstem_mpi.so").exists():
        pytest.skip("this build has no MPI")
    description = merged(
        swirl([7, 9], boundary, 0.03, every=0.01, probes=probes), scheme={"reconstruction": "muscl"} | scheme
    )
    stopped = machstem.run(description, "--max-steps", 1)
    assert_same_bits(machstem.run(description), machstem.run(description, resume=stopped, ranks=3))
    if boundary == "wall":
        assert "each needs 3 rows" in machstem.run(description, ranks=4, code=2).process.stderr


def test_one_dimension_has_no_vorticity(machstem):
    refused = machstem.run(euler(8, TUBE, "wall", 0, output={"fields": ["vorticity"]}), code=2)
    assert "output.fields" in refused.process.stderr
    assert "one dimension does not rotate" in refused.process.stderr


def test_pictures_and_programs_have_them(machstem, package):
    description = swirl([24, 16], "periodic", 0.01, fields=["vorticity", "T", "entropy"])
    results = machstem.run(description, picture=True)
    machstem("plot", results.directory, "--field", "temperature", "-o", "T.png")
    assert (machstem.directory / "T.png").read_bytes() != (results.directory / "final.png").read_bytes()
    with package.Simulation(merged(description, output=None), backend="cpu") as simulation:
        simulation.advance()
        for name in description["output"]["fields"]:
            assert name in simulation.fields
            assert np.array_equal(simulation[name], results[name])


def test_a_table_may_have_columns_named_like_them(machstem):
    (machstem.directory / "tube.csv").write_text("t,rho,p,entropy\n" + "7,2,3,9\n" * 4)
    assert machstem.run(euler(4, {"file": "tube.csv"}, "wall", 0))["p"] == pytest.approx(3)
