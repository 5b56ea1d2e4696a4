"""How much faster than real time `turborx rx` runs, and its peak memory.

    python benchmarks/recordings.py [BYTES]...

Each payload goes through 15 echoes and noise at 10 dB, at 48 kHz. The default sizes make 40 seconds
and an hour of sound. The time is the whole command's, with Python's start.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from scipy.signal import oaconvolve

import turborx as trx
from turborx import acoustic

RATE, SNR, LEVEL, SENT_RMS = 48000, 10, 0.25, 0.17


def record(sent: Path, heard: Path, rng: np.random.Generator) -> None:
    echoes = np.zeros(RATE // 40)
    echoes[rng.choice(echoes.size, 15, replace=False)] = rng.normal(size=15)
    echoes /= np.linalg.norm(echoes)
    noise = SENT_RMS * np.sqrt(RATE / 2 / trx.Underwater.bandwidth / SNR)
    with soundfile.SoundFile(heard, "w", RATE, 1) as file:
        for chunk in soundfile.blocks(sent, 1 << 18, overlap=echoes.size - 1):
            samples = oaconvolve(chunk, echoes, "valid")
            file.write(LEVEL * (samples + rng.normal(0, noise, samples.size)))


def measure(size: int, folder: Path) -> None:
    rng = np.random.default_rng(0)
    payload = rng.bytes(size)
    sent, heard, out = (folder / name for name in ("sent.wav", "heard.wav", "payload"))
    seconds = acoustic.send(payload, sent)
    record(sent, heard, rng)
    command = [sys.executable, "-m", "turborx", "rx", "underwater", str(heard), "--out", str(out)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        usage = os.wait4(process.pid, 0)[2]
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    whole = out.exists() and out.read_bytes() == payload
    print(
        f"{size} bytes in {seconds:.0f} s, {'whole' if whole else 'NOT whole'}: "
        f"{seconds / wall:.0f} times real time ({seconds / cpu:.0f} by CPU time), "
        f"peak {usage.ru_maxrss / 1024:.0f} MiB"
    )


def main() -> None:
    for size in map(int, sys.argv[1:] or (10_000, 965_000)):
        with TemporaryDirectory() as folder:
            measure(size, Path(folder))


if __name__ == "__main__":
    main()
