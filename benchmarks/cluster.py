"""What a Dask scheduler and two workers cost against two threads, and how many it could feed.

    python benchmarks/cluster.py [SECONDS]

Everything runs on this machine, on loopback, so the scheduler's own work is counted in.
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

import turborx as trx
from turborx.campaign import cluster

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
TINY_TASKS, TINY_FRAMES = 1500, 32


@contextmanager
def farm() -> Iterator[tuple[str, psutil.Process]]:
    with TemporaryDirectory() as folder, ExitStack() as stack:

        def start(*arguments: str) -> psutil.Process:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(psutil.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        file = Path(folder, "scheduler.json")
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", str(file))
        for _ in range(2):
            start("worker", "--scheduler-file", str(file), "--nthreads", "1", "--no-nanny")
        time.sleep(6)
        yield json.loads(file.read_text())["address"], scheduler


def timed(*arguments: str) -> tuple[float, int]:
    """A whole command's seconds, and its bit errors."""
    command = [
        sys.executable,
        "-m",
        "turborx",
        "ber",
        "--ebn0",
        "6.5",
        "--arith",
        "fixed",
        "--json",
    ]
    start = time.perf_counter()
    printed = subprocess.run([*command, *arguments], capture_output=True, check=True).stdout
    return time.perf_counter() - start, json.loads(printed)["points"][0]["bit_errors"]


def overhead(address: str, seconds: float) -> None:
    probe = trx.simulate(trx.OfdmIm(), 6.5, arith="fixed", frames=1500, workers=2).points[0]
    frames = ("--frames", str(round(seconds * probe.frames / probe.seconds)))
    threads, errors = timed(*frames, "--workers", "2")
    farmed, farmed_errors = timed(*frames, "--cluster", address)
    print(
        f"{frames[1]} frames: {threads:.1f} s on threads, {farmed:.1f} s on the cluster "
        f"({100 * (farmed / threads - 1):+.1f} %), {errors} and {farmed_errors} bit errors"
    )


def task_rate(address: str, scheduler: psutil.Process) -> None:
    """With chunks of next to no work, each as small as they go."""
    usual, cluster.CHUNK_SECONDS = cluster.CHUNK_SECONDS, 0
    link = trx.Awgn(code=trx.LdpcCode([[1, 1, 0], [0, 1, 1]]))
    processes = {"scheduler": scheduler, "client": psutil.Process()}
    before = {name: sum(process.cpu_times()[:2]) for name, process in processes.items()}
    point = trx.simulate(link, 5, frames=TINY_TASKS * TINY_FRAMES, cluster=address).points[0]
    for name, process in processes.items():
        each = (sum(process.cpu_times()[:2]) - before[name]) / TINY_TASKS
        print(f"{name}: {1e3 * each:.2f} ms of CPU a task")
    rate = TINY_TASKS / point.seconds
    print(f"{rate:.0f} tasks a second, which at {usual:g} s each feeds {rate * usual:.0f} threads")


def main() -> None:
    with farm() as (address, scheduler):
        task_rate(address, scheduler)
        overhead(address, float(sys.argv[1]) if sys.argv[1:] else 60)


if __name__ == "__main__":
    main()
