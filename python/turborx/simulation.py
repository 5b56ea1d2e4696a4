"""Monte Carlo error rates."""

import itertools
import math
from collections.abc import Iterable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from turborx import _checks, _core
from turborx._decoder import DecoderKeywords, DecoderSettings
from turborx._runner import Runner, Stop, Task, processors, progress_bar
from turborx._sweep import sweep
from turborx.formats import ARITHMETICS, FormatsLike, as_formats
from turborx.hdl_model.tools import require_package
from turborx.links.base import MAX_FRAMES, MAX_OUTER, MAX_SEED, Link, decibels
from turborx.results import Point, Results

MAX_POINTS = 10_000
MAX_WORKERS = 1024
_FRAME_ERRORS = 100
_BITS_FOR_A_QUICK_LOOK = 16_000_000
_FRAMES_FOR_A_GIVEN_TARGET = 1_000_000


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `simulate`. `results` holds every frame that was counted."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def simulate(
    link: Link,
    ebn0_db: float | Iterable[float] | None = None,
    *,
    snr_db: float | Iterable[float] | None = None,
    receiver: str | Iterable[str] | None = None,
    arith: str | Iterable[str] = "float",
    formats: FormatsLike = None,
    outer: int = 20,
    frames: int | None = None,
    frame_errors: int | None = None,
    max_frames: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    **decoder: Unpack[DecoderKeywords],
) -> Results:
    """Counts errors for each receiver and arithmetic at each Eb/N0, all on the same frames.

    With neither `ebn0_db` nor `snr_db`, it finds the waterfall. A point runs exactly `frames`
    frames, or else until `frame_errors` (100) or `max_frames` (about 16 million bits' worth, or a
    million frames if `frame_errors` is given). Counts do not depend on `workers`, which defaults to
    a thread for each processor. The remaining keywords are those of `LdpcCode.decode`.
    """
    if not isinstance(link, Link):
        raise ValueError(f"link must be a link such as turborx.OfdmIm(), not {link!r}")
    receivers = list(dict.fromkeys(link._receiver_name(r) for r in _several("receiver", receiver)))
    ariths = list(
        dict.fromkeys(
            _checks.choice("arith", a, (*ARITHMETICS, "rtl")) for a in _several("arith", arith)
        )
    )
    levels = _levels(link, ebn0_db, snr_db)
    stop = _stop(link, frames, frame_errors, max_frames)
    runner = Runner(
        link,
        DecoderSettings.of(**decoder),
        _checks.integer("outer", outer, 1, MAX_OUTER),
        as_formats(formats),
        _checks.integer("seed", seed, 0, MAX_SEED),
        processors() if workers is None else _checks.integer("workers", workers, 1, MAX_WORKERS),
        progress_bar(progress),
    )
    points: list[Point] = []
    try:
        with ExitStack() as stack:
            if "rtl" in ariths:
                runner = replace(
                    runner, core=stack.enter_context(_compiled_core(runner, receivers))
                )
            stack.enter_context(runner.progress)
            for name in receivers:
                if levels is None:
                    sweep(runner, name, ariths, stop, points)
                for level, arithmetic in itertools.product(levels or (), ariths):
                    runner.run(Task(name, arithmetic, level, stop), points)
    except KeyboardInterrupt:
        raise Interrupted(_results(runner, points, interrupted=True)) from None
    return _results(runner, points, interrupted=False)


def _compiled_core(runner: Runner, receivers: list[str]) -> AbstractContextManager[Any]:
    for name in receivers:
        if not runner.link.receivers[name].rtl_stages:
            raise ValueError(f"arith rtl is not offered for {runner.link.name}'s receiver {name}")
    require_package("fxpmath", "arith rtl")
    # These need the hdl extra.
    from turborx.hdl_model.cores.ldpc import LdpcCore
    from turborx.hdl_model.cosimulation import compiled

    return compiled(
        LdpcCore(formats=runner.formats, code=runner.link._code, decoder=runner.decoder)
    )


def _results(runner: Runner, points: list[Point], *, interrupted: bool) -> Results:
    return Results(
        link=runner.link,
        points=tuple(points),
        decoder=runner.decoder,
        outer=runner.outer,
        formats=runner.formats,
        seed=runner.seed,
        isa=_core.active_isa(),
        interrupted=interrupted,
    )


def _several(name: str, given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.flat
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    values = list(itertools.islice(given, MAX_POINTS + 1))
    if not 1 <= len(values) <= MAX_POINTS:
        raise ValueError(f"{name} must hold from 1 to {MAX_POINTS} values")
    return values


def _levels(link: Link, ebn0_db: Any, snr_db: Any) -> list[float] | None:
    if ebn0_db is not None and snr_db is not None:
        raise ValueError("give Eb/N0 or SNR, not both")
    if ebn0_db is None and snr_db is None:
        return None
    name, given, shift = (
        ("ebn0_db", ebn0_db, 0.0)
        if snr_db is None
        else ("snr_db", snr_db, link._snr_minus_ebn0_db())
    )
    levels = (decibels(name, value) - shift for value in _several(name, given))
    return list(dict.fromkeys(decibels("ebn0_db", level) for level in levels))


def _stop(link: Link, frames: int | None, frame_errors: int | None, max_frames: int | None) -> Stop:
    if frames is not None:
        if frame_errors is not None or max_frames is not None:
            raise ValueError("frames runs an exact count; leave out frame_errors and max_frames")
        return Stop(_checks.integer("frames", frames, 1, MAX_FRAMES))
    if max_frames is None:
        max_frames = _quick_look(link) if frame_errors is None else _FRAMES_FOR_A_GIVEN_TARGET
    if frame_errors is None:
        frame_errors = _FRAME_ERRORS
    return Stop(
        _checks.integer("max_frames", max_frames, 1, MAX_FRAMES),
        _checks.integer("frame_errors", frame_errors, 1, MAX_FRAMES),
    )


def _quick_look(link: Link) -> int:
    """Whole thousands of frames, which take about as long for any code."""
    return min(1000 * math.ceil(_BITS_FOR_A_QUICK_LOOK / link.k / 1000), _FRAMES_FOR_A_GIVEN_TARGET)
