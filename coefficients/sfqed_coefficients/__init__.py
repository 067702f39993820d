"""Chebyshev approximations of expensive functions, and the exact QED formulas by quadrature."""

from ._approximation import Approximation, load
from ._fitting import fit

__all__ = ["Approximation", "fit", "load"]
