from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx import kernels
from turborx.hdl_model.benches.base import Pacing
from turborx.hdl_model.benches.kernel import Arrays, KernelBench
from turborx.hdl_model.benches.satellite_frames import stretches_of
from turborx.hdl_model.cores.base import Beats, Field
from turborx.hdl_model.cores.volterra import VolterraCore
from turborx.hdl_model.reference import volterra as reference
from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Words
from turborx.links import Satellite
from turborx.volterra.terms import lags_of

_BY_POINT = ("probability", "log_likelihood")


class VolterraBench(KernelBench[VolterraCore, Satellite]):
    timing_blocks = 5

    def pacing(self) -> Pacing:
        core = self.core
        queues, frame = 50 * core.interval, core.beats * core.interval + core.load_clocks
        return Pacing(queues, queues, queues, 8 * (queues + frame), super().pacing().resets)

    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        seen = stretches_of(self.link, blocks, self.core.symbols, rng)
        return {
            "received": seen.received,
            "probability": seen.probability,
            "last": np.zeros(blocks),
            "precision": seen.precision,
            "coefficients": np.tile(list(seen.kernels.values()), (blocks, 1)),
        }

    def stimulus(self, blocks: int, seed: int) -> Beats:
        stimulus = super().stimulus(blocks, seed)
        stimulus["last"][:] = (np.arange(self.core.beats) == self.core.beats - 1)[:, None]
        # The core must read these with a frame's first beat only.
        for name in ("precision", "coefficients"):
            stimulus[name][:, 1:] = np.roll(stimulus[name][:, 1:], 1, axis=0)
        return stimulus

    def run_reference(self, inputs: Mapping[str, Any]) -> dict[str, Fixed | Complex]:
        core = self.core
        terms = [lags_of(term) for term in core.kernels]
        return reference.volterra(core.signals, terms, core.points, **self._arguments(inputs))

    def run_kernel(self, inputs: Arrays) -> Arrays:
        core = self.core
        arguments = self._arguments(inputs)
        arguments["precision"] = inputs["precision"][:, 0]
        return vars(
            kernels.volterra(
                core.kernels, core.points, **arguments, arith="fixed", formats=core.formats
            )
        )

    def from_beats(self, field: Field, words: Words) -> Fixed | Complex:
        if field.name == "coefficients":
            return Complex(field.signal.of(words[:, 0, ::2]), field.signal.of(words[:, 0, 1::2]))
        if field.name in _BY_POINT:
            return field.signal.of(words)
        return super().from_beats(field, words)

    def to_beats(self, field: Field, values: NDArray[Any]) -> NDArray[np.float64]:
        if field.name == "coefficients":
            return np.repeat(values.view(np.float64)[:, None], self.core.beats, axis=1)
        return values if field.name in _BY_POINT else super().to_beats(field, values)

    def _arguments(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: x for name, x in inputs.items() if name != "last"} | {"form": self.core.form}
