"""The example's self-consistent collision, with our physics and with WarpX's own on our tables."""

from itertools import pairwise
from pathlib import Path

import numpy as np

import sfqed_cli

EXAMPLE = Path(__file__).parents[2] / "examples" / "warpx_collision.py"


def compared(ours, theirs, value):
    """The ratio of the sums of value(energy), less 1, and its standard error.

    Both runs have the same beam, and products stay near their electron's x. So slices in x are
    independent pairs of samples, whose scatter includes the correlations within a shower.
    """
    edges = np.quantile(theirs[0], np.linspace(0, 1, 101))[1:-1]
    a, b = (np.bincount(np.digitize(x, edges), value(energy), 100) for x, energy in (ours, theirs))
    return a.sum() / b.sum() - 1, np.std(a - b, ddof=1) * 10 / b.sum()


def test_yields_and_spectra_agree(script, tmp_path):
    script(EXAMPLE, dims=2)
    assert sfqed_cli.main(["tables", "warpx", "--out", str(tmp_path / "tables")]) == 0
    script(EXAMPLE, "--own-qed", "tables", dims=2)
    assert (tmp_path / "warpx_collision.png").exists()
    ours, theirs = np.load(tmp_path / "sfqed.npz"), np.load(tmp_path / "own_qed.npz")

    for species, precision in (("photons", 0.003), ("positrons", 0.015)):
        measures = {"yield": np.ones_like, "energy": lambda energy: energy}
        edges = np.quantile(theirs[species][1], [0, 0.2, 0.4, 0.6, 0.8, 0.95, 1])
        for low, high in pairwise(edges):
            measures[f"{low:.3f} to {high:.3f} GeV"] = lambda e, a=low, b=high: (a <= e) & (e <= b)
        for name, value in measures.items():
            difference, error = compared(ours[species], theirs[species], value)
            print(f"{species}, {name}: {difference:+.2%} ± {error:.2%}")
            # With one event a step WarpX loses W dt / 2 of the photons, which is up to 1% here.
            assert abs(difference) < 0.01 + 3 * error
            assert name != "yield" or error < precision
