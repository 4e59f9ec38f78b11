"""A sensor's likelihood table, from its `groups` or its `likelihood`."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import FRACTION, Choice, Number
from rmpis_ros.model.per_class import per_class

FLOOR = 1e-6
"""What a zero becomes, so that no single reading rules a class out for ever (Assumption 1)."""

_ROUNDING = 0.02  # how far from 1 a row typed to two decimals may sum


class Table(NamedTuple):
    """A likelihood with the names of its columns. See `Sensor` for the fields."""

    symbols: tuple[str, ...]
    columns: dict[str, int]
    likelihood: FloatArray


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


def from_rows(value: Value, symbols: tuple[str, ...], classes: Choice) -> Table:
    """The table typed out as a row of probabilities for each class."""
    rows = []
    for row in per_class(value, classes).values():
        cells = row.items()
        if len(cells) != len(symbols):
            raise row.error(
                f"has {len(cells)} entries; give one for each of the {len(symbols)} symbols"
            )
        rows.append([cell.read(FRACTION) for cell in cells])
        if abs(sum(rows[-1]) - 1) > _ROUNDING:
            raise row.error(f"sums to {sum(rows[-1]):g}; make the probabilities sum to 1")
    return Table(symbols, {name: i for i, name in enumerate(symbols)}, np.array(rows))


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
