"""Evaluator(coefficients=...), and so the reader that the C interfaces share."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from physics import RATE_UNIT, ROOT, WAVELENGTH
from saved_files import SPELLINGS
from sfqed_coefficients import load
from sfqed_core import Evaluator

CHI = np.logspace(-3, 5, 200)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "coefficients" / "data", tmp_path / "my coëfficients")


def edit(path, change):
    path.write_text("\n".join(change(path.read_text().splitlines())))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_gives_the_built_in_values(ev, folder, spelling):
    for name in ("photon_rate.txt", "pair_quantile.txt"):
        (folder / name).write_bytes(SPELLINGS[spelling]((folder / name).read_text()))
    loaded = Evaluator(wavelength=WAVELENGTH, coefficients=folder)
    assert_array_equal(loaded.photon_rate(9, CHI), ev.photon_rate(9, CHI))
    assert_array_equal(loaded.pair_energy(9, CHI, 0.2), ev.pair_energy(9, CHI, 0.2))


def test_truncation_is_honoured(ev, folder):
    edit(folder / "photon_rate.txt", lambda lines: ["7:3" if x == "7" else x for x in lines])
    cuts = iter(["8:4", "8 : 6"] * 1000)
    edit(
        folder / "photon_quantile.txt", lambda lines: [next(cuts) if x == "8" else x for x in lines]
    )
    loaded = Evaluator(wavelength=WAVELENGTH, coefficients=folder)
    w_rad = load(folder / "photon_rate.txt")(CHI)
    assert_allclose(loaded.photon_rate(1, CHI), RATE_UNIT * CHI * w_rad, rtol=1e-8)
    u = CHI / (1 + CHI) * np.exp(load(folder / "photon_quantile.txt")(np.log2(1 + 64 * CHI), 1))
    energy = loaded.photon_energy(1, CHI, 1 - 1 / np.e)
    assert_allclose(energy, u / (1 + u), rtol=1e-10)
    assert 1e-5 < abs(energy / ev.photon_energy(1, CHI, 1 - 1 / np.e) - 1).max() < 0.1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: [], r"pair_rate.txt, line 0: the file holds no"),
        (lambda lines: lines[:8], r"pair_rate.txt, line 8: .* the file ends"),
        (lambda lines: lines[:21], r"line 21: the file ends before its last block"),
        (lambda lines: [lines[0], "7:8", *lines[2:]], r"line 2: expected k from 1 to n"),
        (lambda lines: [lines[0], "9" * 30, *lines[2:]], r"line 2: expected a count"),
        (lambda lines: [*lines[:3], "0", *lines[4:]], r"line 4: expected a max above the min"),
        (lambda lines: [*lines[:5], "nan", *lines[6:]], r"line 6: expected one finite number"),
        (lambda lines: [*lines[:5], "1,5", *lines[6:]], r"line 6: expected one finite number"),
        (lambda lines: [lines[0].replace("t 1", "t 2"), *lines[1:]], r"line 1: .* reads format 1"),
        (lambda lines: lines[1:21], r"pair_rate: it does not span"),
        (lambda lines: lines[1:11] + lines[21:], r"pair_rate: its patches leave a gap"),
        (lambda lines: lines[1:11] + lines[1:], r"pair_rate: its patches overlap"),
    ],
)
def test_a_bad_file_is_named(folder, change, message):
    edit(folder / "pair_rate.txt", change)
    with pytest.raises(ValueError, match=message):
        Evaluator(wavelength=WAVELENGTH, coefficients=folder)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"cannot open .*photon_rate.txt"):
        Evaluator(wavelength=WAVELENGTH, coefficients=tmp_path)
