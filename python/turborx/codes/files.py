"""Readers of alist and .qc files. docs/codes.md describes both."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from turborx._text import PathLike, read_text
from turborx.codes.quasi_cyclic import EMPTY, BaseMatrix, check_size

MAX_FILE_BYTES = 256 << 20

_COMMENT = re.compile(r"(#|%|//).*")
_SEPARATORS = str.maketrans(",;", "  ")
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_OTHER_CHARACTER = re.compile(r"[^0-9\s+-]")


@dataclass(frozen=True)
class _Numbers:
    """A run of a file's integers, each with the line it came from."""

    values: NDArray[np.int64]
    lines: NDArray[np.int64]

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> "_Numbers":
        return _Numbers(self.values[which], self.lines[which])

    def require_within(self, lowest: int, highest: int, what: str) -> None:
        wrong = self[(self.values < lowest) | (self.values > highest)]
        if wrong.values.size:
            raise ValueError(
                f"line {wrong.lines[0]}: {what} must be from {lowest} to {highest}, "
                f"not {wrong.values[0]}"
            )

    def require_count(self, count: int, what: str) -> None:
        if self.values.size < count:
            raise ValueError(f"the file ends after {self.values.size} of its {count} {what}")
        if self.values.size > count:
            raise ValueError(f"line {self.lines[count]}: more than the {count} {what} expected")


def read_matrix(path: PathLike) -> sparse.csr_array | BaseMatrix:
    """The first line tells the format, whatever the extension."""
    text = read_text(path, MAX_FILE_BYTES)
    try:
        numbers = _read_numbers(text)
        header = np.count_nonzero(numbers.lines == numbers.lines[0])
        if header not in (2, 3):
            raise ValueError(
                f"line {numbers.lines[0]}: expected 'columns rows' (alist) "
                f"or 'columns rows Z' (.qc), but found {header} numbers"
            )
        return _read_alist(numbers) if header == 2 else _read_qc(numbers)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read_numbers(text: str) -> _Numbers:
    text = _COMMENT.sub("", text).translate(_SEPARATORS)
    lines = text.split("\n")
    counts = np.fromiter((len(line.split()) for line in lines), np.int64, len(lines))
    if not counts.any():
        raise ValueError("the file holds no numbers")
    if _OTHER_CHARACTER.search(text):
        raise _first_bad_word(lines)
    try:
        values = np.fromiter((int(word) for line in lines for word in line.split()), np.int64)
    except (ValueError, OverflowError):
        raise _first_bad_word(lines) from None
    return _Numbers(values, np.repeat(np.arange(1, len(lines) + 1), counts))


def _first_bad_word(lines: list[str]) -> ValueError:
    number, word = next(
        (number, word)
        for number, line in enumerate(lines, 1)
        for word in line.split()
        if not _INTEGER.fullmatch(word)
    )
    return ValueError(f"line {number}: expected a whole number, but found {word[:30]!r}")


def _read_alist(numbers: _Numbers) -> sparse.csr_array:
    columns, rows = numbers.values[:2].tolist()
    check_size(columns, rows)
    # The second line holds the largest weights, which only say how far lists are padded.
    weights = numbers[4 : 4 + columns + rows]
    weights.require_count(columns + rows, "weights")
    weights[:columns].require_within(0, rows, "a column's weight")
    weights[columns:].require_within(0, columns, "a row's weight")
    column_weights, row_weights = weights.values[:columns], weights.values[columns:]
    ones = int(column_weights.sum())
    if ones != row_weights.sum():
        raise ValueError(
            f"line {weights.lines[-1]}: the column weights add up to {ones}, "
            f"but the row weights to {row_weights.sum()}"
        )
    check_size(columns, rows, ones)

    entries = numbers[4 + columns + rows :]
    entries = entries[entries.values != 0]
    entries.require_count(2 * ones, "nonzero positions")
    by_column = _read_lists(entries[:ones], column_weights, rows, "a row number")
    by_row = _read_lists(entries[ones:], row_weights, columns, "a column number")
    differing_rows, differing_columns = (by_row - by_column.T).nonzero()
    if differing_rows.size:
        row, column = differing_rows[0], differing_columns[0]
        line = entries.lines[min(ones + by_row.indptr[row], 2 * ones - 1)]
        raise ValueError(
            f"line {line}: the lists of row {row + 1} and column {column + 1} disagree"
        )
    # Some tools list the rows first. A code has more bits than checks.
    return by_row if columns >= rows else by_column


def _read_lists(
    entries: _Numbers, weights: NDArray[np.int64], width: int, what: str
) -> sparse.csr_array:
    entries.require_within(1, width, what)
    owners = np.repeat(np.arange(weights.size), weights)
    order = np.lexsort((entries.values, owners))
    repeats = order[1:][(np.diff(owners) == 0) & (np.diff(entries.values[order]) == 0)]
    if repeats.size:
        first = repeats[0]
        raise ValueError(f"line {entries.lines[first]}: {entries.values[first]} is listed twice")
    ones = np.ones(owners.size, np.uint8)
    return sparse.csr_array((ones, (owners, entries.values - 1)), shape=(weights.size, width))


def _read_qc(numbers: _Numbers) -> BaseMatrix:
    numbers[:3].require_within(1, 2**31, "each of columns, rows and Z")
    columns, rows, z = numbers.values[:3].tolist()
    check_size(columns * z, rows * z)
    body = numbers[3:]
    lines, lengths = np.unique(body.lines, return_counts=True)
    for line, length in zip(lines, lengths, strict=True):
        if length != columns:
            raise ValueError(f"line {line}: expected {columns} shifts, but found {length}")
    # AFF3CT ends the file with a line that has a one for each block column that is sent.
    if lines.size == rows + 1 and np.isin(body.values[-columns:], (0, 1)).all():
        if not body.values[-columns:].all():
            raise ValueError(f"line {lines[-1]}: punctured columns are not supported")
        body = body[:-columns]
    body.require_count(rows * columns, "shifts")
    body.require_within(EMPTY, z - 1, "a shift")
    check_size(columns * z, rows * z, int(np.count_nonzero(body.values != EMPTY)) * z)
    return BaseMatrix(body.values.reshape(rows, columns), z)
