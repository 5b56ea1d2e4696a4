"""Cuts blocks out of a stretch, each at the scale and offset that leave its null tones quietest."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from turborx.acoustic.baseband import OVERSAMPLING, Stretch
from turborx.acoustic.chirps import peak_of
from turborx.acoustic.packets import Complexes, Reals, phasors

_STEPS_IN_SPACING = 8
_WIDE_SEARCH, _FINE_SEARCH = 3.0, 0.5
"""In tone spacings, either way."""
# Gaussian noise or OFDM passes this many times its median power once in 260,000 samples.
_IMPULSE = 18


@dataclass(frozen=True)
class Blocks:
    samples: Complexes
    """(blocks, prefix + tones), as the link takes them."""
    offsets: Reals
    """What was taken out beyond the packet's scale, at the carrier, in tone spacings."""
    null_levels: Reals
    """The null tones' mean power over that of all tones: about 1 for noise alone."""


def cut_blocks(stretch: Stretch, starts: Reals, scale: float) -> Blocks:
    """`starts` are the times at which the blocks' prefixes end."""
    shape, link = stretch.shape, stretch.shape.link
    drift, _ = _quietest(stretch, _symbols(stretch, starts, scale), _WIDE_SEARCH)
    # A change of speed within the packet shifts the high tones further than the low ones.
    scales = scale + drift * link.bandwidth / link.tones / link.carrier
    scales = scales.clip(-2 * shape.max_scale, 2 * shape.max_scale)
    symbols = _symbols(stretch, starts, scales)
    rest, levels = _quietest(stretch, symbols, _FINE_SEARCH)
    symbols = symbols * phasors(-np.outer(rest, np.arange(symbols.shape[1]) / symbols.shape[1]))
    spectra, half = fft.fft(symbols), link.tones // 2
    samples = fft.ifft(np.hstack([spectra[:, :half], spectra[:, -half:]]))
    offsets = (scales - scale) * link.carrier * link.tones / link.bandwidth + rest
    return Blocks(np.hstack([samples[:, -shape.guard :], samples]), offsets, levels)


def search_scale(stretch: Stretch, start: float) -> float:
    """From one block alone, for a packet that has lost a chirp."""
    shape, link = stretch.shape, stretch.shape.link
    step = link.bandwidth / link.tones / (link.carrier + link.bandwidth / 2) / 3
    steps = math.ceil(shape.max_scale / step)
    levels = [
        _null_levels(stretch, _symbols(stretch, [start], i * step), 1, 0)[0, 0]
        for i in range(-steps, steps + 1)
    ]
    return (peak_of(-np.array(levels)) - steps) * step


def _symbols(stretch: Stretch, starts: ArrayLike, scales: ArrayLike) -> Complexes:
    """With impulses, such as a shrimp's snap, blanked."""
    symbols = stretch.resampled(starts, stretch.shape.link.tones, scales)
    powers = abs(symbols) ** 2
    return np.where(powers > _IMPULSE * np.median(powers, axis=1, keepdims=True), 0, symbols)


def _quietest(stretch: Stretch, symbols: Complexes, reach: float) -> tuple[Reals, Reals]:
    steps = round(reach * _STEPS_IN_SPACING)
    levels = _null_levels(stretch, symbols, _STEPS_IN_SPACING, steps)
    best = np.array([peak_of(-row) for row in levels])
    return (best - steps) / _STEPS_IN_SPACING, levels.min(axis=1)


def _null_levels(stretch: Stretch, symbols: Complexes, fineness: int, steps: int) -> Reals:
    """For offsets from -`steps` to `steps`, each 1 / `fineness` of a tone spacing."""
    tones = stretch.shape.link.tones
    powers = abs(fft.fft(symbols, fineness * OVERSAMPLING * tones)).astype(np.float64) ** 2 + 1e-300
    nulls = fineness * stretch.shape.nulls
    on_nulls = powers[:, nulls + np.arange(-steps, steps + 1)[:, None]].mean(axis=2)
    in_band = powers[:, fineness * np.arange(-tones // 2, tones // 2)].mean(axis=1, keepdims=True)
    return np.asarray(on_nulls / in_band)
