"""Kernel files, and recordings of an amplifier. docs/kernel-sets.md describes both."""

import os
import re
import secrets
from array import array
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from turborx._table import Row, is_number, read_rows
from turborx._text import PathLike
from turborx.volterra import terms
from turborx.volterra.terms import Complexes, Lags

_MAX_KERNEL_BYTES = 1 << 20
_MAX_RECORDING_BYTES = 256 << 20
_COLUMN_ORDER = "the columns must be the input's I and Q, then the output's"


def read_kernels(path: PathLike) -> dict[Lags, complex]:
    kernels: dict[Lags, complex] = {}
    lines: dict[Lags, int] = {}
    imaginary_first = False
    for row in read_rows(path, _MAX_KERNEL_BYTES):
        if not kernels and _is_heading(row):
            imaginary_first = len(row.cells) == 3 and row.cells[1].lower().startswith(("im", "q"))
            if re.search(
                "mag|phase|angle|abs", " ".join(row.cells[1:]).lower().replace("imag", "")
            ):
                raise row.error("give real and imaginary parts, not magnitude and phase")
            continue
        try:
            lags = terms.lags_of(row.cells[0])
        except ValueError as error:
            raise row.error(str(error)) from None
        if lags in kernels:
            raise row.error(f"{row.cells[0]} was already given on line {lines[lags]}")
        if len(kernels) == terms.MAX_TERMS:
            raise row.error(f"there are more terms than the limit of {terms.MAX_TERMS}")
        kernels[lags], lines[lags] = _coefficient(row, imaginary_first), row.line
    if not kernels:
        raise ValueError(f"{path} has no terms; each needs a line such as: h0, 0.85, 0.45")
    return kernels


def _is_heading(row: Row) -> bool:
    """Anything that could be a damaged term is not."""
    words = re.split(r"[\s=:]+", " ".join(row.cells))
    if terms.is_name(words[0]) or is_number(words[0]):
        return False
    has_two_parts = len(words) == 3 and is_number(words[1]) and is_number(words[2])
    return not has_two_parts and not re.search(r"\d[ij]\)?$", words[-1])


def _coefficient(row: Row, imaginary_first: bool) -> complex:
    if len(row.cells) == 2 and row.cells[1].rstrip(")").lower().endswith(("i", "j")):
        try:
            value = complex(row.cells[1].replace(" ", "").lower().replace("i", "j"))
        except ValueError:
            raise row.error(f"expected a complex number, not {row.cells[1][:40]!r}") from None
        if not np.isfinite(value):
            raise row.error("the coefficient must be finite")
        return value
    if len(row.cells) != 3:
        raise row.error(
            f"expected a term, its real part and its imaginary part, not {len(row.cells)} values"
        )
    first, second = row.number(1), row.number(2)
    return complex(second, first) if imaginary_first else complex(first, second)


def write_kernels(path: PathLike, kernels: Mapping[str, complex]) -> None:
    """An existing file is replaced only once the new one is whole."""
    lines = [f"{name},{h.real!r},{h.imag!r}\n" for name, h in kernels.items()]
    target = Path(path).resolve()
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        if target.exists() and not target.is_file():
            raise ValueError(f"cannot write {path}: it is not a plain file")
        with partial.open("x") as file:
            file.writelines(["term,real,imag\n", *lines])
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()


def read_recording(path: PathLike, signals: int) -> list[Complexes]:
    """Each signal is a column of I and a column of Q."""
    values = array("d")
    for row, columns in _sample_rows(path, signals):
        values.extend(row.number(column) for column in columns)
    if not values:
        raise ValueError(f"{path} has no rows of {2 * signals} numbers")
    return list(np.frombuffer(values, np.complex128).reshape(-1, signals).T)


def _sample_rows(path: PathLike, signals: int) -> Iterator[tuple[Row, list[int]]]:
    heading, columns, width = None, None, 0
    for row in read_rows(path, _MAX_RECORDING_BYTES):
        if columns is None:
            if 2 * sum(map(is_number, row.cells)) <= len(row.cells):
                heading = row
                continue
            columns, width = _columns(heading, row, signals), len(row.cells)
        if len(row.cells) != width:
            raise row.error(f"expected {width} values like the rows above, not {len(row.cells)}")
        yield row, columns


def _columns(heading: Row | None, first: Row, signals: int) -> list[int]:
    """By name if the heading has them all, and otherwise in order."""
    wanted = ["i", "q"] if signals == 1 else ["i in", "q in", "i out", "q out"]
    roles = [_role(cell, signals) for cell in heading.cells] if heading else []
    # A table saved with its row numbers has no name over them.
    unnamed = len(first.cells) - len(roles)
    if unnamed in (0, 1) and all(roles.count(role) == 1 for role in wanted):
        return [unnamed + roles.index(role) for role in wanted]
    if len(first.cells) != len(wanted):
        meaning = _COLUMN_ORDER if signals == 2 else "the columns must be I and Q"
        raise first.error(f"found {len(first.cells)} values, and {meaning}")
    if (
        heading
        and unnamed == 0
        and any(r in wanted and r != w for r, w in zip(roles, wanted, strict=True))
    ):
        raise heading.error(_COLUMN_ORDER)
    return list(range(len(wanted)))


def _role(title: str, signals: int) -> str:
    words = set(re.findall("[a-z]+", title.lower()))

    def which(**meanings: set[str]) -> str:
        return "".join(key.rstrip("_") for key, names in meanings.items() if words & names)

    part = which(i={"i", "re", "real"}, q={"q", "im", "imag", "imaginary"})
    side = which(in_={"in", "input", "x"}, out={"out", "output", "y"})
    return part if signals == 1 else f"{part} {side}"
