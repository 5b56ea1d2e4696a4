"""Frames per CPU second of a link's whole default simulation, on one thread.

    python benchmarks/link_speed.py [LINK] [--peer COMMAND --peer-frames N]

A peer is any command that simulates N frames of the same link. It is timed in the same run.
"""

import argparse
import os
import resource
import shlex
import subprocess

import turborx as trx
from turborx import _core
from turborx import _parsing as parsing

# Just past each waterfall. The underwater link's is an SNR of 5 dB.
EBN0_DB = {"ofdm-im": 7.0, "satellite": 4.5, "ftn": 6.0, "sefdm": 6.5, "underwater": 7.17}


def frames_per_second(name: str, arith: str, frames: int) -> tuple[float, float]:
    """The rate, and the FER that goes with it."""
    link = parsing.link(name, [], None)
    point = trx.simulate(link, EBN0_DB[name], arith=arith, frames=frames, workers=1).points[0]
    return point.frames / point.cpu_seconds, point.fer


def cpu_seconds(command: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(shlex.split(command), check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("link", nargs="?", default="ofdm-im", choices=EBN0_DB)
    parser.add_argument("--frames", type=int, default=4000)
    parser.add_argument("--peer")
    parser.add_argument("--peer-frames", type=int, default=256)
    arguments = parser.parse_args()

    peer = arguments.peer_frames / cpu_seconds(arguments.peer) if arguments.peer else None
    if peer:
        print(f"peer      {peer:.1f} frames/s")
    for isa in _core.supported_isas():
        os.environ["TURBORX_ISA"] = isa
        floating, float_fer = frames_per_second(arguments.link, "float", arguments.frames)
        fixed, fixed_fer = frames_per_second(arguments.link, "fixed", arguments.frames)
        print(
            f"{isa:9} float {floating:.0f} frames/s (FER {float_fer:.1e}), "
            f"fixed {fixed:.0f} (FER {fixed_fer:.1e}), fixed/float {fixed / floating:.2f}"
            + (f", float/peer {floating / peer:.1f}" if peer else "")
        )


if __name__ == "__main__":
    main()
