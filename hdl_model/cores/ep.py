from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from turborx.hdl_model.cores.base import Core, Field, Rom, Vector, bits_for, join, pack, roms_of
from turborx.hdl_model.reference import ep as reference
from turborx.hdl_model.reference.arithmetic import Signal
from turborx.kernels import Alphabet

MAX_SLOTS = 16
MAX_PATTERNS = 16
MAX_LABELS = 16
MAX_POINTS = 64
DEFAULT_CAP = 0.9


@dataclass(frozen=True, kw_only=True)
class EpCore(Core):
    """A block is a subblock, and a beat is one of its slots."""

    kernel: ClassVar[str] = "ep"

    alphabet: Alphabet
    cap: float = DEFAULT_CAP
    damping: float = 1.0
    gaussian: bool = True
    """Or else it is given each point's log-likelihood."""

    def __post_init__(self) -> None:
        if not (0 < self.cap < 1 and 0 < self.damping <= 1):
            raise ValueError("cap must be above 0 and below 1, and damping above 0 and at most 1")
        alphabet = self.alphabet
        if alphabet.slots > MAX_SLOTS or len(alphabet.patterns) > MAX_PATTERNS:
            raise ValueError(
                f"the ep core takes up to {MAX_SLOTS} slots and {MAX_PATTERNS} patterns, "
                f"not {alphabet.slots} and {len(alphabet.patterns)}"
            )
        if 2**self._factor_bits > MAX_LABELS or self.structure.points.size > MAX_POINTS:
            square = "square QAM, or others" if self.gaussian else "constellations"
            raise ValueError(
                f"the {self.name} core takes {square} of up to {MAX_LABELS} points, "
                f"and {MAX_POINTS} points in all"
            )
        if sum(2**bits for _, bits in self._sets) != self.structure.points.size:
            raise ValueError("the ep core takes no mode that the patterns leave unused")
        if sum(bits for _, bits in self._groups) != alphabet.bits - self.structure.index_bits:
            raise ValueError("the ep core takes modes of unequal sizes only if filled by_mode")
        point = self.signals["ep.point"]
        if (abs(self.structure.points) ** 2).max() > point.of(
            point.highest
        ).value or point.word - point.fraction < 2:
            raise ValueError("ep.point has too few whole bits for this constellation")
        self.require_multiplier_operands(
            "ep.precision", "ep.probability", "ep.variance", "link.ratio", "link.variance"
        )

    @cached_property
    def structure(self) -> reference.Structure:
        modes, patterns, by_mode = (
            self.alphabet.modes,
            self.alphabet.patterns,
            self.alphabet.by_mode,
        )
        return reference.Structure(modes, patterns, split_axes=self.gaussian, by_mode=by_mode)

    @property
    def name(self) -> str:
        return "ep" if self.gaussian else "ep-likelihood"

    @property
    def summary(self) -> str:
        orders = " and ".join(str(mode.size) for mode in self.alphabet.modes)
        sizes = f"order {orders}, {(self.alphabet.patterns[0] >= 0).sum()} of {self.beats} slots"
        damping = f", damping {self.damping:g}" if self.damping < 1 else ""
        return f"{sizes}, cap {self.cap:g}{damping}" if self.gaussian else sizes

    @property
    def beats(self) -> int:
        return self.alphabet.slots

    @property
    def interval(self) -> int:
        """Clocks for a subblock."""
        return max(len(self._factors), self.beats)

    @property
    def bits_per_beat(self) -> int:
        return -(-self.alphabet.bits // self.beats)

    @property
    def inputs(self) -> list[Field]:
        signals = self.signals
        prior = Field("prior", signals["ep.prior"], self.bits_per_beat)
        if not self.gaussian:
            return [
                Field("log_likelihood", signals["ep.metric"], self.structure.points.size),
                prior,
            ]
        return [
            Field("weighted_mean", signals["ep.weighted_mean"], 2),
            Field("precision", signals["ep.precision"]),
            prior,
            Field("previous_mean", signals["link.sample"], 2),
            Field("previous_variance", signals["link.variance"]),
        ]

    @property
    def outputs(self) -> list[Field]:
        signals = self.signals
        evidence = Signal(self._log_width, signals["ep.log_ratio"].fraction, True)
        shared = [
            Field("extrinsic", signals["ldpc.input"], self.bits_per_beat),
            Field("log_evidence", evidence, on="block"),
            Field("mean", signals["ep.mean"], 2),
            Field("variance", signals["ep.variance"]),
        ]
        if not self.gaussian:
            points = self.structure.points.size
            return [*shared, Field("probability", signals["ep.probability"], points)]
        return [
            *shared,
            Field("divided_mean", signals["link.sample"], 2),
            Field("divided_variance", signals["link.variance"]),
        ]

    def parameters(self) -> dict[str, int | Vector]:
        structure, width = self.structure, self.formats["ep.point"].word
        points, energies = reference.constants(self.signals, structure)
        constants = {"REAL": points.re, "IMAGINARY": points.im, "ENERGIES": energies}
        return {
            "SLOTS": structure.slots,
            "BITS": structure.bits,
            "INDEX_BITS": structure.index_bits,
            "FACTOR_BITS": self._factor_bits,
            "FACTORS": len(self._factors),
            "GAUSSIAN": int(self.gaussian),
            "POINTS": structure.points.size,
            "SETS": len(self._sets),
            "SET_POINTS": _bytes(first for first, _ in self._sets),
            "SET_BITS": _bytes(bits for _, bits in self._sets),
            "GROUPS": len(self._groups),
            "GROUP_FIRST": _bytes(first for first, _ in self._groups),
            "GROUP_BITS": _bytes(bits for _, bits in self._groups),
            "RUN": self._longest_run,
            "LOG_W": self._log_width,
            "DAMPING": int(self.signals["link.ratio"].quantise(self.damping).words),
            **{
                name: Vector(width * x.words.size, pack(x.words, width))
                for name, x in constants.items()
            },
        }

    def roms(self) -> dict[str, Rom]:
        return roms_of(reference.tables(self.signals, self.cap)) | {"steps": self._steps()}

    def _steps(self) -> Rom:
        """The entries of ep_steps.sv."""
        structure, run = self.structure, self._longest_run
        widths = (
            1,
            bits_for(structure.slots + 1),
            max(bits_for(len(self._sets)), 1),
            bits_for(len(self._groups) + 1),
            structure.patterns,
            run,
        )
        sharing = Counter(factor.first_bit for _, factor in self._factors)
        remaining = sharing.copy()
        entries = []
        for cell, factor in self._factors:
            remaining[factor.first_bit] -= 1
            members = 2**run - 2 ** (run - sharing[factor.first_bit])
            values = (
                1,
                cell.slot,
                self._sets.index((factor.first_point, factor.bits)),
                self._groups.index((factor.first_bit, factor.bits)),
                sum(1 << pattern for pattern in cell.patterns),
                0 if remaining[factor.first_bit] else members,
            )
            entries.append(join(zip(values, widths, strict=True)))
        return Rom(sum(widths), [*entries, 0])

    @cached_property
    def _factors(self) -> list[tuple[reference.Cell, reference.Factor]]:
        factors = [(cell, factor) for cell in self.structure.cells for factor in cell.factors]
        return sorted(factors, key=lambda pair: pair[1].first_bit)

    @cached_property
    def _sets(self) -> list[tuple[int, int]]:
        """Each set of points that a factor chooses from: its first point, and its bits."""
        return sorted({(factor.first_point, factor.bits) for _, factor in self._factors})

    @cached_property
    def _groups(self) -> list[tuple[int, int]]:
        """Each group of bits that chooses a point: its first bit, and how many it has."""
        return sorted({(factor.first_bit, factor.bits) for _, factor in self._factors})

    @property
    def _factor_bits(self) -> int:
        return max(bits for _, bits in self._sets)

    @property
    def _longest_run(self) -> int:
        return max(Counter(factor.first_bit for _, factor in self._factors).values())

    @property
    def _log_width(self) -> int:
        """A conditional and a cell's weight are each a difference of two subblock sums."""
        structure, fraction = self.structure, self.formats["ep.log_ratio"].fraction
        metric, prior = (
            -self.signals[name].of(self.signals[name].lowest).value
            for name in ("ep.metric", "ep.prior")
        )
        factors = len(self._groups)
        # Rounding adds less than 1 to each term, and so does each log addition.
        largest = (
            factors * (metric + 2**self._factor_bits)
            + structure.bits * (prior + 1)
            + 2 * structure.patterns
        )
        return max(
            bits_for(int(4 * largest) + 1) + fraction + 1, self.formats["ep.log_ratio"].word + 1
        )


def _bytes(values: Iterable[int]) -> Vector:
    items = list(values)
    return Vector(8 * len(items), pack(items, 8))
