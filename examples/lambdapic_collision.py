"""Beyond-LCFA emission and pair creation in λPIC, through the particle-buffer protocol.

A 5 GeV electron beam meets a plane-wave pulse in a periodic 2D box. Needs `pip install lambdapic`.
"""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from lambdapic import Electron, Photon, Simulation, Species, callback
from scipy.constants import c, e, m_e, pi

import sfqed_buffer

os.environ.setdefault("LAMBDAPIC_CHECK_UPDATE", "0")  # λPIC would go online to look for updates
WAVELENGTH = 0.8e-6
OMEGA = 2 * pi * c / WAVELENGTH


class Patch:
    """One species in one of λPIC's patches, as a chunk."""

    def __init__(self, particles: Any, number: int) -> None:
        p = self.particles = particles
        p.w[p.is_dead] = 0  # the driver skips slots of weight 0
        # Products inherit every row of the position, so a third row tells them their patch.
        self.position = p.x, p.y, np.broadcast_to(number, p.npart)
        self.momentum, self.weight, self.ids = (p.ux, p.uy, p.uz), p.w, p.id

    def fields(self, index: Any) -> tuple[list[np.ndarray], ...]:
        """Those that λPIC gathered for its last push."""
        return tuple([self.state(f"{field}{x}_part")[index] for x in "xyz"] for field in "eb")

    def state(self, name: str) -> np.ndarray:
        return getattr(self.particles, name)

    def remove(self, index: np.ndarray) -> None:
        self.particles.is_dead[index] = True


class LambdaPicBuffer:
    units = sfqed_buffer.Units.si(momentum="p/mc")

    def __init__(self, sim: Simulation) -> None:
        self.sim, self.species = sim, {species.name: species for species in sim.species}

    def kind(self, species: str) -> str:
        kinds = {(-1, 1): "electron", (1, 1): "positron", (0, 0): "photon"}
        return kinds.get((self.species[species].charge, self.species[species].mass), "ion")

    def chunks(self, species: str) -> Iterator[Patch]:
        for number, patch in enumerate(self.sim.patches):
            yield Patch(patch.particles[self.species[species].ispec], number)

    def add_state(self, species: str, name: str) -> None:
        """λPIC carries these attributes across patches; it takes them only before it starts."""
        if name not in self.species[species]._aux_attrs:
            if self.sim.initialized:
                raise RuntimeError(f"add the state {name!r} before sim.initialize()")
            self.species[species]._aux_attrs.append(name)

    def append(self, species: str, new: sfqed_buffer.NewParticles) -> None:
        if not len(new):
            return
        values = dict(
            zip(("x", "y", "ux", "uy", "uz"), [*new.position[:2], *new.momentum], strict=True)
        )
        values |= {"w": new.weight, "_id": new.ids.view(float), **new.state}
        for number, chunk in enumerate(self.chunks(species)):
            p, here = chunk.particles, np.flatnonzero(new.position[2] == number)
            p.extend(len(here) - np.count_nonzero(p.is_dead))
            slots = np.flatnonzero(p.is_dead)[: len(here)]
            for name in p.attrs:
                getattr(p, name)[slots] = values[name][here] if name in values else 0
            p.is_dead[slots] = False

    def sum_over_ranks(self, values: np.ndarray) -> np.ndarray:
        return self.sim.mpi.comm.allreduce(values)

    def refresh(self) -> None:
        """λPIC keeps 1/γ beside the momentum, and the addresses of arrays that may have grown."""
        for name, species in self.species.items():
            for chunk in self.chunks(name):
                p = chunk.particles
                squared = species.mass**2 + p.ux**2 + p.uy**2 + p.uz**2
                np.power(squared, -0.5, out=p.inv_gamma, where=squared > 0)
        self.sim.update_lists()


def qed_callback(buffer: LambdaPicBuffer, qed: sfqed_buffer.Driver) -> Any:
    @callback(stage="qed_create_particles")
    def run_qed(sim: Simulation) -> None:
        qed.step(sim.dt, step=sim.itime)
        buffer.refresh()

    return run_qed


def make_simulation(particles_per_cell: int) -> Simulation:
    """A box 12 wavelengths long, with a thin beam from 2 to 3 wavelengths."""
    sim = Simulation(
        nx=768,
        ny=8,
        dx=WAVELENGTH / 64,
        dy=WAVELENGTH / 4,
        npatch_x=8,
        npatch_y=1,
        boundary_conditions=dict.fromkeys(("xmin", "xmax", "ymin", "ymax"), "periodic"),
        random_seed=1,
    )
    beam = Electron(
        name="electrons",
        density=lambda x, y: 1e18 if 2 * WAVELENGTH < x < 3 * WAVELENGTH else 0.0,
        ppc=particles_per_cell,
    )
    sim.add_species([beam, Species(name="positrons", charge=1, mass=1), Photon(name="photons")])
    return sim


def launch(sim: Simulation, buffer: LambdaPicBuffer, gamma: float, a0: float) -> None:
    """The beam moves along +x, and a pulse with σ = 4 rad starts at 6.5 wavelengths along -x."""

    def field(x: np.ndarray) -> np.ndarray:
        phase = OMEGA / c * (x - 6.5 * WAVELENGTH)
        shape = np.exp(-(phase**2) / 32) * (phase / 16 * np.sin(phase) - np.cos(phase))
        return a0 * m_e * c * OMEGA / e * shape

    sim.initialize()
    for patch in sim.patches:
        patch.fields.ey[...] = field(patch.fields.xaxis)
        patch.fields.bz[...] = -field(patch.fields.xaxis + sim.dx / 2) / c
    for chunk in buffer.chunks("electrons"):
        chunk.momentum[0][:] = np.sqrt(gamma**2 - 1)
    buffer.refresh()


def main() -> None:
    sim = make_simulation(particles_per_cell=8)
    buffer = LambdaPicBuffer(sim)
    qed = sfqed_buffer.attach(buffer, model="blcfa", seed=1)
    qed.emission("electrons", photons="photons")
    qed.emission("positrons", photons="photons")
    qed.pair_creation("photons", electrons="electrons", positrons="positrons")
    launch(sim, buffer, gamma=1e4, a0=50)
    sim.run(sim_time=4 * WAVELENGTH / c, callbacks=[qed_callback(buffer, qed)])
    print(qed.ledger)


if __name__ == "__main__":
    main()
