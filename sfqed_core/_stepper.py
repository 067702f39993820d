"""The event step."""

import warnings

from numpy.typing import ArrayLike

from . import _kernels
from ._arguments import Floats, MutableRows, Vector, thread_count
from ._controls import EmissionControls, compiled
from ._evaluator import Evaluator
from ._products import Pairs, Photons

_NO_CONTROLS = compiled(EmissionControls())


class LongStepWarning(RuntimeWarning):
    """A particle expects more than one event a step, so the host's push lags behind its energy."""


class Stepper:
    """Emission and pair creation for one time step, exact for frozen fields.

    `model` is "lcfa" or "blcfa". Random numbers depend only on `seed`, the process, `species`, the
    particle's id and `step`, so results are the same for any thread count and particle order.
    `threads=None` follows OMP_NUM_THREADS. A call that raises has changed nothing.
    """

    def __init__(
        self, evaluator: Evaluator, model: str = "lcfa", seed: int = 0, threads: int | None = None
    ) -> None:
        if not isinstance(evaluator, Evaluator):
            raise TypeError(f"evaluator must be an Evaluator, not {type(evaluator).__name__}")
        if model not in ("lcfa", "blcfa"):
            raise ValueError(f"model must be 'lcfa' or 'blcfa', not {model!r}")
        self._arguments = (evaluator, model, seed, threads)
        self._needs_history = model == "blcfa"
        self._kernels = _kernels.Stepper(evaluator._kernels, seed, thread_count(threads))
        self._has_warned = False

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._arguments

    @property
    def threads(self) -> int:
        """How many threads a large call uses."""
        return self._kernels.threads

    def emit(
        self,
        p: MutableRows,
        E: Vector,
        B: Vector,
        dt: float,
        *,
        ids: ArrayLike,
        step: int,
        species: str = "",
        history: MutableRows | None = None,
        optical_depth: Floats | None = None,
        weight: ArrayLike | None = None,
        controls: EmissionControls | None = None,
    ) -> Photons:
        """Lets leptons radiate for `dt` from now on. `p` recoils in place.

        ids: a distinct integer for each particle. Where species share ids, name the `species`.
        history: for "blcfa", seven rows that follow their particle; zeros for a new one.
        optical_depth: selects that method. It follows its particle; zero for a new one.
        weight: used only in the totals of the result.
        """
        if self._needs_history != (history is not None):
            raise ValueError(
                "model 'blcfa' needs history=, a (7, n) array that starts as zeros"
                if self._needs_history
                else "history= is used only by model 'blcfa', but this Stepper's model is 'lcfa'"
            )
        settings = _NO_CONTROLS if controls is None else compiled(controls)
        return Photons(
            *self._kernels.emit(
                p,
                E,
                B,
                dt,
                ids,
                step,
                species,
                history,
                optical_depth,
                weight,
                settings,
                self._warn,
            )
        )

    def decay(
        self,
        k: Vector,
        E: Vector,
        B: Vector,
        dt: float,
        *,
        ids: ArrayLike,
        step: int,
        species: str = "",
        optical_depth: Floats | None = None,
        bias: float = 1.0,
    ) -> Pairs:
        """Lets photons decay for `dt`. `k` is left alone: the host removes `pairs.parent`.

        bias: makes pairs this many times as often, each with only a share of its photon's weight.
        """
        return Pairs(
            *self._kernels.decay(k, E, B, dt, ids, step, species, optical_depth, bias, self._warn)
        )

    def _warn(self, depth: float) -> None:
        if not self._has_warned:
            warnings.warn(
                f"rate * dt reaches {depth:.3g}. The events are exact for frozen fields, but the "
                "push misses the change of energy within a step: use a smaller dt.",
                LongStepWarning,
                stacklevel=3,
            )
            self._has_warned = True
