"""Belief propagation, as docs/kernels/ldpc.md has it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from turborx.hdl_model.reference.arithmetic import Fixed, Signals, Words

NO_EDGE = 2**14 - 1

# From the sizes coming in to those going out, each (frames, rows, weight).
Rule = Callable[[Words], Words]


@dataclass(frozen=True, eq=False)
class Decoded:
    llr: Fixed
    ok: NDArray[np.bool_]
    iterations: Words


def min_sum(signals: Signals, factor: float = 1.0, offset: float = 0.5) -> Rule:
    message = signals["ldpc.message"]
    scale, shift = signals["ldpc.factor"].quantise(factor), message.quantise(offset)

    def rule(sizes: Words) -> Words:
        ordered = np.sort(np.insert(sizes, 0, NO_EDGE, axis=-1), axis=-1)
        least, second = ordered[..., :1], ordered[..., 1:2]
        least_of_others = message.of(np.where(sizes == least, second, least))
        return message(scale * (least_of_others - shift).at_least(0)).words

    return rule


def sum_product(signals: Signals) -> Rule:
    posterior, message = signals["ldpc.posterior"], signals["ldpc.message"]
    gaps = posterior.of(np.arange(2 * NO_EDGE + 1)).value
    correction = posterior.quantise(np.log1p(np.exp(-gaps))).words

    def box_plus(a: Words, b: Words) -> Words:
        return np.asarray(
            np.maximum(np.minimum(a, b) + correction[a + b] - correction[abs(a - b)], 0)
        )

    def rule(sizes: Words) -> Words:
        edges = list(np.moveaxis(sizes, -1, 0))
        certain = np.full_like(edges[0], NO_EDGE)
        others = [
            box_plus(reduce(box_plus, edges[:j], certain), reduce(box_plus, edges[:j:-1], certain))
            for j in range(len(edges))
        ]
        return message(message.of(np.stack(others, axis=-1))).words

    return rule


def ldpc(
    signals: Signals,
    checks: sparse.csr_array,
    llr: Fixed,
    rule: Rule,
    *,
    iterations: int = 20,
    early_stop: bool = True,
    flooding: bool = False,
) -> Decoded:
    """Decodes (frames, n) words of ldpc.input."""
    saturate = signals["ldpc.posterior"]
    layers = list(_layers(checks))
    posterior = llr.words.copy()
    messages = [np.zeros((len(posterior), *columns.shape), np.int64) for columns in layers]
    result = Decoded(
        saturate.of(posterior.copy()),
        np.zeros(len(posterior), bool),
        np.zeros(len(posterior), np.int64),
    )
    for iteration in range(1, iterations + 1):
        read, posterior = (posterior, llr.words.copy()) if flooding else (posterior, posterior)
        for columns, message in zip(layers, messages, strict=True):
            incoming = read[:, columns] - message
            signs = np.where(incoming < 0, -1, 1)
            outgoing = signs.prod(axis=-1, keepdims=True) * signs * rule(abs(incoming))
            before = posterior[:, columns] if flooding else incoming
            posterior[:, columns] = saturate(saturate.of(before + outgoing)).words
            message[:] = posterior[:, columns] - before

        running = ~result.ok if early_stop else np.ones_like(result.ok)
        result.llr.words[running] = posterior[running]
        result.iterations[running] = iteration
        result.ok[running] = ~(checks @ (posterior[running] < 0).T.astype(int) % 2).any(axis=0)
        if early_stop and result.ok.all():
            break
    return result


def _layers(checks: sparse.csr_array) -> Iterator[Words]:
    """Runs of rows that have one weight and no column in common, and so can be updated at once."""
    layer: list[list[int]] = []
    used: set[int] = set()
    for columns in np.split(checks.indices, checks.indptr[1:-1]):
        row = columns.tolist()
        if layer and (len(row) != len(layer[0]) or used.intersection(row)):
            yield np.array(layer)
            layer, used = [], set()
        if row:
            layer.append(row)
            used.update(row)
    if layer:
        yield np.array(layer)
