from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx import kernels
from turborx.hdl_model.benches.base import LinkType
from turborx.hdl_model.benches.kernel import Arrays, KernelBench
from turborx.hdl_model.benches.link_frames import symbols_of
from turborx.hdl_model.benches.satellite_frames import stretches_of
from turborx.hdl_model.cores.base import Field
from turborx.hdl_model.cores.ep import EpCore
from turborx.hdl_model.reference import ep as reference
from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Words
from turborx.links import OfdmIm, Satellite

_BY_BIT = ("prior", "extrinsic")
_BY_POINT = ("log_likelihood", "probability")


class _SubblockBench(KernelBench[EpCore, LinkType]):
    def from_beats(self, field: Field, words: Words) -> Fixed | Complex:
        if field.name in _BY_BIT:
            return field.signal.of(words.reshape(len(words), -1)[:, : self.core.alphabet.bits])
        if field.name in _BY_POINT:
            return field.signal.of(words)
        return super().from_beats(field, words)

    def to_beats(self, field: Field, values: NDArray[Any]) -> NDArray[np.float64]:
        if field.name in _BY_BIT:
            spare = self.core.beats * field.words - self.core.alphabet.bits
            return np.pad(values, [(0, 0), (0, spare)]).reshape(len(values), -1, field.words)
        return values if field.name in _BY_POINT else super().to_beats(field, values)


class EpBench(_SubblockBench[OfdmIm]):
    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        alphabet = self.core.alphabet
        in_a_symbol = self.link.subcarriers // alphabet.slots
        symbols = symbols_of(self.link, -(-blocks // in_a_symbol), rng)
        weighted_mean, precision = (
            rows[:, : in_a_symbol * alphabet.slots].reshape(-1, alphabet.slots)[:blocks]
            for rows in (symbols.weighted_mean, symbols.precision)
        )
        earlier = kernels.ep(alphabet, weighted_mean, precision)
        assert earlier.divided_mean is not None and earlier.divided_variance is not None
        return {
            "weighted_mean": weighted_mean,
            "precision": precision,
            "prior": _priors(earlier.extrinsic, rng),
            "previous_mean": earlier.divided_mean,
            "previous_variance": earlier.divided_variance,
        }

    def run_reference(self, inputs: Mapping[str, Any]) -> dict[str, Fixed | Complex]:
        return reference.ep(self.core.signals, self.core.structure, **self._arguments(inputs))

    def run_kernel(self, inputs: Arrays) -> Arrays:
        core = self.core
        return vars(
            kernels.ep(
                core.alphabet, **self._arguments(inputs), arith="fixed", formats=core.formats
            )
        )

    def _arguments(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        return {
            **{name: inputs[name] for name in ("weighted_mean", "precision", "prior")},
            "previous": (inputs["previous_mean"], inputs["previous_variance"]),
            "cap": self.core.cap,
            "damping": self.core.damping,
        }


class EpLikelihoodBench(_SubblockBench[Satellite]):
    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        alphabet = self.core.alphabet
        seen = stretches_of(self.link, -(-blocks // 32), 32 * alphabet.slots, rng)
        logs = seen.log_likelihood.reshape(-1, alphabet.slots, alphabet.points.size)[:blocks]
        earlier = kernels.ep(alphabet, log_likelihood=logs)
        return {"log_likelihood": logs, "prior": _priors(earlier.extrinsic, rng)}

    def run_reference(self, inputs: Mapping[str, Any]) -> dict[str, Fixed | Complex]:
        return reference.ep_of_likelihoods(self.core.signals, self.core.structure, **inputs)

    def run_kernel(self, inputs: Mapping[str, Any]) -> Arrays:
        core = self.core
        return vars(kernels.ep(core.alphabet, **inputs, arith="fixed", formats=core.formats))


def _priors(extrinsic: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """They agree with the channel on the whole, as a decoder's do."""
    confidence = rng.uniform(0, 6, (len(extrinsic), 1))
    return rng.normal(confidence * np.sign(extrinsic), np.sqrt(2 * confidence))
