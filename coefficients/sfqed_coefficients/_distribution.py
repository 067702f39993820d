"""Quadrature and inversion of a density with a power-law head and an exponential tail."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from ._types import Floats

_NODES, _WEIGHTS = legendre.leggauss(18)
_VALUES_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _NODES.size - 1))
_TAIL_PANEL_WIDTH = 4.0
_NEGLIGIBLE_DEPTH = 40.0


class Distribution:
    """The density scaled_density(y) exp(-y) on y > 0, integrated on Gauss-Legendre panels in ln y.

    Below `head_end` its integral must go as y**head_power. A quantile is named by its depth,
    -ln(share above it), which keeps full precision at both ends, down to `max_depth`.
    """

    def __init__(
        self,
        scaled_density: Callable[[Floats], Floats],
        head_end: float,
        head_power: float,
        max_depth: float = 0.0,
    ) -> None:
        head_panels = int(np.ceil(np.log(_TAIL_PANEL_WIDTH) - np.log(head_end)))
        tail_panels = int(np.ceil((max_depth + _NEGLIGIBLE_DEPTH) / _TAIL_PANEL_WIDTH))
        edges = np.concatenate(
            [
                np.geomspace(head_end, _TAIL_PANEL_WIDTH, head_panels + 1),
                _TAIL_PANEL_WIDTH * np.arange(2, tail_panels + 2),
            ]
        )
        self._head_power = head_power
        self._start = edges[:-1]
        self._half_width = np.log(edges[1:] / edges[:-1]) / 2
        start, half_width = self._start[:, None], self._half_width[:, None]
        self._y = y = start * np.exp(half_width * (_NODES + 1))
        # Each panel leaves out its own factor exp(-start), so the far tail does not underflow.
        self._values = scaled_density(y) * np.exp(start - y) * y * half_width
        self._panel = self._values @ _WEIGHTS
        self._head = float(scaled_density(np.array([head_end]))[0]) * head_end / head_power
        self._below = np.cumsum(np.append(self._head, self._panel * np.exp(-self._start)))
        self._log_above = np.logaddexp.accumulate((np.log(self._panel) - self._start)[::-1])[::-1]
        self.total = float(self._below[-1])

    def mean(self, function: Callable[[Floats], Floats]) -> float:
        """The mean of a function that vanishes at y = 0."""
        panels = (function(self._y) * self._values) @ _WEIGHTS
        return float(panels @ np.exp(-self._start)) / self.total

    def quantile(self, depth: Floats) -> Floats:
        """The y above which a share exp(-depth) lies."""
        below = -np.expm1(-depth) * self.total
        log_above = np.log(self.total) - depth
        from_left = depth < 1
        panel = np.where(
            from_left,
            np.searchsorted(self._below, below) - 1,
            np.searchsorted(-self._log_above, -log_above) - 1,
        ).clip(0)
        start = self._start[panel]
        target = np.where(
            from_left,
            (below - self._below[panel]) * np.exp(np.where(from_left, start, 0)),
            np.exp(self._log_above[panel] + start) - np.exp(log_above + start),
        )
        y = start * np.exp(self._half_width[panel] * (self._solve(panel, target.clip(0)) + 1))
        in_head = self._start[0] * np.minimum(below / self._head, 1) ** (1 / self._head_power)
        return np.where(below <= self._head, in_head, y)

    def _solve(self, panel: np.ndarray, target: Floats) -> Floats:
        """The point in [-1, 1] up to which each panel integrates to its target."""
        density = _VALUES_TO_SERIES @ self._values[panel].T
        integral = legendre.legint(density, lbnd=-1)
        x = np.full_like(target, -1.0)
        for _ in range(50):
            excess = legendre.legval(x, integral, tensor=False) - target
            step = excess / legendre.legval(x, density, tensor=False)
            x = (x - step).clip(-1, 1)
            if np.all(np.abs(step) < 1e-8):  # Newton's method squares this last error
                return x
        raise ArithmeticError("the quantile search did not converge")
