"""Tables fitted to the way Smilei interpolates them (see `_lookup`)."""

import math
from collections.abc import Callable

import numpy as np

from . import _physics
from ._tables import Axis, Curve, Floats, PairTables, RadiationTables, Spectra

# Smilei gives every photon under a row's start the start's energy. Their energy is 1e-8 of the
# mean or less, and each further decade of this share would cost three decades of columns.
_SHARE_UNDER_START = 1e-3
# The pair quantile whose drift with χ a row follows exactly.
_MATCHED_PAIR_SHARE = 1e-2
# Quantiles are inverted by interpolation between this many, which adds an error of about 1e-5.
_QUANTILE_SAMPLES = 2048


def fit_radiation(rate_axis: Axis, row_axis: Axis, columns: int) -> RadiationTables:
    chi = 10 ** row_axis.log_chi(np.arange(row_axis.size))
    start = _physics.photon_fraction(chi, _SHARE_UNDER_START)
    rows = [_photon_row(*row, columns) for row in zip(chi, start, strict=True)]
    return RadiationTables(
        _fit_curve(_physics.emission_rate, rate_axis),
        _fit_curve(_physics.niel_h, rate_axis),
        Spectra(row_axis, np.array(rows), np.log10(chi * start)),
    )


def fit_pairs(rate_axis: Axis, row_axis: Axis, columns: int) -> PairTables:
    # Smilei uses a row for the whole cell above its node, so it holds the cell's middle.
    middles = np.minimum(np.arange(row_axis.size) + 0.5, row_axis.size - 1)
    chi = 10 ** row_axis.log_chi(middles)
    # However wide a cell is, its row must start below its end.
    start = np.minimum(_pair_row_start(chi), 0.25 * 10 ** (-row_axis.step / 2))
    rows = [_pair_row(*row, columns) for row in zip(chi, start, strict=True)]
    return PairTables(
        _fit_curve(_physics.pair_rate, rate_axis),
        Spectra(row_axis, np.array(rows), np.log10(chi * start)),
    )


def _fit_curve(function: Callable[[Floats], Floats], axis: Axis) -> Curve:
    """Scales the nodes so that the chords between them have no bias."""
    samples = function(10 ** axis.log_chi(np.arange(2 * axis.size - 1) / 2))
    nodes, middles = samples[::2], samples[1::2]
    chords = (nodes[:-1] + nodes[1:]) / 2
    sag = np.divide(middles, chords, out=np.ones_like(chords), where=chords > 0)
    true_over_chord = np.pad((1 + 2 * sag) / 3, 1, mode="edge")  # by Simpson's rule
    return Curve(axis, nodes * (true_over_chord[:-1] + true_over_chord[1:]) / 2)


def _photon_row(chi: float, start: float, columns: int) -> Floats:
    # ln u, where u = f/(1 - f), is nearly straight in the log of the depth -ln(1 - r).
    r = -np.expm1(-np.geomspace(_SHARE_UNDER_START / 2, 34, _QUANTILE_SAMPLES))
    sampled = _physics.photon_fraction(chi, r)
    log_u, log_depth = _logit(sampled), np.log(-np.log1p(-r))

    def share_under(column: Floats) -> Floats:
        wanted = _logit(start ** (1 - column / (columns - 1)))
        return np.asarray(-np.expm1(-np.exp(np.interp(wanted, log_u, log_depth, right=math.inf))))

    cells = np.arange(columns - 1.0)
    row = np.append(share_under(cells), 1.0)
    # A chord misses each cell's middle by `miss` columns. Moving the nodes takes out that bias.
    rise, to_middle = np.diff(row), share_under(cells + 0.5) - row[:-1]
    miss = np.divide(to_middle, rise, out=np.full_like(rise, 0.5), where=rise > 1e-12) - 0.5
    row[1:-1] = share_under(cells[1:] + (miss[:-1] + miss[1:]) / 3)
    return row


def _pair_row_start(chi: Floats) -> Floats:
    """The energy fraction at which each row should start.

    Smilei keeps a row's start at a fixed lepton χ and its end at χ/2, so within a cell a fraction f
    drifts as d ln f/d ln χ = -ln(2f)/ln(2 start). This start makes that the true drift, which
    stands in for the interpolation between rows that Smilei lacks.
    """
    step = 0.05
    lower, here, higher = (
        np.log(2 * _physics.pair_fraction(chi * math.exp(shift), _MATCHED_PAIR_SHARE))
        for shift in (-step, 0, step)
    )
    matched = 0.5 * np.exp(here * 2 * step / (lower - higher))
    # At large χ the drift is slight, and following it would spread the columns too thinly.
    return np.asarray(np.maximum(matched, 0.1 * _physics.pair_fraction(chi, 1e-12)))


def _pair_row(chi: float, start: float, columns: int) -> Floats:
    # ln(2f) is nearly straight in the depth -ln(2r), which is sampled densely near the centre.
    depth = 60 * np.linspace(0, 1, _QUANTILE_SAMPLES) ** 3
    sampled = -np.log(2 * _physics.pair_fraction(chi, 0.5 * np.exp(-depth)))
    wanted = np.linspace(-math.log(2 * start), 0, columns)
    # Smilei divides by each cell's rise, so the row goes on falling past the last sample.
    past = np.maximum(wanted - sampled[-1], 0)
    return np.asarray(0.5 * np.exp(-np.interp(wanted, sampled, depth) - past))


def _logit(fraction: Floats) -> Floats:
    return np.asarray(np.log(fraction) - np.log1p(-fraction))
