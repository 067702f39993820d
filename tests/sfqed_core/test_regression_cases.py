"""WarpX's eight regression cases, in SI units, on the core alone."""

import numpy as np
import pytest
from scipy import constants

from physics import WAVELENGTH, assert_count, assert_follows, energy, photon_rate
from sfqed_coefficients import exact
from sfqed_core import EmissionControls, Stepper

OMEGA = 2 * np.pi * constants.c / WAVELENGTH
TESLA = constants.e / (constants.m_e * OMEGA)
E = np.array([-2433321316961438, 973328526784575, 1459992790176863]) * TESLA / constants.c
B = np.array([2857142.85714286, 4285714.28571428, 8571428.57142857]) * TESLA
COUNT = 500_000


@pytest.mark.parametrize(
    ("k", "chi", "rate"),
    [
        ((2000, 0, 0), 4.79905, 1.28143e15),
        ((0, 5000, 0), 2.33756, 1.56169e14),
        ((0, 0, 10000), 31.3163, 1.74272e15),
        ((57735.027,) * 3, 181.622, 6.5097e14),
    ],
)
def test_pair_creation(ev, k, chi, rate):
    found = ev.chi(k, E, B, massless=True)
    assert found == pytest.approx(chi, rel=1e-5)
    assert ev.pair_rate(energy(k, 0), found) * OMEGA == pytest.approx(rate, rel=1e-5)
    photons, share = np.repeat(np.array(k)[:, None], COUNT, axis=1), 1 - np.exp(-0.5)
    pairs = Stepper(ev).decay(photons, E, B, 0.5 * OMEGA / rate, ids=np.arange(COUNT), step=0)
    assert_count(len(pairs), COUNT * share, variance=COUNT * share * (1 - share))


@pytest.mark.parametrize("p", [(10.0, 0, 0), (0, 100.0, 0), (0, 0, 1000.0), (5773.5027,) * 3])
def test_emission(ev, p):
    gamma = energy(p)
    chi = ev.compton_time * np.sqrt(energy(gamma * E + np.cross(p, B), 0) ** 2 - np.dot(p, E) ** 2)
    leptons, dt = np.repeat(np.array(p)[:, None], COUNT, axis=1), 0.5 / photon_rate(gamma, chi)
    photons = Stepper(ev).emit(
        leptons, E, B, dt, ids=np.arange(COUNT), step=0, controls=EmissionControls(recoil=False)
    )
    assert_count(len(photons), COUNT / 2)
    assert_follows(energy(photons.momentum, 0) / gamma, lambda r: exact.photon_fraction(chi, r))
