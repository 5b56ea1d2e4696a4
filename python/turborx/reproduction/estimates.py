"""From a curve's points to the figures that claims are about."""

import itertools
import math
from collections.abc import Sequence

from turborx.campaign.points import Point
from turborx.reproduction.intervals import Interval

Marks = list[tuple[float, float]]
"""Eb/N0 in dB, and BER."""


def crossing(points: Sequence[Point], rate: float) -> Interval:
    """The Eb/N0 for a BER of `rate`, and where the points' lower and upper limits reach it."""
    rates = list(_rates(points))
    lows, values, highs = (
        [(point.ebn0_db, row[i]) for point, row in zip(points, rates, strict=True)]
        for i in range(3)
    )
    if values[-1][1] > rate:
        low = _first_crossing(lows, rate)
        return Interval(points[-1].ebn0_db, points[-1].ebn0_db if low is None else low, math.inf)
    value, high = _last_crossing(values, rate), _last_crossing(highs, rate)
    low = _first_crossing(lows, rate)
    assert low is not None
    return Interval(max(value, points[0].ebn0_db), low, max(high, points[0].ebn0_db))


def mean_rounds(point: Point, outer: int) -> Interval:
    """Rounds lie between 1 and `outer`, which bounds their variance (Bhatia and Davis)."""
    mean = point.mean_rounds
    margin = 1.96 * math.sqrt((mean - 1) * (outer - mean) / point.frames) + 3 * outer / point.frames
    return Interval(mean, max(mean - margin, 1), min(mean + margin, outer))


def _rates(points: Sequence[Point]) -> list[tuple[float, float, float]]:
    """A point with no errors counts half a failed frame, as bad as those of the point before."""
    rates, share = [], 0.5
    for point in points:
        if point.frame_errors:
            share = point.ber / point.fer
            rates.append((point.ber_low, point.ber, point.ber_high))
        else:
            rates.append((0.0, share * 0.5 / point.frames, share * point.fer_high))
    return rates


def _first_crossing(marks: Marks, rate: float) -> float | None:
    if marks[0][1] <= rate:
        return -math.inf
    pairs = (pair for pair in itertools.pairwise(marks) if pair[1][1] <= rate)
    return next((_on_line(*pair, rate) for pair in pairs), None)


def _last_crossing(marks: Marks, rate: float) -> float:
    """Past the last point, the curve is taken to keep the slope of its last fall by three."""
    above = [i for i, (_, value) in enumerate(marks) if value > rate]
    if not above:
        return -math.inf
    if above[-1] + 1 < len(marks):
        return _on_line(marks[above[-1]], marks[above[-1] + 1], rate)
    higher = [mark for mark in marks if mark[1] >= 3 * marks[-1][1]]
    return _on_line(higher[-1], marks[-1], rate) if higher else math.inf


def _on_line(left: tuple[float, float], right: tuple[float, float], rate: float) -> float:
    """Straight in log BER."""
    if right[1] <= 0:
        return left[0]
    return left[0] + (right[0] - left[0]) * math.log(left[1] / rate) / math.log(left[1] / right[1])
