"""A stand-in for the newest pywarpx, whose particles and fields are real pyAMReX containers.

It takes no part in the physics: a step only calls the callbacks and redistributes the particles.
"""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import constants

CELLS, LENGTH = 16, 1e-6
NAMES = ["x", "y", "z", "w", "ux", "uy", "uz", "spare_0", "spare_1", "spare_2", "spare_3"]


@pytest.fixture(scope="session")
def amr():
    amr = pytest.importorskip("amrex.space3d", reason="needs the pyAMReX of impactx-noacc")
    if not hasattr(amr, "ParticleContainer_pureSoA_11_0_polymorphic"):
        pytest.skip("this pyAMReX is not the one of impactx-noacc")
    quiet = ["amrex.verbose=0", "tiny_profiler.enabled=0", "amrex.signal_handling=0"]
    amr.initialize([*quiet, "particles.do_tiling=1", "particles.tile_size=8 4 4"])
    return amr


class Bucket(SimpleNamespace):
    def attrlist(self):
        return []


class Host:
    """Stands for both `libwarpx` and its `warpx`."""

    def __init__(self, amr):
        self.amr, self.warpx, self.initialized = amr, self, False
        self.libwarpx_so = SimpleNamespace(
            Config=amr.Config, Direction=int, WarpXParIter=amr.ParIter_pureSoA_11_0_polymorphic
        )
        self.step, self.dt, self.containers, self.fields = 0, 1e-17, {}, {}

    def initialize(self, argv):
        amr, inputs = self.amr, dict(line.split(" = ") for line in argv[1:])
        domain = amr.Box([0] * 3, [CELLS - 1] * 3)
        self.geometry = amr.Geometry(domain, amr.RealBox([0] * 3, [LENGTH] * 3), 0, [1] * 3)
        boxes = amr.BoxArray(domain)
        boxes.max_size(CELLS // 2)
        owners = amr.DistributionMapping(boxes)
        for name, axis in [(name, axis) for name in "EB" for axis in range(3)]:
            staggered = amr.BoxArray(boxes)
            staggered.convert(amr.IntVect([int((i == axis) == (name == "B")) for i in range(3)]))
            self.fields[f"{name}field_aux", axis] = amr.MultiFab(staggered, owners, 1, 4)
            self.fields[f"{name}field_aux", axis].set_val(0)
        for name in inputs["particles.species_names"].split():
            container = amr.ParticleContainer_pureSoA_11_0_polymorphic(self.geometry, owners, boxes)
            container.arena = amr.The_Arena()
            container.set_soa_compile_time_names(NAMES, [])
            for attribute in inputs.get(f"{name}.addRealAttributes", "").split():
                container.add_real_comp(attribute)
            self.containers[name] = container
        self.initialized = True

    def multi_particle_container(self):
        return self.containers

    def multifab_register(self):
        return SimpleNamespace(get=lambda name, dir, level: self.fields[name, dir])

    def Geom(self, level):
        return self.geometry

    def getistep(self, level):
        return self.step

    def getdt(self, level):
        return self.dt

    def gett_new(self, level):
        return self.step * self.dt


class Simulation:
    def __init__(self, host):
        self.host, self.callbacks = host, []
        self.species = [
            SimpleNamespace(name=f"{kind}s", particle_type=kind, charge=None, mass=None)
            for kind in ("electron", "positron", "photon")
        ]

    def write_input_file(self):
        raise NotImplementedError

    def start(self, *lines):
        names = " ".join(species.name for species in self.species)
        types = [f"{s.name}.species_type = {s.particle_type}" for s in self.species]
        basics = [
            "geometry.dims = 3",
            "algo.particle_shape = 3",
            f"particles.species_names = {names}",
        ]
        self.host.initialize(["python", *basics, *types, *lines])

    def step(self, count):
        for _ in range(count):
            for callback in self.callbacks:
                callback()
            for container in self.host.containers.values():
                container.redistribute()
            self.host.step += 1

    def fill(self, name, momentum, count):
        """Particles of weight 1 all over the box. `momentum` is in m c."""
        container = self.host.containers[name]
        tile = container.define_and_return_particle_tile(0, 0, 0)
        tile.resize(count)
        arrays, values = tile.get_struct_of_arrays(), np.zeros((container.num_real_comps, count))
        values[:3], values[3] = np.random.default_rng(0).uniform(0, LENGTH, (3, count)), 1
        values[4:7] = np.reshape(momentum, (3, 1)) * constants.c
        for component, column in enumerate(values):
            np.asarray(arrays.get_real_data(component))[:] = column
        ids = np.arange(1, count + 1, dtype=np.uint64) << np.uint64(24) | np.uint64(1 << 63)
        np.asarray(arrays.get_idcpu_data())[:] = ids
        container.redistribute()

    def column(self, species, name):
        container = self.host.containers[species]
        component = container.get_real_comp_index(name)
        tiles = container.iterator(level=0)
        return np.concatenate([[], *(np.array(t.soa().get_real_data(component)) for t in tiles)])


@pytest.fixture
def sim(amr, monkeypatch):
    simulation = Simulation(Host(amr))
    values = {"c": constants.c, "q_e": constants.e, "m_e": constants.m_e}
    values |= dict.fromkeys(("mu0", "ep0", "m_p", "kb", "hbar"), np.nan)
    pywarpx = SimpleNamespace(
        libwarpx=simulation.host,
        picmi=SimpleNamespace(Simulation=Simulation, constants=SimpleNamespace(**values)),
        callbacks=SimpleNamespace(
            installparticleinjection=simulation.callbacks.append, callback_instances={}
        ),
        Particles=SimpleNamespace(particles_list=[]),
        particles=Bucket(species_names=[]),
        my_constants=Bucket(),
    )
    monkeypatch.setitem(sys.modules, "pywarpx", pywarpx)
    return simulation
