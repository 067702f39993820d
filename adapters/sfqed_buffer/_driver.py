"""The driver that every adapter shares."""

import math
import operator
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sfqed_core import EmissionControls, Evaluator, Stepper, _kernels

from ._budget import Budget
from ._ledger import Ledger
from ._processes import DEPTH_NAME, HISTORY_NAMES, Emission, PairCreation, Step
from ._protocol import ParticleBuffer
from ._ranks import sum_over_ranks

_LEPTONS = ("electron", "positron")


class Driver:
    """Runs QED processes on a host's particles. `attach` makes one."""

    def __init__(
        self, buffer: ParticleBuffer, *, model: str, method: str, seed: int, threads: int | None
    ) -> None:
        if method not in ("local", "optical_depth"):
            raise ValueError(f"method must be 'local' or 'optical_depth', not {method!r}")
        self._buffer = buffer
        self._stepper = Stepper(Evaluator(omega_r=buffer.units.omega_r), model, seed, threads)
        self._history_names = HISTORY_NAMES if model == "blcfa" else ()
        self._depth_names = (DEPTH_NAME,) if method == "optical_depth" else ()
        self._processes: dict[str, Emission | PairCreation] = {}
        self._budgets: dict[str, Budget] = {}
        self._product_species: set[str] = set()
        self._ledger = Ledger()
        self._next_step = 0

    @property
    def ledger(self) -> Ledger:
        """A snapshot of the events so far, and of where the energy went."""
        return replace(self._ledger)

    def emission(
        self,
        species: str,
        *,
        photons: str | None,
        parent_chi: str | None = None,
        recoil: bool = True,
        min_energy: float = 0.0,
        keep_share: float = 1.0,
        keep_share_below: float = math.inf,
        continuous_below_chi: float = 0.0,
        diffusion: bool = False,
    ) -> None:
        """Lets a species of electrons or positrons radiate.

        photons: the species that takes the photons; with None they are only entered in the ledger.
        parent_chi: the name of a state of the photons in which to keep their parent's χ.
        The others are those of `sfqed_core.EmissionControls`, with energies in m c².
        """
        controls = EmissionControls(
            recoil=recoil,
            min_energy=min_energy,
            keep_share=keep_share,
            keep_share_below=keep_share_below,
            continuous_below_chi=continuous_below_chi,
            diffusion=diffusion,
        )
        self._check_kind(species, "emission's species", _LEPTONS)
        if photons is not None:
            self._check_kind(photons, "photons=", ["photon"])
        elif parent_chi is not None:
            raise ValueError("parent_chi needs a photon species to be kept on")
        else:
            controls = replace(controls, min_energy=math.inf)
        self._add(
            Emission(
                species, photons, parent_chi, controls, self._history_names, self._depth_names
            ),
            self._history_names + self._depth_names,
            [] if photons is None else [photons],
        )

    def pair_creation(
        self,
        species: str,
        *,
        electrons: str,
        positrons: str,
        parent_chi: str | None = None,
        bias: float = 1.0,
    ) -> None:
        """Lets a species of photons decay.

        parent_chi: the name of a state of the products in which to keep the photon's χ.
        bias: makes pairs this many times as often, each with only a share of its photon's weight.
        """
        _kernels.check_bias(bias)
        self._check_kind(species, "pair_creation's species", ["photon"])
        self._check_kind(electrons, "electrons=", ["electron"])
        self._check_kind(positrons, "positrons=", ["positron"])
        self._add(
            PairCreation(species, electrons, positrons, parent_chi, bias, self._depth_names),
            self._depth_names,
            [electrons, positrons],
        )

    def budget(self, species: str, *, max_particles: int) -> None:
        """Thins a species without bias whenever a step leaves it above `max_particles` in all."""
        if operator.index(max_particles) < 2:
            raise ValueError(f"max_particles must be at least 2, but is {max_particles}")
        kind = self._check_kind(species, "budget's species", [*_LEPTONS, "photon"])
        if species in self._budgets:
            raise ValueError(f"species {species!r} already has a budget")
        self._budgets[species] = Budget(species, max_particles, mass=float(kind != "photon"))

    def step(self, dt: float, *, step: int | None = None) -> None:
        """Runs each process for the coming `dt`, in the host's units. It is collective.

        `step` keys the random numbers, and counts on from the last call unless it is given: give it
        after a restart. Products take part from the next step on. If bad data stops a step, what it
        had already done stands, with its products appended and entered in the ledger.
        """
        if not 0 <= dt < math.inf:
            raise ValueError(f"dt must be finite and not negative, but is {dt}")
        number = self._next_step if step is None else operator.index(step)
        if number < 0:
            raise ValueError(f"step must not be negative, but is {number}")
        this = Step(self._buffer, self._stepper, dt / self._buffer.units.time, number)
        self._next_step = number + 1
        failed = True
        try:
            try:
                for process in self._processes.values():
                    process.run(this)
            finally:  # so that no product is lost, and no other rank is left waiting
                for species in sorted(self._product_species):
                    self._buffer.append(species, this.newborn[species].joined())
                for budget in self._budgets.values():
                    budget.run(this)
            failed = False
        finally:
            failures = self._book(this.ledger, failed)
        if failures:
            raise RuntimeError(f"the QED step failed on {failures} other rank(s)")

    def _book(self, entries: Ledger, failed: bool) -> int:
        """Adds every rank's entries to the ledger, and returns how many ranks failed."""
        local = np.array([*vars(entries).values(), failed], dtype=float)
        *sums, failures = sum_over_ranks(self._buffer, local).tolist()
        for (name, total), entry in zip(vars(self._ledger).items(), sums, strict=True):
            setattr(self._ledger, name, total + type(total)(entry))
        return int(failures)

    def _check_kind(self, species: str, role: str, kinds: Iterable[str]) -> str:
        kind = self._buffer.kind(species)
        if kind not in kinds:
            wanted = " or ".join(f"{name}s" for name in kinds)
            raise ValueError(f"{role} must hold {wanted}, but {species!r} is of kind {kind!r}")
        return kind

    def _add(
        self, process: Emission | PairCreation, state: Iterable[str], products: list[str]
    ) -> None:
        if process.species in self._processes:
            raise ValueError(f"species {process.species!r} already has this process")
        if process.parent_chi is not None:
            if not process.parent_chi.isidentifier() or process.parent_chi.startswith("sfqed_"):
                raise ValueError(
                    "parent_chi must be a plain name that does not start with 'sfqed_', "
                    f"not {process.parent_chi!r}"
                )
            for product in products:
                self._buffer.add_state(product, process.parent_chi)
        for name in state:
            self._buffer.add_state(process.species, name)
        self._product_species.update(products)
        self._processes[process.species] = process


def attach(
    buffer: ParticleBuffer,
    *,
    model: str = "lcfa",
    method: str = "local",
    seed: int = 0,
    threads: int | None = None,
) -> Driver:
    """Makes the driver for a host's buffer.

    `model` is "lcfa" or "blcfa", and `method` is "local" or "optical_depth".
    """
    return Driver(buffer, model=model, method=method, seed=seed, threads=threads)
