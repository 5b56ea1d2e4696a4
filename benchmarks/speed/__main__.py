"""Times the kernels and the links in CPU time, beside whichever peers are installed.

    python benchmarks/speed [decoders] [kernels] [links] [sionna] [overheads]

docs/performance.md has the method.
"""

import argparse
import importlib.util
import os

# An idle thread of numpy's that spins would count as CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import decoders
import kernels
import links
from timing import processor

PARTS = ("decoders", "kernels", "links", "sionna", "overheads")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--turns", type=int, default=5, help="a time is the least of this many")
    parser.add_argument("--fastest-only", action="store_true", help="skip slower instruction sets")
    parser.add_argument("--sionna-frames", type=int, default=3000)
    parser.add_argument(
        "--peer-decoders",
        metavar="FILE.py",
        help="its decoders(code, llr, iterations) gives {name: function that returns the bits}",
    )
    parser.add_argument(
        "--peer-link",
        nargs=3,
        action="append",
        default=[],
        metavar=("LINK", "FRAMES", "COMMAND"),
        help="a command that simulates so many frames, and then prints the CPU seconds for them",
    )
    given = parser.parse_args()
    parts = given.parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")

    print(processor())
    if "decoders" in parts:
        decoders.report(given.peer_decoders, given.turns, fastest_only=given.fastest_only)
    if "kernels" in parts:
        kernels.report(given.turns, fastest_only=given.fastest_only)
    if "links" in parts:
        links.report(given.peer_link, given.turns, fastest_only=given.fastest_only)
    if "sionna" in parts and importlib.util.find_spec("sionna"):
        import sionna_peer

        sionna_peer.report(given.sionna_frames)
    elif "sionna" in parts:
        print("\nSionna is not installed: pip install sionna-no-rt")
    if "overheads" in parts:
        links.report_overheads(given.turns)


if __name__ == "__main__":
    main()
