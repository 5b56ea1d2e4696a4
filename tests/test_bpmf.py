import numpy as np
import pytest
from scipy import fft

from helpers import complex_normal
from turborx.kernels import bpmf

STEP = np.radians(3) ** 2
NOISE = 0.25


def walk(rng, size, blocks=11):
    angles = np.cumsum(rng.normal(0, np.sqrt(STEP), (blocks, size)), axis=1)
    expected = complex_normal(rng, blocks, size)
    received = expected * np.exp(1j * angles) + np.sqrt(NOISE) * complex_normal(rng, blocks, size)
    return received, expected


def dense_gaussian_chain(received, expected, start):
    """The posterior of the linearised model (2.30), by inverting its whole precision matrix."""
    slope = 2 / NOISE * received.conj() * expected * np.exp(1j * start)
    curvature = np.maximum(slope.real, 1e-5)
    differences = np.diff(np.eye(len(received)), axis=0)
    covariance = np.linalg.inv(np.diag(curvature) + differences.T @ differences / STEP)
    return covariance @ (curvature * start - slope.imag), np.diag(covariance)


def grid_posterior(messages):
    """E[exp(j theta)] under the exact model, by forward-backward over 720 phases."""
    grid = np.exp(2j * np.pi * np.arange(720) / 720)
    transition = np.exp(-(np.angle(grid[:, None] / grid) ** 2) / (2 * STEP))
    likelihood = np.exp((messages[:, None] / grid).real - abs(messages[:, None]))
    posterior = likelihood.copy()
    for order in (range(len(messages)), reversed(range(len(messages)))):
        incoming = np.ones(720)
        for n in order:
            posterior[n] *= incoming
            incoming = transition @ (incoming * likelihood[n])
            incoming /= incoming.max()
    return posterior @ grid / posterior.sum(axis=1)


@pytest.mark.parametrize(
    ("arith", "tolerance"), [("double", 1e-9), ("float", 1e-5), ("fixed", 0.015)]
)
@pytest.mark.parametrize("size", [50, 64])
def test_the_wiener_chain_matches_a_dense_solve(size, arith, tolerance, isa, rng):
    received, expected = walk(rng, size)
    start = rng.normal(0, 0.2, received.shape)
    out = bpmf(
        received, expected, NOISE, model="wiener", step_variance=STEP, start=start, arith=arith
    )
    angle, variance = np.swapaxes(list(map(dense_gaussian_chain, received, expected, start)), 0, 1)
    np.testing.assert_allclose(out.angle, angle, atol=tolerance)
    np.testing.assert_allclose(out.angle_variance, variance, rtol=tolerance)
    derotated = received * np.exp(-1j * angle - variance / 2)
    np.testing.assert_allclose(out.derotated, derotated, atol=3 * tolerance)


@pytest.mark.parametrize("arith", ["double", "float", "fixed"])
def test_the_tikhonov_chain_is_close_to_the_exact_posterior(arith, isa, rng):
    received, expected = walk(rng, 64, blocks=3)
    turn = np.exp(1j * np.array([[0.0], [2.0], [np.pi]]))
    arriving = turn * [20, 5j]
    out = bpmf(received * turn, expected, NOISE, step_variance=STEP, arriving=arriving, arith=arith)
    messages = 2 / NOISE * received * turn * expected.conj()
    messages[:, [0, -1]] += arriving
    exact = np.array([grid_posterior(block) for block in messages])
    # A tenth of the posterior's own deviation, which is about 0.1 rad.
    np.testing.assert_allclose(out.phasor, exact, atol=0.012)
    np.testing.assert_allclose(out.derotated, received * turn * out.phasor.conj(), atol=0.003)
    residual = np.mean(abs(received) ** 2 * (1 - abs(exact) ** 2), axis=1)
    np.testing.assert_allclose(out.derotated_variance[:, 0], residual, rtol=0.06)


def test_leaving_messages_continue_the_chain_in_the_next_block(rng):
    received, expected = walk(rng, 64)

    def run(part, **options):
        return bpmf(
            received[:, part],
            expected[:, part],
            NOISE,
            step_variance=STEP,
            arith="double",
            **options,
        )

    leaving = run(slice(32)).leaving[:, 1:]
    second = run(slice(32, 64), arriving=leaving / (1 + STEP * abs(leaving)) * [1, 0])
    np.testing.assert_allclose(second.phasor, run(slice(64)).phasor[:, 32:], atol=1e-12)


@pytest.mark.parametrize(
    ("arith", "tolerance"), [("double", 1e-10), ("float", 1e-5), ("fixed", 0.02)]
)
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("terms", [1, 2, 5])
def test_the_dct_matches_a_dense_solve(terms, exact, arith, tolerance, isa, rng):
    received, expected = walk(rng, 64)
    spread = rng.uniform(0, 0.3, received.shape)
    options = {"model": "dct", "dct_terms": terms, "dct_exact": exact, "arith": arith}
    out = bpmf(received, expected, NOISE, expected_var=spread, **options)
    basis = fft.idct(np.eye(64)[:terms], norm="ortho").T
    for block, (r, z, v) in enumerate(zip(received, expected, spread, strict=True)):
        power = abs(z) ** 2 + v
        inverse = np.linalg.inv(basis.T * (power if exact else power.mean()) @ basis)
        phasor = basis @ inverse @ basis.T @ (r * z.conj())
        phasor_power = abs(phasor) ** 2 + NOISE * np.diag(basis @ inverse @ basis.T)
        np.testing.assert_allclose(out.phasor[block], phasor, atol=tolerance)
        np.testing.assert_allclose(
            out.derotated[block], r * phasor.conj() / phasor_power, atol=3 * tolerance
        )
        np.testing.assert_allclose(
            out.derotated_variance[block], NOISE / phasor_power, atol=tolerance
        )


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize("model", ["wiener", "tikhonov", "dct"])
def test_silence_and_no_noise_stay_finite(model, arith, rng):
    received, expected = walk(rng, 16, blocks=4)
    received[:2], expected[1:3] = 0, 0
    out = bpmf(received, expected, 0, model=model, step_variance=0, arith=arith)
    assert np.isfinite([out.phasor, out.derotated, out.derotated_variance]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs step_variance"),
        ({"step_variance": -1}, "step_variance must be"),
        ({"model": "weiner"}, "did you mean 'wiener'"),
        ({"model": "dct", "dct_terms": 9}, "dct_terms must be between 1 and 8"),
        ({"step_variance": 0.1, "arriving": np.ones(3)}, "arriving has shape"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        bpmf(np.ones((2, 8)), 1, 0.1, **options)
