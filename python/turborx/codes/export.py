"""Writers of alist and .qc files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import scipy  # It loads its sparse module, which is slow to import, at first use.
from numpy.typing import NDArray

from turborx.codes.quasi_cyclic import BaseMatrix

# Padding is what other tools expect, but one heavy row must not make the file enormous.
_MOST_PADDED_ENTRIES = 1 << 25


def alist_lines(matrix: scipy.sparse.csr_array) -> Iterator[str]:
    sides = (scipy.sparse.csr_array(matrix.T), matrix)
    weights = [np.diff(side.indptr) for side in sides]
    yield _line(matrix.shape[::-1])
    yield _line(side.max() for side in weights)
    yield from map(_line, weights)
    padded = sum(side.size * int(side.max()) for side in weights) <= _MOST_PADDED_ENTRIES
    for side, weight in zip(sides, weights, strict=True):
        width = int(weight.max()) if padded else 0
        for positions in np.split(side.indices + 1, side.indptr[1:-1]):
            yield _line(positions.tolist() + [0] * (width - positions.size))


def qc_lines(base: BaseMatrix, sent_blocks: NDArray[np.bool_]) -> Iterator[str]:
    yield _line([*base.shifts.shape[::-1], base.z])
    yield "\n"
    yield from map(_line, base.shifts.tolist())
    if not sent_blocks.all():
        yield "\n"
        yield _line(sent_blocks.astype(int))


def _line(numbers: Iterable[object]) -> str:
    return " ".join(map(str, numbers)) + "\n"
