import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sfqed_buffer import ArrayBuffer, NewParticles, Units, attach


def empty_buffer():
    return ArrayBuffer(
        Units.normalized(omega_r=1e15), lambda x: ([0, 0, 0], [0, 0, 0]), dimensions=1
    )


@given(st.lists(st.integers(0, 9) | st.sets(st.integers(0, 30)), max_size=12))
def test_particles_stay_whole_through_appends_and_removals(operations):
    buffer, expected, count = empty_buffer(), set(), 0
    species = buffer.add_species("e", "electron")
    buffer.add_state("e", "weight")
    for operation in operations:
        if isinstance(operation, int):
            ids, count = np.arange(count, count + operation), count + operation
            new = NewParticles(ids[None], np.tile(ids, (3, 1)), ids + 1, ids, {"weight": -ids})
            buffer.append("e", new)
            expected |= set(ids)
        else:
            index = np.array([i for i in operation if i < len(species)], dtype=int)
            expected -= set(species.ids[index])
            species.remove(index)
        assert sorted(species.ids) == sorted(expected)
        for row in (*species.position, *species.momentum, species.weight - 1):
            assert_array_equal(row, species.ids)
        assert_array_equal(species.state("weight"), -species.ids)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"momentum": np.zeros((2, 3))}, "momentum must have the shape"),
        ({"momentum": np.zeros((3, 2)), "ids": [4, 4]}, "2 distinct integers"),
        ({"momentum": np.zeros((3, 2)), "weight": [1, 2, 3]}, "weight must have the shape"),
    ],
)
def test_bad_particles_add_no_species(arguments, message):
    buffer = empty_buffer()
    with pytest.raises(ValueError, match=message):
        buffer.add_species("e", "electron", **arguments)
    with pytest.raises(ValueError, match="there is no species 'e'"):
        attach(buffer).emission("e", photons=None)
