from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]
_Kind = Literal["real", "int", "idcpu"]

class Grid:
    def __init__(
        self,
        fields: Sequence[_Floats],
        nodal: Sequence[Sequence[bool]],
        first: Sequence[int],
        origin: Sequence[float],
        spacing: Sequence[float],
        order: int,
        galerkin: bool,
    ) -> None: ...
    def bound(self, low: Sequence[int], high: Sequence[int], /) -> list[float]: ...

def gather(
    grids: Sequence[Grid], ends: Sequence[int], position: Sequence[_Floats], threads: int
) -> _Floats: ...

class Parcel:
    def __init__(self, pieces: Sequence[tuple[Any, slice | NDArray[np.intp]]], /) -> None: ...
    @property
    def ends(self) -> list[int]: ...
    def read(self, kind: _Kind, component: int, /) -> NDArray[Any]: ...
    def write(self, kind: _Kind, component: int, values: ArrayLike, /) -> None: ...
