"""Each signal's range, and its loss against its word length with the others left long."""

import bisect
import math
import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from turborx.formats import Formats
from turborx.wordlength.effort import Estimator
from turborx.wordlength.knobs import Knob

# A loss below this share of the budget is lost in the estimate's noise.
_NEGLIGIBLE = 1 / 10
# The power of rounding noise falls by this with each bit.
_PER_BIT = 4


@dataclass(frozen=True)
class Profile:
    knob: Knob
    spare: int
    """Whole bits that no word ever needed. The rest are the signal's range."""
    losses: dict[int, float] = field(default_factory=dict)
    """The estimated loss that is added, by the number of bits cut."""

    def smoothed(self) -> list[float]:
        """For 0, 1, 2, ... bits cut, and filled in where it was not estimated.

        One marginal frame can put the same step on several estimates, so each bit is taken to
        halve the loss at least.
        """
        curve, deeper = [], math.inf
        for bits in range(max([self.spare, *self.losses]), self.spare, -1):
            deeper = min(max(abs(self.losses.get(bits, deeper / _PER_BIT)), 1e-5), deeper / 2)
            curve.append(deeper)
        return [0.0] * (self.spare + 1) + curve[::-1]


class Profiler:
    """Its methods may be called from several threads, and give up once `stopping` is set."""

    def __init__(self, estimators: Sequence[Estimator], start: Formats, budget_db: float) -> None:
        self.stopping = threading.Event()
        self._start, self._budget_db = start, budget_db
        self._fingerprints: dict[Estimator, Hashable] = {
            e: e.fingerprint(start) for e in estimators
        }
        self._base_losses = {estimator: estimator.loss_db(start) for estimator in estimators}

    def profile(self, knob: Knob) -> Profile:
        deepest = knob.deepest_cut(self._start)
        users = self._users(knob, deepest)
        if not users:
            return Profile(knob, deepest)
        if knob.end == "fraction":
            return self._fraction_profile(knob, users, deepest)
        spare = next(bits for bits in range(deepest) if self._users(knob, bits + 1))
        profile = Profile(knob, spare)
        for bits in range(spare + 1, deepest + 1):
            if self._estimate(profile, users, bits) > self._budget_db:
                break
        return profile

    def _fraction_profile(self, knob: Knob, users: list[Estimator], deepest: int) -> Profile:
        """Finds the cut that breaks the budget, and goes back until the loss is negligible."""
        profile = Profile(knob, 0)
        affordable = bisect.bisect_left(
            range(1, deepest + 1),
            x=True,
            key=lambda bits: self._estimate(profile, users, bits) > self._budget_db,
        )
        for bits in range(affordable, 0, -1):
            if self._estimate(profile, users, bits) < _NEGLIGIBLE * self._budget_db:
                break
        return profile

    def _users(self, knob: Knob, bits: int) -> list[Estimator]:
        """The receivers on which this cut has any effect."""
        formats = knob.cut(self._start, bits)
        return [
            e
            for e, before in self._fingerprints.items()
            if bits and e.fingerprint(formats) != before
        ]

    def _estimate(self, profile: Profile, users: list[Estimator], bits: int) -> float:
        if self.stopping.is_set():
            raise KeyboardInterrupt
        if bits not in profile.losses:
            formats, worst = profile.knob.cut(self._start, bits), 0.0
            for estimator in users:
                if abs(worst) <= self._budget_db:
                    added = estimator.loss_db(formats) - self._base_losses[estimator]
                    worst = max(worst, added, key=abs)
            profile.losses[bits] = worst
        return abs(profile.losses[bits])
