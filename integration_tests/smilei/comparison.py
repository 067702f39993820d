"""Draws the photon spectrum of 10 GeV electrons at χ = 1 in real Smilei, beside quadrature.

Usage: python comparison.py PICTURE [MILLIONS OF ELECTRONS]
"""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import host
import numpy as np
from matplotlib.figure import Figure
from scipy import constants, integrate

from sfqed_coefficients import exact

GAMMA = 10e3 / constants.value("electron mass energy equivalent in MeV")
DURATION = 1.3e-15 * host.OMEGA_R
BEAM = host.Beam.uniform("emission", 1_000_000, GAMMA, 1.0)
EDGES = np.linspace(0, 0.9, 91)
STYLES = {
    "default tables": {"color": "#D55E00", "marker": "o", "linewidth": 0.8},
    "our tables": {"color": "#0072B2", "marker": "s", "linewidth": 0},
    "shim": {"color": "#009E73", "marker": "^", "linewidth": 0},
}


def simulate(smilei: host.Smilei, seeds: range) -> tuple[host.Floats, float]:
    """First photons per electron: in each bin, and in all."""
    counts, total = np.zeros(EDGES.size - 1), 0
    for seed in seeds:
        energy = smilei.run(BEAM, DURATION, seed=seed).dumps[0]["photons"].energy
        counts += np.histogram(energy / (GAMMA - 1), EDGES)[0]
        total += energy.size
    electrons = len(seeds) * BEAM.gamma.size
    return counts / electrons, total / electrons


def exact_shares() -> host.Floats:
    bins = pairwise(EDGES)
    parts = [integrate.quad(lambda f: float(exact.photon_spectrum(1.0, f)), *b)[0] for b in bins]
    return np.array(parts) / exact.photon_rate(1.0)


def draw(path: str, found: dict[str, host.Floats], expected: host.Floats, electrons: int) -> None:
    figure = Figure(figsize=(6, 5.4), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    centres, width = (EDGES[:-1] + EDGES[1:]) / 2, np.diff(EDGES)
    top.plot(centres, expected / width, color="black", linewidth=1, label="exact", zorder=3)
    noise = 2 / np.sqrt(expected * electrons)
    bottom.fill_between(centres, 1 - noise, 1 + noise, color="0.88", label="±2σ of sampling noise")
    bottom.axhline(1, color="black", linewidth=1)
    for way, spectrum in found.items():
        top.plot(centres, spectrum / width, markersize=2.6, label=way, **STYLES[way])
        bottom.plot(centres, spectrum / expected, markersize=2.6, **STYLES[way])
    top.set(yscale="log", ylabel=r"$\mathrm{d}N/\mathrm{d}f$ per electron")
    top.set_title(r"Smilei: 10 GeV, $\chi$ = 1, first photons within 1.3 fs", fontsize=10)
    bottom.set(xlim=EDGES[[0, -1]], ylim=(0.7, 1.4), ylabel="ratio to exact")
    bottom.set_xlabel(r"photon energy fraction $f = \varepsilon_\gamma / \varepsilon_e$")
    for axes in top, bottom:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.legend(frameon=False, loc="lower left")
    figure.savefig(path, dpi=160)


def main(picture: str, millions: str = "16") -> None:
    stock, with_shim = host.binary(host.STOCK), host.binary(host.WITH_SHIM)
    if not (stock and with_shim):
        raise SystemExit(f"{host.STOCK} and {host.WITH_SHIM} must name Smilei's binaries")
    runs, depth = int(millions), BEAM.first_rate() * DURATION
    electrons, emitting = runs * BEAM.gamma.size, -np.expm1(-depth)
    noise = np.sqrt(np.expm1(depth) / electrons)
    print(f"{'exact':16}W T = {depth:.4f}")
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        tables = host.Smilei(stock, host.write_tables(Path(folder)))
        ways = [host.Smilei(stock), tables, host.Smilei(with_shim)]
        for number, (way, smilei) in enumerate(zip(STYLES, ways, strict=True)):
            found[way], total = simulate(smilei, range(1 + number * runs, 1 + (number + 1) * runs))
            print(f"{way:16}W T = {-np.log1p(-total):.4f} ± {noise:.4f}")
    draw(picture, found, emitting * exact_shares(), electrons)


if __name__ == "__main__":
    main(*sys.argv[1:])
