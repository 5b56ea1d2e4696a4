"""The mean-field message of a Volterra channel, as docs/kernels/volterra.md has it."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signals

Points = NDArray[np.complexfloating[Any, Any]]
# (a, b) for x^a conj(x)^b.
Monomial = tuple[int, int]
# A product of symbols: a row (a, b) for each lag.
Powers = NDArray[np.int64]


def power_table(signals: Signals, points: Points, monomial: Monomial) -> Complex:
    return signals["volterra.moment"].quantise_complex(_power(points, monomial))


def basis_table(signals: Signals, points: Points, statistic: Monomial) -> Complex:
    copies = 1 if statistic[0] == statistic[1] else 2
    return signals["volterra.moment"].quantise_complex(-copies * _power(points, statistic).conj())


def volterra(
    signals: Signals,
    terms: Sequence[Sequence[int]],
    points: Points,
    received: Complex,
    probability: Fixed,
    precision: Fixed,
    coefficients: Complex,
    *,
    form: str = "full",
) -> dict[str, Fixed | Complex]:
    """`terms` holds each term's lags. `received` is (frames, symbols), `probability` (frames,
    symbols, points), `precision` (frames, 1) and `coefficients` (frames, terms)."""
    frame = _Frame(signals, terms, points, received, probability, coefficients)
    statistics = _full(frame) if form == "full" else _linearised(frame, form == "simplified")
    scores = (
        (value[..., None] * basis_table(signals, points, statistic).conj()).re
        for statistic, value in statistics.items()
    )
    score = signals["volterra.score"](sum(scores, Fixed(np.zeros(1, np.int64), 0)))
    return {"log_likelihood": signals["ep.metric"](score * precision[..., None])}


class _Frame:
    """Values are (frames, symbols), and belong to the symbol that the message is for."""

    def __init__(
        self,
        signals: Signals,
        terms: Sequence[Sequence[int]],
        points: Points,
        received: Complex,
        probability: Fixed,
        coefficients: Complex,
    ) -> None:
        self.product = signals["volterra.product"]
        self.lags = range(max(map(max, terms)) + 1)
        self.powers = [_powers_of(term, len(self.lags)) for term in terms]
        self.coefficients = [coefficients[:, [t]] for t in range(len(terms))]
        self.one = signals["volterra.coefficient"].quantise_complex([[1.0]])
        self.zero = self.product.quantise_complex(np.zeros(received.re.words.shape))
        self._sample = signals["volterra.moment"](received)
        self._moments = {
            (a, b): signals["volterra.moment"](
                (power_table(signals, points, (a, b)) * probability).map(Fixed.sum)
            )
            for a in range(1, 4)
            for b in range(a + 1)
        }

    def sample(self, lag: int) -> Complex:
        return _ahead(self._sample, lag)

    def moment(self, a: int, b: int, offset: int = 0) -> Complex:
        return self.moment(b, a, offset).conj() if a < b else _ahead(self._moments[a, b], offset)

    def neighbours(self, powers: Powers, lag: int) -> list[Complex]:
        others = (k for k in self.lags if k != lag and powers[k].any())
        return [self.moment(powers[k, 0], powers[k, 1], lag - k) for k in others]

    def chain(
        self, lag: int, scale: int, g: Complex, h: Complex, factors: Iterable[Complex]
    ) -> Complex:
        value = self.product(g * h.conj() * Fixed(np.array(scale), 0))
        for factor in factors:
            value = self.product(value * factor)
        symbols = self.zero.re.words.shape[1]
        return value * Fixed((np.arange(symbols) + lag < symbols).astype(np.int64), 0)

    def total(self, values: Iterable[Complex]) -> Complex:
        return self.product(sum(values, self.zero))


def _full(frame: _Frame) -> dict[Monomial, Complex]:
    sample = len(frame.powers)
    powers = [*frame.powers, 0 * frame.powers[0]]
    coefficients = [*frame.coefficients, frame.one.map(Fixed.__neg__)]
    chains = defaultdict(list)
    for lag, t, u in itertools.product(frame.lags, range(sample + 1), range(sample + 1)):
        pair = powers[t] + powers[u][:, ::-1]
        a, b = pair[lag].tolist()
        if a > b or (a == b > 0 and t <= u):
            factors = frame.neighbours(pair, lag)
            if sample in (t, u):
                factors.append(frame.sample(lag) if t == sample else frame.sample(lag).conj())
            scale = 2 if a == b and t < u else 1
            chains[a, b].append(frame.chain(lag, scale, coefficients[t], coefficients[u], factors))
    return {statistic: frame.total(values) for statistic, values in chains.items()}


def _linearised(frame: _Frame, simplified: bool) -> dict[Monomial, Complex]:
    product, nothing = frame.product, frame.zero.im
    linear, square = [], []
    energy = [frame.total(c for lag in frame.lags for c in _spread(frame, lag, simplified))]
    for lag in frame.lags:
        slope, conjugate_slope, offset = _line(frame, lag, simplified)
        linear += [product(slope * offset.conj()), product(offset * conjugate_slope.conj())]
        square.append(product(slope * conjugate_slope.conj()))
        energy += [Complex(product(x.norm()), nothing) for x in (slope, conjugate_slope)]
    return {(1, 0): frame.total(linear), (1, 1): frame.total(energy), (2, 0): frame.total(square)}


def _line(frame: _Frame, lag: int, simplified: bool) -> list[Complex]:
    """The slope, conjugate slope and offset of y - r."""
    mean = frame.moment(1, 0)
    sums: list[list[Complex]] = [[], [], []]
    sums[2].append(frame.chain(lag, -1, frame.one, frame.one, [frame.sample(lag)]))
    for h, powers in zip(frame.coefficients, frame.powers, strict=True):
        a, b = powers[lag].tolist()
        if simplified and powers.sum() == 3 and a + b == 0:
            continue
        expansion = [(a, a - 1, b), (b, a, b - 1), (1 - a - b, a, b)]
        for chains, (scale, plain, conjugated) in zip(sums, expansion, strict=True):
            factors = frame.neighbours(powers, lag) + [mean] * plain + [mean.conj()] * conjugated
            chains.append(frame.chain(lag, scale, h, frame.one, factors))
    return [frame.total(chains) for chains in sums]


def _spread(frame: _Frame, lag: int, simplified: bool) -> Iterable[Complex]:
    for h, powers in zip(frame.coefficients, frame.powers, strict=True):
        if powers.sum() == 3 and powers[lag].sum() == 1:
            means = frame.neighbours(powers, lag)
            squares = [] if simplified else frame.neighbours(powers + powers[:, ::-1], lag)
            yield frame.chain(lag, 1, h, h, squares)
            yield frame.chain(lag, -1, h, h, means + [mean.conj() for mean in means])


def _powers_of(term: Sequence[int], lags: int) -> Powers:
    powers = np.zeros((lags, 2), np.int64)
    for place, lag in enumerate(term):
        powers[lag, place // 2] += 1
    return powers


def _power(points: Points, monomial: Monomial) -> Points:
    a, b = monomial
    return np.asarray((points.real**2 + points.imag**2) ** b * points ** (a - b))


def _ahead(values: Complex, offset: int) -> Complex:
    """Each symbol gets the value `offset` symbols later, or zero outside the frame."""

    def shifted(part: Fixed) -> Fixed:
        padded = np.pad(part.words, [(0, 0), (abs(offset), abs(offset))])
        return Fixed(padded[:, abs(offset) + offset :][:, : part.words.shape[1]], part.fraction)

    return values.map(shifted)
