"""One species in WarpX's memory: its components, its tiles, and the adding of particles."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sfqed_buffer import NewParticles

from . import _native, _versions
from ._expression import Formulas, Node
from ._external import AXIS_NAMES, Floats
from ._inputs import Inputs
from ._mesh import StepFields, Tile, Tiling
from ._ranks import Ranks
from ._species import ATTRIBUTE_VARIABLES, attribute_input

VALID_BIT = np.uint64(1 << 63)

# WarpX's counter of ids is out of Python's reach, so a newborn's id is the driver's random one,
# with 60 free bits. The rank field gets its top bit, which no rank of WarpX's has; the id field
# gets bit 30 and loses bit 31, so that it stays positive when a plotfile cuts it to 32 bits.
_SET_BITS = VALID_BIT | np.uint64(1 << (24 + 30) | 1 << 23)
_CLEARED_BITS = np.uint64(1 << (24 + 31))


class TileVectors:
    """A tile's components. Each call into pyAMReX takes microseconds, so their handles are kept.

    The built-in components lie within the tile, so their handles hold as long as it keeps its
    address; for that long pyAMReX also gives the same `handle` for it. The others may move.
    """

    def __init__(self, handle: Any, built_in: int) -> None:
        self.handle, self.arrays = handle, handle.get_struct_of_arrays()
        self.ids = self.arrays.get_idcpu_data()
        self.built_in = [self.arrays.get_real_data(component) for component in range(built_in)]


class FilledTile(NamedTuple):
    tile: Tile
    vectors: TileVectors
    size: int


def real_vectors(tiles: Sequence[TileVectors], component: int) -> list[Any]:
    if component < len(tiles[0].built_in):
        return [tile.built_in[component] for tile in tiles]
    return [tile.arrays.get_real_data(component) for tile in tiles]


class Storage:
    def __init__(
        self, library: Any, inputs: Inputs, name: str, state: Iterable[str], tiling: Tiling
    ) -> None:
        self._library, self._tiling = library, tiling
        self._container = container = _versions.particle_container(library, name)
        self._vectors: dict[_versions.TileKey, TileVectors] = {}
        self.axes = AXIS_NAMES[int(inputs.number("geometry.dims"))]
        self._built_in = len(self.axes) + 4
        self.gathers = not inputs.flag(f"{name}.do_not_gather")
        users_reals = [n for n in inputs.words(f"{name}.addRealAttributes") if n not in state]
        users_ints = inputs.words(f"{name}.addIntegerAttributes")
        reals = (*self.axes, "w", "ux", "uy", "uz", *state, *users_reals)
        self.components = {real: _versions.real_component(container, real) for real in reals}
        self._int_components = {n: _versions.int_component(container, n) for n in users_ints}
        variables = {variable: Node(variable) for variable in ATTRIBUTE_VARIABLES}
        self._users_attributes = users_reals + users_ints
        self._initial_values = Formulas(
            [inputs.expression(attribute_input(name, n), variables) for n in self._users_attributes]
        )

    def filled_tiles(self, fields: StepFields) -> list[FilledTile]:
        """They last until particles are added. No iterator stays open: AMReX cannot nest them."""
        handles = self._container.get_particles(0)
        sizes = {key: size for key, handle in handles.items() if (size := handle.num_particles)}
        if not sizes.keys() <= self._tiling.by_key.keys():
            for iterator in self._library.libwarpx_so.WarpXParIter(self._container, 0):
                self._tiling.learn(iterator)
        fields.view_boxes({box for box, _ in sizes})
        return [
            FilledTile(self._tiling.by_key[key], self._vectors_of(key, handles[key]), size)
            for key, size in sizes.items()
        ]

    def _vectors_of(self, key: _versions.TileKey, handle: Any) -> TileVectors:
        if key not in self._vectors or self._vectors[key].handle is not handle:
            self._vectors[key] = TileVectors(handle, self._built_in)
        return self._vectors[key]

    def append(self, particles: NewParticles, time: float, ranks: Ranks) -> None:
        """Puts each particle into its parent's tile, whose number is its last coordinate.

        WarpX's own way of adding would sort the whole species among the ranks again.
        """
        tile_numbers = (
            particles.position[-1].astype(np.intp) if len(particles) else np.empty(0, int)
        )
        numbers, counts = np.unique(tile_numbers, return_counts=True)
        keys = [self._tiling.by_number[number].key for number in numbers]
        tiles = _versions.particle_tiles(self._container, keys) if keys else []
        if not _versions.can_make_tiles(self._container) and ranks.any(tiles is None):
            self._add_through_warpx(*self._columns(particles, time))
        elif tiles:
            order = np.argsort(tile_numbers, kind="stable")
            reals, ints = (columns[:, order] for columns in self._columns(particles, time))
            ids = particles.ids[order].astype(np.uint64) & ~_CLEARED_BITS | _SET_BITS
            parcel = _native.Parcel(list(map(_extend, tiles, counts.tolist())))
            targets = list(map(self._vectors_of, keys, tiles))
            _native.ParcelColumn(parcel, [target.ids for target in targets]).write(ids)
            for component, values in enumerate(reals):
                _native.ParcelColumn(parcel, real_vectors(targets, component)).write(values)
            for component, values in enumerate(ints):
                vectors = [target.arrays.get_int_data(component) for target in targets]
                _native.ParcelColumn(parcel, vectors).write(values)

    def _columns(self, particles: NewParticles, time: float) -> tuple[Floats, NDArray[np.intc]]:
        """Every component of the new particles. Users' attributes start as they declared."""
        reals = np.zeros((self._container.num_real_comps, len(particles)))
        ints = np.zeros((self._container.num_int_comps, len(particles)), np.intc)
        if len(particles):
            values: dict[str, Any] = dict(zip(self.axes, particles.position[:-1], strict=True))
            values.update(zip(("ux", "uy", "uz"), particles.momentum, strict=True))
            initial = self._initial_values({"x": 0.0, "y": 0.0, "t": time} | values)
            values.update(zip(self._users_attributes, initial, strict=True))
            for name, column in (values | {"w": particles.weight, **particles.state}).items():
                if name in self._int_components:
                    ints[self._int_components[name]] = column
                else:
                    reals[self.components[name]] = column
        return reals, ints

    def _add_through_warpx(self, reals: Floats, ints: NDArray[np.intc]) -> None:
        count = reals.shape[1]
        motion = [
            reals[self.components[name]] if name in self.components else np.zeros(count)
            for name in ("x", "y", "z", "ux", "uy", "uz")
        ]
        extra = reals[[self.components["w"], *range(self._built_in, len(reals))]]
        self._container.add_n_particles(
            0, count, *motion, len(extra), extra.T.copy(), len(ints), ints.T.copy(), True
        )


def _extend(tile: Any, count: int) -> slice:
    size = tile.num_particles
    tile.resize(size + count)
    return slice(size, size + count)
