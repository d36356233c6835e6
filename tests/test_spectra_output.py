"""The key output.spectra, the file that it gives, and its pictures."""

import h5py
import numpy as np
import pytest
from PIL import Image
from support import assert_same_bits, case, maxwell, merged, uncertain

PROBED = maxwell([8, 8], {"Ez": "sin(pi*x)*sin(pi*y)"}, "wall", 0.1, output={"probes": [[0.5, 0.5]]})

FACE = {
    "equation": {
        "type": "maxwell",
        "level_set": "x",
        "interfaces": [0.5],
        "media": [{}, {"epsilon": 4}],
        "sources": [{"plane_wave": "exp(-(2*t - 4)^2)*sin(4*(t - 2))", "from": "left"}],
    },
    "grid": {"x": [0, 1], "y": [0, 0.5], "cells": [20, 2]},
    "boundary": {"all": "absorbing", "bottom": "periodic", "top": "periodic"},
    "time": {"end": 8},
    "output": {"probes": [[0.2, 0], [0.8, 0]], "spectra": {"from": 0.4, "to": 0.8, "count": 5}},
}
RANDOM_FACE = merged(
    FACE,
    equation={"media": [{}, {"epsilon": "e"}]},
    uncertainty=uncertain("monte-carlo", {"e": [2, 4]}, samples=5),
)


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


def test_python_opens_spectra_by_their_axes(machstem, package):
    spectra = package.open(machstem.run(FACE).directory / "spectra.h5")
    assert list(spectra.frequency) == [0.4, 0.5, 0.6, 0.7, 0.8]
    assert (spectra.Hy_real.dims, spectra.reflectance.dims) == (("frequency", "probe"), ("frequency",))
    assert list(spectra.x) == [0.2, 0.8]
    assert float(spectra.reflectance.sel(frequency=0.4)) == pytest.approx(1 / 9, rel=0.03)


def test_python_selects_an_index_by_its_variable_s_name(machstem, package):
    results = machstem.run(merged(RANDOM_FACE, uncertainty={"indices": True, "samples": 8}))
    total = package.open(results.directory / "spectra.h5").reflectance_total
    assert np.array_equal(total.sel(variable="e"), results.spectra["reflectance_total"][:, 0])


def test_the_statistics_are_those_of_the_samples_run_one_by_one(machstem):
    results = machstem.run(merged(RANDOM_FACE, time={"dt": 0.04}))
    spectra, media = results.spectra, ([{}, {"epsilon": float(e)}] for e in results.history["e"])
    samples = [
        machstem.run(merged(FACE, equation={"media": pair}, time={"dt": 0.04})).spectra for pair in media
    ]
    for name in ["reflectance", "transmittance", "Ez_real", "Ez_amplitude", "Hy_imaginary"]:
        values = np.array([sample[name] for sample in samples])
        assert spectra[f"{name}_mean"] == pytest.approx(values.mean(axis=0), rel=1e-9)
        assert spectra[f"{name}_variance"] == pytest.approx(values.var(axis=0, ddof=1), rel=1e-7)
        quantiles = np.moveaxis(np.quantile(values, spectra["quantile"], axis=0), 0, -1)
        assert spectra[f"{name}_quantiles"] == pytest.approx(quantiles, rel=1e-9)
    assert np.array_equal(
        spectra["reflectance_edges"][:, [0, -1]], spectra["reflectance_quantiles"][:, [0, -1]]
    )
    assert "Ez_real_cdf" not in spectra


def test_spectra_go_on_after_a_stop_and_with_more_samples(machstem):
    stopped = machstem.run(FACE, "--max-steps", 50)
    assert_same_bits(machstem.run(FACE), machstem.run(FACE, resume=stopped))
    fewer = machstem.run(merged(RANDOM_FACE, uncertainty={"samples": 3}))
    assert_same_bits(machstem.run(RANDOM_FACE), machstem.run(RANDOM_FACE, resume=fewer))
    other = merged(FACE, output={"spectra": {"count": 6}})
    assert "of another case" in machstem.run(other, resume=stopped, code=2).process.stderr


def test_spectra_are_guarded_and_cleared_like_other_results(machstem):
    directory = machstem.run(FACE, picture=True).directory
    for path in directory.iterdir():
        if path.stem != "spectra":
            path.unlink()
    assert sorted(path.name for path in directory.iterdir()) == ["spectra.h5", "spectra.png"]
    assert "already holds results" in machstem(*machstem.command_for(PROBED, directory), code=2).stderr
    machstem(*machstem.command_for(PROBED, directory, "--force", picture=True))
    assert not list(directory.glob("spectra*"))
    assert "lacks output.spectra" in machstem("plot", directory, "--field", "spectra", code=2).stderr


def blue_area(path):
    pixels = np.asarray(Image.open(path).convert("RGB")).astype(int)
    return np.count_nonzero(pixels[..., 2] > pixels[..., 0] + 20)


@pytest.mark.parametrize(
    "spectra", [{"from": 0.4, "to": 0.8, "count": 5}, {"frequencies": [0.6]}], ids=["range", "one"]
)
def test_a_random_run_draws_bands_with_or_without_quantiles(machstem, spectra):
    plain, random = (
        machstem.run(
            merged(merged(face, output={"spectra": None}), output={"spectra": spectra}), picture=True
        ).directory
        for face in (FACE, RANDOM_FACE)
    )
    curves = blue_area(plain / "spectra.png")
    assert blue_area(random / "spectra.png") > 10 * curves > 0
    with h5py.File(random / "spectra.h5", "r+") as file:
        del file["reflectance_quantiles"], file["transmittance_quantiles"]
    machstem("plot", random, "--field", "spectra")
    assert blue_area(random / "plot_spectra.png") > 10 * curves


def test_each_spectrum_can_be_drawn(machstem):
    directory = machstem.run(FACE).directory
    ways = [
        "spectra",
        "reflectance",
        "Ez_amplitude",
        "Hy_real",
        "spectra --probe 1",
        "Ez_amplitude --probe 2",
    ]
    pictures = [machstem("plot", directory, "--field", *way.split()).stdout.strip() for way in ways]
    assert len({(machstem.directory / picture).read_bytes() for picture in pictures}) == len(ways)
    for way, message in [
        ("reflectance --probe 1", "belongs to no probe"),
        ("spectra --probe 3", "there is no probe 3"),
        ("spectra --schlieren", "spectra have no contours"),
    ]:
        assert message in machstem("plot", directory, "--field", *way.split(), code=2).stderr
    (directory / "spectra.h5").write_text("cut short")
    assert "missing or damaged" in machstem("plot", directory, "--field", "spectra", code=2).stderr
