"""The evaluator against reference values, quadrature and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants, integrate, special

import physics
from physics import RATE_UNIT, ROOT, reference
from sfqed_coefficients import exact, load

GAMMA = 1e4
PROMISE = 1e-6


def patch_sides(name):
    return np.array([p.box for p in load(ROOT / "coefficients" / "data" / f"{name}.txt")._patches])


def both_sides(borders):
    return np.outer(borders, [1 - 1e-9, 1, 1 + 1e-9]).ravel()


def test_photon_rate_and_moments_match_the_reference(ev):
    chi, w_rad, mean, mean_square = reference("photon_rates")
    rate = RATE_UNIT * chi / GAMMA * w_rad
    assert_allclose(ev.photon_rate(GAMMA, chi), rate, rtol=PROMISE)
    assert_allclose(ev.radiated_power(chi), rate * GAMMA * mean, rtol=PROMISE)
    assert_allclose(ev.energy_diffusion(GAMMA, chi), rate * GAMMA**2 * mean_square, rtol=PROMISE)


def test_pair_rate_matches_the_reference(ev):
    chi, w_pair = reference("pair_rates")
    assert_allclose(ev.pair_rate(GAMMA, chi), RATE_UNIT / GAMMA * w_pair, rtol=PROMISE)


def test_pair_rate_matches_ptarmigan(ev):
    chi = np.array([0.042, 0.105, 0.42, 1.05, 4.2, 12, 42])
    t = [6.0775389949e-29, 2.1082097876e-12, 3.7796132367e-4, 0.015977478444]
    t += [0.089178167864, 0.108845794799, 0.092667353243]
    w_pair = ev.pair_rate(GAMMA, chi) * GAMMA / RATE_UNIT
    assert_allclose(w_pair / (np.sqrt(3) * np.pi * chi), t, rtol=PROMISE)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_energies_match_the_reference(ev, process):
    chi, r, fraction = reference(f"{process}_quantiles")
    assert_allclose(getattr(ev, f"{process}_energy")(GAMMA, chi, r), GAMMA * fraction, rtol=PROMISE)


@pytest.mark.parametrize("decades", [(-12, -6), (-6, 6), (6, 90)])
@pytest.mark.parametrize("process", ["photon", "pair"])
def test_energies_match_quadrature_at_random_points(ev, process, decades):
    rng = np.random.default_rng(1)
    chi = 10 ** rng.uniform(*decades, (60, 1))
    tail, far_tail = (10 ** rng.uniform(low, -0.3, (60, 20)) for low in (-15, -60))
    r = np.hstack([tail, 1 - tail, far_tail, rng.random((60, 20))])
    expected = GAMMA * getattr(exact, f"{process}_fraction")(chi, r)
    assert_allclose(getattr(ev, f"{process}_energy")(GAMMA, chi, r), expected, rtol=PROMISE)


def test_the_farthest_pair_tail_matches_quadrature(ev):
    chi, r = np.logspace(-2, 6, 9)[:, None], np.logspace(-300, -60, 9)
    assert_allclose(ev.pair_energy(1, chi, r), exact.pair_fraction(chi, r), rtol=PROMISE)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_energies_on_both_sides_of_patch_borders(ev, process):
    sides = patch_sides(f"{process}_quantile")
    chi = both_sides(np.expm1(np.unique(sides[:, 0])[1:] * np.log(2)) / 64)[:, None]
    depths = np.unique(sides[:, 1])[1:]
    beyond = np.exp(-both_sides(depths[depths < (30 if process == "photon" else 60)]))
    r = 1 - beyond if process == "photon" else beyond / 2
    expected = getattr(exact, f"{process}_fraction")(chi, r)
    assert_allclose(getattr(ev, f"{process}_energy")(1, chi, r), expected, rtol=PROMISE)


@pytest.mark.parametrize(("process", "least"), [("photon", 1e-12), ("pair", 0.004)])
def test_rates_at_patch_borders_and_random_points(ev, process, least):
    random = 10 ** np.random.default_rng(2).uniform(np.log10(least), 40, 150)
    chi = np.append(both_sides(np.unique(patch_sides(f"{process}_rate"))), random)
    chi = chi[chi >= least]
    expected = getattr(physics, f"{process}_rate")(GAMMA, chi)
    assert_allclose(getattr(ev, f"{process}_rate")(GAMMA, chi), expected, rtol=PROMISE)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_spectra_match_quadrature(ev, process):
    rng = np.random.default_rng(3)
    chi = 10 ** rng.uniform(-6 if process == "photon" else -2, 6, 3000)
    tail = 10 ** rng.uniform(-12, -0.3, 3000)
    energy = getattr(ev, f"{process}_energy")(
        4, chi, np.where(rng.random(3000) < 0.5, tail, 1 - tail)
    )
    per_fraction = getattr(exact, f"{process}_spectrum")(chi, energy / 4)
    expected = RATE_UNIT / 4**2 * per_fraction * (chi if process == "photon" else 1)
    assert_allclose(getattr(ev, f"{process}_spectrum")(4, chi, energy), expected, rtol=PROMISE)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_a_spectrum_integrates_to_its_share_of_the_rate(ev, process):
    low, high = getattr(ev, f"{process}_energy")(GAMMA, 2.0, [0.1, 0.8])
    spectrum = getattr(ev, f"{process}_spectrum")
    integral = integrate.quad(lambda energy: spectrum(GAMMA, 2.0, energy), low, high)[0]
    assert integral == pytest.approx(0.7 * getattr(ev, f"{process}_rate")(GAMMA, 2.0), rel=PROMISE)


@pytest.mark.parametrize("chi", [1e-9, 1e-200])
def test_tiny_chi_gives_classical_synchrotron_radiation(ev, chi):
    assert_allclose(ev.photon_rate(1, chi), RATE_UNIT * chi * 5 * np.pi / 2, rtol=PROMISE)
    for r in (0.3, 0.9, 0.999):
        y = 2 * ev.photon_energy(1, chi, r) / (3 * chi)
        above = integrate.quad(lambda x, y=y: (x - y) * special.kv(5 / 3, x), y, np.inf)[0]
        assert above / (5 * np.pi / 3) == pytest.approx(1 - r, rel=1e-5)


def test_tiny_chi_gives_larmors_power(ev):
    larmor = 2 / 3 * constants.alpha * 1e-18 / physics.COMPTON_TIME
    assert_allclose(ev.radiated_power(1e-9), larmor, rtol=PROMISE)


@pytest.mark.parametrize("chi", [1e16, 1e100, 1e300])
def test_huge_chi_follows_the_known_power_laws(ev, chi):
    unit, gamma = constants.alpha / physics.COMPTON_TIME * chi ** (2 / 3) / GAMMA, special.gamma
    photon = 14 * gamma(2 / 3) * 3 ** (2 / 3) / 27
    pair = 15 * gamma(2 / 3) ** 4 * 3 ** (2 / 3) / (28 * np.pi**2)
    assert_allclose(ev.photon_rate(GAMMA, chi), photon * unit, rtol=PROMISE)
    assert_allclose(ev.pair_rate(GAMMA, chi), pair * unit, rtol=PROMISE)
    r = np.linspace(0.01, 0.99, 9)
    assert_allclose(ev.photon_energy(1, chi, r), exact.photon_fraction(1e30, r), rtol=PROMISE)
    assert_allclose(ev.pair_energy(1, chi, r), exact.pair_fraction(1e30, r), rtol=PROMISE)


@pytest.mark.parametrize("chi", [5000, 1e7])
def test_chi_past_the_papers_range(ev, chi):
    r = np.array([1e-6, 0.3, 0.9, 1 - 2.0**-40])
    assert_allclose(ev.photon_rate(GAMMA, chi), physics.photon_rate(GAMMA, chi), rtol=PROMISE)
    assert_allclose(ev.pair_rate(GAMMA, chi), physics.pair_rate(GAMMA, chi), rtol=PROMISE)
    assert_allclose(ev.photon_energy(1, chi, r), exact.photon_fraction(chi, r), rtol=PROMISE)
    assert_allclose(ev.pair_energy(1, chi, r), exact.pair_fraction(chi, r), rtol=PROMISE)


@pytest.mark.parametrize("process", ["photon", "pair"])
def test_quantiles_rise_from_end_to_end(ev, process):
    chi = np.append(np.logspace(-9, 9, 37), [1e-300, 1e300])[:, None]
    energy = getattr(ev, f"{process}_energy")(GAMMA, chi, np.linspace(0, 1, 20001))
    assert np.all(np.diff(energy) >= 0)
    assert np.all((energy >= 0) & (energy <= GAMMA))


def test_the_coefficients_take_under_a_mebibyte(ev):
    assert 1e5 < ev._kernels.coefficient_bytes <= 2**20


def test_the_candidate_search_bounds_both_rates(ev):
    chi = np.logspace(-9, 9, 20001)
    per_field = ev.compton_time / (constants.alpha * chi) * GAMMA
    assert np.max(ev.photon_rate(GAMMA, chi) * per_field) < 5 / (2 * np.sqrt(3)) * (1 + PROMISE)
    assert np.max(ev.pair_rate(GAMMA, chi) * per_field) < 0.11
