"""A small matrix in a CSV file, with a row for each class: penalties, or a confusion matrix.

People save these with names on both axes, on one or on none; with titles, captions and totals;
and, from numpy, with spaces between the cells.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import dropwhile, islice
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import (
    TOTALS,
    decimal_mark,
    fold,
    not_a_number,
    read_number,
    reads_both_ways,
)
from rmpis_ros.files.csv_stream import Row, open_csv
from rmpis_ros.files.scalars import NON_NEGATIVE, Choice, Text
from rmpis_ros.files.text import UNDECODED

_MARGIN = 100  # rows or columns of titles and totals
_TRANSPOSED = re.compile(r"(pred|report)[^\\/]*[\\/]\s*(true|truth|actual).*")


@dataclass(frozen=True)
class Matrix:
    """Numbers of at least 0, and NaN for blank cells. An axis that has no names has None."""

    path: Path
    row_names: tuple[str, ...] | None
    column_names: tuple[str, ...] | None
    values: FloatArray
    lines: tuple[int, ...]

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error about the matrix, or about one of its rows."""
        return InputError(f"{self.path}{'' if row is None else f':{self.lines[row]}'}: {message}")


def read_matrix(path: Path, classes: Choice, encoding: str | None = None) -> Matrix:
    """Read a matrix. The `classes` tell names from numbers where the layout does not."""
    typed, separator = _read_rows(path, encoding)
    rows = _without_totals(_names_first(_without_titles(typed)), classes)
    if len(rows) < 2:
        raise InputError(f"{path}: this is no matrix; give a row of numbers for each class")
    header = None
    if len(rows) > len(classes.names) or any(map(_is_text, rows[0].cells[1:])):
        header, *rows = rows
    lines = tuple(row.line for row in rows)
    _check_lengths(path, [row for row in typed if row.line in lines])
    row_names = column_names = None
    named = _has_row_names(header, rows, classes)
    if named:
        row_names = _names(path, [(row.line, row.cells[0]) for row in rows], classes)
    if header is not None:
        if _TRANSPOSED.fullmatch(fold(header.cells[0])):
            raise InputError(
                f"{path}:{header.line}: {quoted(header.cells[0])} says that the rows are the "
                "reported classes; transpose it, so that each row is a true class"
            )
        # R leaves out the corner, so that its header ends a cell early.
        cells = header.cells[:-1] if named and not header.cells[-1] else header.cells[named:]
        column_names = _names(path, [(header.line, cell) for cell in cells], classes)
    body = [Row(row.line, row.cells[named:]) for row in rows]
    return Matrix(path, row_names, column_names, _numbers(path, body, separator), lines)


def _read_rows(path: Path, encoding: str | None) -> tuple[list[Row], str]:
    most = limits.CLASSES + _MARGIN
    with open_csv(path, encoding) as stream:
        rows = list(islice(stream.all_rows(limits.FILE_BYTES), most + 1))
    if len(rows) > most:
        raise InputError(f"{path}: more rows than the limit of {limits.CLASSES} classes")
    for row in rows:
        row.cells[0] = row.cells[0].removeprefix("# ")  # numpy.savetxt's header
    if all(len(row.cells) == 1 for row in rows):
        rows = [Row(row.line, row.cells[0].split()) for row in rows]
    if any(len(row.cells) > limits.SYMBOLS + _MARGIN for row in rows):
        raise InputError(f"{path}: more columns than the limit of {limits.SYMBOLS} symbols")
    return [Row(row.line, [cell.strip() for cell in row.cells]) for row in rows], stream.separator


def _without_titles(rows: list[Row]) -> list[Row]:
    """The rows of the grid itself, padded to one width, without empty or caption columns."""
    rows = list(dropwhile(_is_title, rows))
    width = max((len(row.cells) for row in rows), default=0)
    columns = list(zip(*(row.cells + [""] * (width - len(row.cells)) for row in rows), strict=True))
    columns = [column for column in columns if any(column)]
    if columns and len(rows) > 2 and _is_title(Row(0, list(columns[0]))):
        del columns[0]
    grid = zip(*columns, strict=True)
    rows = [Row(row.line, list(cells)) for row, cells in zip(rows, grid, strict=False)]
    return list(dropwhile(lambda row: row.filled < len(columns) - 1 and _has_text(row), rows))


