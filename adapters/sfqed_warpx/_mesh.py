"""WarpX's tiles, and the fields on them during one step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._external import ExternalFields, Floats
from ._inputs import Inputs
from ._versions import TileKey, gathered_field


class Tile(NamedTuple):
    """`number` counts the tiles that this rank has met. `low` and `high` are its corner cells."""

    number: int
    key: TileKey
    low: list[int]
    high: list[int]


class Tiling:
    """The tiles met so far. Without refinement, neither load balancing nor a window moves them."""

    def __init__(self) -> None:
        self.by_number: list[Tile] = []
        self.by_key: dict[TileKey, Tile] = {}

    def learn(self, iterator: Any) -> None:
        if (key := iterator.pair_index) not in self.by_key:
            box = iterator.tilebox()
            self.by_key[key] = Tile(len(self.by_number), key, [*box.small_end], [*box.big_end])
            self.by_number.append(self.by_key[key])


@dataclass(frozen=True)
class Gathering:
    """How WarpX's push finds the fields at a particle."""

    order: int
    galerkin: bool
    external: ExternalFields

    @classmethod
    def of(cls, inputs: Inputs) -> "Gathering":
        solver = inputs.choice("algo.maxwell_solver", "yee")
        if inputs.choice("warpx.do_electrostatic", "none") not in ("none", "default"):
            solver = "none"
        deposition = inputs.choice("algo.current_deposition", "direct" if solver == "psatd" else "")
        galerkin = not (
            inputs.choice("warpx.grid_type") in ("collocated", "hybrid")
            or inputs.choice("algo.field_gathering") == "momentumconserving"
            or (deposition == "direct" and solver not in ("none", "hybrid", "hybridpic"))
        )
        return cls(
            round(inputs.number("algo.particle_shape", 1)),
            inputs.flag("interpolation.galerkin_scheme", galerkin),
            ExternalFields(inputs),
        )


class StepFields:
    """The fields of the present step. Grids are views of WarpX's memory."""

    def __init__(self, library: Any, gathering: Gathering, threads: int) -> None:
        self._gathering, self._threads = gathering, threads
        self.time: float = library.warpx.gett_new(0)
        geometry = library.warpx.Geom(0).data()
        self._origin, self._spacing = geometry.ProbLo(), geometry.CellSize()
        self._multifabs = [
            gathered_field(library, name, axis) for name in "EB" for axis in range(3)
        ]
        axes = range(len(self._origin))
        self._nodal = [[multifab.is_nodal(axis) for axis in axes] for multifab in self._multifabs]
        # The grid refuses components whose sizes do not fit this one's.
        guard = self._multifabs[0].n_grow_vect
        self._guard = [guard[axis] for axis in axes]
        self._grids: dict[int, _native.Grid] = {}
        self._grid_bounds: dict[int, list[float]] = {}

    def view_boxes(self, boxes: set[int]) -> None:
        """Must come before any other use of their tiles."""
        if missing := boxes - self._grids.keys():
            for iterator in self._multifabs[0]:
                if iterator.index in missing:
                    self._grids[iterator.index] = self._grid(iterator)

    def _grid(self, iterator: Any) -> _native.Grid:
        corner = iterator.validbox().small_end
        return _native.Grid(
            [np.asarray(multifab.array(iterator))[0] for multifab in self._multifabs],
            self._nodal,
            [corner[axis] - guard for axis, guard in enumerate(self._guard)],
            self._origin,
            self._spacing,
            self._gathering.order,
            self._gathering.galerkin,
        )

    def at(
        self, tiles: Sequence[Tile], ends: Sequence[int], position: Sequence[Floats], on_grid: bool
    ) -> Floats:
        """E and B as six rows, for particles that are in `tiles` up to each of `ends`."""
        if on_grid:
            grids = [self._grids[tile.key[0]] for tile in tiles]
            fields = _native.gather(grids, ends, position, self._threads)
        else:
            fields = np.zeros((6, len(position[0])))
        self._gathering.external.add_to(fields, position, self.time)
        return fields

    def bounds(self, tiles: Sequence[Tile], on_grid: bool) -> Floats:
        """Bounds on |E| and |B| in each tile, as (n, 2). They need not be finite."""
        rounding = 1e-6  # of a cell, by which a particle may lie outside its tile
        low = np.array([tile.low for tile in tiles]) - rounding
        high = np.array([tile.high for tile in tiles]) + (1 + rounding)
        low, high = (cells * self._spacing + self._origin for cells in (low, high))
        bounds = self._gathering.external.bounds(low, high, self.time)
        if on_grid:
            bounds += [self._grid_bound(tile) for tile in tiles]
        return bounds

    def _grid_bound(self, tile: Tile) -> list[float]:
        if tile.number not in self._grid_bounds:
            self._grid_bounds[tile.number] = self._grids[tile.key[0]].bound(tile.low, tile.high)
        return self._grid_bounds[tile.number]
