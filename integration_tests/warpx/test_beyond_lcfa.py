"""The beyond-LCFA model on WarpX's orbits, against the small host of `sfqed collide`."""

import numpy as np

import sfqed_cli
from sfqed_cli.collision.setup import Setup

COUNT = 100_000


def test_the_spectrum_in_a_pulse(warpx, tmp_path):
    setup = Setup(5.0, 8.0, 5.0, COUNT, recoil=False, seed=1)
    pulse = {"gamma": setup.gamma, "a0": setup.a0, "sigma": setup.sigma, "dt": setup.dt}
    fractions = warpx("waves.external_pulse", **pulse, count=COUNT) / setup.gamma
    flags = ["--particles", str(COUNT), "--no-recoil", "--out", str(tmp_path)]
    assert sfqed_cli.main(["collide", *flags]) == 0
    table = np.genfromtxt(tmp_path / "spectrum.csv", delimiter=",", names=True)
    edges = np.append(table["fraction_low"], table["fraction_high"][-1])
    found = np.cumsum(np.histogram(fractions, edges)[0])
    blcfa, lcfa = (np.cumsum(table[model] * np.diff(edges)) * COUNT for model in ("blcfa", "lcfa"))
    print(f"photons: {found[-1]} in WarpX, {blcfa[-1]:.0f} expected, {lcfa[-1]:.0f} by the LCFA")
    assert np.all(np.abs(found - blcfa) <= 3.5 * np.sqrt(found + blcfa))
    assert lcfa[-1] > 1.1 * found[-1]
