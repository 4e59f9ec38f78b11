"""A small matrix in a CSV file, with a row for each class: penalties, or a confusion matrix.

People save these with names on both axes, on one or on none; with titles, captions and totals;
with the true classes on either axis; and, from numpy, with spaces between the cells.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from itertools import islice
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
from rmpis_ros.files.matrix.affixes import Affix, shared_affix
from rmpis_ros.files.matrix.orientation import COLUMNS, ROWS, Orientation, assumed, means_true
from rmpis_ros.files.scalars import NON_NEGATIVE, Choice, Text
from rmpis_ros.files.text import UNDECODED

_MARGIN = 100  # rows or columns of titles and totals


@dataclass(frozen=True)
class Matrix:
    """Numbers of at least 0, and NaN for blank cells. An axis that has no names has None."""

    path: Path
    row_names: tuple[str, ...] | None
    column_names: tuple[str, ...] | None
    values: FloatArray
    lines: tuple[int, ...]
    is_marked: bool = False
    """Whether the file says which axis is which."""
    notices: tuple[str, ...] = ()

    def noted(self, message: str) -> Matrix:
        """The matrix with one more notice."""
        return replace(self, notices=(*self.notices, f"{self.path}: {message}"))

    def without_affix(self, axis: int, affix: Affix) -> Matrix:
        """The matrix with the plain names on an axis."""
        old = (self.row_names, self.column_names)[axis] or ("",)
        rows, columns = (
            (affix.names, self.column_names) if axis == ROWS else (self.row_names, affix.names)
        )
        return replace(self, row_names=rows, column_names=columns).noted(
            f"{quoted(old[0])} is read as {quoted(affix.names[0])}, and the other names likewise"
        )

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error about the matrix, or about one of its rows."""
        return InputError(f"{self.path}{'' if row is None else f':{self.lines[row]}'}: {message}")


def read_matrix(path: Path, classes: Choice, encoding: str | None = None) -> Matrix:
    """Read a matrix, and turn it if need be so that its rows are the true classes.

    The `classes` tell names from numbers where the layout does not.
    """
    typed, separator = _read_rows(path, encoding)
    orientation = Orientation()
    rows = _without_totals(_names_first(_without_titles(typed, classes, orientation)), classes)
    if len(rows) < 2:
        raise InputError(f"{path}: this is no matrix; give a row of numbers for each class")
    header = None
    if len(rows) > len(classes.names) or any(map(_is_text, rows[0].cells[1:])):
        header, *rows = rows
    # pandas may name the columns in the corner, and the rows on a line of their own.
    is_stacked = header is not None and _is_title(rows[0]) and _names_an_axis(rows[0], classes)
    if is_stacked:
        orientation.add_caption(rows.pop(0).cells[0], ROWS)
    if not rows:
        raise InputError(f"{path}: this is no matrix; give a row of numbers for each class")
    lines = tuple(row.line for row in rows)
    _check_lengths(path, [row for row in typed if row.line in lines])
    row_names = column_names = None
    named = _has_row_names(header, rows, classes)
    if named:
        row_names = _names(path, [(row.line, row.cells[0]) for row in rows], classes)
    if header is not None:
        if is_stacked:
            orientation.add_caption(header.cells[0], COLUMNS)
        elif named and header.cells[-1]:
            orientation.add_corner(header.cells[0])
        # R leaves out the corner, so that its header ends a cell early.
        cells = header.cells[:-1] if named and not header.cells[-1] else header.cells[named:]
        column_names = _names(path, [(header.line, cell) for cell in cells], classes)
    body = [Row(row.line, row.cells[named:]) for row in rows]
    matrix = Matrix(path, row_names, column_names, _numbers(path, body, separator), lines)
    matrix = _oriented(_respelled(matrix, classes), orientation, classes, (header or rows[0]).line)
    affix = shared_affix(matrix.row_names or (), classes)
    return matrix.without_affix(ROWS, affix) if affix else matrix


