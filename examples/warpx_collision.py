"""A 10 GeV electron beam meets an a0 = 100 laser pulse head-on, in a 2D WarpX simulation.

    python warpx_collision.py
    sfqed tables warpx --out tables && python warpx_collision.py --own-qed tables

Each run keeps its particles in a .npz file, and draws warpx_collision.png of the runs so far.
"""

from pathlib import Path
from typing import Any

import click
import numpy as np
import pywarpx
from matplotlib.figure import Figure
from pywarpx import picmi
from pywarpx.particle_containers import ParticleContainerWrapper

import sfqed_warpx

c, m_e, q_e = picmi.constants.c, picmi.constants.m_e, picmi.constants.q_e
GEV = 1e9 * q_e / (m_e * c**2)
A0, WAVELENGTH, WAIST, PULSE_LENGTH = 100, 0.8e-6, 1.6e-6, 2.4e-6
BEAM_ENERGY, BEAM_WIDTH, BEAM_LENGTH, BEAM_CHARGE = 10 * GEV, 0.5e-6, 0.04e-6, 1e-7  # C/m
# WarpX's own QED allows one event a step, so the comparison needs steps far below the CFL limit.
DT = 0.02 * WAVELENGTH / (2 * np.pi * c)
RUNS = {"sfqed": "sfqed", "own_qed": "WarpX's own QED"}


def build(count: int) -> Any:
    """An ordinary PICMI simulation. The pulse moves along +z, and its front is at z = 0."""
    grid = picmi.Cartesian2DGrid(
        number_of_cells=[192, 192],
        lower_bound=[-3 * WAIST, -3.2e-6],
        upper_bound=[3 * WAIST, 1.6e-6],
        lower_boundary_conditions=["periodic", "periodic"],
        upper_boundary_conditions=["periodic", "periodic"],
        warpx_max_grid_size=96,
    )
    sim = picmi.Simulation(
        solver=picmi.ElectromagneticSolver(grid=grid, method="Yee"),
        time_step_size=DT,
        max_steps=round((PULSE_LENGTH + 10 * BEAM_LENGTH) / (2 * c * DT)),
        particle_shape="quadratic",
        verbose=0,
    )
    # From the vector potential A_y = (E0/ω) sin²(π z/L) sin(k z) exp(-x²/w²), so that div B = 0.
    envelope = "(z>-L)*(z<0)*exp(-x^2/w^2)"
    Ey = f"E0*{envelope}*(sin(pi*z/L)^2*cos(k*z)+pi/(k*L)*sin(2*pi*z/L)*sin(k*z))"
    k = 2 * np.pi / WAVELENGTH
    pulse = picmi.AnalyticInitialField(
        Ex_expression="0",
        Ey_expression=Ey,
        Ez_expression="0",
        Bx_expression=f"-{Ey}/clight",
        By_expression="0",
        Bz_expression=f"-2*x/(k*w^2)*E0/clight*{envelope}*sin(pi*z/L)^2*sin(k*z)",
        E0=A0 * m_e * c**2 * k / q_e,
        k=k,
        L=PULSE_LENGTH,
        w=WAIST,
    )
    sim.add_applied_field(pulse)
    beam = picmi.GaussianBunchDistribution(
        n_physical_particles=BEAM_CHARGE / q_e,
        rms_bunch_size=[BEAM_WIDTH, 1.0, BEAM_LENGTH],
        centroid_position=[0, 0, 5 * BEAM_LENGTH],
        centroid_velocity=[0, 0, -BEAM_ENERGY * c],
    )
    sim.add_species(
        picmi.Species(name="electrons", particle_type="electron", initial_distribution=beam),
        picmi.PseudoRandomLayout(n_macroparticles=count),
    )
    sim.add_species(picmi.Species(name="positrons", particle_type="positron"), layout=None)
    sim.add_species(sfqed_warpx.Photons(name="photons"), layout=None)
    return sim


