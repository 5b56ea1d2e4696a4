"""What was found in a recording."""

import dataclasses
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from turborx._text import PathLike
from turborx.links import Underwater

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Block:
    time: float
    """Seconds into the recording."""
    snr_db: float
    """Of a pilot or data tone."""
    doppler_scale: float
    """Its packet's. It is positive when the two ends draw closer."""
    offset_hz: float
    """What that scale left of the carrier's shift."""
    paths: int
    frame: int | None
    """Its frame's number in the payload, or None if the CRC failed."""
    profile: NDArray[np.float32] = field(repr=False, compare=False)
    """Power by delay over the prefix, in half samples, with a peak of 1."""

    @property
    def crc_ok(self) -> bool:
        return self.frame is not None

    def to_dict(self) -> dict[str, Any]:
        names = [f.name for f in dataclasses.fields(self) if f.repr]
        return {name: getattr(self, name) for name in [*names, "crc_ok"]}


@dataclass(frozen=True, kw_only=True)
class Report:
    link: Underwater = field(repr=False)
    seconds: float
    channel: int
    blocks: tuple[Block, ...] = field(repr=False)
    payload: bytes | None = field(repr=False)
    """None unless it is whole and its checksum holds."""
    partial: bytes | None = field(repr=False)
    """Otherwise, what passed its CRC, in place, with zeros in `missing`."""
    missing: tuple[tuple[int, int], ...]
    """Byte ranges, each from its start to before its stop."""
    problems: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draws the channel, SNR and offset over time, and saves them or else shows them."""
        from turborx.acoustic import _plot  # matplotlib is slow to import.

        return _plot.plot(self, path)

    def to_dict(self) -> dict[str, Any]:
        """What `turborx rx --json` prints."""
        data = self.partial if self.payload is None else self.payload
        return {
            "ok": self.ok,
            "whole": self.payload is not None,
            "length": None if data is None else len(data),
            "missing": [list(gap) for gap in self.missing],
            "problems": list(self.problems),
            "notes": list(self.notes),
            "seconds": self.seconds,
            "channel": self.channel,
            "blocks": [block.to_dict() for block in self.blocks],
        }
