"""Coefficient files: the paper's, ours, and broken ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.polynomial import chebyshev
from numpy.testing import assert_allclose

from saved_files import SPELLINGS
from sfqed_coefficients import fit, load

SUMS = {1: chebyshev.chebval, 2: chebyshev.chebval2d, 3: chebyshev.chebval3d}
COEFFICIENTS = arrays(float, array_shapes(max_dims=3, max_side=4), elements=st.floats(-9, 9))
FORMAT_1 = "# sfqed coefficients, format 1, variables 1, blocks 2\n"
FORMAT_1 += "1\n0.0\n1.0\n5.0\n2\n1.0\n3.0\n7.0\n2.0\n"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "c.txt"


def papers_text(coefficients, counts=None):
    axes = [f"{count}\n1.5\n3.5\n" for count in counts or coefficients.shape]
    return "".join(axes) + "".join(f"{c!r}\n" for c in coefficients.ravel().tolist())


@given(COEFFICIENTS, st.sampled_from(list(SPELLINGS)), st.data())
def test_the_papers_files_in_any_spelling_and_truncation(path, coefficients, spelling, data):
    used = [data.draw(st.integers(1, n)) for n in coefficients.shape]
    counts = [n if k == n else f"{n}:{k}" for n, k in zip(coefficients.shape, used, strict=True)]
    path.write_bytes(SPELLINGS[spelling](papers_text(coefficients, counts)))
    points = np.random.default_rng(0).uniform(-1, 1, (coefficients.ndim, 5))
    expected = SUMS[coefficients.ndim](*points, coefficients[tuple(map(slice, used))])
    assert_allclose(load(path)(*points + 2.5), expected, atol=1e-11)


@given(COEFFICIENTS, st.data())
def test_a_short_file_is_refused(path, coefficients, data):
    lines = papers_text(coefficients).splitlines()
    path.write_text("\n".join(lines[: data.draw(st.integers(0, len(lines) - 1))]))
    with pytest.raises(ValueError, match=r"c\.txt, line \d+: "):
        load(path, variables=coefficients.ndim)


@given(st.binary(max_size=40) | st.text("0123:.-+eD \n#", max_size=40).map(str.encode))
def test_any_bytes_load_or_name_a_line(path, content):
    path.write_bytes(content)
    try:
        box = load(path).box
    except ValueError as error:
        assert "c.txt, line " in str(error)
    else:
        assert all(low < high for low, high in box)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "3\n0\n1\n0.5\n0.2",
            "line 1: this block needs 3 coefficients, but the file ends at line 5",
        ),
        ("2\n0\n1\n2\n0\n1\n0.5", "line 1: this block needs 4 coefficients"),
        ("2:3\n0\n1\n0.5\n0.2", "line 1: in n:k"),
        ("2\n0\n1\n\n1:0\n0\n1\n0.5\n0.2", "line 5: in n:k"),
        ("1\n2\n2\n0.5", "line 3: max must exceed min"),
        ("999999999999\n0\n1\n0.5", "line 1: the count 999999999999 is absurd"),
        ("60000000\n0\n1\n" * 3, "line 1: this block needs"),
        ("-2\n0\n1\n0.5", "line 1: expected a count"),
        ("1\n0\n1\n0,5", "line 4: expected one finite number, but found '0,5'"),
        ("1\n0\n1\n1e999", "line 4: expected one finite number"),
        (FORMAT_1.replace("format 1", "format 2"), "line 1: this version of sfqed reads format 1"),
        (
            FORMAT_1.replace("blocks 2", "blocks 3"),
            "line 10: the file ends after 2 of its 3 blocks",
        ),
    ],
)
def test_faults_name_the_file_and_the_line(path, text, message):
    path.write_text(text)
    with pytest.raises(ValueError, match=rf"c\.txt, {message}"):
        load(path)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_format_1_stays_readable(path, spelling):
    path.write_bytes(SPELLINGS[spelling](FORMAT_1))
    assert load(path)([0.5, 2, 3]).tolist() == [5, 7, 9]


def test_whole_number_coefficients_and_bare_exponents(path):
    path.write_text("3\n-1\n1\n1\n0\n2")
    assert load(path)(1) == 3
    path.write_text("1\n-1\n1\n0.25-100")
    assert load(path)(1) == 0.25e-100


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as stream:
        stream.truncate(2**34)
    with pytest.raises(ValueError, match="limit of 64 MiB"):
        load(tmp_path / "huge.txt")


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("disk full")

    (tmp_path / "c.txt").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="disk full"):
        fit(np.exp, [(0, 1)]).save(tmp_path / "c.txt")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
