"""The core's functions in the normalization of Smilei's tables, in which ω_r cancels."""

import math

import numpy as np
from scipy.constants import fine_structure

from sfqed_core import Evaluator

from ._tables import Floats

_CORE = Evaluator(wavelength=1e-6)
_RATE_UNIT = fine_structure / (math.sqrt(3) * math.pi * _CORE.compton_time)
_CLASSICAL_POWER = 2 * fine_structure / (3 * _CORE.compton_time)
_GAMMA = 4.0  # any energy above the pair threshold; a power of two scales exactly


def emission_rate(chi: Floats) -> Floats:
    """(2/3) W̃_rad."""
    return np.asarray(2 / 3 * _CORE.photon_rate(1.0, chi) / (_RATE_UNIT * chi))


def niel_h(chi: Floats) -> Floats:
    """The energy diffusion, in units of γ times the classical power at χ = 1."""
    return _CORE.energy_diffusion(1.0, chi) / _CLASSICAL_POWER


def pair_rate(chi: Floats) -> Floats:
    """χ W̃_pair."""
    return np.asarray(chi * _CORE.pair_rate(_GAMMA, chi) * (_GAMMA / _RATE_UNIT))


def photon_fraction(chi: Floats | float, r: Floats | float) -> Floats:
    return _CORE.photon_energy(1.0, chi, r)


def pair_fraction(chi: Floats | float, r: Floats | float) -> Floats:
    return _CORE.pair_energy(_GAMMA, chi, r) / _GAMMA
