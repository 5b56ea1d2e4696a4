"""CPU time on a machine whose speed wanders."""

import os
import platform
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from turborx import _core


def least_seconds(jobs: Mapping[str, Callable[[], object]], turns: int) -> dict[str, float]:
    """Each job's best time. They take turns, so that a slow spell hits them all alike."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(turns):
        for name, job in jobs.items():
            start = time.process_time()
            job()
            best[name] = min(best[name], time.process_time() - start)
    return best


def each_isa(*, fastest_only: bool) -> Iterator[str]:
    """Forces each instruction set in turn, and leaves the fastest in use."""
    for isa in _core.supported_isas()[-1 if fastest_only else 0 :]:
        os.environ["TURBORX_ISA"] = isa
        yield isa


def processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
