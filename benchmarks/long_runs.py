"""Whether memory grows with the frames, and how soon Ctrl-C ends a run. Linux only.

python benchmarks/long_runs.py
"""

import os
import signal
import subprocess
import sys
import tempfile
import time

BER = [sys.executable, "-m", "turborx", "ber", "--workers", "2"]


def peak_megabytes(*arguments: str) -> float:
    with subprocess.Popen([*BER, *arguments], stdout=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        raise RuntimeError(f"turborx failed on {arguments}")
    return usage.ru_maxrss / 1024


def seconds_to_stop(*arguments: str) -> float:
    with subprocess.Popen([*BER, *arguments], stdout=subprocess.PIPE) as run:
        time.sleep(5)
        run.send_signal(signal.SIGINT)
        start = time.perf_counter()
        printed, _ = run.communicate()
    if b"float" not in printed:
        raise RuntimeError("the interrupted run printed no counts")
    return time.perf_counter() - start


def main() -> None:
    for link, ebn0_db, few in [("ofdm-im", "7", 200), ("awgn", "2", 5000)]:
        short, long = (
            peak_megabytes(link, "--ebn0", ebn0_db, "--frames", str(n)) for n in (few, 100 * few)
        )
        print(
            f"{link}: {short:.0f} MB for {few} frames, {long:.0f} MB for {100 * few}, "
            f"ratio {long / short:.2f}"
        )
    endless = ("--ebn0", "5", "--frames", "1e9")
    print(f"Ctrl-C: {seconds_to_stop(*endless):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        print(f"Ctrl-C with a plot: {seconds_to_stop(*endless, '--plot', f'{folder}/a.png'):.2f} s")


if __name__ == "__main__":
    main()
