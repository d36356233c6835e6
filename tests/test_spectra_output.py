"""The key output.spectra, the file that it gives, and its pictures."""

import pytest
from support import case, maxwell, merged

PROBED = maxwell([8, 8], {"Ez": "sin(pi*x)*sin(pi*y)"}, "wall", 0.1, output={"probes": [[0.5, 0.5]]})


@pytest.mark.parametrize(
    ("spectra", "message"),
    [
        ([1, 2], "expected {frequencies: [0.8, 1]} or {from:"),
        ({"frequency": [1]}, "did you mean 'frequencies'?"),
        ({"frequencies": []}, "at least one frequency"),
        ({"frequencies": [0]}, "must be above 0"),
        ({"frequencies": [1, "1/1.5"]}, "must rise, but 0.666667 follows 1"),
        ({"frequencies": [1], "count": 3}, "not both"),
        ({"from": 1, "to": 2}, "count"),
        ({"from": 2, "to": 1, "count": 3}, "they go from 2 to 1"),
        ({"from": 1, "to": 2, "count": 1}, "from 2 to 10000"),
        ({"from": 1, "to": "1 + 1e-15", "count": 100}, "too narrow"),
    ],
)
def test_bad_frequencies_are_refused(machstem, spectra, message):
    complaint = machstem("check", machstem.save(merged(PROBED, output={"spectra": spectra})), code=2).stderr
    assert "output.spectra" in complaint
    assert message in complaint


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (case("sod", output={"probes": [0.5]}), "only Maxwell's equations"),
        (case("random-interfaces"), "chaos gives no spectra"),
        (merged(PROBED, output={"probes": None}), "add output.probes, or a plane wave"),
    ],
)
def test_a_case_that_cannot_have_spectra_is_refused(machstem, description, message):
    asking = merged(description, output={"spectra": {"frequencies": [1]}})
    assert message in machstem("check", machstem.save(asking), code=2).stderr
