"""A sensor's likelihood table, from its `groups` or its `likelihood`."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import quoted, unknown
from rmpis_ros.files.document import Value
from rmpis_ros.files.matrix.reader import Matrix
from rmpis_ros.files.scalars import FRACTION, Choice, Number
from rmpis_ros.model.matrix_files import positions, with_plain_columns, without_background
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.per_class import per_class

FLOOR = 1e-6
"""What a zero becomes, so that no single reading rules a class out for ever (Assumption 1)."""

_UNSEEN = 0.5  # a count: what has not happened in n trials is rare, not impossible
_ROUNDING = 0.02  # how far from 1 a row typed to two decimals may sum


class Table(NamedTuple):
    """A likelihood with the names of its columns, and a row for each class or each mode."""

    symbols: tuple[str, ...]
    columns: dict[str, int]
    likelihood: FloatArray
    notices: tuple[str, ...] = ()


def from_groups(value: Value, accuracy: float, classes: Choice) -> Table:
    """The table of a sensor that names the true class's group with probability `accuracy`."""
    groups = []
    listed = set()
    for group in value.items():
        members = []
        for item in group.items():
            name = item.read(classes)
            if name in listed:
                raise item.error(f"{quoted(name)} is listed twice; put a class in one group only")
            listed.add(name)
            members.append(name)
        if not members:
            raise group.error("the group is empty; remove it")
        groups.append(members)
    groups += [[name] for name in classes.names if name not in listed]
    columns = {name: index for index, members in enumerate(groups) for name in members}
    right = np.eye(len(groups), dtype=bool)[[columns[name] for name in classes.names]]
    others = len(groups) - 1
    likelihood = np.where(right, accuracy, (1 - accuracy) / others) if others else right * 1.0
    return Table(tuple(members[0] for members in groups), columns, likelihood)


def blank(classes: Choice) -> Table:
    """The table of a sensor that says nothing about the class."""
    return Table(("seen",), {"seen": 0}, np.ones((len(classes.names), 1)))


def from_rows(value: Value, symbols: tuple[str, ...], classes: Choice, modes: Modes) -> Table:
    """The table typed out: for each class, a row of probabilities, or one for each of its modes."""
    table = []
    for (name, member), count in zip(per_class(value, classes).items(), modes.counts, strict=True):
        rows = member.items() if member.is_nested else [member]
        if len(rows) not in (1, count):
            raise member.error(
                f"has {len(rows)} rows, and `modes` gives {quoted(name)} {count}; "
                "give a row for each mode, or one for all"
            )
        table += [_row(row, len(symbols)) for row in rows] * (count // len(rows))
    return Table(symbols, _numbered(symbols), np.array(table))


def _row(row: Value, symbols: int) -> list[float]:
    cells = row.numbers(FRACTION)
    if len(cells) != symbols:
        raise row.error(f"has {len(cells)} entries; give one for each of the {symbols} symbols")
    if abs(sum(cells) - 1) > _ROUNDING:
        raise row.error(f"sums to {sum(cells):g}; make the probabilities sum to 1")
    return cells


def from_matrix(
    matrix: Matrix, symbols: tuple[str, ...] | None, bins: tuple[float, ...] | None, classes: Choice
) -> Table:
    """The table from a confusion matrix: how often each true class gave each symbol."""
    declared = Choice(symbols or ())
    if symbols is not None or bins is None:
        matrix = with_plain_columns(matrix, declared if symbols else classes, are_free=not symbols)
    matrix = without_background(matrix, classes, declared)
    rows = positions(matrix, 0, classes.names)
    counts = np.nan_to_num(matrix.values[rows])  # a pivot table leaves its zeros blank
    if matrix.column_names is not None:
        symbols, counts = _named_columns(matrix, matrix.column_names, counts, symbols)
    elif symbols is None and bins is None:
        symbols, counts = classes.names, counts[:, positions(matrix, 1, classes.names)]
    symbols = symbols or bin_names(bins or ())
    if counts.shape[1] != len(symbols):
        raise matrix.error(
            f"{counts.shape[1]} columns; give one for each of the {len(symbols)} symbols"
        )
    for name, row, total in zip(classes.names, rows, counts.sum(axis=1), strict=True):
        if not total:
            raise matrix.error(f"the class {quoted(name)} has no counts; add some", row)
    notices = list(matrix.notices)
    unnamed = matrix.row_names is None and set(matrix.column_names or ()) != set(classes.names)
    if unnamed and list(classes.names) != sorted(classes.names):
        notices.append(
            f"{matrix.path} names no classes, so its rows are read in the order of `classes`; "
            "scikit-learn sorts them unless it is given `labels`"
        )
    if not counts.all() and counts.max() > 1 and not (counts % 1).any():
        counts[counts == 0] = _UNSEEN
        notices.append(f"a zero count in {matrix.path} is floored to {_UNSEEN:g}")
    shares = counts / counts.sum(axis=1, keepdims=True)
    return Table(symbols, _numbered(symbols), shares, tuple(notices))


def _named_columns(
    matrix: Matrix, names: tuple[str, ...], counts: FloatArray, symbols: tuple[str, ...] | None
) -> tuple[tuple[str, ...], FloatArray]:
    """The symbols, and the counts in their order. A declared one may have no column."""
    if symbols is None:
        if len(names) > limits.SYMBOLS:
            raise matrix.error(f"more columns than the limit of {limits.SYMBOLS} symbols")
        return names, counts
    declared, ordered = Choice(symbols), np.zeros((len(counts), len(symbols)))
    for name, column in zip(names, counts.T, strict=True):
        symbol = declared.find(name)
        if symbol is None:
            raise matrix.error(unknown("symbol", name, symbols))
        ordered[:, symbols.index(symbol)] += column
    return symbols, ordered


def _numbered(symbols: tuple[str, ...]) -> dict[str, int]:
    return {name: index for index, name in enumerate(symbols)}


def bin_names(bins: tuple[float, ...]) -> tuple[str, ...]:
    """The symbols of a sensor that has `bins` and names none."""
    return tuple(f"bin{index}" for index in range(len(bins) + 1))


def read_bins(value: Value) -> tuple[float, ...]:
    """The rising edges that a `bins` key gives."""
    edges = tuple(item.read(Number()) for item in value.items())
    if len(edges) >= limits.SYMBOLS:
        raise value.error(f"makes more than the limit of {limits.SYMBOLS} symbols")
    if any(low >= high for low, high in pairwise(edges)):
        raise value.error("the edges must rise; sort them and remove repeats")
    return edges


def floored(likelihood: FloatArray) -> FloatArray:
    """The table with `FLOOR` for each zero, and rows that sum to 1."""
    positive = np.where(likelihood > 0, likelihood, FLOOR)
    normalised: FloatArray = positive / positive.sum(axis=1, keepdims=True)
    return normalised
