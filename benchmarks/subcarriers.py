"""The time that a pass of an sefdm receiver spends on one subcarrier, at 64 and 640 of them.

    python benchmarks/subcarriers.py

At 0 dB every frame fails, so it is the difference between few rounds and many, over the passes
between them. The decoder runs one iteration a round, and is counted in.
"""

import turborx as trx

FEW, MANY, PASSES_PER_ROUND, REPEATS = 1, 21, 2, 3
SIZES = (64, 640)


def nanoseconds(receiver: str, subcarriers: int) -> float:
    link = trx.Sefdm(subcarriers=subcarriers)
    frames = 8 * max(SIZES) // subcarriers

    def seconds(rounds: int) -> float:
        results = trx.simulate(
            link, 0, receiver=receiver, frames=frames, outer=rounds, iterations=1, workers=1
        )
        return results.points[0].cpu_seconds

    data_subcarriers = frames * (link.samples - link.packets * subcarriers)
    return 1e9 * (seconds(MANY) - seconds(FEW)) / (MANY - FEW) / PASSES_PER_ROUND / data_subcarriers


def main() -> None:
    for receiver in ("ep", "gmp-ep"):
        runs = [[nanoseconds(receiver, size) for size in SIZES] for _ in range(REPEATS)]
        small, large = map(min, zip(*runs, strict=True))
        print(f"{receiver:7} {small:.0f} and {large:.0f} ns ({large / small:.2f})")


if __name__ == "__main__":
    main()
