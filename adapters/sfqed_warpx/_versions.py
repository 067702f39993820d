"""Every call whose form differs between versions of WarpX. The newest form is tried first."""

import importlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

TileKey = tuple[int, int]


def import_pywarpx() -> Any:
    try:
        return importlib.import_module("pywarpx")
    except ModuleNotFoundError as error:
        if error.name != "pywarpx":
            raise
        raise ModuleNotFoundError(
            "sfqed_warpx needs WarpX with its Python bindings (pywarpx), 24.10 or later",
            name="pywarpx",
        ) from None


def physical_constants(pywarpx: Any) -> dict[str, float]:
    """The constants that WarpX's expressions know, with this version's values."""
    given = pywarpx.picmi.constants
    # PICMI lacks the dalton, but its electron mass tells which CODATA set is in use.
    dalton = 1.66053906660e-27 if given.m_e == 9.1093837015e-31 else 1.66053906892e-27
    same_name = {name: getattr(given, name) for name in ("mu0", "q_e", "m_e", "m_p", "kb", "hbar")}
    return same_name | {"clight": given.c, "epsilon0": given.ep0, "m_u": dalton, "pi": np.pi}


def is_double_precision(library: Any) -> bool:
    """Whether both fields and particles are. It needs no running simulation."""
    config = library.libwarpx_so.Config
    if hasattr(config, "precision_particles"):
        return bool(config.precision == config.precision_particles == "DOUBLE")
    particle_type = library.amr.PODVector_real_std().__array_interface__["typestr"]
    return np.dtype(particle_type).itemsize == 8 and library.amr.RealVect(0.1)[0] == 0.1


def release_callbacks(pywarpx: Any) -> None:
    """Older versions hang at exit if a script that has callbacks ends before WarpX has started."""
    if not pywarpx.libwarpx.initialized:
        for callbacks in pywarpx.callbacks.callback_instances.values():
            if callbacks:
                callbacks.clearlist()


def particle_container(library: Any, species: str) -> Any:
    containers = library.warpx.multi_particle_container()
    return _first_method(containers, "get", "get_particle_container_from_name")(species)


def real_component(container: Any, name: str) -> int:
    return int(_first_method(container, "get_real_comp_index", "get_comp_index")(name))


def int_component(container: Any, name: str) -> int:
    return int(_first_method(container, "get_int_comp_index", "get_icomp_index")(name))


def gathered_field(library: Any, name: str, direction: int) -> Any:
    """The MultiFab of "E" or "B" from which WarpX's push gathers."""
    warpx, along = library.warpx, library.libwarpx_so.Direction(direction)
    if hasattr(warpx, "multifab_register"):
        return warpx.multifab_register().get(f"{name}field_aux", dir=along, level=0)
    return warpx.multifab(f"{name}field_aux", along, 0)


def can_make_tiles(container: Any) -> bool:
    return hasattr(container, "define_and_return_particle_tile")


def particle_tiles(container: Any, keys: Iterable[TileKey]) -> list[Any] | None:
    """These tiles, empty or not; None if one is missing and this version cannot make it."""
    if can_make_tiles(container):
        return [container.define_and_return_particle_tile(0, *key) for key in keys]
    existing = container.get_particles(0)
    tiles = [existing.get(key) for key in keys]
    return None if any(tile is None for tile in tiles) else tiles


def _first_method(owner: Any, new: str, old: str) -> Callable[..., Any]:
    method: Callable[..., Any] = getattr(owner, new if hasattr(owner, new) else old)
    return method
