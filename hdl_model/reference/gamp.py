"""One GAMP pass, as docs/kernels/gamp.md has it. Arrays are (blocks, size) or (blocks, 1)."""

from functools import lru_cache

import numpy as np

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signals, Table, reciprocal, stack


@lru_cache(maxsize=4)
def tables(signals: Signals) -> dict[str, Table]:
    variance, precision = signals["link.variance"], signals["link.precision"]
    return {
        "precision": Table(variance, precision, reciprocal),
        "variance": Table(precision, variance, reciprocal),
    }


def twiddles(signals: Signals, size: int) -> Complex:
    return signals["gamp.twiddle"].quantise_complex(
        np.exp(-2j * np.pi * np.arange(size // 2) / size)
    )


def fft(signals: Signals, x: Complex, *, inverse: bool = False) -> Complex:
    sample = signals["link.sample"]
    size = x.re.words.shape[-1]
    stages = size.bit_length() - 1
    places = np.arange(size)
    reversed_places = np.array([int(f"{place:0{stages}b}"[::-1], 2) for place in places])
    x = x[..., -reversed_places if inverse else reversed_places]
    if stages % 2 == 1:
        x = sample(x * signals["gamp.twiddle"].quantise(np.sqrt(0.5)))

    factors = twiddles(signals, size)
    for stage in range(stages):
        span = 2**stage
        uppers = places[places & span == 0]
        turned = sample(x[..., uppers + span] * factors[uppers % span * (size // (2 * span))])
        butterflies = stack([x[..., uppers] + turned, x[..., uppers] - turned])
        butterfly_of = places // (2 * span) * span + places % span
        x = sample(butterflies[..., butterfly_of, places // span % 2].scaled(-(stage % 2)))
    return x


def gamp(
    signals: Signals,
    *,
    gain: Complex,
    mean: Complex,
    variance: Fixed,
    observed: Complex,
    observed_variance: Fixed,
    residual: Complex,
    residual_precision: Fixed,
) -> dict[str, Fixed | Complex]:
    sample, as_variance, ratio = (signals[f"link.{n}"] for n in ("sample", "variance", "ratio"))
    table = tables(signals)
    power = signals["link.gain_power"](gain.norm())

    prediction_variance = as_variance((power * variance).mean())
    onsager = residual * ratio(prediction_variance * residual_precision)
    prediction = sample(fft(signals, sample(gain * mean), inverse=True) - onsager)

    precisions = table["precision"](as_variance(prediction_variance + observed_variance))
    difference = sample(observed - prediction)
    weight = ratio(prediction_variance * precisions)

    precision = signals["link.precision"](precisions.mean())
    residual = sample(difference * ratio(precisions * table["variance"](precision)))
    matched = signals["gamp.matched"](fft(signals, residual) * gain.conj() + mean * power)
    return {
        "prediction": prediction,
        "prediction_variance": prediction_variance,
        "posterior": sample(prediction + difference * weight),
        "posterior_variance": as_variance(observed_variance * weight),
        "residual": residual,
        "residual_precision": precision,
        "weighted_mean": signals["ep.weighted_mean"](matched * precision),
        "precision": signals["ep.precision"](power * precision),
    }
