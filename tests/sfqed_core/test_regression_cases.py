"""WarpX's eight regression cases, in SI units, on the core alone."""

import numpy as np
import pytest
from scipy import constants

import warpx_cases
from physics import WAVELENGTH, assert_count, assert_follows, energy, photon_rate
from sfqed_coefficients import exact
from sfqed_core import EmissionControls, Stepper

OMEGA = 2 * np.pi * constants.c / WAVELENGTH
TESLA = constants.e / (constants.m_e * OMEGA)
E, B = warpx_cases.E * TESLA / constants.c, warpx_cases.B * TESLA
COUNT = 500_000


@pytest.mark.parametrize(("k", "chi", "rate"), warpx_cases.PHOTONS)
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
