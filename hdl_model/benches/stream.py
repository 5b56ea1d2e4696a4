"""The cocotb tests for any core. They run in a folder that `verification.py` has prepared.

The folder's bench.json gives the sizes. Each test sends its blocks from inputs.hex, leaves what it
received in <test>.json, and fails unless that equals expected.hex.
"""

import itertools
import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, RisingEdge, Timer, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

PERIOD_NS = 10


class Harness:
    def __init__(self, dut: Any, test: str) -> None:
        self.dut, self.test = dut, test
        self.job = json.loads(Path("bench.json").read_text())
        self.inputs = self._blocks("inputs.hex", self.job["beats"])
        self.expected = self._blocks("expected.hex", self.job["output_beats"])
        self.received: list[list[int]] = []
        self.arrivals: list[int] = []

    async def start(self) -> None:
        dut = self.dut
        dut.rst.value, dut.s_axis_tvalid.value, dut.m_axis_tready.value = 1, 0, 0
        Clock(dut.clk, PERIOD_NS, "ns").start()
        await ClockCycles(dut.clk, 2)
        self.source = AxiStreamSource(
            AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1
        )
        self.sink = AxiStreamSink(
            AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1
        )
        for end in (self.source, self.sink):
            end.log.setLevel("ERROR")
        await self.reset()

    async def reset(self) -> None:
        """One clock of reset is enough."""
        self.source.clear()
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0
        self.sink.clear()

    async def wait(self, clocks: int) -> None:
        """As ClockCycles, without waking for each."""
        await Timer((2 * clocks - 1) * PERIOD_NS // 2, "ns")
        await RisingEdge(self.dut.clk)

    async def first_result(self) -> None:
        limit = self.job["patience"] * PERIOD_NS
        await with_timeout(RisingEdge(self.dut.m_axis_tvalid), limit, "ns")

    def send(self, blocks: list[list[int]]) -> None:
        for block in blocks:
            self.source.send_nowait(block)

    async def receive(self) -> list[int]:
        frame = await with_timeout(self.sink.recv(), self.job["patience"] * PERIOD_NS, "ns")
        return list(frame.tdata)

    async def play(self, blocks: slice = slice(None)) -> None:
        self.send(self.inputs[blocks])
        try:
            for _ in self.inputs[blocks]:
                self.received.append(await self.receive())
                self.arrivals.append(clock_count())
        finally:
            Path(f"{self.test}.json").write_text(
                json.dumps({"received": self.received, "arrivals": self.arrivals})
            )
        assert self.received == self.expected[: len(self.received)], (
            "the output differs from the reference"
        )

    async def finish(self, clocks: int = 64) -> None:
        await self.wait(clocks)
        assert self.sink.empty() and self.sink.idle(), "more came out than went in"

    def _blocks(self, name: str, beats: int) -> list[list[int]]:
        words = [int(line, 16) for line in Path(name).read_text().split()]
        return [
            words[block * beats : (block + 1) * beats] for block in self.job["tests"][self.test]
        ]


def clock_count() -> int:
    return round(get_sim_time("ns") / PERIOD_NS)


def pauses(seed: int, longest: int) -> Iterator[bool]:
    """Mostly short pauses, and now and then one long enough to fill or drain the core."""
    chance = random.Random(seed)
    while True:
        for _ in range(longest // 4):
            yield from [False] * chance.randint(1, 6) + [True] * chance.randint(1, 4)
        yield from [True] * longest


async def watch_stalls(dut: Any) -> None:
    """A sink sees only handshakes, so it would miss a beat that is withdrawn and offered again."""
    held = None
    while True:
        await RisingEdge(dut.clk)
        offered = (
            (dut.m_axis_tdata.value, dut.m_axis_tlast.value) if dut.m_axis_tvalid.value else None
        )
        assert held is None or held == offered, (
            "a beat changed or was withdrawn before it was accepted"
        )
        held = None if dut.m_axis_tready.value else offered


async def play_with_pauses(dut: Any, test: str, *, gaps: bool, stalls: bool) -> None:
    harness = Harness(dut, test)
    await harness.start()
    if gaps:
        harness.source.set_pause_generator(pauses(1, harness.job["long_pause"] // 2))
    if stalls:
        harness.sink.set_pause_generator(pauses(2, harness.job["long_pause"]))
        cocotb.start_soon(watch_stalls(dut))
    await harness.play()
    await harness.finish()


@cocotb.test()
async def steady(dut: Any) -> None:
    await play_with_pauses(dut, "steady", gaps=False, stalls=False)


@cocotb.test()
async def gaps(dut: Any) -> None:
    await play_with_pauses(dut, "gaps", gaps=True, stalls=False)


@cocotb.test()
async def stalls(dut: Any) -> None:
    await play_with_pauses(dut, "stalls", gaps=False, stalls=True)


@cocotb.test()
async def gaps_and_stalls(dut: Any) -> None:
    await play_with_pauses(dut, "gaps_and_stalls", gaps=True, stalls=True)


@cocotb.test()
async def waiting_sink(dut: Any) -> None:
    """A sink may wait for tvalid, so tvalid may not wait for tready."""
    harness = Harness(dut, "waiting_sink")
    await harness.start()
    harness.sink.pause = True
    harness.sink.set_pause_generator(dut.m_axis_tvalid.value != 1 for _ in itertools.count())
    await harness.play()


@cocotb.test()
async def held_up(dut: Any) -> None:
    """A result waits so long that the blocks behind it can go no further."""
    harness = Harness(dut, "held_up")
    await harness.start()
    harness.sink.pause = True
    playing = cocotb.start_soon(harness.play())
    await harness.first_result()
    await harness.wait(harness.job["hold_up"])
    harness.sink.pause = False
    await playing


@cocotb.test()
async def resets(dut: Any) -> None:
    """While a block arrives, while it is worked on, and while its result is leaving."""
    harness = Harness(dut, "resets")
    await harness.start()
    for block, clocks in enumerate((*harness.job["resets"], None)):
        harness.send(harness.inputs)
        if clocks is None:
            await harness.first_result()
        await harness.wait(clocks or harness.job["output_beats"] // 2 + 1)
        await harness.reset()
        await harness.play(slice(block, block + 1))
    await harness.finish(harness.job["quiet"])


@cocotb.test()
async def timing(dut: Any) -> None:
    """One block to get past the reset, one alone for the latency, and the rest back to back."""
    harness = Harness(dut, "timing")
    await harness.start()
    await harness.play(slice(0, 1))
    await harness.play(slice(1, 2))
    await harness.play(slice(2, None))
