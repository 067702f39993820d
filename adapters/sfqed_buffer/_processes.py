"""Emission and pair creation on one species of a buffer."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sfqed_core import EmissionControls, Stepper

from ._batch import Batch, CandidateSearch, batches, check_view
from ._ledger import Ledger
from ._newborn import Newborn
from ._protocol import Chunk, Floats, Indices, ParticleBuffer

# These names are in users' checkpoints, so they must not change.
HISTORY_NAMES = tuple(f"sfqed_history_{row}" for row in range(7))
DEPTH_NAME = "sfqed_optical_depth"


class Step:
    """What the processes of one step share. `dt` is normalized, and `ledger` this rank's."""

    def __init__(self, buffer: ParticleBuffer, stepper: Stepper, dt: float, number: int) -> None:
        self.buffer, self.stepper, self.dt, self.number = buffer, stepper, dt, number
        self.units = buffer.units
        self.ledger = Ledger()
        self.newborn: dict[str, Newborn] = defaultdict(lambda: Newborn(buffer.units.momentum))

    def search(self, species: str, *, massless: bool, bias: float = 1.0) -> CandidateSearch:
        return lambda ids, bound: self.stepper._kernels.candidates(
            massless, bound, self.dt, ids, self.number, species, bias
        )

    def chunks(self, species: str, search: CandidateSearch | None) -> Iterable[Chunk]:
        """All the particles, or only the candidates if the host can pool those."""
        if search is None or not hasattr(self.buffer, "candidate_chunks"):
            return self.buffer.chunks(species)
        electric, magnetic = self.units.electric_field, self.units.magnetic_field
        chunks: Iterable[Chunk] = self.buffer.candidate_chunks(
            species, lambda ids, E, B: search(ids, E / electric + B / magnetic)
        )
        return chunks


@dataclass(frozen=True)
class Emission:
    species: str
    photons: str | None
    parent_chi: str | None
    controls: EmissionControls
    history_names: tuple[str, ...]
    depth_names: tuple[str, ...]

    def run(self, step: Step) -> None:
        needs_every_field = (
            self.history_names or self.depth_names or self.controls.continuous_below_chi > 0
        )
        search = None if needs_every_field else step.search(self.species, massless=False)
        for chunk in step.chunks(self.species, search):
            for batch in batches(chunk, step.units, search):
                self._emit(step, batch)

    def _emit(self, step: Step, batch: Batch) -> None:
        with (
            batch.naming_errors(self.species),
            batch.recoiling(),
            batch.state(self.history_names) as history,
            batch.state(self.depth_names) as depth,
        ):
            photons = step.stepper.emit(
                batch.p,
                batch.E,
                batch.B,
                step.dt,
                ids=batch.ids,
                step=step.number,
                species=self.species,
                history=history or None,
                optical_depth=depth[0] if depth else None,
                weight=batch.weight,
                controls=self.controls,
            )
        ledger, stored_energy = step.ledger, 0.0
        if self.photons is not None and len(photons):
            weight = batch.weight[photons.parent] * photons.weight_factor
            step.newborn[self.photons].add(
                batch.positions(photons.parent),
                photons.momentum,
                weight,
                photons.ids,
                _chi_state(self.parent_chi, photons.parent_chi),
            )
            stored_energy = total_energy(photons.momentum, weight, mass=0)
            ledger.photons_stored += float(weight.sum())
        ledger.emission_events += photons.events
        ledger.photons_emitted += photons.emitted_weight
        ledger.radiated_energy += photons.emitted_energy + photons.continuous_energy
        ledger.stored_photon_energy += stored_energy
        ledger.continuous_energy += photons.continuous_energy
        if len(photons) < photons.events or self.controls.keep_share < 1:
            ledger.dropped_photon_energy += photons.emitted_energy - stored_energy


@dataclass(frozen=True)
class PairCreation:
    species: str
    electrons: str
    positrons: str
    parent_chi: str | None
    bias: float
    depth_names: tuple[str, ...]

    def run(self, step: Step) -> None:
        search = (
            None if self.depth_names else step.search(self.species, massless=True, bias=self.bias)
        )
        for chunk in step.chunks(self.species, search):
            spent: list[Indices] = []
            try:
                for batch in batches(chunk, step.units, search):
                    self._decay(step, chunk, batch, spent)
            finally:  # the pairs of earlier batches stand, even if a later one is refused
                if spent:
                    chunk.remove(np.concatenate(spent))

    def _decay(self, step: Step, chunk: Chunk, batch: Batch, spent: list[Indices]) -> None:
        if self.bias > 1:
            check_view(chunk.weight, "weight")
        with batch.naming_errors(self.species):
            _check_weights(batch.weight)
            with batch.state(self.depth_names) as depth:
                pairs = step.stepper.decay(
                    batch.p,
                    batch.E,
                    batch.B,
                    step.dt,
                    ids=batch.ids,
                    step=step.number,
                    species=self.species,
                    optical_depth=depth[0] if depth else None,
                    bias=self.bias,
                )
        if not len(pairs):
            return
        weight = batch.weight[pairs.parent] * pairs.weight_factor
        position = batch.positions(pairs.parent)
        state = _chi_state(self.parent_chi, pairs.parent_chi)
        for species, momentum, ids in (
            (self.electrons, pairs.electron_momentum, pairs.electron_ids),
            (self.positrons, pairs.positron_momentum, pairs.positron_ids),
        ):
            step.newborn[species].add(position, momentum, weight, ids, state)
            step.ledger.pair_energy += total_energy(momentum, weight, mass=1)
        step.ledger.pair_events += len(pairs)
        step.ledger.pairs_created += float(weight.sum())

        parents, whole = batch.in_chunk(pairs.parent), pairs.weight_factor >= 1
        if whole.any():
            spent.append(parents[whole])
        if not whole.all():
            chunk.weight[parents[~whole]] -= weight[~whole]


def total_energy(momentum: Floats, weight: Floats, mass: float) -> float:
    return float(np.sum(weight * np.sqrt(mass**2 + np.sum(momentum * momentum, axis=0))))


def _chi_state(name: str | None, chi: Floats) -> dict[str, Floats]:
    return {} if name is None else {name: chi}


def _check_weights(weight: Floats) -> None:
    if not 0 <= weight.min() <= weight.max() < np.inf:
        index = np.flatnonzero(~(np.isfinite(weight) & (weight >= 0)))[0]
        raise ValueError(
            f"weight must be finite and not negative, but is {weight[index]} at index {index}"
        )
