"""The evaluator's arguments: scales, broadcasting, χ, and bad input."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import constants

from physics import COMPTON_TIME, ROOT, WAVELENGTH, energy, mixed_particles
from sfqed_core import Evaluator


def test_the_three_scales_agree(ev):
    lambda_r = WAVELENGTH / (2 * np.pi)
    for other in (Evaluator(lambda_r=lambda_r), Evaluator(omega_r=constants.c / lambda_r)):
        assert other.photon_rate(10, 1) == pytest.approx(ev.photon_rate(10, 1), rel=1e-14)
    assert ev.compton_time == pytest.approx(COMPTON_TIME, rel=1e-8)
    assert pickle.loads(pickle.dumps(ev)).omega_r == ev.omega_r


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one"),
        ({"wavelength": 1e-6, "omega_r": 1e15}, "exactly one"),
        ({"wavelength": 0}, "wavelength must be positive"),
        ({"lambda_r": np.nan}, "lambda_r must be positive"),
        ({"omega_r": 1e15, "threads": 0}, "threads"),
    ],
)
def test_a_bad_scale_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Evaluator(**arguments)


def test_functions_broadcast_like_ufuncs(ev):
    gamma, chi, r = np.array([10, 20, 30])[:, None, None], np.array([[0.1], [5]]), [0.2, 0.7]
    result = ev.photon_energy(gamma, chi, r)
    assert result.shape == (3, 2, 2)
    assert result[2, 1, 0] == ev.photon_energy(30, 5, 0.2)
    assert isinstance(ev.pair_rate(30, 5), float)
    assert ev.pair_rate(np.empty((0, 2)), 1).shape == (0, 2)
    assert ev.photon_rate(np.float32(8), np.arange(3, dtype=">i4"))[2] == ev.photon_rate(8, 2)


def test_out_may_be_strided_larger_or_an_input(ev):
    chi = np.linspace(0, 9, 1000)
    expected = ev.photon_rate(10, chi)
    for out in (np.empty(2000)[::-2], np.empty((1000, 2)).T):
        assert ev.photon_rate(10, chi, out=out) is out
        assert_array_equal(out, np.broadcast_to(expected, out.shape))
    assert_array_equal(ev.photon_rate(10, 9, out=np.empty(3)), expected[-1])
    ev.photon_rate(10, chi, out=chi[::-1])
    assert_array_equal(chi[::-1], expected)


def test_a_bad_out_is_refused(ev):
    with pytest.raises(TypeError, match="out must be"):
        ev.photon_rate(10, [1, 2], out=np.empty(2, dtype=int))
    with pytest.raises(ValueError, match="out has shape"):
        ev.photon_rate(10, [1, 2], out=np.empty(1))
    with pytest.raises(ValueError, match="read-only"):
        ev.photon_rate(10, [1, 2], out=np.broadcast_to(0.0, 2))


@pytest.mark.parametrize("method", ["photon_energy", "pair_energy"])
@pytest.mark.parametrize(
    ("name", "value"),
    [("gamma", np.inf), ("gamma", -1), ("chi", np.nan), ("chi", -1e-9), ("r", 1.01), ("r", -0.1)],
)
def test_bad_values_name_the_argument_and_the_first_index(ev, method, name, value):
    arguments = {"gamma": np.full(50_000, 9.0), "chi": np.ones(50_000), "r": np.full(50_000, 0.5)}
    arguments[name][[777, 778, 49_000]] = value
    out = np.zeros(50_000)
    with pytest.raises(ValueError, match=f"^{name} must be .* at index 777$"):
        getattr(ev, method)(**arguments, out=out)
    assert not out.any()


def test_unequal_lengths_and_other_types_are_refused(ev):
    with pytest.raises(ValueError, match=r"gamma has shape \(2,\), chi has shape \(3,\)"):
        ev.pair_rate([3, 4], [1, 2, 3])
    with pytest.raises(TypeError, match="chi must hold real numbers"):
        ev.pair_rate(3, 1j)


@pytest.mark.parametrize("zero", [0.0, -0.0])
def test_chi_zero_gives_nothing(ev, zero):
    assert ev.photon_rate(10, zero) == ev.pair_rate(10, zero) == ev.radiated_power(zero) == 0
    assert ev.photon_spectrum(10, zero, 1) == ev.pair_spectrum(10, zero, 5) == 0
    assert ev.photon_energy(10, zero, 0.9) == 0
    assert ev.pair_energy(10, zero, 0.9) == 5


def test_no_good_input_gives_nan_or_a_negative_value(ev):
    sizes = np.array([0, 5e-324, 1e-300, 1e-30, 1, 2.5, 1e30, 1e300, np.finfo(float).max])
    gamma, chi, third = np.meshgrid(sizes[4:], sizes, sizes)
    results = {
        "radiated_power": ev.radiated_power(chi),
        **{n: getattr(ev, n)(gamma, chi) for n in ("photon_rate", "pair_rate", "energy_diffusion")},
        **{
            n: getattr(ev, n)(gamma, chi, third.clip(0, 1))
            for n in ("photon_energy", "pair_energy")
        },
        **{
            n: getattr(ev, n)(gamma, chi, third)
            for n in ("photon_spectrum", "pair_spectrum", "lcfa_threshold")
        },
    }
    assert [name for name, values in results.items() if not np.all(values >= 0)] == []


def test_no_pair_below_twice_the_rest_energy(ev):
    assert_array_equal(ev.pair_rate([0, 1.99, 2, 2.01], 10) > 0, [False, False, False, True])


@pytest.mark.parametrize("mass", [0, 1])
def test_chi_matches_the_textbook_formula(ev, mass):
    p, E, B = mixed_particles(1000)
    gamma = energy(p, mass)
    squared = energy(gamma * E + np.cross(p, B, axis=0), 0) ** 2 - np.sum(p * E, axis=0) ** 2
    chi = ev.chi(p, E, B, massless=not mass)
    assert_allclose(chi, ev.compton_time * np.sqrt(squared), rtol=1e-10)
    assert_array_equal(ev.chi(list(p), tuple(E), B, massless=not mass), chi)


def test_chi_does_not_cancel_along_the_field(ev):
    for direction in (np.array([0, 0, 1.0]), np.array([2, -3, 6]) / 7):
        p, E = 1e8 * direction, 50 * direction
        assert ev.chi(p, E, [0, 0, 0]) == pytest.approx(50 * ev.compton_time, rel=1e-12)
    assert ev.chi([0, 0, 1e8], [0, 0, 50], [0, 0, 0], massless=True) == 0


def test_chi_at_rest(ev):
    assert ev.chi([0, 0, 0], [3, 4, 0], [9, 9, 9]) == pytest.approx(5 * ev.compton_time)
    assert ev.chi([0, 0, 0], [3, 4, 0], [9, 9, 9], massless=True) == 0


@pytest.mark.parametrize("folder", [ROOT, ROOT.anchor])
def test_it_works_from_any_folder(ev, folder):
    code = (
        f"import sfqed_core; print(sfqed_core.Evaluator(wavelength={WAVELENGTH}).pair_rate(9, 1))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=folder)
    assert float(printed) == ev.pair_rate(9, 1)


def test_the_source_folder_alone_says_what_is_wrong():
    run = [sys.executable, "-S", "-c", "import sfqed_core"]
    assert "pip install ." in subprocess.run(run, cwd=ROOT, capture_output=True, text=True).stderr


def test_a_forked_child_does_not_hang():
    code = """
import multiprocessing, numpy, sfqed_core
def rate(chi):
    return sfqed_core.Evaluator(omega_r=1e15, threads=2).pair_rate(9, numpy.full(99999, chi)).sum()
expected = rate(1.0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(rate, [1.0]).get(timeout=60) == expected)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\n"
