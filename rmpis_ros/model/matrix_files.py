"""The CSV files that a model names, and the classes on their axes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.document import Value
from rmpis_ros.files.matrix.affixes import shared_affix
from rmpis_ros.files.matrix.orientation import COLUMNS, assumed, means_true
from rmpis_ros.files.matrix.reader import Matrix, read_matrix
from rmpis_ros.files.scalars import Choice, Text

T = TypeVar("T")

_BACKGROUND = re.compile(r"background([ _]f[pn])?", re.IGNORECASE)
_OWN_PREFIX = re.compile(r"(bin|level|band|not?|non)[\W_]*", re.IGNORECASE)


class MatrixFiles:
    """Reads the files of one model, which share the limits of one file."""

    def __init__(self, classes: Choice) -> None:
        self._classes = classes
        self._bytes = self._values = 0

    def read(self, value: Value, interpret: Callable[[Matrix], T]) -> T:
        """What `interpret` makes of the file at `value`, a path relative to the model."""
        path = value.file.parent / value.read(Text())
        try:
            # A pipe or a device could keep the node waiting for ever.
            if not path.is_file():
                raise InputError(
                    f"there is no file {quoted(path, width=200)}; give the rows themselves, "
                    "or the path of a CSV file, relative to the model"
                )
            self._bytes += path.stat().st_size
            if self._bytes > limits.FILE_BYTES:
                raise InputError(
                    f"the model's CSV files are over the limit of {limits.FILE_BYTES // 2**20} MiB"
                )
            matrix = read_matrix(path, self._classes)
            self._values += matrix.values.size
            if self._values > limits.YAML_VALUES:
                raise InputError(
                    f"the model's CSV files are over the limit of {limits.YAML_VALUES:,} values"
                )
            return interpret(matrix)
        except (InputError, OSError) as error:
            raise value.error(str(error)) from None


def with_plain_columns(matrix: Matrix, known: Choice, are_free: bool = False) -> Matrix:
    """The matrix without an affix that hides `known` names in its columns.

    If they `are_free` to be a sensor's own symbols, a match by chance is not enough.
    """
    affix = shared_affix(matrix.column_names or (), known)
    if affix is None:
        return _with_strays_noted(matrix, known) if are_free else matrix
    if are_free and means_true(f"{affix.prefix} {affix.suffix}") is None:
        plain, wanted = set(affix.names), set(known.names)
        if _OWN_PREFIX.fullmatch(affix.prefix) or not (plain <= wanted or wanted <= plain):
            return matrix
    return matrix.without_affix(COLUMNS, affix)


def _with_strays_noted(matrix: Matrix, classes: Choice) -> Matrix:
    for name in matrix.column_names or ():
        affix = shared_affix([name], classes)
        if affix and means_true(f"{affix.prefix} {affix.suffix}") is not None:
            return matrix.noted(
                f"not every name is marked as {quoted(name)} is, so it is a symbol of its own, and "
                f"not {quoted(affix.names[0])}; rename it, or declare it in `symbols`"
            )
    return matrix


def without_background(matrix: Matrix, classes: Choice, symbols: Choice) -> Matrix:
    """A detector's matrix without its detections of nothing, and the objects that it missed.

    A miss sends no reading, unless `background` is one of the declared `symbols`.
    """
    rows, columns = matrix.row_names or (), matrix.column_names or ()
    false = [n for n, name in enumerate(rows) if _is_background(name, classes)]
    if not false:
        return matrix
    missed = [n for n, name in enumerate(columns) if _is_background(name, symbols)]
    matrix = replace(
        matrix,
        row_names=tuple(name for n, name in enumerate(rows) if n not in false),
        column_names=tuple(name for n, name in enumerate(columns) if n not in missed) or None,
        values=np.delete(np.delete(matrix.values, false, 0), missed, 1),
        lines=tuple(line for n, line in enumerate(matrix.lines) if n not in false),
    ).noted(
        f"{quoted(rows[false[0]])} is no class, so false detections are left out"
        + (", as are missed objects, which send no reading" if missed else "")
    )
    if matrix.is_marked:
        return matrix
    return matrix.noted(assumed("it names no axis, and Ultralytics puts predictions in rows"))


def _is_background(name: str, known: Choice) -> bool:
    return bool(_BACKGROUND.fullmatch(name)) and known.find(name) is None


def positions(matrix: Matrix, axis: int, classes: Sequence[str], others: bool = False) -> list[int]:
    """The row (axis 0) or column (axis 1) of each class. `others` allows further names.

    An axis with no names is in the order of the other axis if that names the classes, and else
    in the order of `classes`.
    """
    kind, count = ("row", "column")[axis], matrix.values.shape[axis]
    axes = matrix.row_names, matrix.column_names
    names, across = axes[axis], axes[1 - axis]
    if names is None:
        names = across if across and set(across) == set(classes) else tuple(classes)
        if count != len(names):
            raise matrix.error(f"{count} {kind}s; give one for each of the {len(names)} classes")
    missing = [name for name in classes if name not in names]
    for index, name in enumerate(names):
        if name not in classes and not others:
            raise matrix.error(unknown("class", name, classes), None if axis else index)
    if missing:
        raise matrix.error(f"there is no {kind} for the class {quoted(missing[0])}; add one")
    return [names.index(name) for name in classes]
