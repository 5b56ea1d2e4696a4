"""What a simulation counted."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from turborx import _statistics
from turborx._decoder import DecoderSettings
from turborx._text import PathLike
from turborx._version import __version__
from turborx.formats import Formats
from turborx.links import Link

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOSS_FERS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)


@dataclass(frozen=True, kw_only=True)
class Point:
    """One receiver and arithmetic at one Eb/N0. docs/simulation.md describes the fields."""

    link: str
    receiver: str
    arith: str
    csi: str
    ebn0_db: float
    snr_db: float
    frames: int
    frame_errors: int
    undetected_errors: int
    bits: int
    bit_errors: int
    mean_iterations: float
    mean_rounds: float
    seconds: float
    cpu_seconds: float
    saturations: dict[str, int]
    fixed_stages: tuple[str, ...]
    float_stages: tuple[str, ...]
    rtl_stages: tuple[str, ...]
    channel_nmse_db: float | None = None
    channel_crlb_db: float | None = None
    channel_bayesian_bound_db: float | None = None
    _group_frames: tuple[int, ...] = field(repr=False)
    _group_errors: tuple[int, ...] = field(repr=False)

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def fer_low(self) -> float:
        return _statistics.binomial_interval(self.frame_errors, self.frames)[0]

    @property
    def fer_high(self) -> float:
        return _statistics.binomial_interval(self.frame_errors, self.frames)[1]

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits

    def to_dict(self) -> dict[str, Any]:
        names = [f.name for f in dataclasses.fields(self) if not f.name.startswith("_")]
        row = {name: getattr(self, name) for name in [*names, "fer", "fer_low", "fer_high", "ber"]}
        # JSON has no infinity.
        return {
            name: None if value == math.inf else value
            for name, value in row.items()
            if value is not None
        }


@dataclass(frozen=True)
class Loss:
    """How much more Eb/N0 fixed point needs than `reference` for one FER, with a 95 % interval."""

    receiver: str
    reference: str
    fer: float
    loss_db: float
    loss_low_db: float
    loss_high_db: float

    def __str__(self) -> str:
        margin = self.loss_high_db - self.loss_db
        return f"{self.loss_db:+.3f} ± {margin:.3f} dB at FER {self.fer:g}"


@dataclass(frozen=True, kw_only=True)
class Results:
    link: Link
    points: tuple[Point, ...]
    decoder: DecoderSettings
    outer: int
    formats: Formats = field(repr=False)
    seed: int
    isa: str
    interrupted: bool = False

    def curves(self) -> dict[tuple[str, str], list[Point]]:
        """The points by (receiver, arith), in rising Eb/N0."""
        curves: dict[tuple[str, str], list[Point]] = {
            (p.receiver, p.arith): [] for p in self.points
        }
        for point in sorted(self.points, key=lambda p: p.ebn0_db):
            curves[point.receiver, point.arith].append(point)
        return curves

    def losses(self) -> list[Loss]:
        """The fixed-point loss at each power of ten of FER that both curves cross with errors."""
        curves = {key: _grouped(points) for key, points in self.curves().items()}
        losses = []
        for (receiver, arith), fixed in curves.items():
            reference = "float" if (receiver, "float") in curves else "double"
            if arith != "fixed" or (receiver, reference) not in curves:
                continue
            for fer in LOSS_FERS:
                if gap := _statistics.gap(fixed, curves[receiver, reference], fer):
                    losses.append(Loss(receiver, reference, fer, *gap))
        return losses

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draws BER, FER and any channel NMSE, and saves them to `path` or else shows them."""
        from turborx import _plots  # matplotlib is slow to import.

        return _plots.plot(self, path)

    def to_dict(self) -> dict[str, Any]:
        """What `turborx ber --json` prints."""
        code = self.link._code
        any_fixed = any(point.fixed_stages for point in self.points)
        return {
            "turborx": __version__,
            "isa": self.isa,
            "link": self.link.name,
            "options": self.link._options(),
            **self.link._details(),
            "code": {"name": code.name, "n": code.n, "k": code.k},
            "decoder": dataclasses.asdict(self.decoder),
            "outer": self.outer,
            "seed": self.seed,
            "formats": {name: f._asdict() for name, f in self.formats.items() if any_fixed},
            "interrupted": self.interrupted,
            "points": [point.to_dict() for point in self.points],
            "losses": [dataclasses.asdict(loss) for loss in self.losses()],
        }

    def _describe(self) -> tuple[str, str]:
        """The link on one line, and the code and decoder on another."""
        code = self.link._code
        rounds = f"up to {self.outer} rounds, seed {self.seed}"
        return (
            self.link._describe(),
            f"code {code.name} (n {code.n}, k {code.k}); {self.decoder}; {rounds}",
        )


def _grouped(curve: list[Point]) -> _statistics.GroupedCurve:
    points = [point for point in curve if math.isfinite(point.ebn0_db)]
    shape = (len(points), len(curve[0]._group_frames))
    return _statistics.GroupedCurve(
        np.array([point.ebn0_db for point in points]),
        np.reshape([point._group_frames for point in points], shape),
        np.reshape([point._group_errors for point in points], shape),
    )
