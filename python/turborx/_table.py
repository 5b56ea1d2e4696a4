"""Reads tables of numbers as instruments, spreadsheets and people write them."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from turborx._text import PathLike, read_text

_COMMENT = re.compile(r"#|%|//")
_DECLARED_SEPARATOR = re.compile(r"\s*sep=.\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMAS = re.compile(r"\d,\d\S* +[+-]?\d+,\d")


@dataclass(frozen=True)
class Row:
    path: PathLike
    line: int
    cells: list[str]

    def error(self, problem: str) -> ValueError:
        return ValueError(f"{self.path}, line {self.line}: {problem}")

    def number(self, column: int) -> float:
        cell = self.cells[column]
        if not is_number(cell):
            raise self.error(f"expected a number, not {cell[:40]!r}")
        value = float(cell.replace(",", "."))
        if not math.isfinite(value):
            raise self.error(f"{cell[:40]} is too large")
        return value


def is_number(cell: str) -> bool:
    """A comma that survived the split into cells is a decimal comma."""
    return _NUMBER.fullmatch(cell.replace(",", ".")) is not None


def read_rows(path: PathLike, max_bytes: int) -> Iterator[Row]:
    """The rows that hold anything, without comments or empty cells at either end."""
    for number, line in enumerate(read_text(path, max_bytes).split("\n"), 1):
        text = _COMMENT.split(line, maxsplit=1)[0].strip()
        if _DECLARED_SEPARATOR.match(text):
            continue
        try:
            cells = [cell.strip().strip("'\"").strip() for cell in _split(text)]
        except csv.Error as error:
            raise Row(path, number, []).error(str(error)) from None
        filled = [i for i, cell in enumerate(cells) if cell]
        if filled:
            yield Row(path, number, cells[filled[0] : filled[-1] + 1])


def _split(text: str) -> list[str]:
    separator = next((mark for mark in ";\t|," if mark in text), None)
    if separator is None or (separator == "," and _DECIMAL_COMMAS.search(text)):
        return text.split()
    if separator == "\t":
        return [cell.rstrip(",") for cell in text.split("\t") if cell.strip()]
    if '"' not in text:
        return text.split(separator)
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
