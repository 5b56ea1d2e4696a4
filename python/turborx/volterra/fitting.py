"""Least squares over the Volterra terms."""

import numpy as np
from numpy.typing import NDArray

from turborx.volterra import terms
from turborx.volterra.terms import Complexes, Lags

_ROWS_AT_ONCE = 4096
# Keeps the normal equations solvable when terms coincide, as x |x|^2 and x do for PSK.
_LEAST_RIDGE = 1e-11
# Of terms that fit alike, the linear one should take the credit.
_LINEAR_RIDGE = 0.01


def fit(
    sent: Complexes, received: Complexes, memory: int, keep: int, ridge: float
) -> dict[Lags, complex]:
    """The first `memory` outputs are left out, since the inputs before them are unknown."""
    candidates = terms.every_term(memory)
    level = np.sqrt(np.mean(abs(sent) ** 2))
    gram, correlation = _normal_equations(candidates, sent / level, received, memory)
    linear = np.array([len(lags) == 1 for lags in candidates])
    gram += np.diag(max(ridge, _LEAST_RIDGE) * np.where(linear, _LINEAR_RIDGE, 1))
    kept = _strongest(gram, correlation, keep)
    solution = np.linalg.solve(gram[np.ix_(kept, kept)], correlation[kept])
    return {
        candidates[i]: complex(h / level ** len(candidates[i]))
        for i, h in zip(kept, solution, strict=True)
    }


def _normal_equations(
    candidates: list[Lags], sent: Complexes, received: Complexes, memory: int
) -> tuple[Complexes, Complexes]:
    gram = np.zeros((len(candidates), len(candidates)), np.complex128)
    correlation = np.zeros(len(candidates), np.complex128)
    for first in range(memory, len(sent), _ROWS_AT_ONCE):
        last = min(first + _ROWS_AT_ONCE, len(sent))
        delayed = [sent[first - lag : last - lag] for lag in range(memory + 1)]
        values = np.stack([terms.value_of(lags, delayed) for lags in candidates])
        gram += values.conj() @ values.T
        correlation += values.conj() @ received[first:last]
    rows = len(sent) - memory
    return gram / rows, correlation / rows


def _strongest(gram: Complexes, correlation: Complexes, keep: int) -> NDArray[np.int64]:
    """Drops, one at a time, the term that the others can best make up for."""
    kept = np.arange(len(gram))
    while len(kept) > keep:
        inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
        added_error = abs(inverse @ correlation[kept]) ** 2 / abs(inverse.diagonal())
        kept = np.delete(kept, added_error.argmin())
    return kept
