"""Averaged media against closed forms. bench/optics.py describes the problems."""

import closed_forms
import numpy as np
import optics
import pytest
from closed_forms import VACUUM, Medium
from support import merged

pytestmark = pytest.mark.usefixtures("each_backend", "plain_build")
both_polarisations = pytest.mark.parametrize("polarisation", ["tm", "te"])
# A cell is 0.01 wide.
across_a_cell = pytest.mark.parametrize("shift", [0, 0.0025, 0.005, 0.0075])


@both_polarisations
@across_a_cell
def test_a_face_that_is_uncertain_by_less_than_a_cell_has_its_variance(directory_of, polarisation, shift):
    deviation = optics.uncertain_face(directory_of, polarisation, shift).deviation
    assert deviation.exact == pytest.approx(5.278e-3, rel=1e-3)
    assert deviation.error < 0.02


@both_polarisations
@across_a_cell
def test_a_film_thinner_than_a_cell_has_its_echo(directory_of, polarisation, shift):
    peak = optics.thin_film(directory_of, polarisation, shift).peak
    assert peak.exact == pytest.approx(0.1431, rel=1e-3)
    assert peak.error < 0.02


@both_polarisations
@pytest.mark.parametrize("shift", [0, *(pytest.param(n * 0.0025, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_a_mirror_with_errors_of_a_tenth_of_a_cell_has_its_variance(directory_of, polarisation, shift):
    echo = optics.mirror_echo(directory_of, polarisation, shift)
    assert echo.deviation.exact == pytest.approx(3.72e-3, rel=2e-3)
    assert echo.deviation.error < 0.05
    assert echo.worst_error < 0.012


@pytest.mark.parametrize(("polarisation", "frequency"), [("tm", 0.5**0.5), ("te", 0.5)])
def test_the_series_for_a_cavity_gives_the_frequency_of_an_empty_one(polarisation, frequency):
    assert closed_forms.cavity_frequency(VACUUM, 0.3, polarisation) == pytest.approx(frequency, abs=1e-8)


@pytest.mark.parametrize(
    ("polarisation", "medium", "error", "least_order"),
    [
        pytest.param("tm", Medium(12), 6e-5, 1.9, id="dielectric in TM"),
        pytest.param("tm", Medium(4, 4), 8e-5, 1.5, id="magnetic in TM"),
        pytest.param("te", Medium(4), 1e-4, 1.3, id="dielectric in TE"),
        pytest.param("te", Medium(4, 4), 1.2e-4, 1.5, id="magnetic in TE", marks=pytest.mark.slow),
    ],
)
def test_a_cylinder_in_a_cavity_has_its_frequency(directory_of, polarisation, medium, error, least_order):
    """Only a jump in the coefficient of the field along z keeps the second order."""
    coarse, fine = (optics.cavity(directory_of, polarisation, cells, medium) for cells in (80, 160))
    assert coarse.error < error
    assert np.log2(coarse.error / fine.error) > least_order


def test_a_dense_cylinder_in_te_is_better_averaged_than_as_a_staircase(directory_of):
    def staircase(description):
        return directory_of(merged(description, equation={"averaging": False}))

    averaged, stepped = (optics.cavity(run, "te", 80, Medium(12)) for run in (directory_of, staircase))
    assert averaged.error < min(1.5e-4, stepped.error / 3)
