"""Moment matching and Gaussian division, as docs/kernels/ep.md has them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signals, Table, stack

Points = NDArray[np.complexfloating[Any, Any]]


@dataclass(frozen=True)
class Factor:
    first_bit: int
    bits: int
    first_point: int


@dataclass
class Cell:
    slot: int
    factors: list[Factor]
    patterns: list[int] = field(default_factory=list)


class Structure:
    """An alphabet's points, and its cells in the order in which they first appear."""

    def __init__(
        self,
        modes: Sequence[Points],
        patterns: NDArray[np.int64],
        *,
        split_axes: bool = True,
        by_mode: bool = False,
    ) -> None:
        self.patterns, self.slots = patterns.shape
        self.index_bits = _log2(self.patterns)
        point_sets = [_axes(mode) if split_axes else [mode] for mode in modes]
        self.points: Points = np.concatenate([points for sets in point_sets for points in sets])
        mode_starts = np.cumsum([0] + [sum(map(len, sets)) for sets in point_sets]).tolist()

        cells: dict[tuple[int, int, int], Cell] = {}
        for pattern, row in enumerate(patterns.tolist()):
            bit = self.index_bits
            for slot, mode in sorted(enumerate(row), key=lambda entry: entry[1] * by_mode):
                if mode >= 0:
                    factors = _factors(point_sets[mode], bit, mode_starts[mode])
                    cells.setdefault((slot, mode, bit), Cell(slot, factors)).patterns.append(
                        pattern
                    )
                    bit += _log2(len(modes[mode]))
        self.bits = bit
        self.cells = list(cells.values())


@lru_cache(maxsize=4)
def tables(signals: Signals, cap: float) -> dict[str, Table]:
    log_ratio, ratio = signals["ep.log_ratio"], signals["link.ratio"]
    return {
        "correction": Table(log_ratio, log_ratio, lambda x: np.log1p(np.exp(-x))),
        "exp": Table(log_ratio, signals["ep.probability"], lambda x: np.exp(-x)),
        "growth": Table(
            ratio, ratio, lambda a: cap / (np.maximum(a, cap) * (1 - np.minimum(a, cap)))
        ),
    }


def constants(signals: Signals, structure: Structure) -> tuple[Complex, Fixed]:
    """The points and their energies."""
    point, points = signals["ep.point"], structure.points
    return point.quantise_complex(points), point.quantise(points.real**2 + points.imag**2)


def metrics_of(
    signals: Signals, structure: Structure, weighted_mean: Complex, precision: Fixed
) -> Fixed:
    """Each point's log-likelihood under Gaussian messages, along a new last axis."""
    points, energies = constants(signals, structure)
    correlation = (weighted_mean[..., None] * points.conj()).re
    return signals["ep.metric"](correlation.scaled(1) - precision[..., None] * energies)


def ep(
    signals: Signals,
    structure: Structure,
    weighted_mean: Complex,
    precision: Fixed,
    prior: Fixed,
    *,
    cap: float = 0.9,
    damping: float = 1.0,
    previous: tuple[Complex, Fixed] | None = None,
) -> dict[str, Fixed | Complex]:
    """Messages are (subblocks, slots), and priors (subblocks, bits)."""
    sample, variance_signal, ratio = (signals[f"link.{n}"] for n in ("sample", "variance", "ratio"))
    metrics = metrics_of(signals, structure, weighted_mean, precision)
    posterior = Posterior(signals, structure, metrics, prior)
    mean, variance = posterior.moments()

    growth = tables(signals, cap)["growth"](ratio(variance * precision))
    divided_variance = variance_signal(variance * growth)
    pull = signals["ep.weighted_mean"](mean * precision - weighted_mean)
    divided_mean = sample(mean + pull * divided_variance)
    if previous is not None:
        weight = ratio.quantise(damping)
        divided_mean = sample(previous[0] + (divided_mean - previous[0]) * weight)
        divided_variance = variance_signal(previous[1] + (divided_variance - previous[1]) * weight)
    return {
        "extrinsic": posterior.extrinsic(),
        "log_evidence": posterior.log_evidence,
        "mean": mean,
        "variance": variance,
        "divided_mean": divided_mean,
        "divided_variance": divided_variance,
    }


def ep_of_likelihoods(
    signals: Signals, structure: Structure, log_likelihood: Fixed, prior: Fixed
) -> dict[str, Fixed | Complex]:
    """`log_likelihood` is (subblocks, slots, points), for a structure whose axes are not split."""
    posterior = Posterior(signals, structure, log_likelihood, prior)
    mean, variance = posterior.moments()
    return {
        "extrinsic": posterior.extrinsic(),
        "log_evidence": posterior.log_evidence,
        "mean": mean,
        "variance": variance,
        "probability": posterior.probability(),
    }


