"""What it costs to refuse an absurd file or load a long code, and whether receivers leak.

    python benchmarks/limits.py [CODE_FILE ...]

Linux only.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

import turborx as trx
from turborx.links import LINKS

ABSURD = {
    "columns.alist": "1000000000 500000000\n3 6\n",
    "columns.mtx": "%%MatrixMarket matrix coordinate pattern general\n9 1000000000 1000000000\n",
    "range.toml": 'link = "awgn"\nebn0 = "0:1:1e-9"\n',
    "sweep.toml": 'link = "awgn"\nsweep = {seed="1:1e3", outer="1:1e3", iterations="1:1e3"}',
}
RECEIVERS = 10_000
LOAD_AND_ENCODE = """
import sys, numpy, turborx
code = turborx.LdpcCode.load(sys.argv[1])
code.encode(numpy.ones((64, code.k), numpy.uint8))
"""


def measure(name: str, python_arguments: list[str], folder: Path | None = None) -> None:
    command = [sys.executable, *python_arguments]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    print(
        f"{name}: status {os.waitstatus_to_exitcode(status)} in "
        f"{time.perf_counter() - start:.2f} s and {usage.ru_maxrss / 1024:.0f} MB"
    )


def refusals(folder: Path) -> None:
    for name, text in ABSURD.items():
        (folder / name).write_text(text)
        arguments = [name] if name.endswith(".toml") else ["--code", name]
        measure(name, ["-m", "turborx", "ber", *arguments], folder)


def leak() -> None:
    """Every receiver of every link in turn, each with a new link and code, on one frame."""
    matrix = trx.LdpcCode.construct(96, 48, z=8).parity_check
    cases = [(kind, receiver) for kind in LINKS.values() for receiver in kind.receivers]
    cases = [case for case in cases if case[1] != "fb"]  # Its frame would take most of the time.
    sizes = []
    for count in (RECEIVERS // 10, RECEIVERS):
        for i in range(count):
            kind, receiver = cases[i % len(cases)]
            options: dict[str, Any] = {"prefix": 40} if receiver.startswith("cp-") else {}
            link = kind(code=trx.LdpcCode(matrix), **options)
            link.receive(
                link.replay(i, 20)[1], receiver, ("float", "fixed")[i // len(cases) % 2], outer=1
            )
        sizes.append(psutil.Process().memory_info().rss / 2**20)
    print(f"{sizes[0]:.1f} MB after a warm-up, and {sizes[1]:.1f} MB {RECEIVERS} receivers later")


def main() -> None:
    with TemporaryDirectory() as folder:
        refusals(Path(folder))
    for path in sys.argv[1:]:
        measure(path, ["-c", LOAD_AND_ENCODE, path])
    leak()


if __name__ == "__main__":
    main()
