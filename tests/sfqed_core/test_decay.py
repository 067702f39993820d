"""The physics of Stepper.decay."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from physics import assert_count, assert_follows, beam, energy, mixed_particles, pair_rate
from sfqed_coefficients import exact
from sfqed_core import Stepper

pytestmark = pytest.mark.filterwarnings("ignore::sfqed_core.LongStepWarning")
ENERGY = 1e6


@pytest.mark.parametrize("chi", [0.2, 11.0, 300.0])
def test_a_long_step_decays_its_share_with_the_right_spectrum(ev, chi):
    n, share = 200_000, 1 - np.exp(-3)
    k, E, B = beam(n, ENERGY, chi)
    pairs = Stepper(ev).decay(k, E, B, 3 / pair_rate(ENERGY, chi), ids=np.arange(n), step=0)
    assert_count(len(pairs), n * share, variance=n * share * (1 - share))
    assert len(np.unique(pairs.parent)) == len(pairs)
    assert_follows(energy(pairs.electron_momentum) / ENERGY, lambda r: exact.pair_fraction(chi, r))
    assert_allclose(pairs.parent_chi, chi)
    assert_array_equal(pairs.weight_factor, 1)
    assert_array_equal(k[0], ENERGY)


@pytest.mark.parametrize("method", ["local", "optical_depth"])
def test_short_steps_decay_exponentially(ev, method):
    n, stepper, dt = 300_000, Stepper(ev, seed=2), 0.1 / pair_rate(ENERGY, 11.0)
    k, E, B = beam(n, ENERGY, 11.0)
    depth, decayed = None if method == "local" else np.zeros(n), np.zeros(n, dtype=bool)
    for step in range(10):
        pairs = stepper.decay(k, E, B, dt, ids=np.arange(n), step=step, optical_depth=depth)
        decayed[pairs.parent] = True
    assert_count(decayed.sum(), n * (1 - 1 / np.e), variance=n * (1 - 1 / np.e) / np.e)


def test_pairs_conserve_energy_and_are_collinear(ev):
    k, E, B = mixed_particles(20_000)
    pairs = Stepper(ev).decay(k, 100 * E, 100 * B, 1.0, ids=np.arange(20_000), step=0)
    parents, leptons = k[:, pairs.parent], (pairs.electron_momentum, pairs.positron_momentum)
    assert len(pairs) > 3000
    assert_allclose(sum(map(energy, leptons)), energy(parents, 0), rtol=1e-14)
    for p in leptons:
        assert_allclose(p, parents * energy(p, 0) / energy(parents, 0), rtol=1e-13)
    assert len(np.union1d(pairs.electron_ids, pairs.positron_ids)) == 2 * len(pairs)


def test_photons_at_the_threshold(ev):
    assert not Stepper(ev).decay(*beam(999, 1.99, 10.0), 1e3, ids=np.arange(999), step=0)
    pairs = Stepper(ev).decay(*beam(999, 2.01, 10.0), 1e3, ids=np.arange(999), step=0)
    assert len(pairs) == 999
    assert_allclose(energy(pairs.electron_momentum) + energy(pairs.positron_momentum), 2.01)


def test_a_photon_without_momentum_does_nothing(ev):
    depth, options = np.zeros(9), {"ids": np.arange(9), "step": 0}
    arguments = np.zeros((3, 9)), [1e6, 0, 0], [0, 1e6, 0], 1.0
    assert not Stepper(ev).decay(*arguments, **options)
    assert not Stepper(ev).decay(*arguments, optical_depth=depth, **options)
    assert np.all(depth > 0)
