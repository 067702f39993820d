"""One Chebyshev series on a box."""

from dataclasses import dataclass
from typing import Any

from numpy.polynomial import chebyshev

from ._types import Floats

Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Patch:
    """`coefficients` has an axis for each side of `box`."""

    box: Box
    coefficients: Floats

    def __call__(self, *points: Floats) -> Floats:
        values: Any = self.coefficients
        for axis, (x, (low, high)) in enumerate(zip(points, self.box, strict=True)):
            values = chebyshev.chebval(((x - low) - (high - x)) / (high - low), values, axis == 0)
        return values
