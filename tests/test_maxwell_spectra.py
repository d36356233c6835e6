"""Sources, absorbing sides and spectra against closed forms. bench/optics.py describes the problems."""

import closed_forms
import numpy as np
import optics
import pytest
from closed_forms import VACUUM, Medium
from optics import GLASS
from support import case, merged

both_polarisations = pytest.mark.parametrize("polarisation", ["tm", "te"])
# The period 1.4 along the layers gives an angle of incidence of 45.6 degrees.
both_angles = pytest.mark.parametrize("period", [0, 1.4])
too_long_for_the_simulator = pytest.mark.usefixtures("each_backend", "plain_build")


@both_polarisations
@both_angles
@too_long_for_the_simulator
def test_a_half_space_reflects_as_fresnel_says(directory_of, polarisation, period):
    (coarse, _), (reflectance, transmittance) = (
        optics.layers(directory_of, polarisation, n, [VACUUM, GLASS], [0.01], period) for n in (40, 80)
    )
    assert reflectance.exact == pytest.approx(closed_forms.fresnel(2, period and 1 / period, polarisation))
    assert coarse.error < 0.03
    assert reflectance.error < coarse.error / 3
    assert reflectance.ours + transmittance.ours == pytest.approx(1, abs=1e-4)


@both_polarisations
@pytest.mark.parametrize(
    ("medium", "thickness", "exact"),
    [(Medium(2, 5), 0.21, (0.1420, 0.8580)), (Medium(4, 1, 3), 0.31, (0.1477, 0.4864))],
    ids=["magnetic", "lossy"],
)
@pytest.mark.parametrize("face", [0, 0.01])
@too_long_for_the_simulator
def test_a_slab_has_the_powers_of_its_transfer_matrix(
    directory_of, polarisation, medium, thickness, exact, face
):
    powers = optics.layers(directory_of, polarisation, 40, [VACUUM, medium, VACUUM], [face, face + thickness])
    assert [power.exact for power in powers] == pytest.approx(exact, abs=1e-4)
    assert [power.ours for power in powers] == pytest.approx(exact, abs=2.5e-3)


@both_polarisations
@too_long_for_the_simulator
def test_so_does_a_lossy_magnetic_slab_at_a_slant(directory_of, polarisation):
    slab = [VACUUM, Medium(3, 2, 2), GLASS]
    for power in optics.layers(directory_of, polarisation, 60, slab, [0.01, 0.32], period=1.4):
        assert power.ours == pytest.approx(power.exact, abs=1.5e-3)


@both_polarisations
@both_angles
@too_long_for_the_simulator
def test_an_absorbing_side_returns_almost_nothing(directory_of, polarisation, period):
    assert optics.returned_amplitude(directory_of, polarisation, 20, period).error < 3e-5


@both_polarisations
@too_long_for_the_simulator
def test_an_interface_may_enter_an_absorbing_side(directory_of, polarisation):
    assert optics.absorbed_interface(directory_of, polarisation, 40).error < 6e-5


@both_polarisations
@too_long_for_the_simulator
def test_a_line_current_gives_hankel_s_function_in_size_and_phase(directory_of, polarisation):
    assert optics.line_current(directory_of, polarisation, 20).error < 0.015
    assert optics.line_current(directory_of, polarisation, 40).error < 0.015 / 4


@both_polarisations
@too_long_for_the_simulator
def test_a_cylinder_scatters_as_mie_s_series_says(directory_of, polarisation):
    assert optics.scattering_width(directory_of, polarisation, 40).error < 0.006
    assert optics.scattering_width(directory_of, polarisation, 80).error < 0.0015


@both_polarisations
@pytest.mark.parametrize(("tolerance", "exact"), [(0.05, (0.4151, 0.1857)), (0.005, (0.4364, 0.0206))])
@too_long_for_the_simulator
def test_a_mirror_s_reflectance_has_its_mean_and_deviation(directory_of, polarisation, tolerance, exact):
    """At the wavelength 1.5 the reflectance falls steeply, and at 1 it hardly varies."""
    runs = {n: optics.mirror(directory_of, polarisation, n, tolerance) for n in (20, 40, 80)}
    assert [figure.exact for figure in runs[80][1.5]] == pytest.approx(exact, abs=1e-4)
    for resolution, figures in runs.items():
        (mean, deviation), (peak, _) = figures[1.5], figures[1]
        assert mean.error < 0.4 * (20 / resolution) ** 2
        assert peak.error < 0.004 * (20 / resolution) ** 2
        assert deviation.error < (0.1 if resolution == 20 else 0.03)
    if tolerance == 0.05:  # the other deviation is 1e-7, which these grids do not resolve
        assert runs[80][1][1].error < 0.1


@too_long_for_the_simulator
def test_the_manual_s_mirror_has_the_bands_of_transfer_matrices(machstem):
    """Both take the same samples, so the difference is the grid's error."""
    results = machstem.run(case("bragg-mirror", uncertainty={"samples": 32}))
    spectra, errors = results.spectra, [results.history[f"d{n + 1}"] for n in range(7)]
    exact = optics.drawn_mirror(np.array(errors), spectra["frequency"])
    difference = abs(spectra["reflectance_quantiles"] - np.quantile(exact, spectra["quantile"], axis=0).T)
    assert difference[exact.min(axis=0) > 0.98].max() < 1e-3
    assert difference.max() < 0.06
    assert "warnings" not in results.summary


@both_polarisations
def test_the_transforms_are_those_of_the_probes_series(solve, polarisation):
    """A probe has the mean of two half steps of the fields in the plane, which a transform takes one by one."""
    source = {"at": [0.1, 0], "current": optics.pulse(0.4)}
    equation = optics.maxwell(polarisation, [Medium(2, 1, 3)], "", [], sources=[source])
    description = optics.open_square(equation, 0.25, 24, 5, [[-0.1, 0.2], [0.21, -0.13]])
    results = solve(merged(description, output={"fields": None, "spectra": {"frequencies": [0.6, 1]}}))
    times, spectra = results.probes["time"], results.spectra
    weights = np.exp(2j * np.pi * np.outer(spectra["frequency"], times)) * np.gradient(times)
    fields = set(results.probes) - {"time", "probe", "x", "y"}
    assert len(fields) == 3
    for field in sorted(fields):
        transform = optics.transform(spectra, field)
        mean = 1 if field.endswith("z") else np.cos(np.pi * spectra["frequency"][:, None] * times[1])
        assert mean * transform == pytest.approx(weights @ results.probes[field], rel=1e-3)
        assert spectra[f"{field}_amplitude"] == pytest.approx(abs(transform), rel=1e-14)
