"""Names of Volterra terms, and their values on a signal."""

import itertools
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from turborx import _core

MAX_MEMORY = _core.MAX_VOLTERRA_MEMORY
MAX_TERMS = _core.MAX_VOLTERRA_TERMS

# (i,) for x[n-i], or (i, j, k) with i <= j for x[n-i] x[n-j] conj(x[n-k]).
Lags = tuple[int, ...]
Complexes = NDArray[np.complex128]

_NAME = re.compile(r"h_?(\d+)", re.IGNORECASE | re.ASCII)


def name_of(lags: Lags) -> str:
    return "h" + "".join(map(str, lags))


def lags_of(name: object) -> Lags:
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None or len(match[1]) not in (1, 3):
        raise ValueError(f"a term is named by one lag or three, as h1 or h002, not {name!r:.40}")
    lags = [int(digit) for digit in match[1]]
    if max(lags) > MAX_MEMORY:
        raise ValueError(f"{name} has a lag of {max(lags)}, and the limit is {MAX_MEMORY}")
    return (*sorted(lags[:2]), *lags[2:])


def every_term(memory: int) -> list[Lags]:
    lags = range(memory + 1)
    pairs = itertools.combinations_with_replacement(lags, 2)
    return [(lag,) for lag in lags] + [(*pair, lag) for pair in pairs for lag in lags]


def value_of(lags: Lags, delayed: Sequence[Complexes]) -> Complexes:
    """`delayed[i]` is the signal, i samples ago."""
    if len(lags) == 1:
        return delayed[lags[0]]
    return delayed[lags[0]] * delayed[lags[1]] * delayed[lags[2]].conj()
