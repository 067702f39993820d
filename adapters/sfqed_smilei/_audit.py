"""The relative error of tables, as Smilei would interpolate them.

The reference is the core, which is right to 1e-6 and fast enough to look inside every cell.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import _lookup, _physics
from ._tables import Axis, Curve, Floats, PairTables, RadiationTables, Spectra

R_RANGE = (0.01, 0.999)
LEAST_PAIR_CHI = 0.05
"""Under this χ the pair rate is 1e-23 of its peak or less, and is left out of the worst error."""

# Interpolation is at its worst in a cell's middle, and the use of a single row at its two ends.
_PLACES_IN_CELL = np.array([1e-6, 0.25, 0.5, 0.75, 1 - 1e-6])
_MOST_RATE_CELLS = 2**17
_MOST_ROWS = 2**9
# Even in ln(r/(1 - r)), so that both tails are searched closely.
_R = 1 / (1 + np.geomspace(1 / R_RANGE[0] - 1, 1 / R_RANGE[1] - 1, 256))


@dataclass(frozen=True)
class Errors:
    """A quantity's signed relative error over χ. For an energy it is that of the worst r."""

    quantity: str
    axis: Axis
    chi: Floats
    error: Floats
    r: Floats | None = None
    counted_from: float = 0.0

    @property
    def worst(self) -> int:
        """The index of the largest error that counts. A NaN is the largest of all."""
        counted = self.chi >= self.counted_from
        return int(np.argmax(np.where(counted | ~counted.any(), np.abs(self.error), -1)))


def audit(tables: RadiationTables | PairTables) -> list[Errors]:
    # A faulty table can divide by zero, here as in Smilei. The report then shows inf or nan.
    with np.errstate(all="ignore"):
        if isinstance(tables, PairTables):
            return [
                _curve("pair rate", tables.rate, _physics.pair_rate, LEAST_PAIR_CHI),
                _energy(
                    "pair energy", tables.spectra, _lookup.pair_fraction, _physics.pair_fraction
                ),
            ]
        return [
            _curve("emission rate", tables.rate, _physics.emission_rate),
            _curve("Niel's h", tables.niel_h, _physics.niel_h),
            _energy(
                "photon energy", tables.spectra, _lookup.photon_fraction, _physics.photon_fraction
            ),
        ]


def summary(audits: list[Errors]) -> str:
    lines = [f"{'':15}{'from chi':>9}{'to chi':>9}{'nodes':>9}{'worst error':>14}  at"]
    for errors in audits:
        axis, worst = errors.axis, errors.worst
        low = errors.counted_from if axis.low < errors.counted_from < axis.high else axis.low
        place = f"chi = {errors.chi[worst]:.4g}"
        if errors.r is not None:
            place += f", r = {errors.r[worst]:.4g}"
        lines.append(
            f"{errors.quantity:15}{low:9.3g}{axis.high:9.3g}{axis.size:9}"
            f"{errors.error[worst]:+14.2e}  {place}"
        )
    lines.append(
        "Errors are relative, against a reference that is right to 1e-6. "
        f"Energies: r = {R_RANGE[0]} to {R_RANGE[1]}."
    )
    return "\n".join(lines)


def _curve(
    quantity: str, curve: Curve, truth: Callable[[Floats], Floats], counted_from: float = 0.0
) -> Errors:
    chi = _probes(curve.axis, _MOST_RATE_CELLS)
    found, expected = _lookup.interpolate(curve, chi), truth(chi)
    error = np.where(found == expected, 0, found / expected - 1)  # both may have underflowed
    return Errors(quantity, curve.axis, chi, error, counted_from=counted_from)


def _energy(
    quantity: str,
    spectra: Spectra,
    lookup: Callable[[Spectra, Floats, Floats], Floats],
    truth: Callable[[Floats, Floats], Floats],
) -> Errors:
    chi = _probes(spectra.axis, _MOST_ROWS)
    error = lookup(spectra, chi[:, None], _R) / truth(chi[:, None], _R) - 1
    worst = np.argmax(np.abs(error), axis=1)
    return Errors(quantity, spectra.axis, chi, error[np.arange(chi.size), worst], _R[worst])


def _probes(axis: Axis, most_cells: int) -> Floats:
    cells = np.linspace(0, axis.size - 2, min(axis.size - 1, most_cells)).round()
    return 10 ** axis.log_chi((cells[:, None] + _PLACES_IN_CELL).ravel())
