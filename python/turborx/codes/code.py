"""An LDPC code, with its encoder and decoder."""

import hashlib
import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from turborx import _checks, _core
from turborx._decoder import DecoderKeywords, DecoderSettings
from turborx._text import PathLike
from turborx.codes import construction, files
from turborx.codes.quasi_cyclic import BaseMatrix, check_size
from turborx.formats import FormatsLike, native_numerics, with_named_saturations

_SHORTENED = re.compile(r"(.+):shorten=(-?\d{1,9})", re.IGNORECASE)
_BUILTIN_FOLDER = Path(__file__).with_name("builtin")


@dataclass(frozen=True, eq=False)
class Decoded:
    bits: NDArray[np.uint8]
    """(frames, k) information bits."""
    llr: NDArray[np.floating[Any]]
    """(frames, n) posterior LLRs."""
    ok: NDArray[np.bool_]
    """Whether every check holds."""
    iterations: NDArray[np.int32]
    saturations: dict[str, int]


class LdpcCode:
    """The code whose words satisfy a parity-check matrix, dense or sparse.

    >>> code = LdpcCode([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]])
    >>> code.encode([[1, 0, 1]])
    array([[1, 0, 1, 1, 1]], dtype=uint8)
    """

    def __init__(
        self,
        parity_check: ArrayLike | sparse.sparray | sparse.spmatrix | BaseMatrix,
        *,
        name: str | None = None,
    ) -> None:
        self._base = parity_check if isinstance(parity_check, BaseMatrix) else None
        self._matrix = _binary_matrix(self._base.expand() if self._base else parity_check)
        self._native = _core.Code(self.n, self._matrix.indptr, self._matrix.indices)
        self._information = np.array(self._native.information)
        self._name = name or f"({self.n}, {self.k})"
        structure = np.concatenate([[self.n], self._matrix.indptr, self._matrix.indices])
        self._digest = hashlib.sha256(structure.astype("<i8").tobytes()).digest()

    @staticmethod
    def load(source: PathLike) -> "LdpcCode":
        """A built-in code by name, or the code in an alist or .qc file.

        Either may be followed by ":shorten=N".
        """
        if not isinstance(source, str | os.PathLike):
            raise ValueError(f"code must be a name, a path or an LdpcCode, not {type(source)}")
        if isinstance(source, str) and (match := _SHORTENED.fullmatch(source)):
            return LdpcCode.load(match[1]).shortened(int(match[2]))
        if isinstance(source, str) and source.lower() in _builtin_files():
            return _load_builtin(source.lower())
        if isinstance(source, str) and not Path(source).exists() and _looks_like_a_name(source):
            raise _checks.unknown("code or file", source, builtin_names())
        matrix = files.read_matrix(source)
        try:
            return LdpcCode(matrix, name=Path(source).name)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None

    @classmethod
    def construct(cls, n: int, k: int, *, z: int | None = None, seed: int = 1) -> Self:
        """A new quasi-cyclic code with no 4-cycles, in blocks of `z`."""
        return cls(construction.construct(n, k, z, seed))

    def shortened(self, bits: int) -> "LdpcCode":
        """The code with its first `bits` information bits fixed at zero, and not sent."""
        bits = _checks.integer("shorten", bits, 0, self.k - 1)
        kept = np.delete(np.arange(self.n), self.information_positions[:bits])
        return LdpcCode(self._matrix[:, kept], name=f"{self.name}:shorten={bits}") if bits else self

    @property
    def name(self) -> str:
        return self._name

    @property
    def n(self) -> int:
        return int(self._matrix.shape[1])

    @property
    def k(self) -> int:
        """n minus the matrix's rank over GF(2)."""
        return self._information.size

    @property
    def parity_check(self) -> sparse.csr_array:
        return self._matrix.copy()

    @property
    def base_matrix(self) -> BaseMatrix | None:
        """The shifts and block size, if the code was given in quasi-cyclic form."""
        return self._base

    @property
    def information_positions(self) -> NDArray[np.int64]:
        """Where a codeword holds its information bits: the first k places, if H allows."""
        return self._information.copy()

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """(frames, k) bits to (frames, n)."""
        return self._native.encode(_checks.bits("bits", bits, self.k))

    def decode(
        self,
        llr: ArrayLike,
        *,
        arith: str = "float",
        formats: FormatsLike = None,
        **decoder: Unpack[DecoderKeywords],
    ) -> Decoded:
        """Decodes (frames, n) values of log P(0)/P(1); infinite ones are known bits.

        The decoder's keywords are `rule` ("min-sum" or "sum-product"), `schedule` ("layered" or
        "flooding"), `iterations` (20), `early_stop` (True), and min-sum's `factor` and `offset`.
        """
        out = self._run_decoder(llr, arith, formats, DecoderSettings.of(**decoder))
        return Decoded(**out)

    def _run_decoder(
        self,
        llr: ArrayLike,
        arith: str,
        formats: FormatsLike,
        settings: DecoderSettings,
        messages: ArrayLike | None = None,
    ) -> dict[str, Any]:
        """With `messages` to start from, also returns the messages at the end."""
        numerics = native_numerics(arith, formats)
        llr = _checks.numeric("llr", llr)
        # Doubles reach fixed point as they are, so that they are rounded once.
        single = arith.lower() == "float" or (arith.lower() == "fixed" and llr.dtype == np.float32)
        dtype = np.float32 if single else np.float64
        llr = _checks.array("llr", llr, dtype, (None, self.n), infinite=True)
        edges = (len(llr), self._matrix.nnz)
        first = None if messages is None else _checks.spread("messages", messages, dtype, edges)
        decode = self._native.decode32 if single else self._native.decode64
        out = decode(llr, first, first is not None, settings.native(), numerics)
        if arith.lower() == "fixed":
            self._restore_known_bits(llr, out)
        out["bits"] = (out["llr"] < 0).take(self._information, axis=1).view(np.uint8)
        return with_named_saturations(out)

    def _restore_known_bits(self, llr: NDArray[Any], out: dict[str, Any]) -> None:
        """No word is infinite, so checks can outvote a known bit. Its frame is checked anew."""
        known = np.isinf(llr)
        if not known.any():
            return
        outvoted = known & ((out["llr"] < 0) != (llr < 0))
        out["llr"][outvoted] = llr[outvoted]
        frames = outvoted.any(axis=1)
        out["ok"][frames] = ~(self._matrix @ (out["llr"][frames] < 0).T % 2).any(axis=0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LdpcCode) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return LdpcCode, (self._base or self._matrix,), {"_name": self._name}

    def __repr__(self) -> str:
        return f"<LdpcCode {self.name}: n={self.n}, k={self.k}>"


