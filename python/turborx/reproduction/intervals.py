"""Measured figures with their 95 % intervals."""

import math
from dataclasses import dataclass


def finite(end: float) -> float | None:
    """JSON has no infinity."""
    return end if math.isfinite(end) else None


@dataclass(frozen=True)
class Interval:
    """If one end is infinite, `value` is no estimate, and only the other end is known."""

    value: float
    low: float
    high: float

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def __add__(self, shift: float) -> "Interval":
        return Interval(self.value + shift, self.low + shift, self.high + shift)

    def __sub__(self, other: "Interval") -> "Interval":
        """The margins add in squares. Curves on the same frames err together, so this is wide."""
        value = self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        above = math.hypot(self.high - self.value, other.value - other.low)
        return Interval(value, value - below, value + above)

    def verdict(self, lowest: float, highest: float) -> str:
        """On the claim that the true figure is from `lowest` to `highest`."""
        if lowest <= self.low and self.high <= highest:
            return "holds"
        return "does not hold" if self.high < lowest or self.low > highest else "undecided"
