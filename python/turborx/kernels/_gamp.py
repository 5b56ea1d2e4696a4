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
    prediction: Complexes
    """z as x predicts it, less the Onsager term."""
    prediction_variance: Reals
    """(blocks,)"""
    posterior: Complexes
    """z given the observation too."""
    posterior_variance: Reals
    residual: Complexes
    """GAMP's zeta over `residual_precision`. Pass both to the next call."""
    residual_precision: Reals
    """(blocks,)"""
    weighted_mean: Complexes
    """With `precision`, the message to x, as `ep` takes it."""
    precision: Reals
    saturations: dict[str, int]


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
