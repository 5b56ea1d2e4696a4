from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx.hdl_model.benches.base import Pacing
from turborx.hdl_model.benches.kernel import Arrays, KernelBench
from turborx.hdl_model.cores.base import Beats, Field
from turborx.hdl_model.cores.ldpc import MAX_ITERATIONS, LdpcCore
from turborx.hdl_model.reference import ldpc as reference
from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Words
from turborx.links import Awgn, OfdmIm

TIMING_ITERATIONS = 10
# Junk never converges, so it gets few iterations.
_JUNK_ITERATIONS = 3


class LdpcBench(KernelBench[LdpcCore, OfdmIm]):
    timing_blocks = 5

    def pacing(self) -> Pacing:
        step = len(self.core.program.steps) + 4 * self.core.beats
        patience = (MAX_ITERATIONS + 20) * step
        return replace(
            super().pacing(),
            long_pause=2 * step,
            hold_up=4 * step,
            quiet=25 * step,
            patience=patience,
        )

    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        """BPSK frames from 0.3 to 3 dB above the capacity limit, some decodable and some not."""
        return {
            "llr": np.vstack([self._frame(rng.uniform(0.3, 3), rng) for _ in range(blocks)]),
            "max_iterations": np.full(blocks, self.core.decoder.iterations),
            "early_stop": rng.random(blocks) < 0.8,
        }

    def stimulus(self, blocks: int, seed: int) -> Beats:
        beats = super().stimulus(blocks, seed)
        junk = np.arange(blocks) % 3 != 0
        beats["max_iterations"][junk] = beats["max_iterations"][junk] % (_JUNK_ITERATIONS + 1)
        # One long run, to the counter's very end if the code is short.
        beats["max_iterations"][2:3] = MAX_ITERATIONS if self.core.code.n < 200 else 37
        beats["early_stop"][2:3] = 0
        return beats

    def timing_stimulus(self, blocks: int, seed: int) -> Beats:
        """Frames that decode, since their last parity check runs to its end."""
        rng = np.random.default_rng(seed)
        frames = {
            "llr": np.vstack([self._frame(5, rng) for _ in range(blocks)]),
            "max_iterations": np.full(blocks, TIMING_ITERATIONS),
            "early_stop": np.zeros(blocks),
        }
        return self._beats(self.core.inputs, frames)

    def run_reference(self, inputs: Mapping[str, Any]) -> dict[str, Fixed | Complex]:
        core, llr = self.core, inputs["llr"]
        rule = reference.min_sum(core.signals, core.decoder.factor or 1, core.decoder.offset or 0)
        out = {
            "llr": np.zeros_like(llr.words),
            "iterations": np.zeros(len(llr.words), np.int64),
            "ok": np.zeros(len(llr.words), np.int64),
        }
        for frames, iterations, early_stop in _by_settings(
            inputs["max_iterations"].value, inputs["early_stop"].value
        ):
            decoded = reference.ldpc(
                core.signals,
                core.code.parity_check,
                llr[frames],
                rule,
                iterations=iterations,
                early_stop=early_stop,
            )
            out["llr"][frames], out["iterations"][frames], out["ok"][frames] = (
                decoded.llr.words,
                decoded.iterations,
                decoded.ok,
            )
        return {f.name: f.signal.of(out[f.name]) for f in core.outputs}

    def run_kernel(self, inputs: Arrays) -> Arrays:
        core, llr = self.core, inputs["llr"]
        out = {
            "llr": np.zeros_like(llr),
            "iterations": np.zeros(len(llr)),
            "ok": np.zeros(len(llr)),
        }
        for frames, iterations, early_stop in _by_settings(
            inputs["max_iterations"], inputs["early_stop"]
        ):
            decoded = core.code.decode(
                llr[frames],
                arith="fixed",
                formats=core.formats,
                iterations=iterations,
                early_stop=early_stop,
                factor=core.decoder.factor,
                offset=core.decoder.offset,
            )
            for name, values in out.items():
                values[frames] = getattr(decoded, name)
        return out

    def from_beats(self, field: Field, words: Words) -> Fixed | Complex:
        if field.name == "llr":
            return field.signal.of(words.reshape(len(words), -1))
        return super().from_beats(field, words)

    def to_beats(self, field: Field, values: NDArray[Any]) -> NDArray[np.float64]:
        if field.name == "llr":
            return values.reshape(len(values), self.core.beats, self.core.z)
        return super().to_beats(field, values)

    def _frame(self, above_limit_db: float, rng: np.random.Generator) -> NDArray[np.float64]:
        link = Awgn(code=self.core.code)
        rate = link.k / self.core.code.n
        limit_db = 10 * np.log10((4**rate - 1) / (2 * rate))
        sent = link.transmit(rng.integers(0, 2, (1, link.k)))
        seen = link.channel(sent, limit_db + 0.5 + above_limit_db, int(rng.integers(2**32)))
        return np.asarray(4 * seen.samples.real / seen.noise_var, np.float64)


def _by_settings(
    iterations: NDArray[Any], early_stop: NDArray[Any]
) -> Iterator[tuple[NDArray[np.bool_], int, bool]]:
    settings = np.hstack([iterations, early_stop])
    for setting in np.unique(settings, axis=0):
        yield (settings == setting).all(axis=1), max(1, int(setting[0])), bool(setting[1])