def _oriented(matrix: Matrix, orientation: Orientation, classes: Choice, top: int) -> Matrix:
    """The matrix with its true classes in rows. `top` is the line of its columns' names."""
    rows, columns = matrix.row_names, matrix.column_names
    orientation.add_names(rows or (), ROWS, classes)
    orientation.add_names(columns or (), COLUMNS, classes)
    try:
        clue = orientation.verdict()
    except InputError as error:
        raise matrix.error(str(error)) from None
    if clue is None:
        doubt = orientation.doubt
        return matrix.noted(assumed(f"{quoted(doubt.text)} places no axis")) if doubt else matrix
    if clue.true_axis == ROWS:
        if (corner := orientation.corner) and corner.true_axis == COLUMNS:
            return matrix.noted(assumed(f"{quoted(clue.text)} outweighs {quoted(corner.text)}"))
        return replace(matrix, is_marked=True)
    known = set(classes.names)
    if clue is orientation.corner and set(rows or ()) == known != set(columns or known):
        return matrix.noted(assumed(f"{quoted(clue.text)} seems to be the columns' caption"))
    lines = (top,) * matrix.values.shape[1]
    return Matrix(matrix.path, columns, rows, matrix.values.T, lines, is_marked=True).noted(
        f"by {quoted(clue.text)}, its columns are the true classes, so it is transposed"
    )


def _respelled(matrix: Matrix, classes: Choice) -> Matrix:
    """Ultralytics writes `_` for a name's spaces and marks, on both axes."""
    if matrix.row_names is None or matrix.row_names != matrix.column_names:
        return matrix
    absent = [name for name in classes.names if name not in matrix.row_names]
    spelled = {re.sub(r"\W", "_", name, flags=re.ASCII): name for name in absent}
    names = tuple(
        name if name in classes.names else spelled.get(name, name) for name in matrix.row_names
    )
    return replace(matrix, row_names=names, column_names=names)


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


def _without_titles(rows: list[Row], classes: Choice, orientation: Orientation) -> list[Row]:
    """The rows of the grid itself, padded to one width, without empty or caption columns."""
    margin = min((n for row in rows for n, cell in enumerate(row.cells) if cell), default=0)
    rows = [Row(row.line, row.cells[margin:] or [""]) for row in rows]
    while rows and (_is_title(rows[0]) or _is_captions(rows[0].cells, classes)):
        _take_captions(rows.pop(0), orientation)
    width = max((len(row.cells) for row in rows), default=0)
    columns = list(zip(*(row.cells + [""] * (width - len(row.cells)) for row in rows), strict=True))
    columns = [column for column in columns if any(column)]
    if len(columns) > 1 and len(rows) > 2:
        *side, foot = columns[0]
        has_total = _is_total(foot, classes) and not columns[1][-1]
        side += [] if has_total else [foot]
        if _is_title(Row(0, side)) or _is_captions(side, classes):
            orientation.add_caption(max(side), ROWS)
            del columns[0]
            if has_total:
                columns[0] = (*columns[0][:-1], foot)
    grid = zip(*columns, strict=True)
    rows = [Row(row.line, list(cells)) for row, cells in zip(rows, grid, strict=False)]
    while rows and rows[0].filled < len(columns) - 1 and _has_text(rows[0]):
        _take_captions(rows.pop(0), orientation)
    return rows


def _is_captions(cells: list[str], classes: Choice) -> bool:
    """Whether cells hold only one axis's caption, however often, or one for each axis."""
    texts = [cell for cell in dict.fromkeys(cells) if cell]
    roles = {means_true(text, strict=True) for text in texts}
    return len(roles - {None}) == len(texts) > 0 and not any(map(classes.find, texts))


def _take_captions(row: Row, orientation: Orientation) -> None:
    """What stands above the columns is their caption, but for a first of two."""
    texts = [cell for cell in dict.fromkeys(row.cells) if cell]
    if len(texts) == 2 and {means_true(text) for text in texts} == {True, False}:
        orientation.add_caption(texts.pop(0), ROWS)
    if len(texts) > 1 and all(row.cells):
        texts = [" ".join(texts)]  # a title, split at its spaces or commas
    for text in texts:
        orientation.add_caption(text, COLUMNS, strict=bool(row.cells[0]))


def _names_an_axis(row: Row, classes: Choice) -> bool:
    name = row.cells[0]
    is_class = classes.find(name) or (name and shared_affix([name], classes))
    return bool(name) and not is_class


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
    if rows and _is_total(rows[-1].cells[0], classes):
        rows = rows[:-1]
    if rows and len(rows[0].cells) > 1 and _is_total(rows[0].cells[-1], classes):
        rows = [Row(row.line, row.cells[:-1]) for row in rows]
    return rows


def _is_total(cell: str, classes: Choice) -> bool:
    return fold(cell).rstrip(":") in TOTALS | {"all"} and classes.find(cell) is None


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
    true = header.cells[1:] if means_true(corner.split("\\")[0], strict=True) is False else []
    covered = any(set(map(classes.find, axis)) >= set(classes.names) for axis in (firsts, true))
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
