"""The three phase estimators, as docs/kernels/bpmf.md has them.

Arrays are (blocks, size), except that `noise_var` is (blocks, 1) and `arriving` is (blocks, 2).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from turborx.hdl_model.reference.arithmetic import (
    Complex,
    Fixed,
    Reals,
    Signals,
    Table,
    reciprocal,
    stack,
)

Outputs = dict[str, Fixed | Complex]


def chain_tables(signals: Signals, step_variance: float) -> dict[str, Table]:
    message = signals["bpmf.message"]
    limit = message.of(message.highest).value / 4

    def shrink(strength: Reals) -> Reals:
        return np.asarray(1 / np.maximum(1 + step_variance * strength, strength / limit))

    return {
        "precision": Table(signals["link.variance"], signals["link.precision"], reciprocal),
        "shrink": Table(message, signals["bpmf.shrink"], shrink),
        "reciprocal": Table(message, signals["bpmf.spread"], reciprocal),
    }


@lru_cache(maxsize=4)
def tikhonov_tables(signals: Signals, step_variance: float) -> dict[str, Table]:
    message, phasor = signals["bpmf.message"], signals["link.phasor"]

    def resultant(strength: Reals) -> Reals:
        return np.asarray(strength / (0.5 + np.sqrt(strength**2 + 1)))

    return chain_tables(signals, step_variance) | {
        "resultant": Table(message, phasor, resultant),
        "spread": Table(message, signals["bpmf.spread"], lambda c: 1 - resultant(c) ** 2),
        "inverse_root": Table(phasor, phasor, lambda x: np.sqrt(reciprocal(x))),
    }


@lru_cache(maxsize=4)
def wiener_tables(signals: Signals, step_variance: float) -> dict[str, Table]:
    angle, phasor = signals["bpmf.angle"], signals["link.phasor"]
    return chain_tables(signals, step_variance) | {
        "cos": Table(angle, phasor, np.cos),
        "sin": Table(angle, phasor, np.sin),
        "decay": Table(signals["bpmf.spread"], phasor, lambda v: np.exp(-v / 2)),
    }


def dct_tables(signals: Signals) -> dict[str, Table]:
    return {"inverse": Table(signals["bpmf.solve"], signals["bpmf.solve"], reciprocal)}


def dct_basis(signals: Signals, size: int, terms: int) -> tuple[Fixed, Fixed]:
    """The cosines, (terms, size), and their products, (terms, terms, size)."""
    cosines = np.sqrt(2) * np.cos(
        np.pi * np.outer(range(terms), 2 * np.arange(size) + 1) / (2 * size)
    )
    cosines[0] = 1
    basis = signals["bpmf.basis"]
    return basis.quantise(cosines), basis.quantise(cosines[:, None] * cosines)


def tikhonov(
    signals: Signals,
    *,
    received: Complex,
    expected: Complex,
    noise_var: Fixed,
    arriving: Complex,
    step_variance: float,
) -> Outputs:
    phasor, table = signals["link.phasor"], tikhonov_tables(signals, step_variance)
    own = _observe(signals, received, expected, table["precision"](noise_var))
    belief, leaving = _chain(signals, own, arriving, lambda m: table["shrink"](m.magnitude()))

    strength = belief.magnitude()
    direction = phasor(belief * table["reciprocal"](strength))
    length = phasor(table["resultant"](strength) * table["inverse_root"](phasor(direction.norm())))
    estimate = phasor(direction * length)
    residual = signals["bpmf.power"](received.norm()) * table["spread"](strength)
    return {
        "phasor": estimate,
        "derotated": signals["link.sample"](received * estimate.conj()),
        "derotated_variance": signals["link.variance"](residual.mean()),
        "leaving": leaving,
    }


def wiener(
    signals: Signals,
    *,
    received: Complex,
    expected: Complex,
    noise_var: Fixed,
    start: Fixed,
    arriving: Complex,
    step_variance: float,
) -> Outputs:
    sample, message = signals["link.sample"], signals["bpmf.message"]
    table = wiener_tables(signals, step_variance)

    def cis(angle: Fixed) -> Complex:
        sign = Fixed(np.where(angle.words < 0, -1, 1), 0)
        return Complex(table["cos"](abs(angle)), table["sin"](abs(angle)) * sign)

    turn = cis(start).conj()
    own = _observe(signals, sample(received * turn), expected, table["precision"](noise_var))
    first_only = Fixed(np.eye(1, start.words.shape[-1], dtype=np.int64), 0)
    own = message(own + arriving[:, :1] * turn * first_only)
    curvature = own.re.at_least(1)
    pairs = Complex(curvature, message(curvature * start + own.im))
    flat = arriving * Fixed(np.array(0), 0)
    belief, _ = _chain(signals, pairs, flat, lambda pair: table["shrink"](pair.re))

    variance = table["reciprocal"](belief.re)
    angle = signals["bpmf.angle"](belief.im * variance)
    estimate = signals["link.phasor"](cis(angle) * table["decay"](variance))
    return {
        "phasor": estimate,
        "derotated": sample(received * estimate.conj()),
        "derotated_variance": noise_var,
        "angle": angle,
        "angle_variance": variance,
    }


def dct(
    signals: Signals,
    *,
    received: Complex,
    expected: Complex,
    noise_var: Fixed,
    expected_var: Fixed,
    terms: int = 2,
    exact: bool = True,
) -> Outputs:
    sample, variance, solve = (
        signals["link.sample"],
        signals["link.variance"],
        signals["bpmf.solve"],
    )
    inverse = dct_tables(signals)["inverse"]
    size = received.re.words.shape[-1]
    cosines, products = dct_basis(signals, size, terms)

    correlation = signals["bpmf.correlation"](received * expected.conj())
    power = signals["bpmf.power"](expected.norm() + expected_var)
    projections = solve((correlation[:, None] * cosines).map(Fixed.mean))[..., 0]
    matrix = solve((power[:, None, None] * products).mean())[..., 0]
    if not exact:
        matrix = matrix[:, :1, :1] * Fixed(np.eye(terms, dtype=np.int64), 0)
    _invert(signals, matrix, inverse)

    weights = solve((projections[:, None] * matrix).map(Fixed.sum))
    estimate = signals["link.phasor"]((weights[..., None] * cosines).map(lambda x: x.sum(axis=1)))
    leverage = solve((matrix[..., None] * products).sum(axis=1).sum(axis=1))
    uncertainty = variance((leverage * noise_var).scaled(1 - size.bit_length()))
    gain = inverse(solve(estimate.norm() + uncertainty))
    return {
        "phasor": estimate,
        "derotated": sample(sample(received * estimate.conj()) * gain),
        "derotated_variance": variance(noise_var * gain),
    }


def _observe(signals: Signals, received: Complex, expected: Complex, precision: Fixed) -> Complex:
    correlation = signals["bpmf.correlation"](received * expected.conj())
    return signals["bpmf.message"]((correlation * precision).scaled(1))


def _chain(
    signals: Signals, own: Complex, arriving: Complex, shrink: Callable[[Complex], Fixed]
) -> tuple[Complex, Complex]:
    """Each sample's belief, and the messages that leave at the two ends."""
    message = signals["bpmf.message"]

    def sweep(incoming: Complex, order: range) -> tuple[list[Complex], list[Complex]]:
        """The message at each sample, without and with the sample's own."""
        without, joined = [], []
        for n in order:
            without.append(incoming)
            joined.append(message(incoming + own[:, n]))
            incoming = message(joined[-1] * shrink(joined[-1]))
        return without, joined

    samples = range(own.re.words.shape[-1])
    _, forward = sweep(arriving[:, 0], samples)
    backward, backward_joined = sweep(arriving[:, 1], samples[::-1])
    belief = message(stack(forward) + stack(backward[::-1]))
    return belief, stack([backward_joined[-1], forward[-1]])


def _invert(signals: Signals, matrix: Fixed, inverse: Table) -> None:
    """Gauss-Jordan in place, on (blocks, terms, terms)."""
    solve, words = signals["bpmf.solve"], matrix.words
    rows = range(words.shape[1])
    for p in rows:
        pivot = inverse(matrix[:, p, [p]])
        words[:, p] = solve(matrix[:, p] * pivot).words
        words[:, p, [p]] = pivot.words
        for i in rows:
            if i != p:
                factor = matrix[:, i, [p]]
                words[:, i, p] = 0
                words[:, i] = solve(matrix[:, i] - matrix[:, p] * factor).words
