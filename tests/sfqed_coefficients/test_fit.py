"""The fitter on users' own functions."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from sfqed_coefficients import fit, load

CASES = {
    "steep": (lambda x: special.kv(2 / 3, x), [(1e-6, 300)]),
    "peaked": (lambda x: 1 / (1e-4 + x * x), [(-1, 2)]),
    "kinked": (lambda x: 1 + abs(x - 0.3), [(0, 1)]),
    "negative": (lambda x: -np.exp(x), [(-40, 40)]),
    "aliased": (lambda x: 2 + np.cos(32 * np.arccos(x)), [(-1, 1)]),
    "two variables": (lambda x, y: np.exp(-x * y) / (0.1 + x + y), [(0, 5), (0, 3)]),
    "three variables": (lambda x, y, z: 2 + np.sin(9 * x + y * z), [(0, 1), (-1, 1), (2, 3)]),
}


def random_points(box):
    return [np.random.default_rng(i).uniform(*side, 20_000) for i, side in enumerate(box)]


@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
@pytest.mark.parametrize("case", CASES)
def test_the_tolerance_holds_everywhere_and_survives_a_file(case, tolerance, tmp_path):
    function, box = CASES[case]
    approximation, points = fit(function, box, tolerance=tolerance), random_points(box)
    assert_allclose(approximation(*points), function(*points), rtol=tolerance)
    approximation.save(tmp_path / "fit.txt")
    assert_array_equal(load(tmp_path / "fit.txt")(*points), approximation(*points))
    assert approximation.box == tuple(box)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: math.exp(x) * math.hypot(1, y),
        lambda x, y: 1 + (x * x if x > 0.5 else x - 0.25) * y,
        lambda x, y: y + np.max([x, y]) * 0 + np.sum(x) + 1,  # takes arrays, but gives nonsense
        lambda x, y: 3,
    ],
)
def test_functions_of_single_numbers(function):
    approximation = fit(function, [(0, 1), (0, 2)], 1e-8)
    assert approximation(0.7, 1.1) == pytest.approx(function(0.7, 1.1), rel=1e-8)


def test_a_function_that_takes_only_arrays():
    assert fit(lambda x: np.full(len(x), 2.0) + x, [(0, 1)])(0.5) == pytest.approx(2.5)


def test_a_zero_needs_an_absolute_tolerance():
    with pytest.raises(ValueError, match=r"reaches zero near \(3\.\d+,\).*absolute_tolerance"):
        fit(np.sin, [(2, 4)])
    (x,) = random_points([(0, 90)])
    assert_allclose(fit(np.sin, [(0, 90)], 0, absolute_tolerance=1e-10)(x), np.sin(x), 0, 1e-10)


def test_failures_say_where():
    with pytest.raises(ValueError, match=r"returns nan at \(0\.[789]\d*, "):
        fit(lambda x, y: np.where(x > 0.7, np.nan, 1 + y), [(0, 1), (0, 1)])
    with pytest.raises(ValueError, match=r"cannot be met near \(0\.(3000|2999).*smooth"):
        fit(lambda x: 1 + (x > 0.3), [(0, 1)])
    with pytest.raises(ValueError, match=r"cannot be met near \(.*max_evaluations = 5000"):
        fit(lambda x: 2 + np.sin(1e5 * x), [(0, 1)], max_evaluations=5000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"box": [(1, 1)]}, "min < max"),
        ({"box": [(0, np.inf)]}, "finite"),
        ({"box": [(0, 1)] * 4}, "one to three"),
        ({"box": (0, 1)}, "one to three"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"tolerance": 0}, "cannot both be 0"),
        ({"max_terms": 1}, "max_terms"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit(np.exp, **{"box": [(0, 1)]} | arguments)


def test_evaluation_broadcasts_and_stays_in_the_box():
    approximation = fit(np.hypot, [(1, 2), (0, 1)])
    assert_allclose(approximation([[1], [2]], [0, 1]), np.hypot([[1], [2]], [0, 1]), rtol=1e-8)
    for outside in (2.001, np.nan):
        with pytest.raises(ValueError, match="at index 1 is outside the box"):
            approximation([1.5, outside, 0], 0.5)


@pytest.mark.parametrize("processes", [False, True])
def test_an_executor_gives_the_same_fit(processes):
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, spawn) if processes else ThreadPoolExecutor(2) as executor:
        parallel = fit(math.gamma, [(0.1, 30)], executor=executor)
    (x,) = random_points([(0.1, 30)])
    assert_array_equal(parallel(x), fit(math.gamma, [(0.1, 30)])(x))


def test_progress_is_shown_on_request(capsys):
    fit(np.exp, [(0, 1)], progress=False)
    assert not capsys.readouterr().err
    fit(np.exp, [(0, 1)], progress=True)
    assert "fit" in capsys.readouterr().err
