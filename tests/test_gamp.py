import numpy as np
import pytest
from scipy.linalg import dft

from helpers import complex_normal
from turborx.kernels import gamp


def dense_pass(gain, mean, variance, observed, noise, zeta):
    """Rangan's GAMP on the full matrix: (2.15), (2.16) and (2.19) to (2.22) of Shi's thesis."""
    matrix = dft(len(gain), "sqrtn").conj() * gain
    v_xi = abs(matrix) ** 2 @ variance
    xi = matrix @ mean - zeta * v_xi
    v_z = 1 / (1 / v_xi + 1 / noise)
    z = v_z * (xi / v_xi + observed / noise)
    zeta = (z - xi) / v_xi
    v_zeta = (1 - v_z / v_xi) / v_xi
    v_tau = 1 / (abs(matrix.T) ** 2 @ v_zeta)
    tau = mean + v_tau * (matrix.conj().T @ zeta)
    return xi, v_xi[0], z, v_z, zeta, tau / v_tau, 1 / v_tau


@pytest.mark.parametrize(
    ("arith", "tolerance"), [("double", 1e-11), ("float", 1e-5), ("fixed", 0.02)]
)
@pytest.mark.parametrize("size", [2, 32, 64, 256])
def test_a_pass_matches_dense_matrices(size, arith, tolerance, isa, rng):
    shape = (19, size)
    gain, mean, observed, residual = complex_normal(rng, 4, *shape)
    variance, noise = rng.uniform(0.1, 0.6, (2, *shape))
    precision = rng.uniform(0.5, 2, 19)
    inputs = (gain, 0.7 * mean, variance, observed, noise)
    out = gamp(*inputs, residual=residual, residual_precision=precision, arith=arith)
    blocks = map(dense_pass, *inputs, residual * precision[:, None])
    got = (
        out.prediction,
        out.prediction_variance,
        out.posterior,
        out.posterior_variance,
        out.residual * out.residual_precision[:, None],
        out.weighted_mean,
        out.precision,
    )
    for values, wanted in zip(got, zip(*blocks, strict=True), strict=True):
        assert abs(values - wanted).max() < tolerance * abs(np.array(wanted)).max()
    assert not out.saturations


@pytest.mark.parametrize("arith", ["float", "fixed"])
def test_zero_variances_and_gains_stay_finite(arith, rng):
    out = gamp([0, 1, 0, 1], 1, 0, complex_normal(rng, 3, 4), 0, arith=arith)
    assert np.isfinite([out.posterior, out.weighted_mean, out.precision]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0, 1, np.ones((2, 12)), 1), "must be a power of two"),
        ((1, 0, 1, np.ones(8), 1), r"observed must have shape \(blocks, size\)"),
        ((np.ones(4), 0, 1, np.ones((2, 8)), 1), "gain has shape"),
        ((1, 0, np.nan, np.ones((2, 8)), 1), "variance contains NaN"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        gamp(*arguments)
