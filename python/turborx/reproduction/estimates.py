"""From a curve's points to the figures that claims are about."""

import math
from collections.abc import Sequence

from turborx.campaign.points import Point
from turborx.reproduction.intervals import Interval

Marks = list[tuple[float, float]]
"""Eb/N0 in dB, and BER."""


def crossing(points: Sequence[Point], rate: float) -> Interval:
    """The Eb/N0 for a BER of `rate`, and where the points' lower and upper limits reach it."""
    points = _informative(points)
    levels = [point.ebn0_db for point in points]
    lows, values, highs = (
        list(zip(levels, column, strict=True)) for column in zip(*rates(points), strict=True)
    )
    low, value = _last_crossing(lows, rate), _last_crossing(values, rate)
    if values[-1][1] > rate:
        return Interval(value, low, math.inf)
    value = max(value, levels[0])
    return Interval(value, low, max(_first_crossing_after(value, highs, rate), value))


def mean_rounds(point: Point, outer: int) -> Interval:
    """Rounds lie between 1 and `outer`, which bounds their variance (Bhatia and Davis)."""
    mean = point.mean_rounds
    margin = 1.96 * math.sqrt((mean - 1) * (outer - mean) / point.frames) + 3 * outer / point.frames
    return Interval(mean, max(mean - margin, 1), min(mean + margin, outer))


def rates(points: Sequence[Point]) -> list[tuple[float, float, float]]:
    """Each BER between its limits. No errors count as half a frame like the last point's."""
    rows, share = [], 0.5
    for point in points:
        if point.frame_errors:
            share = point.ber / point.fer
            rows.append((point.ber_low, point.ber, point.ber_high))
        else:
            rows.append((0.0, share * 0.5 / point.frames, share * point.fer_high))
    return rows


def _informative(points: Sequence[Point]) -> list[Point]:
    """A short probe with no errors says nothing new after a point with a lower limit."""
    highs = [high for _, _, high in rates(points)]
    return [p for i, p in enumerate(points) if p.frame_errors or highs[i] == min(highs[: i + 1])]


def _last_crossing(marks: Marks, rate: float) -> float:
    """The last level, if the marks end above `rate`."""
    above = [i for i, (_, value) in enumerate(marks) if value > rate]
    if not above:
        return -math.inf
    left, *later = marks[above[-1] :]
    return _on_line(left, later[0], rate) if later else left[0]


def _first_crossing_after(level: float, marks: Marks, rate: float) -> float:
    """Past the last point, the curve is taken to keep the slope of its last fall by three."""
    for i, mark in enumerate(marks):
        if mark[0] >= level and mark[1] <= rate:
            return _on_line(marks[i - 1], mark, rate) if i and marks[i - 1][1] > rate else mark[0]
    higher = [mark for mark in marks if mark[1] >= 3 * marks[-1][1]]
    return _on_line(higher[-1], marks[-1], rate) if higher else math.inf


def _on_line(left: tuple[float, float], right: tuple[float, float], rate: float) -> float:
    """Straight in log BER."""
    if right[1] <= 0:
        return left[0]
    return left[0] + (right[0] - left[0]) * math.log(left[1] / rate) / math.log(left[1] / right[1])
