"""Chunks pooled from WarpX's tiles, which are too many and too small to be chunks themselves."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._external import Floats
from ._mesh import StepFields
from ._storage import VALID_BIT, FilledTile, Storage

Selection = slice | NDArray[np.intp]
Piece = tuple[FilledTile, Selection]

# A chunk's copies stay in the cache, and no species is ever copied whole.
CHUNK_SIZE = 16384


class PooledChunk:
    """Copies of the components that are asked for, until `write_back`."""

    def __init__(self, storage: Storage, fields: StepFields, pieces: list[Piece]) -> None:
        self._storage, self._fields = storage, fields
        self._tiles = [filled.tile for filled, _ in pieces]
        self._parcel = _native.Parcel([(filled.arrays, index) for filled, index in pieces])
        self._ends = np.array(self._parcel.ends)
        self._updatable: dict[str, Floats] = {}

    @cached_property
    def ids(self) -> NDArray[np.uint64]:
        return self._parcel.read("idcpu", 0)

    @cached_property
    def position(self) -> list[Floats]:
        """The coordinates, and then the tile's number, by which products find that tile again."""
        numbers = np.array([tile.number for tile in self._tiles], dtype=float)
        coordinates = [self._read(axis) for axis in self._storage.axes]
        return [*coordinates, np.repeat(numbers, np.diff(self._ends, prepend=0))]

    @property
    def momentum(self) -> list[Floats]:
        return [self.state(name) for name in ("ux", "uy", "uz")]

    @cached_property
    def weight(self) -> Floats:
        weight = self.state("w")
        # Particles that something else has removed stay in their tile until the step ends.
        weight[self.ids < VALID_BIT] = 0
        return weight

    def state(self, name: str, /) -> Floats:
        if name not in self._updatable:
            self._updatable[name] = self._read(name)
        return self._updatable[name]

    def fields(self, index: Selection, /) -> tuple[Floats, Floats]:
        """`index` rises."""
        if isinstance(index, slice):
            start, stop, _ = index.indices(len(self.ids))
            ends = np.clip(self._ends, start, stop) - start
        else:
            ends = np.searchsorted(index, self._ends)
        position = [row[index] for row in self.position[:-1]]
        fields = self._fields.at(self._tiles, ends.tolist(), position, self._storage.gathers)
        return fields[:3], fields[3:]

    def remove(self, index: NDArray[np.intp], /) -> None:
        self.weight[index] = 0
        self.ids[index] &= ~VALID_BIT
        self._parcel.write("idcpu", 0, self.ids)

    def write_back(self) -> None:
        for name, values in self._updatable.items():
            self._parcel.write("real", self._storage.components[name], values)

    def _read(self, name: str) -> NDArray[Any]:
        return self._parcel.read("real", self._storage.components[name])


def pooled(storage: Storage, fields: StepFields, pieces: Iterable[Piece]) -> Iterator[PooledChunk]:
    for group in _groups(pieces):
        chunk = PooledChunk(storage, fields, group)
        try:
            yield chunk
        finally:
            chunk.write_back()


def _groups(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """Joins and cuts pieces into groups of CHUNK_SIZE particles. A slice is a whole tile."""
    group: list[Piece] = []
    room = CHUNK_SIZE
    for filled, index in pieces:
        start, count = 0, filled.size if isinstance(index, slice) else len(index)
        while start < count:
            part = slice(start, min(start + room, count))
            group.append((filled, part if isinstance(index, slice) else index[part]))
            start, room = part.stop, room - (part.stop - start)
            if room == 0:
                yield group
                group, room = [], CHUNK_SIZE
    if group:
        yield group
