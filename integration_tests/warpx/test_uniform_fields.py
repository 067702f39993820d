"""WarpX's eight regression cases, and the controls, against quadrature."""

import numpy as np
import pytest
from scipy import constants

from sfqed_coefficients import exact
from warpx_cases import PHOTONS, B, E

c = constants.c
RATE_UNIT = constants.alpha / (3**0.5 * np.pi) * constants.m_e * c**2 / constants.hbar
SCHWINGER_FIELD = constants.m_e**2 * c**3 / (constants.e * constants.hbar)

FIELDS = dict(zip(("Ex", "Ey", "Ez", "Bx", "By", "Bz"), [*E, *B], strict=True))
DT = 0.5e-6 / 16 / 3**0.5 / c
COUNT = 2**19


def energy(particles, mass):
    return np.sqrt(mass + np.sum(particles["p"] ** 2, axis=0))


def total_energy(run):
    masses = {"electrons": 1, "positrons": 1, "photons": 0}
    return sum(run[name]["w"] @ energy(run[name], mass) for name, mass in masses.items())


def assert_along(particles, p):
    direction = particles["p"] / energy(particles, 0)
    assert np.abs(direction.T - p / np.linalg.norm(p)).max() < 1e-12


def assert_binomial(count, trials, chance):
    assert np.all(np.abs(count - trials * chance) < 4 * np.sqrt(trials * chance * (1 - chance)))


def assert_distributed(fractions, quantile):
    r = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    assert_binomial(np.searchsorted(np.sort(fractions), quantile(r)), len(fractions), r)


@pytest.mark.parametrize(("k", "chi", "rate"), PHOTONS)
def test_breit_wheeler(warpx, k, chi, rate):
    steps, size = round(0.5 / (rate * DT)), np.linalg.norm(k)
    run = warpx(
        "uniform.frozen", kind="photon", momentum=k, count=COUNT, fields=FIELDS, dt=DT, steps=steps
    )
    pairs = len(run["positrons"]["w"])
    assert_binomial(pairs, COUNT, -np.expm1(-rate * DT * steps))
    assert pairs == len(run["electrons"]["w"]) == COUNT - len(run["photons"]["w"])
    assert pairs == run["ledger"].pair_events == run["positrons"]["w"].sum()
    assert total_energy(run) == pytest.approx(COUNT * size, rel=1e-11)
    for name in ("electrons", "positrons"):
        assert np.allclose(run[name]["chi"], chi, rtol=1e-5, atol=0)
        assert_along(run[name], k)
        fractions = (energy(run[name], 1) - 1) / (size - 2)
        assert_distributed(fractions, lambda r: exact.pair_fraction(chi, r))


@pytest.mark.parametrize(
    ("kind", "p"),
    [
        ("electron", (10, 0, 0)),
        ("electron", (0, 100, 0)),
        ("positron", (0, 0, 1000)),
        ("positron", (5773.5027,) * 3),
    ],
)
def test_quantum_synchrotron(warpx, kind, p):
    gamma = np.sqrt(1 + np.dot(p, p))
    force = gamma * E + c * np.cross(p, B)
    chi = np.sqrt(force @ force - np.dot(p, E) ** 2) / SCHWINGER_FIELD
    rate = RATE_UNIT * chi / gamma * exact.photon_rate(chi)
    steps = max(1, round(0.5 / (rate * DT)))
    run = warpx(
        "uniform.frozen", kind=kind, momentum=p, count=COUNT, fields=FIELDS, dt=DT, steps=steps
    )
    photons = run["photons"]
    assert len(photons["w"]) == run["ledger"].emission_events
    assert total_energy(run) == pytest.approx(COUNT * gamma, rel=1e-11)
    assert_along(photons, p)
    # A lepton's first photon is the one of the largest χ; WarpX's analysis knows no later ones.
    assert photons["chi"].max() == pytest.approx(chi, rel=1e-7)
    first = photons["chi"] == photons["chi"].max()
    assert_binomial(first.sum(), COUNT, -np.expm1(-rate * DT * steps))
    assert_distributed(energy(photons, 0)[first] / gamma, lambda r: exact.photon_fraction(chi, r))


GAMMA, CHI = 2000.0, 0.5
MAGNET = {"By": CHI / GAMMA * SCHWINGER_FIELD / c}
RATE = RATE_UNIT * CHI / GAMMA * exact.photon_rate(CHI)
BEAM = {"momentum": (GAMMA, 0, 0), "count": COUNT, "fields": MAGNET}
ELECTRONS = BEAM | {"kind": "electron", "dt": 0.25 / RATE, "steps": 4}


def lost_energy(run):
    return np.hypot(GAMMA, 1) - energy(run["electrons"], 1)


@pytest.mark.parametrize("method", ["local", "optical_depth"])
def test_floor_and_sampling_keep_the_spectrum(warpx, method):
    floor, below = GAMMA * exact.photon_fraction(CHI, [0.2, 0.6])
    controls = {"min_energy": floor, "keep_share": 0.25, "keep_share_below": below}
    run = warpx("uniform.frozen", **ELECTRONS, recoil=False, attach={"method": method}, **controls)
    photons, soft = run["photons"], energy(run["photons"], 0) < below
    assert energy(photons, 0).min() >= floor
    assert np.array_equal(photons["w"], np.where(soft, 4, 1))
    for found, expected in ((soft.sum(), 0.1 * COUNT), ((~soft).sum(), 0.4 * COUNT)):
        assert abs(found - expected) < 4 * np.sqrt(expected)
    assert run["ledger"].photons_stored == photons["w"].sum()


@pytest.mark.parametrize(
    "controls", [{"min_energy": 20, "keep_share": 0.5}, {"photons": None, "parent_chi": None}]
)
def test_the_ledger_holds_the_energy_of_dropped_photons(warpx, controls):
    run = warpx("uniform.frozen", **ELECTRONS, **controls)
    ledger, stored = run["ledger"], run["photons"]["w"] @ energy(run["photons"], 0)
    assert ledger.stored_photon_energy == pytest.approx(stored, rel=1e-11)
    assert stored + ledger.dropped_photon_energy == pytest.approx(lost_energy(run).sum(), rel=1e-11)
    assert (stored > 0) == ("min_energy" in controls)


@pytest.mark.parametrize("diffusion", [False, True])
def test_continuous_radiation_reaction(warpx, diffusion):
    options = ELECTRONS | {"dt": 0.02 / RATE, "steps": 1}
    run = warpx("uniform.frozen", **options, continuous_below_chi=1, diffusion=diffusion)
    loss = lost_energy(run) / GAMMA
    mean, variance = (0.02 * exact.photon_moment(CHI, power) for power in (1, 2))
    assert len(run["photons"]["w"]) == 0
    assert run["ledger"].continuous_energy == pytest.approx(GAMMA * loss.sum(), rel=1e-9)
    assert abs(loss.mean() - mean) < 0.003 * mean + 4 * loss.std() / COUNT**0.5
    assert loss.var() == pytest.approx(variance * diffusion, rel=0.01)


def test_a_bias_measures_a_yield_of_1e_minus_8(warpx):
    rate = RATE_UNIT / GAMMA * exact.pair_rate(CHI)
    options = BEAM | {"kind": "photon", "count": 10**5, "dt": 1e-9 / rate, "steps": 10}
    run = warpx("uniform.frozen", **options, bias=2e8)
    assert run["positrons"]["w"].sum() == pytest.approx(1e-3, rel=0.01)
    assert run["photons"]["w"].sum() == pytest.approx(1e5 - run["positrons"]["w"].sum(), abs=1e-8)
