"""The rules of docs/fixed-point.md. fxpmath defines the formats and quantises inputs and tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike, NDArray

Words = NDArray[np.int64]
Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Fixed:
    """An array of words / 2**fraction. Its arithmetic is exact: only a Signal rounds."""

    words: Words
    fraction: int

    def at(self, fraction: int) -> Words:
        """The words for another point, rounded to nearest with ties upwards."""
        dropped = self.fraction - fraction
        if dropped <= 0:
            return self.words << -dropped
        return (self.words + (1 << (dropped - 1))) >> dropped

    def __add__(self, other: "Fixed") -> "Fixed":
        fraction = max(self.fraction, other.fraction)
        return Fixed(self.at(fraction) + other.at(fraction), fraction)

    def __neg__(self) -> "Fixed":
        return Fixed(-self.words, self.fraction)

    def __sub__(self, other: "Fixed") -> "Fixed":
        return self + -other

    def __mul__(self, other: "Fixed") -> "Fixed":
        return Fixed(self.words * other.words, self.fraction + other.fraction)

    def __abs__(self) -> "Fixed":
        return Fixed(np.abs(self.words), self.fraction)

    def __getitem__(self, which: Any) -> "Fixed":
        return Fixed(self.words[which], self.fraction)

    def reshape(self, *shape: int) -> "Fixed":
        return Fixed(self.words.reshape(shape), self.fraction)

    def scaled(self, exponent: int) -> "Fixed":
        return Fixed(self.words, self.fraction - exponent)

    def at_least(self, word: int) -> "Fixed":
        return Fixed(np.maximum(self.words, word), self.fraction)

    def sum(self, axis: int = -1) -> "Fixed":
        return Fixed(self.words.sum(axis), self.fraction)

    def mean(self) -> "Fixed":
        """Over the last axis, whose length is a power of two. The axis is kept."""
        return self.sum()[..., None].scaled(1 - self.words.shape[-1].bit_length())

    @property
    def value(self) -> Reals:
        return np.asarray(self.words / 2.0**self.fraction)


@dataclass(frozen=True, eq=False)
class Complex:
    re: Fixed
    im: Fixed

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.re - other.re, self.im - other.im)

    def __mul__(self, other: "Complex | Fixed") -> "Complex":
        if isinstance(other, Fixed):
            return Complex(self.re * other, self.im * other)
        return Complex(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    def __getitem__(self, which: Any) -> "Complex":
        return Complex(self.re[which], self.im[which])

    def map(self, function: Callable[[Fixed], Fixed]) -> "Complex":
        return Complex(function(self.re), function(self.im))

    def conj(self) -> "Complex":
        return Complex(self.re, -self.im)

    def scaled(self, exponent: int) -> "Complex":
        return self.map(lambda part: part.scaled(exponent))

    def norm(self) -> Fixed:
        """|z| squared."""
        return self.re * self.re + self.im * self.im

    def magnitude(self) -> Fixed:
        """|z| to within 3 %, by shifts and adds."""
        smaller, larger = np.sort(np.abs([self.re.words, self.im.words]), axis=0)
        return Fixed(np.maximum(larger, larger - (larger >> 3) + (smaller >> 1)), self.re.fraction)

    @property
    def value(self) -> NDArray[np.complex128]:
        return np.asarray(self.re.value + 1j * self.im.value)


@overload
def stack(values: list[Fixed]) -> Fixed: ...
@overload
def stack(values: list[Complex]) -> Complex: ...
def stack(values: list[Any]) -> Fixed | Complex:
    """Joins values of one signal along a new last axis."""
    if isinstance(values[0], Complex):
        return Complex(stack([z.re for z in values]), stack([z.im for z in values]))
    return Fixed(np.stack([x.words for x in values], axis=-1), values[0].fraction)


class Signal:
    """Calling it rounds an exact expression once, and saturates it."""

    def __init__(self, word: int, fraction: int, signed: bool) -> None:
        self.word, self.fraction, self.signed = word, fraction, signed
        self.lowest, self.highest = self.quantise([-(2.0**40), 2.0**40]).words.tolist()

    @overload
    def __call__(self, exact: Fixed) -> Fixed: ...
    @overload
    def __call__(self, exact: Complex) -> Complex: ...
    def __call__(self, exact: Fixed | Complex) -> Fixed | Complex:
        if isinstance(exact, Complex):
            return exact.map(self)
        return self.of(np.clip(exact.at(self.fraction), self.lowest, self.highest))

    def of(self, words: ArrayLike) -> Fixed:
        return Fixed(np.asarray(words, np.int64), self.fraction)

    def quantise(self, values: ArrayLike) -> Fixed:
        # fxpmath takes no infinities.
        finite = np.clip(np.asarray(values, np.float64), -(2.0**40), 2.0**40)
        number = Fxp(
            finite,
            self.signed,
            self.word,
            self.fraction,
            rounding="nearest_posinf",
            overflow="saturate",
        )
        return self.of(number.val)

    def quantise_complex(self, values: ArrayLike) -> Complex:
        array = np.asarray(values)
        return Complex(self.quantise(array.real), self.quantise(array.imag))


class Signals(dict[str, Signal]):
    """Every signal by name, from a `turborx.Formats`."""

    def __init__(self, formats: Mapping[str, tuple[int, int, bool]]) -> None:
        super().__init__({name: Signal(*lengths) for name, lengths in formats.items()})

    def __hash__(self) -> int:  # type: ignore[override]
        """Lets the tables of a set of signals be remembered, as they are slow to make."""
        return id(self)


class Table:
    """A function as a ROM, addressed by the argument's leading one and the 7 bits after it."""

    def __init__(
        self, argument: Signal, result: Signal, function: Callable[[Reals], Reals]
    ) -> None:
        self.argument, self.result = argument, result
        words = np.arange(argument.highest + 1)
        self._address_of = _address(words)
        midpoints = np.bincount(self._address_of, words) / np.bincount(self._address_of)
        self.entries = result.quantise(function(midpoints / 2.0**argument.fraction)).words

    def __call__(self, x: Fixed) -> Fixed:
        held = np.clip(x.at(self.argument.fraction), 0, self.argument.highest)
        return self.result.of(self.entries[self._address_of[held]])


def reciprocal(x: Reals) -> Reals:
    return 1 / np.maximum(x, 1e-9)


def _address(words: Words) -> Words:
    bit_lengths = np.frexp(words)[1]
    dropped = np.maximum(bit_lengths - 8, 0)
    return np.asarray(128 * dropped + (words >> dropped), np.int64)
