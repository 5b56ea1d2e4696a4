"""What a core is made of: parameters, ROM contents, and the fields of its two streams."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

from turborx.formats import Formats
from turborx.hdl_model.reference.arithmetic import Signal, Signals, Table, Words

MAX_BLOCK_SIZE = 1024

# By field name: (blocks, beats, words in the field).
Beats = dict[str, Words]


@dataclass(frozen=True)
class Field:
    """Part of a beat. A complex value is two words, the real part first."""

    name: str
    signal: Signal
    words: int = 1
    on: Literal["beat", "symbol", "block", "ends", "none"] = "beat"
    """Whether it changes with each beat, is repeated through an OFDM symbol or a block, is only on
    a block's first and last beats, or is not used by this form of the core."""

    @property
    def bits(self) -> int:
        return self.words * self.signal.word


@dataclass(frozen=True)
class Rom:
    width: int
    entries: list[int]

    @classmethod
    def from_words(cls, rows: Words, width: int) -> "Rom":
        """An entry for each row, with its first word in the lowest bits."""
        return cls(width * rows.shape[1], [pack(row, width) for row in rows.tolist()])


@dataclass(frozen=True)
class Vector:
    """A parameter too wide for an integer."""

    width: int
    value: int


@dataclass(frozen=True, kw_only=True)
class Part(ABC):
    """A module with a package of parameters, and ROMs.

    Making one refuses, with a ValueError, whatever the hardware cannot take.
    """

    kernel: ClassVar[str]
    """The module, and the folder of its sources."""

    formats: Formats

    @property
    def name(self) -> str:
        return self.kernel

    @cached_property
    def signals(self) -> Signals:
        return Signals(self.formats)

    @property
    @abstractmethod
    def summary(self) -> str:
        """What it was built for."""

    @property
    def parts(self) -> "list[Part]":
        """Those that it contains."""
        return []

    def all_parts(self) -> "list[Part]":
        """Each after those that it contains, and so itself last."""
        return [*(inner for part in self.parts for inner in part.all_parts()), self]

    def parameters(self) -> Mapping[str, int | Vector]:
        return {}

    @abstractmethod
    def roms(self) -> dict[str, Rom]: ...


@dataclass(frozen=True, kw_only=True)
class Core(Part):
    """A part with an input stream and an output stream."""

    @property
    @abstractmethod
    def beats(self) -> int:
        """In a block."""

    @property
    def output_beats(self) -> int:
        """In its result."""
        return self.beats

    @property
    @abstractmethod
    def inputs(self) -> list[Field]:
        """From bit 0 of tdata upwards."""

    @property
    @abstractmethod
    def outputs(self) -> list[Field]: ...

    @property
    def framing(self) -> str:
        """How it knows where a block ends."""
        return f"A block is {self.beats} beats, counted from reset"

    @property
    def notes(self) -> str:
        """What else its user must know, as Markdown."""
        return ""

    def require_multiplier_operands(self, *names: str) -> None:
        for name in names:
            if self.formats[name].word == 18 and not self.formats[name].signed:
                raise ValueError(
                    f"the {self.kernel} core multiplies {name} as a signed word of at most 18 "
                    f"bits, so it can have at most 17 without a sign"
                )


def require_block_size(kernel: str, size: int) -> None:
    if not 4 <= size <= MAX_BLOCK_SIZE or size & (size - 1):
        raise ValueError(
            f"the {kernel} core takes a power of two from 4 to {MAX_BLOCK_SIZE} samples, not {size}"
        )


def roms_of(tables: Mapping[str, Table]) -> dict[str, Rom]:
    return {
        name: Rom.from_words(table.entries[:, None], table.result.word)
        for name, table in tables.items()
    }


def counter(bits: int) -> Signal:
    return Signal(bits, 0, False)


def bits_for(count: int) -> int:
    """SystemVerilog's $clog2."""
    return (count - 1).bit_length()


def pack(words: Iterable[int], width: int) -> int:
    """The first word goes in the lowest bits."""
    return join((word, width) for word in words)


def join(parts: Iterable[tuple[int, int]]) -> int:
    """(value, width) pairs, from the lowest bits upwards."""
    packed = place = 0
    for value, width in parts:
        packed |= (int(value) & ((1 << width) - 1)) << place
        place += width
    return packed
