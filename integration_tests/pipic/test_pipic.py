"""The batch C interface in real πPIC, with the example's handler, against quadrature."""

import numpy as np
import pytest

from physics import assert_count
from pulse import Crossing

pytest.importorskip("pipic")
from pipic_collision import Collision


@pytest.fixture(autouse=True)
def away_from_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # πPIC writes its logs where it runs


def test_photon_yield_and_spectrum():
    collision = Collision("electron", count=80_000, gamma=1e4, a0=60, recoil=False)
    count = len(collision.momenta("electron"))
    collision.run("electron")
    edges = np.append(0, np.logspace(-5, 0, 11))
    fractions = collision.momenta("photon") / 1e4
    expected = count * Crossing(1e4, a0=60, sigma=4).photons(edges)
    assert_count(len(fractions), expected.sum())
    assert np.all(abs(np.histogram(fractions, edges)[0] - expected) < 4 * np.sqrt(expected))


def test_pair_yield():
    collision = Collision("photon", count=70_000, gamma=2e4, a0=300)
    count = len(collision.momenta("photon"))
    collision.run("photon")
    share, made = Crossing(2e4, a0=300, sigma=4).decayed_share(), len(collision.momenta("positron"))
    assert_count(made, count * share, variance=count * share * (1 - share))
    assert len(collision.momenta("photon")) == count - made


def test_a_cascade_keeps_its_energy():
    collision = Collision("electron", count=1000, gamma=1e5, a0=50)
    before = collision.momenta("electron").sum()
    collision.run()
    after = {name: collision.momenta(name) for name in ("electron", "positron", "photon")}
    assert len(after["positron"]) > 30
    # The pulse does work of the order of a0²/γ² on the leptons.
    assert sum(map(np.sum, after.values())) == pytest.approx(before, rel=1e-4)
