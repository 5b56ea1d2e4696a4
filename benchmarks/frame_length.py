"""How the ftn link's time and memory grow when a frame is ten times as long.

    python benchmarks/frame_length.py

Each case runs in a process of its own. At 0 dB every frame fails, so all take the same rounds.
Memory is the rise of the peak over what the process had used to build the link.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import turborx as trx

FRAMES, ROUNDS = 16, 4


def cost(receiver: str, code: trx.LdpcCode) -> tuple[float, float]:
    """Milliseconds for a frame, and MiB."""
    link = trx.Ftn(code=code)
    Path("/proc/self/clear_refs").write_text("5")  # Linux then starts the peak afresh.
    before = peak_mib()
    results = trx.simulate(link, 0, receiver=receiver, frames=FRAMES, outer=ROUNDS, workers=1)
    return 1e3 * results.points[0].cpu_seconds / FRAMES, peak_mib() - before


def peak_mib() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def main() -> None:
    codes = trx.LdpcCode.load("qc-4896-1/2"), trx.LdpcCode.construct(48960, 24480)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for receiver in ("ep", "gamp-jced"):
            short, long = pool.map(cost, [receiver] * 2, codes)
            print(
                f"{receiver:10} {short[0]:.1f} and {long[0]:.0f} ms ({long[0] / short[0]:.1f}), "
                f"{short[1]:.1f} and {long[1]:.0f} MiB ({long[1] / short[1]:.1f})"
            )


if __name__ == "__main__":
    main()