def builtin_names() -> list[str]:
    return list(_builtin_files())


def _looks_like_a_name(source: str) -> bool:
    return not Path(source).suffix[1:].isalpha()


@cache
def _builtin_files() -> dict[str, Path]:
    """wifi-648-1_2.qc holds wifi-648-1/2. In order of family, length and rate."""

    def order(path: Path) -> tuple[str, int, float]:
        family, length, rate = path.stem.split("-")
        numerator, denominator = rate.split("_")
        return family, int(length), int(numerator) / int(denominator)

    paths = sorted(_BUILTIN_FOLDER.glob("*.qc"), key=order)
    return {path.stem.replace("_", "/"): path for path in paths}


@cache
def _load_builtin(name: str) -> LdpcCode:
    return LdpcCode(files.read_matrix(_builtin_files()[name]), name=name)


def _binary_matrix(given: Any) -> sparse.csr_array:
    if not sparse.issparse(given):
        given = _checks.numeric("parity_check", given)
    if given.ndim != 2:
        raise ValueError(f"parity_check must have two dimensions, not shape {given.shape}")
    check_size(given.shape[1], given.shape[0])
    if not sparse.issparse(given) and given.dtype == np.float16:
        given = given.astype(np.float32)  # scipy.sparse has no half precision.
    matrix = sparse.csr_array(given, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if (matrix.data != 1).any():
        raise ValueError("parity_check must hold only 0 and 1")
    check_size(given.shape[1], given.shape[0], matrix.nnz)
    ones = np.ones(matrix.nnz, np.uint8)
    return sparse.csr_array((ones, matrix.indices, matrix.indptr), shape=matrix.shape)
