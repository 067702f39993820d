"""The judge itself, against an independent quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

from physics import reference
from sfqed_coefficients import exact


def test_rates_and_moments():
    chi, *expected = reference("photon_rates")
    found = [exact.photon_rate(chi), exact.photon_moment(chi, 1), exact.photon_moment(chi, 2)]
    assert_allclose(found, expected, rtol=1e-11)
    chi, expected = reference("pair_rates")
    assert_allclose(exact.pair_rate(chi), expected, rtol=1e-11)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_quantiles(process):
    chi, r, expected = reference(f"{process}_quantiles")
    assert_allclose(getattr(exact, f"{process}_fraction")(chi, r), expected, rtol=1e-11)


@pytest.mark.parametrize(("chi", "f"), [(0.1, 0.01), (0.1, 0.5), (3.0, 0.8), (900.0, 0.01)])
def test_spectra_are_the_papers_formulas(chi, f):
    def tail(y):
        return integrate.quad(lambda x: special.kv(1 / 3, x), y, np.inf, epsabs=0, epsrel=1e-12)[0]

    y, eta = 2 * f / (3 * chi * (1 - f)), 2 / (3 * chi * f * (1 - f))
    photon = ((1 - f + 1 / (1 - f)) * special.kv(2 / 3, y) - tail(y)) / chi
    pair = (f / (1 - f) + (1 - f) / f) * special.kv(2 / 3, eta) + tail(eta)
    assert_allclose(
        [exact.photon_spectrum(chi, f), exact.pair_spectrum(chi, f)], [photon, pair], 1e-10
    )


def test_arguments_outside_the_range_are_refused():
    with pytest.raises(ValueError, match="chi must lie"):
        exact.photon_rate([1, 0])
    with pytest.raises(ValueError, match="r must lie"):
        exact.pair_fraction(1, 1)
