from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike, NDArray

from turborx import _core
from turborx.formats import FormatsLike, native_numerics, with_named_saturations
from turborx.kernels._arrays import (
    Complexes,
    Reals,
    block_shape,
    sample_input,
    variance_input,
)


@dataclass(frozen=True, eq=False)
class GampOutput:
    """The result of `gamp`."""

    prediction: Complexes
    """(blocks, size): z as x predicts it, less the Onsager term."""
    prediction_variance: Reals
    """(blocks,): the variance of each sample of that."""
    posterior: Complexes
    """(blocks, size) means of z, given the observation too."""
    posterior_variance: Reals
    """(blocks, size) variances of the same."""
    residual: Complexes
    """(blocks, size): GAMP's zeta over `residual_precision`. Pass both to the next call."""
    residual_precision: Reals
    """(blocks,): the mean of 1 / (prediction_variance + observed_variance)."""
    weighted_mean: Complexes
    """(blocks, size): the message to x, as its mean times its precision, which `ep` takes."""
    precision: Reals
    """(blocks, size): 1 / that message's variance."""
    saturations: dict[str, int]
    """Fixed-point overflows by signal, over the whole call."""


def gamp(
    gain: ArrayLike,
    mean: ArrayLike,
    variance: ArrayLike,
    observed: ArrayLike,
    observed_variance: ArrayLike,
    *,
    residual: ArrayLike = 0.0,
    residual_precision: ArrayLike = 0.0,
    arith: str = "float",
    formats: FormatsLike = None,
) -> GampOutput:
    """One GAMP pass for z = F^H diag(gain) x, where F is the unitary DFT.

    `mean` and `variance` are the posterior of x, and `observed` is z in Gaussian noise. Arrays
    broadcast to the shape of `observed`, (blocks, size), whose size is a power of two.
    """
    shape = block_shape("observed", observed)
    inputs: dict[str, NDArray[Any]] = {
        "gain": sample_input("gain", gain, shape),
        "mean": sample_input("mean", mean, shape),
        "variance": variance_input("variance", variance, shape),
        "observed": sample_input("observed", observed, shape),
        "observed_variance": variance_input("observed_variance", observed_variance, shape),
        "residual": sample_input("residual", residual, shape),
        "residual_precision": variance_input("residual_precision", residual_precision, shape[:1]),
    }
    return GampOutput(
        **with_named_saturations(_core.gamp(inputs, shape[1], native_numerics(arith, formats)))
    )
