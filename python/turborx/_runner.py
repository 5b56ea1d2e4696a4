"""Runs one point of a simulation on threads."""

import math
import os
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from turborx import _core
from turborx._decoder import DecoderSettings
from turborx.formats import Formats, named_saturations
from turborx.links.base import Link, receiver_options
from turborx.results import Point

if TYPE_CHECKING:
    from turborx.hdl_model.cosimulation import CompiledDecoder

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Stop:
    max_frames: int
    frame_errors: int = 0
    """Zero runs every frame."""

    def share_done(self, counts: _core.Counts) -> float:
        by_errors = counts.frame_errors / self.frame_errors if self.frame_errors else 0
        return max(counts.frames / self.max_frames, by_errors)


@dataclass(frozen=True)
class Task:
    receiver: str
    arith: str
    ebn0_db: float
    stop: Stop


@dataclass(frozen=True)
class Runner:
    link: Link
    decoder: DecoderSettings
    outer: int
    formats: Formats
    seed: int
    workers: int
    progress: Progress
    core: "CompiledDecoder | None" = None

    def run(self, task: Task, points: list[Point]) -> Point:
        """Adds the task's point to `points`; if interrupted, with the frames counted so far."""
        tally = _core.Tally(0, task.stop.max_frames, task.stop.frame_errors)
        wall_start, cpu_start = time.perf_counter(), time.process_time()
        try:
            self._count(task, tally)
        finally:
            if tally.counts().frames:
                seconds = time.perf_counter() - wall_start, time.process_time() - cpu_start
                points.append(self._point(task, tally.counts(), *seconds))
        return points[-1]

    def _count(self, task: Task, tally: _core.Tally) -> None:
        label = f"{task.receiver} {task.arith} {task.ebn0_db:g} dB"
        bar = self.progress.add_task(label, total=1, counts="")
        with ThreadPoolExecutor(self.workers) as pool:
            try:
                running = {pool.submit(self._work, task, tally) for _ in range(self.workers)}
                while running:
                    finished, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
                    for worker in finished:
                        worker.result()
                    counts = tally.counts()
                    text = f"{counts.frame_errors} errors in {counts.frames} frames"
                    self.progress.update(bar, completed=task.stop.share_done(counts), counts=text)
            finally:
                tally.cancel()
                self.progress.remove_task(bar)

    def _work(self, task: Task, tally: _core.Tally) -> None:
        arith = "fixed" if task.arith == "rtl" else task.arith
        options = receiver_options(task.receiver, arith, self.formats, self.decoder, self.outer)
        noise_var = self.link.noise_var(task.ebn0_db)
        with self.core.instance() if self.core and task.arith == "rtl" else nullcontext() as decode:
            self.link._native().simulate(options, noise_var, self.seed, tally, decode)

    def _point(self, task: Task, counts: _core.Counts, seconds: float, cpu: float) -> Point:
        receiver = self.link._receiver(task.receiver)
        fixed = task.arith in ("fixed", "rtl")
        nmse_db = _nmse_db(counts)
        bounds = None if nmse_db is None else self.link._nmse_bounds_db(task.ebn0_db)
        return Point(
            link=self.link.name,
            receiver=task.receiver,
            arith=task.arith,
            csi=receiver.csi,
            ebn0_db=task.ebn0_db,
            snr_db=round(task.ebn0_db + self.link._snr_minus_ebn0_db(), 10),
            frames=counts.frames,
            frame_errors=counts.frame_errors,
            undetected_errors=counts.undetected_errors,
            bits=counts.frames * self.link.k,
            bit_errors=counts.bit_errors,
            mean_iterations=counts.iterations / counts.frames,
            mean_rounds=counts.rounds / counts.frames,
            seconds=seconds,
            cpu_seconds=cpu,
            saturations=named_saturations(counts.saturations),
            fixed_stages=receiver.fixed_stages if fixed else (),
            float_stages=receiver.float_stages + (() if fixed else receiver.fixed_stages),
            rtl_stages=receiver.rtl_stages if task.arith == "rtl" else (),
            channel_nmse_db=nmse_db,
            channel_crlb_db=bounds[0] if bounds else None,
            channel_bayesian_bound_db=bounds[1] if bounds else None,
            _group_frames=tuple(counts.group_frames),
            _group_errors=tuple(counts.group_errors),
        )


def _nmse_db(counts: _core.Counts) -> float | None:
    if counts.channel_energy <= 0:
        return None
    return 10 * math.log10(max(counts.channel_error / counts.channel_energy, 1e-30))


def progress_bar(wanted: bool) -> Progress:
    """It draws on standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[counts]}"),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (wanted and console.file.isatty()),
    )


def processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
