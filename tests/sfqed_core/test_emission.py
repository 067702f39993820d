"""The physics of Stepper.emit."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from physics import assert_count, assert_follows, beam, energy, mixed_particles, photon_rate
from sfqed_coefficients import exact
from sfqed_core import EmissionControls, LongStepWarning, Stepper

pytestmark = pytest.mark.filterwarnings("ignore::sfqed_core.LongStepWarning")
GAMMA = 1e4
NO_RECOIL = EmissionControls(recoil=False)


@pytest.mark.parametrize("chi", [1e-3, 1.0, 300.0])
@pytest.mark.parametrize("method", ["local", "optical_depth"])
def test_yield_and_spectrum_match_quadrature(ev, chi, method):
    n, stepper, dt = 500_000, Stepper(ev, seed=1), 0.25 / photon_rate(GAMMA, chi)
    p, E, B = beam(n, GAMMA, chi)
    options = {"ids": np.arange(n), "optical_depth": None if method == "local" else np.zeros(n)}
    steps = [stepper.emit(p, E, B, dt, step=s, controls=NO_RECOIL, **options) for s in range(4)]
    assert_array_equal(p[0], GAMMA)
    fractions = np.concatenate([photons.momentum[0] for photons in steps]) / GAMMA
    assert_count(len(fractions), n)
    assert_follows(fractions, lambda r: exact.photon_fraction(chi, r))
    counts = np.bincount(np.concatenate([photons.parent for photons in steps]), minlength=n)
    poisson = n * stats.poisson(1).pmf(range(6))
    assert np.all(abs(np.bincount(counts)[:6] - poisson) < 4 * np.sqrt(poisson))


@pytest.mark.parametrize("method", ["local", "optical_depth"])
def test_one_long_step_equals_a_hundred_short_ones(ev, method):
    n, total = 300_000, 3 / photon_rate(GAMMA, 1.0)

    def run(steps):
        p, E, B = beam(n, GAMMA, 1.0)
        stepper, ids, counts = Stepper(ev, seed=steps), np.arange(n), np.zeros(n)
        depth = None if method == "local" else np.zeros(n)
        for step in range(steps):
            photons = stepper.emit(p, E, B, total / steps, ids=ids, step=step, optical_depth=depth)
            np.add.at(counts, photons.parent, 1)
        return counts, p[0]

    for long, short in zip(run(1), run(100), strict=True):
        assert_count(long.sum(), short.sum(), variance=n * (long.var() + short.var()))
        assert stats.ks_2samp(long, short).pvalue > 1e-3


def test_events_conserve_energy_and_are_collinear(ev):
    p, E, B = mixed_particles(20_000)
    before = p.copy()
    photons = Stepper(ev).emit(p, E, B, 2.0, ids=np.arange(20_000), step=0)
    radiated = np.bincount(photons.parent, energy(photons.momentum, 0), minlength=20_000)
    assert_allclose(energy(p) + radiated, energy(before), rtol=1e-14)
    direction = before / energy(before, 0)
    assert_allclose(p, direction * energy(p, 0), rtol=1e-13)
    along = direction[:, photons.parent] * energy(photons.momentum, 0)
    assert_allclose(photons.momentum, along, rtol=1e-13)
    assert_array_equal(p[:, radiated == 0], before[:, radiated == 0])
    assert photons.events == len(photons) == len(np.unique(photons.ids)) > 20_000
    assert photons.emitted_energy == pytest.approx(radiated.sum())
    assert_array_equal(photons.weight_factor, 1)


def test_a_parents_photons_are_in_time_order_and_carry_its_chi(ev):
    p, E, B = beam(1, GAMMA, 5.0)
    photons = Stepper(ev).emit(p, E, B, 20 / photon_rate(GAMMA, 5.0), ids=[7], step=0)
    gamma = energy([GAMMA]) - np.cumsum([0, *photons.momentum[0, :-1]])
    assert len(photons) > 10
    assert_allclose(photons.parent_chi, ev.compton_time * B[2] * np.sqrt(gamma**2 - 1), rtol=1e-9)


def test_a_slow_lepton_gives_at_most_its_kinetic_energy(ev):
    p = np.tile([[np.sqrt(1.5**2 - 1)], [0], [0]], 5000)
    photons = Stepper(ev).emit(p, [0, 0, 0], [0, 0, 1e5], 1.0, ids=np.arange(5000), step=0)
    radiated = np.bincount(photons.parent, photons.momentum[0])
    assert radiated.max() == pytest.approx(0.5, abs=1e-14)
    assert np.all(np.isfinite(p)) and np.all(p[0] >= 0)


@pytest.mark.parametrize("model", ["lcfa", "blcfa"])
def test_a_lepton_at_rest_stays_finite(ev, model):
    p, history = np.zeros((3, 100)), np.zeros((7, 100)) if model == "blcfa" else None
    stepper, options = Stepper(ev, model), {"ids": range(100), "history": history}
    for step in range(3):
        assert not stepper.emit(p, [1e4, 0, 0], [0, 0, 0], 1.0, step=step, **options)
    assert not p.any()


@pytest.mark.parametrize(("count", "dt"), [(0, 1.0), (50, 0.0)])
def test_no_particles_or_no_time_give_nothing(ev, count, dt):
    photons = Stepper(ev).emit(*beam(count, GAMMA, 1.0), dt, ids=np.arange(count), step=0)
    assert photons.momentum.shape == (3, 0)
    assert photons.parent.shape == (0,)


def test_the_hosts_own_depth_decides_the_emission(ev):
    p, E, B = beam(2, GAMMA, 1.0)
    depth, dt = np.array([0.0999, 0.1001]), 0.1 / photon_rate(GAMMA, 1.0)
    photons = Stepper(ev).emit(p, E, B, dt, ids=[0, 1], step=0, optical_depth=depth)
    assert photons.parent.tolist() == [0]
    assert depth[1] == pytest.approx(1e-4, rel=1e-3)


def test_a_long_step_warns_once(ev):
    stepper, rate = Stepper(ev), photon_rate(GAMMA, 1.0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for depth in (0.03, 3, 3):
            stepper.emit(*beam(99, GAMMA, 1.0), depth / rate, ids=np.arange(99), step=0)
            assert len(caught) == (depth > 1)
    assert caught[0].category is LongStepWarning
    assert caught[0].filename == __file__
