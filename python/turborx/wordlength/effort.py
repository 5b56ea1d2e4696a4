"""A quick estimate of the loss, from how hard the decoder works on a hundred or so paired frames.

An error count learns nothing from a frame that decodes. The iterations that it needed do tell how
near it came to failing, and float at a few lower Eb/N0 values turns their rise into decibels.

A fall is no gain: saturation can hasten the frames that decode and still lose more of the rest. So
the search weighs an estimate by its size, whichever its sign.
"""

import dataclasses
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx.formats import Formats
from turborx.links import Link, Observation, Reception
from turborx.wordlength.error_rates import Waterfall

_BITS = 500_000
_FEWEST_FRAMES, _MOST_FRAMES = 64, 1024
_MOST_ROUNDS = 10
# A first look at this share of the frames spares the rest from formats that are plainly useless.
_FIRST_LOOK = 1 / 12
# Words that suit the waterfall must not fail above it, where many signals are larger.
_ABOVE_DB = (2.0, 6.0, 15.0)
_FRAMES_ABOVE = 8
_MOST_NEW_CASES = 4
# The losses at which float is run, as multiples of the distance from the waterfall.
_SCALE = (-1.0, 0.0, 0.25, 0.5, 1.0, 2.0)


@dataclass(frozen=True, eq=False)
class _Frames:
    bits: NDArray[np.uint8]
    seen: Observation


class Estimator:
    """For one receiver. Its methods may be called from several threads."""

    def __init__(self, waterfall: Waterfall, budget_db: float) -> None:
        self.task = task = waterfall.task
        self._rounds = min(task.outer, _MOST_ROUNDS)
        headroom = max(budget_db, waterfall.decade_db / 2)
        level = waterfall.ebn0_db + headroom
        count = min(max(_BITS // task.link.k, _FEWEST_FRAMES), _MOST_FRAMES)
        few = math.ceil(count * _FIRST_LOOK)

        def samples(ebn0_db: float) -> list[_Frames]:
            frames = [(ebn0_db, number) for number in range(count)]
            return [_frames(task.link, task.seed, part) for part in (frames[:few], frames[few:])]

        self._losses = headroom * np.array(_SCALE)
        scale = [[self._efforts(f, None) for f in samples(level - loss)] for loss in self._losses]
        self._first_scale = np.maximum.accumulate([first.mean() for first, _ in scale])
        self._scale = np.maximum.accumulate([np.concatenate(parts).mean() for parts in scale])
        self._first, self._rest = samples(level)
        levels = np.repeat(waterfall.ebn0_db + np.array(_ABOVE_DB), _FRAMES_ABOVE).tolist()
        self._above = _frames(task.link, task.seed, [(db, i) for i, db in enumerate(levels, count)])
        self._must_decode = ~self._receive(self._above, None)[1]
        self._hard_cases: list[_Frames] = []
        self._known: dict[str, float] = {}

    def add_hard_cases(self, seed: int, frames: Sequence[tuple[float, int]], start: Formats) -> int:
        """From now on, formats must decode those of these frames that `start` does.

        A frame is given by its Eb/N0 and number. Returns how many were added.
        """
        cases = (_frames(self.task.link, seed, [frame]) for frame in frames[:_MOST_NEW_CASES])
        fair = [case for case in cases if not self._receive(case, start)[1].any()]
        self._hard_cases += fair
        return len(fair)

    def loss_db(self, formats: Formats) -> float:
        """Infinite if the link refuses the formats, or if they fail above the waterfall."""
        try:
            if any(self._receive(frames, formats)[1].any() for frames in self._hard_cases):
                return math.inf
            if (key := repr(formats)) not in self._known:
                self._known[key] = self._estimate(formats)
        except ValueError:
            return math.inf
        return self._known[key]

    def fingerprint(self, formats: Formats) -> Hashable:
        """It changes when any signal overflows anew or, almost surely, when any word changes."""
        try:
            outs = [self._receive(frames, formats)[0] for frames in (self._first, self._above)]
        except ValueError:
            return None
        return tuple((out.iterations.tobytes(), *out.saturations.items()) for out in outs)

    def _estimate(self, formats: Formats) -> float:
        """It stops at the ends of the scale."""
        first = self._efforts(self._first, formats)
        if first.mean() >= self._first_scale[-1] > self._first_scale[1]:
            return float(self._losses[-1])
        if (self._receive(self._above, formats)[1] & self._must_decode).any():
            return math.inf
        effort = np.concatenate([first, self._efforts(self._rest, formats)]).mean()
        return float(np.interp(effort, self._scale, self._losses))

    def _efforts(self, frames: _Frames, formats: Formats | None) -> NDArray[np.float64]:
        out, failed = self._receive(frames, formats)
        beyond_the_limit = 2 * self._rounds * self.task.decoder.iterations
        return np.log(np.where(failed, beyond_the_limit, out.iterations))

    def _receive(
        self, frames: _Frames, formats: Formats | None
    ) -> tuple[Reception, NDArray[np.bool_]]:
        """In float without `formats`. Also says which frames are wrong."""
        task = self.task
        decoder: dict[str, Any] = dataclasses.asdict(task.decoder) | {"early_stop": True}
        out = task.link.receive(
            frames.seen,
            task.receiver,
            "fixed" if formats else "float",
            formats=formats,
            outer=self._rounds,
            **decoder,
        )
        return out, np.asarray((out.bits != frames.bits).any(axis=1))


def _frames(link: Link, seed: int, frames: Sequence[tuple[float, int]]) -> _Frames:
    """A simulation's frames, each given by its Eb/N0 and number."""
    bits, seen = zip(*(link.replay(number, db, seed) for db, number in frames), strict=True)
    joined = {
        name: np.concatenate([np.atleast_1d(getattr(one, name)) for one in seen])
        for name, value in vars(seen[0]).items()
        if value is not None
    }
    return _Frames(np.concatenate(bits), Observation(**joined))