def add_sfqed(sim: Any) -> None:
    qed = sfqed_warpx.attach(sim, model="lcfa", seed=1)
    qed.emission("electrons", photons="photons")
    qed.emission("positrons", photons="photons")
    qed.pair_creation("photons", electrons="electrons", positrons="positrons")


def add_own_qed(sim: Any, tables: Path) -> None:
    """PICMI has no words for it, so these are the inputs of an input file."""
    sim.initialize_inputs()
    electrons, positrons, photons = (species.species for species in sim.species)
    for leptons, kind in ((electrons, "electron"), (positrons, "positron")):
        leptons.species_type = kind
        leptons.do_qed_quantum_sync = 1
        leptons.qed_quantum_sync_phot_product_species = "photons"
    photons.do_qed_breit_wheeler = 1
    photons.qed_breit_wheeler_ele_product_species = "electrons"
    photons.qed_breit_wheeler_pos_product_species = "positrons"
    for prefix, name, least_chi in (("qed_qs", "qs_table", 1e-5), ("qed_bw", "bw_table", 1e-2)):
        inputs = pywarpx.warpx.get_bucket(prefix)
        inputs.lookup_table_mode, inputs.chi_min = "load", least_chi
        inputs.load_table_from = f'"{tables / name}"'
    pywarpx.warpx.get_bucket("qed_qs").photon_creation_energy_threshold = 0


def save(path: str, count: int) -> None:
    """Each species as two rows: x in m, and the momentum in GeV/c. All weights are the same."""
    saved: dict[str, Any] = {"beam_count": count}
    for name in ("electrons", "positrons", "photons"):
        wrapper = ParticleContainerWrapper(name)
        x, *u = (
            np.concatenate([[], *wrapper.get_particle_real_arrays(component, 0)])
            for component in ("x", "ux", "uy", "uz")
        )
        saved[name] = [x, np.linalg.norm(u, axis=0) / (c * GEV)]
    np.savez(path, **saved)


def draw(path: str) -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    edges = np.linspace(0, 10, 41)
    runs = {name: np.load(f"{name}.npz") for name in RUNS if Path(f"{name}.npz").exists()}
    for axes, species in zip(figure.subplots(1, 2), ("photons", "positrons"), strict=True):
        for name, run in runs.items():
            counts, scale = np.histogram(run[species][1], edges)[0], run["beam_count"] * edges[1]
            label = f"{RUNS[name]}: {len(run[species][1]) / run['beam_count']:.3g} per electron"
            if name == "sfqed":
                axes.stairs(counts / scale, edges, linewidth=1.5, label=label)
            else:
                centres = edges[1:] - edges[1] / 2
                axes.errorbar(centres, counts / scale, counts**0.5 / scale, fmt="k.", label=label)
        axes.set(title=species.capitalize(), xlabel="Energy (GeV)", yscale="log", xlim=(0, 10))
        axes.set_ylabel("Particles per GeV and beam electron")
        axes.legend(frameon=False, fontsize="small", loc="upper right")
    figure.savefig(path, dpi=110)


@click.command(help=__doc__)
@click.option("--electrons", type=click.IntRange(1), default=130_000, help="Macroparticles.")
@click.option(
    "--own-qed",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Use WarpX's own QED, with the tables in this folder.",
)
def main(electrons: int, own_qed: Path | None) -> None:
    sim = build(electrons)
    if own_qed is None:
        add_sfqed(sim)
    else:
        add_own_qed(sim, own_qed)
    sim.initialize_inputs()
    sim.initialize_warpx()
    if pywarpx.libwarpx.amr.ParallelDescriptor.NProcs() > 1:
        raise click.UsageError("this example keeps only one rank's particles: run it without MPI")
    sim.step()
    save("sfqed.npz" if own_qed is None else "own_qed.npz", electrons)
    draw("warpx_collision.png")


if __name__ == "__main__":
    main()
