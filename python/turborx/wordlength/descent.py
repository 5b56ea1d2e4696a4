"""Joins single cuts into one set of formats, in order of least loss for the hardware saved."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from turborx.formats import Formats
from turborx.wordlength.knobs import Knob
from turborx.wordlength.profiles import Profile

# The losses of single cuts are noisy, so more are tried than seem to fit.
_OVERREACH = 2.0
# Cuts can add up to more than their parts. These bound how much more, before one is left out.
_INTERPLAY, _SLACK = 1.5, 0.2
_MOST_REFUSALS = 10
# No cut is made whose share of the budget is this many times its share of the hardware.
_WORST_BARGAIN = 200


@dataclass(frozen=True)
class Cut:
    """One bit."""

    knob: Knob
    expected_db: float
    """The sum of the single losses of all the cuts up to this one."""


def ordered_cuts(
    profiles: Sequence[Profile], costs: Mapping[str, int], start: Formats, budget_db: float
) -> list[Cut]:
    curves = {profile.knob: profile.smoothed() for profile in profiles}

    def next_loss(knob: Knob) -> float:
        return curves[knob][1] - curves[knob][0]

    size = sum(costs[name] * start[name].word for name in {n for k in curves for n in k.signals})
    cuts, total = [], 0.0
    while knobs := [k for k, curve in curves.items() if curve[1:] and math.isfinite(curve[1])]:
        knob = min(knobs, key=lambda knob: next_loss(knob) / knob.cost(costs))
        if next_loss(knob) / budget_db > _WORST_BARGAIN * knob.cost(costs) / size:
            break
        total += next_loss(knob)
        cuts.append(Cut(knob, total))
        del curves[knob][0]
    return cuts


class Descent:
    """Takes cuts many at a time, and halves a run that loses too much to find the culprit."""

    def __init__(self, start: Formats, loss_db: Callable[[Formats], float], aim_db: float) -> None:
        self.formats, self._loss_db, self._aim_db = start, loss_db, aim_db
        self._base_db = self._reached_db = loss_db(start)
        self._refused: set[Knob] = set()
        self._refusals_at_the_aim = 0

    def run(self, cuts: Sequence[Cut]) -> Formats:
        self._take([cut for cut in cuts if cut.expected_db <= _OVERREACH * self._aim_db])
        return self.formats

    def _take(self, given: list[Cut]) -> None:
        cuts = [cut for cut in given if cut.knob not in self._refused]
        if not cuts or self._refusals_at_the_aim == _MOST_REFUSALS:
            return
        expected_db = self._base_db + _INTERPLAY * cuts[-1].expected_db + _SLACK * self._aim_db
        if self._try(cuts, min(expected_db, self._aim_db)):
            return
        if len(cuts) == 1:
            self._refused.add(cuts[0].knob)
            self._refusals_at_the_aim += expected_db >= self._aim_db
        else:
            self._take(cuts[: len(cuts) // 2])
            self._take(cuts[len(cuts) // 2 :])

    def _try(self, cuts: list[Cut], allowed_db: float) -> bool:
        formats = self.formats
        try:
            for cut in cuts:
                formats = cut.knob.cut(formats, 1)
        except ValueError:
            return False
        loss_db = self._loss_db(formats)
        if loss_db > max(allowed_db, self._reached_db):
            return False
        self.formats, self._reached_db = formats, loss_db
        return True
