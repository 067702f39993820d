"""A function held as Chebyshev series on boxes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from ._bessel import Floats

Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Patch:
    """One Chebyshev series, with an axis of `coefficients` for each side of `box`."""

    box: Box
    coefficients: Floats

    def __call__(self, *points: Floats) -> Floats:
        values = self.coefficients
        for axis, (x, (low, high)) in enumerate(zip(points, self.box, strict=True)):
            values = chebyshev.chebval((2 * x - low - high) / (high - low), values, axis == 0)
        return values


class Approximation:
    """What `fit` and `load` return. Call it like the function; arguments broadcast."""

    def __init__(self, patches: Sequence[Patch]) -> None:
        self._patches = tuple(patches)

    def __call__(self, *variables: ArrayLike) -> Floats:
        expected = len(self._patches[0].box)
        if len(variables) != expected:
            raise TypeError(f"expected {expected} variables, got {len(variables)}")
        points = np.broadcast_arrays(*(np.asarray(x, dtype=float) for x in variables))
        result = np.empty(points[0].shape)
        pending = np.ones(result.shape, dtype=bool)
        for patch in self._patches:
            inside = pending.copy()
            for x, (low, high) in zip(points, patch.box, strict=True):
                inside &= (x >= low) & (x <= high)
            result[inside] = patch(*(x[inside] for x in points))
            pending &= ~inside
        if pending.any():
            point = tuple(float(x[pending][0]) for x in points)
            raise ValueError(f"the point {point} lies outside the fitted box")
        return result[()]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a coefficient file, whole or not at all."""
        from ._file_format import save

        save(self._patches, path)
