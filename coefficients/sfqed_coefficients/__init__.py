"""Chebyshev approximations of expensive functions, and the exact QED formulas they are fitted to."""

from ._approximation import Approximation
from ._file_format import load
from ._fitting import fit

__all__ = ["Approximation", "fit", "load"]
