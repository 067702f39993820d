from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Floats, Indices, MutableRows, Vector

_Out = Floats | None
_Ids = NDArray[np.int64]

has_openmp: bool

def available_vector_paths() -> list[str]: ...
def check_bias(bias: float, /) -> None: ...

class Evaluator:
    def __init__(self, omega_r: float, threads: int, folder: bytes | None, /) -> None: ...
    @property
    def compton_time(self) -> float: ...
    @property
    def threads(self) -> int: ...
    @property
    def vector_path(self) -> str: ...
    @property
    def coefficient_bytes(self) -> int: ...
    def chi(self, p: Vector, E: Vector, B: Vector, massless: bool, /) -> Floats: ...
    def update_history(
        self, p: Vector, E: Vector, B: Vector, dt: float, history: MutableRows, /
    ) -> Floats: ...
    def photon_rate(self, gamma: ArrayLike, chi: ArrayLike, out: _Out, /) -> _Out: ...
    def pair_rate(self, gamma: ArrayLike, chi: ArrayLike, out: _Out, /) -> _Out: ...
    def photon_energy(
        self, gamma: ArrayLike, chi: ArrayLike, r: ArrayLike, out: _Out, /
    ) -> _Out: ...
    def pair_energy(self, gamma: ArrayLike, chi: ArrayLike, r: ArrayLike, out: _Out, /) -> _Out: ...
    def photon_spectrum(
        self, gamma: ArrayLike, chi: ArrayLike, energy: ArrayLike, out: _Out, /
    ) -> _Out: ...
    def pair_spectrum(
        self, gamma: ArrayLike, chi: ArrayLike, energy: ArrayLike, out: _Out, /
    ) -> _Out: ...
    def radiated_power(self, chi: ArrayLike, out: _Out, /) -> _Out: ...
    def energy_diffusion(self, gamma: ArrayLike, chi: ArrayLike, out: _Out, /) -> _Out: ...
    def lcfa_threshold(
        self, gamma: ArrayLike, chi: ArrayLike, tau: ArrayLike, out: _Out, /
    ) -> _Out: ...
    def accepts_photon(
        self,
        gamma: ArrayLike,
        chi: ArrayLike,
        energy: ArrayLike,
        threshold: ArrayLike,
        r: ArrayLike,
        out: _Out,
        /,
    ) -> _Out: ...

class EmissionControls:
    def __init__(
        self,
        recoil: bool,
        min_energy: float,
        keep_share: float,
        keep_share_below: float,
        continuous_below_chi: float,
        diffusion: bool,
        /,
    ) -> None: ...

class Stepper:
    def __init__(self, evaluator: Evaluator, seed: int, threads: int, /) -> None: ...
    @property
    def threads(self) -> int: ...
    def emit(
        self,
        p: MutableRows,
        E: Vector,
        B: Vector,
        dt: float,
        ids: ArrayLike,
        step: int,
        species: str,
        history: MutableRows | None,
        optical_depth: Floats | None,
        weight: ArrayLike | None,
        controls: EmissionControls,
        on_long_step: Callable[[float], None],
        /,
    ) -> tuple[Indices, Floats, Floats, Floats, _Ids, int, float, float, float]: ...
    def decay(
        self,
        k: Vector,
        E: Vector,
        B: Vector,
        dt: float,
        ids: ArrayLike,
        step: int,
        species: str,
        optical_depth: Floats | None,
        bias: float,
        on_long_step: Callable[[float], None],
        /,
    ) -> tuple[Indices, Floats, Floats, Floats, Floats, _Ids, _Ids]: ...
    def candidates(
        self,
        massless: bool,
        field_bound: float,
        dt: float,
        ids: ArrayLike,
        step: int,
        species: str,
        bias: float,
        /,
    ) -> Indices: ...
    def thinning_numbers(self, ids: ArrayLike, step: int, species: str, /) -> Floats: ...
