"""check_buffer, on sound buffers and on one with each fault."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import constants

from sfqed_buffer import ArrayBuffer, ConformanceError, NewParticles, Units, check_buffer
from tiled_buffer import Tile, TiledBuffer


def make(tile=(), buffer=(), momentum="p", **layout):
    """An SI host, with some of its members replaced."""
    members = {"tile_type": type("FaultyTile", (Tile,), dict(tile))}
    host = type("Host", (TiledBuffer,), members)(
        Units.si(momentum=momentum), lambda x: ((1e13 * x, 0, 0), (0, 1e4, 0)), **layout
    )
    rng = np.random.default_rng(0)
    p = 1e3 * constants.m_e * constants.c * rng.normal(size=(3, 50))
    host.append("electrons", NewParticles(rng.random((1, 50)), p, np.ones(50), np.arange(50), {}))
    for name, member in dict(buffer).items():
        setattr(type(host), name, member)
    return host


@pytest.mark.parametrize("layout", [{}, {"records": True}, {"dtype": "f4"}, {"bound": (1e13, 1e4)}])
def test_a_sound_buffer_passes_and_keeps_its_particles(layout):
    host = make(**layout)
    before = host.column("electrons", "id", "x", "px", "py", "pz", "w")
    for _ in range(2):
        check_buffer(host, "electrons", dt=1e-17, reorder=host.shuffle)
    assert_array_equal(host.column("electrons", "id", "x", "px", "py", "pz", "w"), before)


def test_the_array_buffer_passes():
    buffer = ArrayBuffer(Units.normalized(wavelength=1e-6), lambda x: (x, 2 * x))
    species = buffer.add_species("g", "photon", momentum=np.eye(3), position=np.eye(3))
    check_buffer(buffer, "g", dt=0.01)
    assert_array_equal(species.momentum, np.eye(3))


def leave_state_behind(tile, keep):
    columns = tile.columns()
    tile.store(
        {n: v[: len(keep)] if n.startswith("sfqed") else v[keep] for n, v in columns.items()}
    )


def remove_without_state(tile, index):
    leave_state_behind(tile, np.delete(np.arange(len(tile.ids)), index))


def sort_without_state(host):
    for tile in host.tiles["electrons"]:
        leave_state_behind(tile, np.argsort(tile.position[0]))


def append_with(**changes):
    def append(host, species, new):
        TiledBuffer.append(host, species, replace(new, **changes))

    return {"append": append}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            {"tile": {"momentum": property(lambda t: np.array(Tile.momentum.fget(t)))}},
            "momentum.0.` is a copy",
        ),
        ({"tile": {"weight": property(lambda t: t.data["w"] * 1)}}, "`weight` is a copy"),
        ({"tile": {"state": lambda t, name: t.data[name].copy()}}, r"`state\(\)` is a copy"),
        ({"tile": {"remove": remove_without_state}}, "not follow its particle through removal"),
        ({"tile": {"remove": lambda tile, index: None}}, "`remove` must take just"),
        ({"buffer": {"shuffle": sort_without_state}}, "not follow its particle through `reorder`"),
        ({"tile": {"ids": property(lambda t: np.arange(len(t.weight)))}}, "ids are repeated: 3"),
        ({"tile": {"ids": property(lambda t: t.data["id"] * 1.0)}}, "`ids` must be integers"),
        ({"buffer": append_with(ids=np.arange(12))}, "ids are repeated after `append`"),
        ({"buffer": append_with(state={"sfqed_check": np.ones(12)})}, "state must start at zero"),
        ({"buffer": append_with(momentum=np.ones((3, 12)))}, "stores another momentum"),
        ({"momentum": "p/mc"}, r"units are implausible: in them, momenta reach .*e-19 m c"),
        ({"tile": {"fields": lambda t, i: ((0, 0, 0), (1e15, 0, 0))}}, "times the critical field"),
        (
            {"tile": {"fields": lambda t, i: t.host.fields(t.data["x"])}},
            "just the particles `index`",
        ),
        ({"bound": (1e12, 0)}, r"field_bound\(\) is too low"),
        ({"tile": {"weight": property()}}, "a chunk has no `weight`"),
    ],
)
def test_each_fault_is_named(fault, message):
    host = make(**fault)
    with pytest.raises(ConformanceError, match=message):
        check_buffer(host, "electrons", reorder=host.shuffle)


def test_a_step_in_the_wrong_unit_and_an_empty_species_are_named():
    with pytest.raises(ConformanceError, match=r"implausible: in them, dt is 0\.05 s"):
        check_buffer(make(), "electrons", dt=0.05)
    with pytest.raises(ConformanceError, match="no particles to check"):
        check_buffer(make(), "photons")
