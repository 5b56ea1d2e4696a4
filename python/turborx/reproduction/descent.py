"""Walks down a curve to one bit error rate, spending few frames on the way."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from turborx.campaign.counts import Stop
from turborx.campaign.points import Point

PROBE_ERRORS = 8
_FIRST_RATE = 1e-2
_LONGEST_STRIDE = 4
# Two points this far apart in BER are near enough to interpolate between.
_WIDEST_RATIO = 30
_FEWEST_ERRORS = 3


@dataclass
class Descent:
    """It reaches each power of ten in turn, so only its last two points are costly."""

    levels: Sequence[float]
    """The rising Eb/N0 that it may choose from."""
    count: Callable[[float, Stop], Point]
    points: dict[int, Point] = field(default_factory=dict)
    """By their place in `levels`."""

    def reach(self, target: float, stop: Stop) -> list[Point]:
        """Points on both sides of `target`, unless the levels end first."""
        probe = Stop(stop.max_frames, min(stop.frame_errors, PROBE_ERRORS))
        decades = math.ceil(math.log10(_FIRST_RATE / target) - 1e-9)
        for decade in range(decades):
            self._bracket(_FIRST_RATE / 10**decade, probe)
        self._bracket(target, probe)
        if stop != probe:
            self._bracket(target, stop)
        return [self.points[i] for i in sorted(self.points)]

    def _bracket(self, rate: float, stop: Stop) -> None:
        fresh: set[int] = set()
        while (index := self._next(rate, stop, fresh)) is not None:
            self.points[index] = self.count(self.levels[index], self._effort(rate, stop))
            fresh.add(index)

    def _sides(self, rate: float) -> tuple[int | None, int | None]:
        upper = max((i for i, point in self.points.items() if point.ber > rate), default=None)
        return upper, min((i for i in self.points if upper is None or i > upper), default=None)

    def _effort(self, rate: float, stop: Stop) -> Stop:
        """The frames in which a point at `rate` would see its errors. One far below stops there."""
        upper, _ = self._sides(rate)
        share = 0.5 if upper is None else self.points[upper].ber / self.points[upper].fer
        frames = math.ceil(stop.frame_errors * max(share / rate, 2))
        return Stop(min(frames, stop.max_frames), stop.frame_errors)

    def _next(self, rate: float, stop: Stop, fresh: set[int]) -> int | None:
        upper, lower = self._sides(rate)
        if upper is None:
            return None if 0 in fresh else 0
        if lower is None and upper + 1 < len(self.levels):
            return min(upper + self._stride(upper, rate), len(self.levels) - 1)
        if lower is not None and lower > upper + 1 and not self._are_close(upper, lower):
            return min(upper + self._stride(upper, rate), (upper + lower + 1) // 2, lower - 1)
        stale = (i for i in (upper, lower) if i is not None and i not in fresh)
        return next((i for i in stale if self.points[i].frame_errors < stop.frame_errors), None)

    def _are_close(self, upper: int, lower: int) -> bool:
        above, below = self.points[upper], self.points[lower]
        return below.frame_errors >= _FEWEST_ERRORS and above.ber <= _WIDEST_RATIO * below.ber

    def _stride(self, upper: int, rate: float) -> int:
        """To just past `rate`, if the curve keeps its slope."""
        here = self.points[upper].ber
        higher = [i for i, point in self.points.items() if i < upper and point.ber > 2 * here]
        if not higher:
            return _LONGEST_STRIDE
        slope = math.log(self.points[max(higher)].ber / here) / (upper - max(higher))
        return max(min(round(math.log(here / rate) / slope + 0.4), _LONGEST_STRIDE), 1)
