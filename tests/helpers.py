import numpy as np
from scipy import stats

import turborx as trx

# Every statistical test is seeded. This is how rarely a right answer would fail one, reseeded.
FALSE_ALARM = 1e-4


def complex_normal(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def fits_binomial(count, trials, probability):
    return stats.binomtest(int(count), int(trials), probability).pvalue > FALSE_ALARM


def random_bits(rng, frames, width):
    return rng.integers(0, 2, (frames, width), dtype=np.uint8)


def send(link, frames, ebn0_db, seed=1):
    """Random bits, and what the link's own channel makes of them."""
    bits = random_bits(np.random.default_rng(seed), frames, link.k)
    return bits, link.channel(link.transmit(bits), ebn0_db, seed)


def short_link(**options):
    return trx.OfdmIm(**{"code": "wifi-1296-1/2"} | options)


def alist_text(matrix, padded=True):
    matrix = np.asarray(matrix)
    lines = [matrix.shape[::-1], (matrix.sum(0).max(), matrix.sum(1).max())]
    lines += [matrix.sum(0), matrix.sum(1)]
    for side in (matrix.T, matrix):
        width = side.sum(1).max()
        for row in side:
            positions = list(np.flatnonzero(row) + 1)
            lines.append(positions + [0] * (width - len(positions)) * padded)
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
