"""Strong-field QED for a WarpX simulation that is driven through PICMI."""

from ._attach import attach
from ._photons import Photons

__all__ = ["Photons", "attach"]
