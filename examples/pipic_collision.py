"""Emission and pair creation in πPIC, through a cell handler on the batch C interface.

A 5 GeV electron beam meets a plane-wave pulse in a periodic 1D box. Needs `pip install pipic` and
a C compiler. πPIC's units are Gaussian.
"""

import ctypes
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pipic
from pipic import types
from pipic.consts import electron_charge, electron_mass, light_velocity

Pointer = Any  # a C pointer, as Numba sees it
WAVELENGTH = 0.8e-4
OMEGA = 2 * np.pi * light_velocity / WAVELENGTH
MC = electron_mass * light_velocity
GAUSS = MC * OMEGA / abs(electron_charge)
SPECIES = {"electron": (1, 1), "positron": (-1, 1), "photon": (0, 0)}  # in electron's units


def load_handler() -> ctypes.CDLL:
    config = [sys.executable, "-m", "sfqed_cli", "config", "--cflags", "--libs"]
    flags = shlex.split(subprocess.check_output(config, text=True))
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("pipic_handler.c"), Path(folder, "handler.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built, *flags], check=True)
        return ctypes.CDLL(str(built))


@numba.cfunc(types.add_particles_callback)
def thin_slab(r: Pointer, doubles: Pointer, integers: Pointer) -> float:
    return 1e10 if 2 * WAVELENGTH < r[0] < 3.5 * WAVELENGTH else 0.0


@numba.cfunc(types.field_loop_callback)
def set_pulse(
    index: Pointer, r: Pointer, E: Pointer, B: Pointer, a0: Pointer, integers: Pointer
) -> None:
    """It has σ = 4 rad, and starts at 7 wavelengths along -x."""
    phase = 2 * np.pi * (r[0] / WAVELENGTH - 7)
    E[1] = a0[0] * GAUSS * np.exp(-(phase**2) / 32) * (phase / 16 * np.sin(phase) - np.cos(phase))
    B[2] = -E[1]


@numba.cfunc(types.particle_loop_callback)
def set_momentum(
    r: Pointer, p: Pointer, weight: Pointer, identity: Pointer, gamma: Pointer, integers: Pointer
) -> None:
    p[0], p[1], p[2] = gamma[0] * MC, 0, 0


@numba.cfunc(types.particle_loop_callback)
def record_momentum(
    r: Pointer, p: Pointer, weight: Pointer, identity: Pointer, out: Pointer, count: Pointer
) -> None:
    out[count[0]] = np.sqrt(p[0] ** 2 + p[1] ** 2 + p[2] ** 2) / MC
    count[0] += 1


class Collision:
    """A beam of `count` particles of one species, and the pulse."""

    def __init__(self, beam: str, count: int, gamma: float, a0: float, recoil: bool = True) -> None:
        self.sim = sim = pipic.init(solver="fourier_boris", nx=512, xmin=0, xmax=12 * WAVELENGTH)
        sim.log_policy(log_to_file=False, log_to_screen=False)
        for name, (charge, mass) in SPECIES.items():
            number = count if name == beam else 0
            charge, mass = charge * electron_charge, mass * electron_mass
            sim.add_particles(name, number, charge, mass, 0, thin_slab.address)
        values = np.array([gamma, a0], dtype=float)
        sim.particle_loop(beam, set_momentum.address, values.ctypes.data)
        sim.field_loop(set_pulse.address, values[1:].ctypes.data)

        self.library = load_handler()
        units = (ctypes.c_double(value) for value in (OMEGA, MC, GAUSS))
        if self.library.start(*units, ctypes.c_uint64(1), recoil):
            raise RuntimeError("sfqed refused the settings")
        self.types_and_step = np.array([*map(sim.get_type_index, SPECIES), 0], dtype=np.intc)

    def run(self, subject: str = "electron, positron, photon") -> None:
        """`subject` names the species that QED acts on."""
        handler = ctypes.cast(self.library.handler, ctypes.c_void_p).value
        self.sim.add_handler("sfqed", subject, handler, data_int=self.types_and_step.ctypes.data)
        for step in range(280):
            self.types_and_step[-1] = step
            self.sim.advance(time_step=0.11 / OMEGA)

    def momenta(self, species: str) -> np.ndarray:
        """Each particle's |p|, in m c."""
        out, count = np.empty(self.sim.get_number_of_particles()), np.zeros(1, dtype=np.intc)
        self.sim.particle_loop(species, record_momentum.address, out.ctypes.data, count.ctypes.data)
        return out[: count[0]]


def main() -> None:
    collision = Collision("electron", count=5000, gamma=1e4, a0=50)
    collision.run()
    for species in SPECIES:
        momenta = collision.momenta(species)
        print(f"{len(momenta):6} {species}s, with a mean momentum of {momenta.mean():.0f} m c")


if __name__ == "__main__":
    main()
