"""What a run of frames adds up to."""

import dataclasses
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

from turborx import _core
from turborx.formats import named_saturations

GROUPS = 32
MAX_FAILED_FRAMES = 1000
# Each list by round, and the total that continues it.
BY_ROUND = {"round_bit_errors": "bit_errors", "round_bit_error_squares": "bit_error_squares"}


@dataclass(frozen=True, kw_only=True)
class Counts:
    """The fields of the core's Counts, and the time that they took."""

    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0
    bit_error_squares: int = 0
    iterations: int = 0
    rounds: int = 0
    channel_error: float = 0.0
    channel_error_squares: float = 0.0
    channel_energy: float = 0.0
    group_frames: tuple[int, ...] = (0,) * GROUPS
    group_errors: tuple[int, ...] = (0,) * GROUPS
    round_bit_errors: tuple[int, ...] = ()
    round_bit_error_squares: tuple[int, ...] = ()
    failed_frames: tuple[int, ...] = ()
    saturations: dict[str, int] = field(default_factory=dict)
    seconds: float = 0.0
    cpu_seconds: float = 0.0

    @classmethod
    def of(cls, native: _core.Counts, seconds: float, cpu_seconds: float) -> Self:
        values = {name: getattr(native, name) for name in FIELDS if hasattr(native, name)}
        values = {name: tuple(x) if isinstance(x, list) else x for name, x in values.items()}
        values["saturations"] = named_saturations(native.saturations)
        return cls(**values, seconds=seconds, cpu_seconds=cpu_seconds)

    def __add__(self, other: "Counts") -> "Counts":
        failed = (self.failed_frames + other.failed_frames)[:MAX_FAILED_FRAMES]
        return self._combine(other, operator.add, failed)

    def __sub__(self, earlier: "Counts") -> "Counts":
        """What came after `earlier`, which was counted on the way to these."""
        return self._combine(
            earlier, operator.sub, self.failed_frames[len(earlier.failed_frames) :]
        )

    def by_round(self, name: str, rounds: int) -> tuple[int, ...]:
        known: tuple[int, ...] = getattr(self, name)
        return known + (getattr(self, BY_ROUND[name]),) * (rounds - len(known))

    def _combine(
        self, other: "Counts", join: Callable[[Any, Any], Any], failed: tuple[int, ...]
    ) -> "Counts":
        rounds = max(len(self.round_bit_errors), len(other.round_bit_errors))
        values: dict[str, Any] = {"failed_frames": failed}
        for name in (name for name in FIELDS if name != "failed_frames"):
            mine, theirs = getattr(self, name), getattr(other, name)
            if name in BY_ROUND:
                mine, theirs = self.by_round(name, rounds), other.by_round(name, rounds)
            if isinstance(mine, dict):
                joined = {key: join(mine.get(key, 0), theirs.get(key, 0)) for key in mine | theirs}
                values[name] = {key: count for key, count in sorted(joined.items()) if count}
            else:
                is_list = isinstance(mine, tuple)
                values[name] = tuple(map(join, mine, theirs)) if is_list else join(mine, theirs)
        return Counts(**values)


FIELDS = tuple(f.name for f in dataclasses.fields(Counts))


@dataclass(frozen=True)
class Stop:
    max_frames: int
    frame_errors: int = 0
    """Zero runs every frame."""

    def share_done(self, counts: Counts) -> float:
        by_errors = counts.frame_errors / self.frame_errors if self.frame_errors else 0
        return max(counts.frames / self.max_frames, by_errors)

    def after(self, counts: Counts) -> "Stop | None":
        """What is left to do, if anything."""
        frames, errors = self.max_frames - counts.frames, self.frame_errors - counts.frame_errors
        if frames <= 0 or (self.frame_errors and errors <= 0):
            return None
        return Stop(frames, max(errors, 0))
