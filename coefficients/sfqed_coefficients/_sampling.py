"""Calls to the user's function: on arrays if it takes them, and on an executor if there is one."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ._patch import Box
from ._types import Floats

Function = Callable[..., Any]
_MAX_TASKS = 1024
_LEAST_POINTS_IN_ARRAY_TASK = 256


class Sampler:
    def __init__(
        self,
        function: Function,
        box: Box,
        executor: Executor | None,
        count: Callable[[int], object],
    ) -> None:
        self._function, self._executor, self._count = function, executor, count
        self._takes_arrays = _takes_arrays(function, box)

    def __call__(self, points: Floats) -> Floats:
        """The function's finite values at (variables, n) points."""
        # Sorting puts equal first arguments into one task, which helps a function that caches.
        distinct, inverse = np.unique(points, axis=1, return_inverse=True)
        least = _LEAST_POINTS_IN_ARRAY_TASK if self._takes_arrays else 1
        parts = np.array_split(distinct, np.clip(distinct.shape[1] // least, 1, _MAX_TASKS), axis=1)
        call = _call_on_arrays if self._takes_arrays else _call_on_numbers
        mapper = map if self._executor is None else self._executor.map
        results = []
        for part, values in zip(
            parts, mapper(call, [self._function] * len(parts), parts), strict=True
        ):
            bad = np.flatnonzero(~np.isfinite(values))
            if bad.size:
                point = tuple(part[:, bad[0]].tolist())
                raise ValueError(f"the function returns {values[bad[0]]} at {point}")
            results.append(values)
            self._count(len(values))
        return np.concatenate(results)[inverse.ravel()]


def _takes_arrays(function: Function, box: Box) -> bool:
    """Arrays are used only if they give what single numbers do, or if numbers fail."""
    probe = np.array([low + (high - low) * np.array([0.21, 0.43, 0.89]) for low, high in box])
    try:
        from_arrays = _call_on_arrays(function, probe)
    except Exception:  # a real fault comes out again when it is called with numbers
        return False
    try:
        from_numbers = _call_on_numbers(function, probe)
    except Exception:
        return True
    return bool(np.allclose(from_arrays, from_numbers, rtol=1e-9, atol=0, equal_nan=True))


def _call_on_arrays(function: Function, points: Floats) -> Floats:
    return _real(function(*points.copy()), points)


def _call_on_numbers(function: Function, points: Floats) -> Floats:
    return _real([function(*point) for point in points.T.tolist()], points)


def _real(result: Any, points: Floats) -> Floats:
    values = np.asarray(result)
    if values.shape != points.shape[1:] or values.dtype.kind == "c":
        raise TypeError("the function must return one real number for each point")
    return values.astype(float)
