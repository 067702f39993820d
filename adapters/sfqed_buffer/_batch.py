"""Part of a chunk in the core's units, and the way back to the host's arrays."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._protocol import Array, Chunk, Floats, Indices, Selection
from ._units import Units

# Converted copies of this many particles stay in the cache, and no species is ever copied whole.
BATCH_SIZE = 16384

CandidateSearch = Callable[[Array, float], Indices]


def check_view(array: Array, name: str) -> Array:
    """Refuses an array in which an update would be lost."""
    if not isinstance(array, np.ndarray) or array.dtype.kind != "f":
        found = array.dtype if isinstance(array, np.ndarray) else type(array).__name__
        raise TypeError(f"{name} is updated in place, so it must be a float array, not {found}")
    if not array.flags.writeable:
        raise ValueError(f"{name} is updated in place, but is read-only")
    return array


def indices_in(index: Selection, local: Indices) -> Indices:
    return local + index.start if isinstance(index, slice) else index[local]


class Batch:
    """The particles `index` of a chunk. `p`, `E` and `B` are normalized."""

    def __init__(self, chunk: Chunk, units: Units, index: Selection) -> None:
        self._chunk, self._units, self._index = chunk, units, index
        self.ids = chunk.ids[index]
        self.weight = chunk.weight[index]
        self.p = _normalized([row[index] for row in chunk.momentum], units.momentum)
        electric, magnetic = chunk.fields(index)
        self.E = _normalized(electric, units.electric_field)
        self.B = _normalized(magnetic, units.magnetic_field)

    def in_chunk(self, local: Indices) -> Indices:
        """Where these particles of the batch are in the chunk."""
        return indices_in(self._index, local)

    def positions(self, local: Indices) -> Floats:
        index = self.in_chunk(local)
        rows = [row[index] for row in self._chunk.position]
        return np.array(rows, dtype=float).reshape(len(rows), len(index))

    @contextmanager
    def recoiling(self) -> Iterator[None]:
        """Hands changes of `p` to the host. The others' momenta keep every bit."""
        rows = [check_view(row, "momentum") for row in self._chunk.momentum]
        if all(np.may_share_memory(ours, row) for ours, row in zip(self.p, rows, strict=True)):
            yield
            return
        before = [row.copy() for row in self.p]
        yield
        for row, old, new in zip(rows, before, self.p, strict=True):
            changed = np.flatnonzero(old != new)
            row[self.in_chunk(changed)] = new[changed] * self._units.momentum

    @contextmanager
    def state(self, names: Sequence[str]) -> Iterator[list[Floats]]:
        """The named state as float64, written back if that took a copy."""
        arrays = [check_view(self._chunk.state(name), name) for name in names]
        ours = [np.asarray(array[self._index], dtype=float) for array in arrays]
        yield ours
        for array, values in zip(arrays, ours, strict=True):
            if not np.may_share_memory(array, values):
                array[self._index] = values

    @contextmanager
    def naming_errors(self, species: str) -> Iterator[None]:
        """Makes the core's errors speak of the host's species and indices."""
        try:
            yield
        except ValueError as error:
            message = re.sub(
                r"(?<=at index )\d+",
                lambda found: f"{self.in_chunk(np.array([int(found[0])]))[0]} of its chunk",
                str(error),
            )
            raise ValueError(f"species {species!r}: {message}") from None

    def check_bound(self, bound: float) -> None:
        """A bound that is too low would lose events without a sign."""
        found = np.max(sum(np.sqrt(sum(row * row for row in field)) for field in (self.E, self.B)))
        # Float32 fields may round past it, and the search has a wider margin than this.
        if found > bound * (1 + 1e-5):
            raise ValueError(f"field_bound() is too low: |E| + |B| is {found / bound:.6g} times it")


def batches(chunk: Chunk, units: Units, search: CandidateSearch | None) -> Iterator[Batch]:
    """All of a chunk's particles, or just its candidates if there is a search and a bound."""
    count = checked_length(chunk)
    if count == 0:
        return
    bound = None if search is None else field_bound(chunk, units)
    if search is None or bound is None:
        for index in present_particles(chunk):
            yield Batch(chunk, units, index)
        return
    candidates = search(chunk.ids, bound)
    candidates = candidates[chunk.weight[candidates] != 0]
    for start in range(0, len(candidates), BATCH_SIZE):
        batch = Batch(chunk, units, candidates[start : start + BATCH_SIZE])
        batch.check_bound(bound)
        yield batch


def present_particles(chunk: Chunk) -> Iterator[Selection]:
    """A batch at a time, without the slots of weight 0, in which a host may keep anything."""
    weight = chunk.weight
    for start in range(0, len(weight), BATCH_SIZE):
        part = slice(start, min(start + BATCH_SIZE, len(weight)))
        present = weight[part] != 0
        if present.all():
            yield part
        elif present.any():
            yield start + np.flatnonzero(present)


def checked_length(chunk: Chunk) -> int:
    count, momentum = len(chunk.ids), chunk.momentum
    if len(momentum) != 3:
        raise ValueError(f"a chunk's momentum must have 3 rows, not {len(momentum)}")
    for name, rows in (("momentum", momentum), ("weight", [chunk.weight])):
        for row in rows:
            if len(row) != count:
                raise ValueError(f"a chunk has {count} ids, but its {name} has length {len(row)}")
    return count


def field_bound(chunk: Chunk, units: Units) -> float | None:
    bounds = chunk.field_bound() if hasattr(chunk, "field_bound") else None
    if bounds is None:
        return None
    electric, magnetic = bounds
    if not (0 <= electric < np.inf and 0 <= magnetic < np.inf):
        raise ValueError(f"field_bound() must be finite and not negative, but is {bounds}")
    return float(electric / units.electric_field + magnetic / units.magnetic_field)


def _normalized(rows: Any, unit: float) -> list[Floats]:
    if unit == 1:
        return [np.asarray(row, dtype=float) for row in rows]
    return [np.multiply(row, 1 / unit, dtype=float) for row in rows]
