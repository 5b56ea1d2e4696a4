"""A passband channel that shares nothing with the link: real samples in, real samples out."""

import numpy as np
import soundfile
from scipy import fft


def through_water(path, rate=48000, scale=0.0, snr_db=10.0, seed=0, paths=15, bandwidth=4882.8):
    """The sound in `path` as a hydrophone records it, late and at some gain.

    Time runs 1 + `scale` times as fast. The SNR counts the noise in the signal's band alone.
    """
    rng = np.random.default_rng(seed)
    sent, sent_rate = soundfile.read(path)
    size = fft.next_fast_len(len(sent) + 3 * sent_rate, real=True)
    frequencies = fft.rfftfreq(size, 1 / sent_rate)
    delays = np.cumsum([0, *rng.exponential(1e-3, paths - 1)])
    gains = rng.rayleigh(size=paths) * rng.choice([-1, 1], paths) * 10 ** (-delays / 0.03)
    # The response is smooth, so a coarse table of it will do.
    coarse = np.linspace(0, sent_rate / 2, 50_000)
    response = np.interp(
        frequencies, coarse, np.exp(-2j * np.pi * np.outer(coarse, delays)) @ gains
    )
    late = np.exp(-2j * np.pi * frequencies * rng.uniform(0.2, 2))
    heard = fft.irfft(
        fft.rfft(sent, size) * response * late, round(size * rate / sent_rate / (1 + scale))
    )
    sounding = np.count_nonzero(sent) / sent_rate
    power = np.sum(heard**2) / (sounding * rate)
    heard += rng.normal(0, np.sqrt(power * rate / 2 / bandwidth / 10 ** (snr_db / 10)), len(heard))
    return heard * 10 ** rng.uniform(-2, -0.3) / abs(heard).max()