def _names_first(rows: list[Row]) -> list[Row]:
    """Move row names from the last column to the first."""
    if all(_is_text(row.cells[-1]) and not _is_text(row.cells[0]) for row in rows[1:]):
        return [Row(row.line, row.cells[-1:] + row.cells[:-1]) for row in rows]
    return rows


def _check_lengths(path: Path, rows: list[Row]) -> None:
    """A cell that is left out, unlike a blank one, may have shifted those after it."""
    width = max(index + 1 for row in rows for index, cell in enumerate(row.cells) if cell)
    for row in rows:
        if len(row.cells) < width:
            raise InputError(
                f"{path}:{row.line}: other rows have {width} cells, and this row has "
                f"{len(row.cells)}; complete or remove it"
            )


def _without_totals(rows: list[Row], classes: Choice) -> list[Row]:
    def is_total(cell: str) -> bool:
        return fold(cell).rstrip(":") in TOTALS | {"all"} and classes.find(cell) is None

    if rows and is_total(rows[-1].cells[0]):
        rows = rows[:-1]
    if rows and len(rows[0].cells) > 1 and is_total(rows[0].cells[-1]):
        rows = [Row(row.line, row.cells[:-1]) for row in rows]
    return rows


def _is_text(cell: str) -> bool:
    return read_number(cell, ".") is None and read_number(cell, ",") is None


def _has_text(row: Row) -> bool:
    return any(map(_is_text, row.cells))


def _is_title(row: Row) -> bool:
    return row.filled == 1 and _has_text(row)


def _has_row_names(header: Row | None, rows: list[Row], classes: Choice) -> bool:
    firsts = [row.cells[0] for row in rows]
    if any(map(_is_text, firsts)):
        return True
    if header is None:
        return False
    corner = header.cells[0]
    if not corner or not header.cells[-1]:
        return True
    covered = set(map(classes.find, firsts)) >= set(classes.names)
    return covered and _is_text(corner) and classes.find(corner) is None


def _names(path: Path, cells: list[tuple[int, str]], classes: Choice) -> tuple[str, ...] | None:
    """An axis's names, with classes spelled as declared. pandas' 0, 1, 2 are no names."""
    names: dict[str, None] = {}
    for line, cell in cells:
        try:
            if UNDECODED in cell:
                raise InputError(f"{quoted(cell)} is in a legacy code page; save the file as UTF-8")
            if not cell:
                raise InputError("a row or column has no name; add one, or remove it")
            name = classes.find(cell) or Text()(cell)
            if name in names:
                raise InputError(f"{quoted(name)} appears twice; remove one")
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None
        names[name] = None
    counting = list(names) == [str(index) for index in range(len(names))]
    return None if counting and not set(classes.names) <= set(names) else tuple(names)


def _numbers(path: Path, rows: list[Row], separator: str) -> FloatArray:
    distinct = {cell: row.line for row in reversed(rows) for cell in reversed(row.cells)}
    mark, _ = decimal_mark(distinct, separator)
    # Counts run into the thousands, so 1,200 is a decimal only if another cell shows the mark.
    evident = separator == "," or any(mark in c and not reads_both_ways(c) for c in distinct)
    numbers = {}
    for cell, line in reversed(distinct.items()):
        number = read_number(cell, mark) if evident or not reads_both_ways(cell) else None
        try:
            if number is None or (math.isnan(number) and cell.strip("-\N{EN DASH}\N{EM DASH}")):
                raise InputError(f"{quoted(cell)} {not_a_number(cell)}")
            numbers[cell] = number if math.isnan(number) else NON_NEGATIVE(number)
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None
    return np.array([[numbers[cell] for cell in row.cells] for row in rows], float)