class Posterior:
    """Log weights of a batch of subblocks, from (subblocks, slots, points) metrics."""

    def __init__(
        self, signals: Signals, structure: Structure, metrics: Fixed, prior: Fixed
    ) -> None:
        self._signals, self._structure = signals, structure
        self._tables = tables(signals, cap=0.5)
        log_ratio = signals["ep.log_ratio"]
        metrics = log_ratio.of(metrics.at(log_ratio.fraction))
        self._prior = log_ratio.of(prior.at(log_ratio.fraction))

        weights = [
            -self._label_prior(0, structure.index_bits, p) for p in range(structure.patterns)
        ]
        conditionals = []
        for cell in structure.cells:
            for factor in cell.factors:
                labels = [
                    metrics[:, cell.slot, factor.first_point + label]
                    - self._label_prior(factor.first_bit, factor.bits, label)
                    for label in range(2**factor.bits)
                ]
                total = self._log_sum(labels)
                conditionals.append((cell, factor, [weight - total for weight in labels]))
                for pattern in cell.patterns:
                    weights[pattern] += total

        self.log_evidence = self._log_sum(weights)
        self._pattern_weights = [weight - self.log_evidence for weight in weights]
        self._factors = [
            (
                cell.slot,
                factor,
                labels,
                self._log_sum(self._pattern_weights[p] for p in cell.patterns),
            )
            for cell, factor, labels in conditionals
        ]

    def extrinsic(self) -> Fixed:
        structure = self._structure
        # terms[bit][value] are the log weights to be summed for that value of that bit.
        terms: list[tuple[list[Fixed], list[Fixed]]] = [([], []) for _ in range(structure.bits)]
        for bit, value in np.ndindex(structure.index_bits, 2):
            terms[bit][value].append(self._marginal(self._pattern_weights, bit, value))
        for _, factor, conditionals, cell_weight in self._factors:
            for bit, value in np.ndindex(factor.bits, 2):
                marginal = self._marginal(conditionals, bit, value)
                terms[factor.first_bit + bit][value].append(marginal + cell_weight)
        ratios = stack([self._log_sum(zero) - self._log_sum(one) for zero, one in terms])
        return self._signals["ldpc.input"](ratios - self._prior)

    def probability(self) -> Fixed:
        signals, structure = self._signals, self._structure
        shape = (len(self._prior.words), structure.slots, len(structure.points))
        sums = signals["ep.probability"].of(np.zeros(shape))
        for slot, factor, conditionals, cell_weight in self._factors:
            for point, conditional in enumerate(conditionals, factor.first_point):
                sums.words[:, slot, point] += self._tables["exp"](
                    -(conditional + cell_weight)
                ).words
        return signals["ep.probability"](sums)

    def moments(self) -> tuple[Complex, Fixed]:
        signals, probability = self._signals, self.probability()
        points, energies = constants(signals, self._structure)
        mean = signals["ep.mean"]((points * probability).map(Fixed.sum))
        return mean, signals["ep.variance"]((energies * probability).sum() - mean.norm())

    def _label_prior(self, first_bit: int, bits: int, label: int) -> Fixed:
        ones = [first_bit + bit for bit in range(bits) if _bit_of(label, bit, bits)]
        return self._prior[:, ones].sum()

    def _marginal(self, weights: list[Fixed], bit: int, value: int) -> Fixed:
        bits = _log2(len(weights))
        return self._log_sum(
            w for label, w in enumerate(weights) if _bit_of(label, bit, bits) == value
        )

    def _log_sum(self, weights: Iterable[Fixed]) -> Fixed:
        def log_add(a: Fixed, b: Fixed) -> Fixed:
            larger = Fixed(np.maximum(a.words, b.words), a.fraction)
            return larger + self._tables["correction"](abs(a - b))

        return reduce(log_add, weights)


def _log2(power_of_two: int) -> int:
    return power_of_two.bit_length() - 1


def _bit_of(label: int, bit: int, bits: int) -> int:
    """Bit 0 is the most significant."""
    return label >> (bits - 1 - bit) & 1


def _axes(mode: Points) -> list[Points]:
    """A square constellation's real and imaginary levels, or any other one whole."""
    side = 2 ** (_log2(len(mode)) // 2)
    real, imaginary = mode[::side].real + 0j, 1j * mode[:side].imag
    square = side**2 == len(mode) and (np.add.outer(real, imaginary).ravel() == mode).all()
    return [real, imaginary] if square else [mode]


def _factors(point_sets: list[Points], first_bit: int, first_point: int) -> list[Factor]:
    size = len(point_sets[0])
    return [
        Factor(first_bit + i * _log2(size), _log2(size), first_point + i * size)
        for i in range(len(point_sets))
    ]
