"""The LCFA rates and spectra by quadrature, to about 1e-11: the judge of the fast kernels.

The formulas are those of Montefiori and Tamburini, Comput. Phys. Commun. 292, 108855 (2023),
section 4. All functions are dimensionless and broadcast. Each distinct chi costs about 1 ms.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ._bessel import scaled_k13_integral, scaled_k23
from ._distribution import Distribution
from ._types import Floats

__all__ = [
    "pair_fraction",
    "pair_rate",
    "pair_spectrum",
    "photon_fraction",
    "photon_moment",
    "photon_rate",
    "photon_spectrum",
]

_CHI_RANGE = (1e-100, 1e100)


def photon_rate(chi: ArrayLike) -> Floats:
    """The paper's W̃_rad. The emission rate is alpha/(√3 π) · λ_r/λ_C · chi/gamma · W̃_rad."""
    return _for_each_chi(lambda chi, _: _photons(chi).total, chi)


def photon_moment(chi: ArrayLike, power: int) -> Floats:
    """The mean of (photon energy / lepton energy) ** power, for power >= 1."""
    return _for_each_chi(
        lambda chi, _: _photons(chi).mean(lambda y: (y / (y + 2 / (3 * chi))) ** power), chi
    )


def photon_spectrum(chi: ArrayLike, fraction: ArrayLike) -> Floats:
    """dW̃_rad/df, where f is photon energy / lepton energy, inside (0, 1)."""
    chi, fraction = _checked_chi(chi), np.asarray(fraction, dtype=float)
    y = 2 * fraction / (3 * chi * (1 - fraction))
    return np.asarray(_photon_density(chi, y) * np.exp(-y) * y / (fraction * (1 - fraction)))


def photon_fraction(chi: ArrayLike, r: ArrayLike) -> Floats:
    """The photon energy / lepton energy below which a share r of the photons lies; 0 <= r < 1."""
    r = np.asarray(r, dtype=float)
    if not np.all((r >= 0) & (r < 1)):
        raise ValueError("r must lie in [0, 1)")
    u = _photon_u(chi, -np.log1p(-r))
    return u / (1 + u)


def pair_rate(chi: ArrayLike) -> Floats:
    """The paper's W̃_pair. The pair rate is alpha/(√3 π) · λ_r/λ_C / gamma · W̃_pair."""
    return np.asarray(_scaled_pair_rate(chi) * np.exp(-8 / (3 * np.asarray(chi, dtype=float))))


def pair_spectrum(chi: ArrayLike, fraction: ArrayLike) -> Floats:
    """dW̃_pair/df, where f is electron energy / photon energy, inside (0, 1)."""
    chi, fraction = _checked_chi(chi), np.asarray(fraction, dtype=float)
    product = fraction * (1 - fraction)
    eta = 2 / (3 * chi * product)
    return np.asarray(_pair_bracket(1 / product, eta) * np.exp(-eta))


def pair_fraction(chi: ArrayLike, r: ArrayLike) -> Floats:
    """The electron energy / photon energy at cumulative probability r; 0 < r < 1."""
    r = np.asarray(r, dtype=float)
    if not np.all((r > 0) & (r < 1)):
        raise ValueError("r must lie in (0, 1)")
    z = _pair_z(chi, -np.log(2 * np.minimum(r, 1 - r)))
    smaller = 0.5 / (1 + z + np.sqrt(z * (1 + z)))
    return np.where(r < 0.5, smaller, 1 - smaller)


def _photon_density(chi: float | Floats, y: Floats) -> Floats:
    """exp(y) dW̃_rad/dy, where y = 2u/(3 chi) and u = f/(1 - f)."""
    kept = 1 / (1 + 1.5 * chi * y)
    return 1.5 * kept * ((1 + kept**2) * scaled_k23(y) - kept * scaled_k13_integral(y))


def _pair_bracket(inverse_product: Floats, eta: Floats) -> Floats:
    """exp(eta) dW̃_pair/df, given 1/(f (1 - f))."""
    return (inverse_product - 2) * scaled_k23(eta) + scaled_k13_integral(eta)


@lru_cache(maxsize=512)
def _photons(chi: float, max_depth: float = 64.0) -> Distribution:
    return Distribution(lambda y: _photon_density(chi, y), 1e-22 / max(1, chi), 1 / 3, max_depth)


@lru_cache(maxsize=512)
def _pairs(chi: float, max_depth: float = 64.0) -> Distribution:
    """Pairs over y = eta - eta_min = z eta_min, where z = v²/(1 - v²) and v = |2f - 1|."""
    eta_min = 8 / (3 * chi)

    def density(y: Floats) -> Floats:
        z = y / eta_min
        dv_dy = np.sqrt(z / (1 + z)) / (2 * y * (1 + z))
        return _pair_bracket(4 * (1 + z), eta_min + y) * dv_dy

    return Distribution(density, 1e-14 * min(1, eta_min), 1 / 2, max_depth)


def _scaled_pair_rate(chi: ArrayLike) -> Floats:
    """W̃_pair exp(8/(3 chi))."""
    return _for_each_chi(lambda chi, _: _pairs(chi).total, chi)


def _photon_u(chi: ArrayLike, depth: ArrayLike) -> Floats:
    """The u that a share exp(-depth) of the photons exceeds."""
    return _for_each_chi(
        lambda chi, depth: 1.5 * chi * _photons(chi, _reach(depth)).quantile(depth), chi, depth
    )


def _pair_z(chi: ArrayLike, depth: ArrayLike) -> Floats:
    """The z that a share exp(-depth) of the pairs exceeds."""
    return _for_each_chi(
        lambda chi, depth: 3 * chi / 8 * _pairs(chi, _reach(depth)).quantile(depth), chi, depth
    )


def _reach(depth: Floats) -> float:
    """A depth that covers these, from a short list so that distributions are reused."""
    return 64.0 if depth.max() <= 64 else max(1024.0, float(depth.max()))


def _checked_chi(chi: ArrayLike) -> Floats:
    chi = np.asarray(chi, dtype=float)
    if not np.all((chi >= _CHI_RANGE[0]) & (chi <= _CHI_RANGE[1])):
        raise ValueError(f"chi must lie between {_CHI_RANGE[0]:g} and {_CHI_RANGE[1]:g}")
    return chi


def _for_each_chi(
    function: Callable[[float, Floats], float | Floats], chi: ArrayLike, other: ArrayLike = 0.0
) -> Floats:
    """Calls function(chi, the values of `other` that go with it) once for each distinct chi."""
    chis, others = np.broadcast_arrays(_checked_chi(chi), np.asarray(other, dtype=float))
    result = np.empty(chis.shape)
    for value in np.unique(chis):
        chosen = chis == value
        result[chosen] = function(float(value), others[chosen])
    return result
