"""Adaptive Chebyshev interpolation: raise the order, then halve the box, until it is accurate."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft

from ._approximation import Approximation, Box, Patch
from ._bessel import Floats

Function = Callable[..., Floats]
_MAX_PATCHES = 10_000


def fit(
    function: Function,
    box: Sequence[tuple[float, float]],
    tolerance: float = 1e-8,
    *,
    absolute_tolerance: float = 0.0,
    max_terms: int = 32,
) -> Approximation:
    """Approximates function(x, ...), which takes and returns arrays, on a box.

    The error is at most absolute_tolerance + tolerance · |function| at points between the nodes
    and on the edges. A patch has at most `max_terms` coefficients along each axis.
    """
    pending: list[Box] = [tuple((float(low), float(high)) for low, high in box)]
    patches = []
    while pending:
        if len(patches) + len(pending) > _MAX_PATCHES:
            raise ValueError(f"the tolerance cannot be met near {pending[-1]}")
        part, terms = pending.pop(), min(8, max_terms)
        while True:
            patch = _interpolate(function, part, terms)
            # Interpolation errs most at the extrema of the first neglected polynomial.
            points = _grid(part, np.cos(np.pi * np.arange(terms + 1) / terms))
            truth = function(*points)
            if np.all(abs(patch(*points) - truth) <= absolute_tolerance + tolerance * abs(truth)):
                patches.append(patch)
                break
            if terms == max_terms:
                pending += reversed(_halves(patch))
                break
            terms = min(2 * terms, max_terms)
    return Approximation(patches)


def _grid(box: Box, nodes: Floats) -> list[Floats]:
    axes = [(low * (1 - nodes) + high * (1 + nodes)) / 2 for low, high in box]
    return [x.ravel() for x in np.meshgrid(*axes, indexing="ij")]


def _interpolate(function: Function, box: Box, terms: int) -> Patch:
    values = function(*_grid(box, np.cos(np.pi * (np.arange(terms) + 0.5) / terms)))
    coefficients = fft.dctn(values.reshape((terms,) * len(box))) / terms ** len(box)
    for axis in range(len(box)):
        np.moveaxis(coefficients, axis, 0)[0] /= 2
    return Patch(box, coefficients)


def _halves(patch: Patch) -> list[Box]:
    """Halves the box along the axis whose series has converged least."""
    size, box = abs(patch.coefficients), patch.box
    tails = [np.moveaxis(size, axis, 0)[-2:].sum() for axis in range(size.ndim)]
    axis = int(np.argmax(tails))
    low, high = box[axis]
    middle = (low + high) / 2
    return [(*box[:axis], side, *box[axis + 1 :]) for side in ((low, middle), (middle, high))]
