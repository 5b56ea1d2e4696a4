"""What the kernels' benches share: random and corner stimulus, and results laid out as beats."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turborx.hdl_model.benches.base import Bench, CoreType, LinkType
from turborx.hdl_model.cores.base import Beats, Field
from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Words

Arrays = Mapping[str, NDArray[Any]]


class KernelBench(Bench[CoreType, LinkType]):
    """Arrays are shaped as the kernel takes them, which `to_beats` and `from_beats` convert."""

    @abstractmethod
    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        """What the kernel is given in a receiver, on frames of the link."""

    @abstractmethod
    def run_reference(self, inputs: Mapping[str, Any]) -> Mapping[str, Fixed | Complex]: ...

    @abstractmethod
    def run_kernel(self, inputs: Arrays) -> Arrays:
        """The C++ kernel, in fixed point."""

    def stimulus(self, blocks: int, seed: int) -> Beats:
        """Link frames, corner values and random words, block by block in turn."""
        rng = np.random.default_rng(seed)
        third = -(-blocks // 3)
        kinds = [
            self._beats(self.core.inputs, self.link_inputs(third, rng)),
            {
                f.name: self._held(f, _corners(f, (third, self.core.beats), rng))
                for f in self.core.inputs
            },
            {
                f.name: self._held(f, _random(f, (third, self.core.beats), rng))
                for f in self.core.inputs
            },
        ]
        turns = np.arange(blocks)
        return {
            f.name: np.stack([kind[f.name] for kind in kinds])[turns % 3, turns // 3]
            for f in self.core.inputs
        }

    def reference(self, stimulus: Beats) -> Beats:
        outputs = self.run_reference(self._values(stimulus))
        return self._beats(self.core.outputs, {name: x.value for name, x in outputs.items()})

    def kernel(self, stimulus: Beats) -> Beats:
        inputs = {name: x.value for name, x in self._values(stimulus).items()}
        return self._beats(self.core.outputs, self.run_kernel(inputs))

    def from_beats(self, field: Field, words: Words) -> Fixed | Complex:
        words = words[:, {"block": [0], "ends": [0, -1]}.get(field.on, slice(None))]
        parts = [field.signal.of(words[..., i]) for i in range(field.words)]
        return Complex(*parts) if field.words == 2 else parts[0]

    def to_beats(self, field: Field, values: NDArray[Any]) -> NDArray[np.float64]:
        values = values.reshape(len(values), -1)
        if field.on == "ends":
            values = np.insert(values, [1] * (self.core.beats - 2), 0, axis=1)
        parts = np.stack([values.real, values.imag][: field.words], axis=-1)
        return np.broadcast_to(parts, (len(values), self.core.beats, field.words))

    def _values(self, stimulus: Beats) -> dict[str, Fixed | Complex]:
        used = (f for f in self.core.inputs if f.on != "none")
        return {f.name: self.from_beats(f, stimulus[f.name]) for f in used}

    def _beats(self, fields: list[Field], arrays: Arrays) -> Beats:
        nothing = np.zeros(len(arrays[fields[0].name]))
        return {
            f.name: f.signal.quantise(
                self.to_beats(f, nothing if f.on == "none" else arrays[f.name])
            ).words
            for f in fields
        }

    @staticmethod
    def _held(field: Field, words: Words) -> Words:
        return np.broadcast_to(words[:, :1], words.shape) if field.on == "block" else words


def _corners(field: Field, shape: tuple[int, int], rng: np.random.Generator) -> Words:
    """The ends of the range and the words around zero; in some blocks, one of them throughout."""
    signal = field.signal
    corners = np.clip(
        [signal.lowest, signal.lowest + 1, -1, 0, 1, signal.highest], signal.lowest, signal.highest
    )
    words = rng.choice(corners, (*shape, field.words))
    return np.where(rng.random((shape[0], 1, 1)) < 0.3, words[:, :1], words)


def _random(field: Field, shape: tuple[int, int], rng: np.random.Generator) -> Words:
    """Each block has its own scale, since full-scale words would saturate nearly everything."""
    signal = field.signal
    words = rng.integers(signal.lowest, signal.highest + 1, (*shape, field.words))
    return words >> rng.integers(0, signal.word // 2 + 2, (shape[0], 1, 1))
