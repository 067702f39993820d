"""A host's units, as multiples of the core's."""

import math
from dataclasses import dataclass, fields
from typing import Literal

from scipy import constants

from sfqed_core import Evaluator

MomentumConvention = Literal["p", "gamma_v", "p/mc"]

# SI and Gaussian hosts have no reference frequency, and any will do. Force histories in users'
# checkpoints are normalized to this one, so it must not change.
_OMEGA_R = 1e15


@dataclass(frozen=True, kw_only=True)
class Units:
    """What the core's unit of each quantity is in the host's units, for `omega_r` in rad/s.

    Most hosts want `Units.si`, `Units.gaussian` or `Units.normalized`. A photon's "gamma_v" is its
    momentum over the electron's mass.
    """

    omega_r: float
    time: float
    momentum: float
    electric_field: float
    magnetic_field: float

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not 0 < value < math.inf:
                raise ValueError(f"{field.name} must be positive and finite, but is {value}")

    @classmethod
    def si(cls, *, momentum: MomentumConvention, electron_mass: float = constants.m_e) -> "Units":
        """Seconds, V/m and tesla. `electron_mass`, in kg, is for hosts with an older value."""
        magnetic = electron_mass * _OMEGA_R / constants.e
        return cls(
            omega_r=_OMEGA_R,
            time=1 / _OMEGA_R,
            momentum=_momentum_unit(momentum, electron_mass, constants.c),
            electric_field=magnetic * constants.c,
            magnetic_field=magnetic,
        )

    @classmethod
    def gaussian(cls, *, momentum: MomentumConvention) -> "Units":
        """Seconds, centimetres, grams, statvolt/cm and gauss."""
        gauss = 1e4 * constants.m_e * _OMEGA_R / constants.e
        return cls(
            omega_r=_OMEGA_R,
            time=1 / _OMEGA_R,
            momentum=_momentum_unit(momentum, 1e3 * constants.m_e, 1e2 * constants.c),
            electric_field=gauss,
            magnetic_field=gauss,
        )

    @classmethod
    def normalized(
        cls,
        *,
        wavelength: float | None = None,
        omega_r: float | None = None,
        lambda_r: float | None = None,
    ) -> "Units":
        """The core's own units, set as for an `Evaluator`. The momentum conventions coincide."""
        omega_r = Evaluator(wavelength=wavelength, omega_r=omega_r, lambda_r=lambda_r).omega_r
        return cls(omega_r=omega_r, time=1, momentum=1, electric_field=1, magnetic_field=1)


def _momentum_unit(convention: str, mass: float, speed_of_light: float) -> float:
    units = {"p": mass * speed_of_light, "gamma_v": speed_of_light, "p/mc": 1.0}
    if convention not in units:
        raise ValueError(f"momentum must be 'p', 'gamma_v' or 'p/mc', not {convention!r}")
    return units[convention]
