"""Runs a claim's curves, and says whether they bear it out."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from turborx.campaign.counts import Counts, Stop
from turborx.campaign.plan import Plan
from turborx.campaign.points import Point, point_of
from turborx.campaign.runner import Runner
from turborx.reproduction import estimates
from turborx.reproduction.claim import Claim
from turborx.reproduction.descent import PROBE_ERRORS, Descent
from turborx.reproduction.intervals import Interval, finite

_QUICK_RATE, _QUICK_FRAMES = 1e-2, 1000


@dataclass(frozen=True)
class Finding:
    claim: Claim
    measured: Interval | None = None
    """In dB for a gap or a level. None if the claim cannot be run."""
    rate: float | None = None
    """The BER at which a gap or a level was taken."""
    curves: dict[str, list[Point]] = field(default_factory=dict)

    @property
    def verdict(self) -> str:
        return "not run" if self.measured is None else self.measured.verdict(*self.claim.band)

    def to_dict(self) -> dict[str, Any]:
        row = self.claim.to_dict() | {"verdict": self.verdict}
        if (interval := self.measured) is None:
            return row
        return row | {
            "measured": interval.value if interval.is_bounded else None,
            "measured_low": finite(interval.low),
            "measured_high": finite(interval.high),
            "measured_at_ber": self.rate,
            "curves": {label: [p.to_dict() for p in ps] for label, ps in self.curves.items()},
        }


def measure(claim: Claim, plans: list[Plan], runner: Runner, *, quick: bool) -> Finding:
    if claim.not_run:
        return Finding(claim)
    rate = claim.measured_at and (
        max(claim.measured_at, _QUICK_RATE) if quick else claim.measured_at
    )
    curves = {
        plan.sweep.get("curve", plan.task.receiver): _curve(plan, runner, rate, quick=quick)
        for plan in plans
    }
    figures = [
        _figure(claim, plan, points, rate)
        for plan, points in zip(plans, curves.values(), strict=True)
    ]
    worst = max(figures, key=lambda figure: figure.value)
    return Finding(
        claim, figures[0] - figures[1] if claim.measure == "gap" else worst, rate, curves
    )


def _figure(claim: Claim, plan: Plan, points: list[Point], rate: float | None) -> Interval:
    last = points[-1]
    if rate:
        return estimates.crossing(points, rate) + (last.snr_db - last.ebn0_db) * claim.in_snr
    if claim.measure == "rounds":
        return estimates.mean_rounds(last, plan.task.outer)
    return Interval(last.ber, last.ber_low, last.ber_high)


def _curve(plan: Plan, runner: Runner, rate: float | None, *, quick: bool) -> list[Point]:
    count, stop, levels = partial(_count, runner, plan), plan.stop, plan.levels or []
    if quick:
        frames = stop.max_frames if rate else min(stop.max_frames, _QUICK_FRAMES)
        stop = Stop(frames, min(stop.frame_errors, PROBE_ERRORS))
    return Descent(levels, count).reach(rate, stop) if rate else [count(x, stop) for x in levels]


def _count(runner: Runner, plan: Plan, ebn0_db: float, stop: Stop) -> Point:
    """Leaves out any later frames that the file has, so that a resumed run takes the same path."""
    records = runner.run(replace(plan.task, ebn0_db=ebn0_db), stop, [])._records
    counts = Counts()
    for kept, record in enumerate(records, 1):
        if stop.after(counts := counts + record.counts) is None:
            return point_of(records[:kept])
    return point_of(records)
