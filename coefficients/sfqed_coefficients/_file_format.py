"""Coefficient files: a header line, then blocks in the paper's format, one for each patch."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ._approximation import Approximation, Patch
from ._atomic import replacing

_HEADER = "# sfqed coefficients, format 1, variables {}"


def save(patches: Sequence[Patch], path: str | os.PathLike[str]) -> None:
    lines = [_HEADER.format(len(patches[0].box))]
    for patch in patches:
        for count, (low, high) in zip(patch.coefficients.shape, patch.box, strict=True):
            lines += [str(count), repr(low), repr(high)]
        lines += map(repr, patch.coefficients.ravel().tolist())
    with replacing(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="ascii")


def load(path: str | os.PathLike[str]) -> Approximation:
    """Reads a coefficient file."""
    header, *lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    match = re.fullmatch(_HEADER.format("([123])"), header)
    if match is None:
        raise ValueError(f"{path}, line 1: not a coefficient file of format 1")
    numbers = np.array(lines, dtype=float)
    patches = []
    while numbers.size:
        axes, numbers = np.split(numbers, [3 * int(match[1])])
        shape = [int(count) for count in axes[::3]]
        box = tuple(zip(axes[1::3].tolist(), axes[2::3].tolist(), strict=True))
        coefficients, numbers = np.split(numbers, [math.prod(shape)])
        patches.append(Patch(box, coefficients.reshape(shape)))
    return Approximation(patches)
