"""The penalty matrix, xi."""

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.matrix.reader import Matrix
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.scalars import NON_NEGATIVE, Choice
from rmpis_ros.model.matrix_files import MatrixFiles, positions, with_plain_columns
from rmpis_ros.model.per_class import per_class


def read_penalties(value: Value, classes: Choice, files: MatrixFiles, notify: Notify) -> FloatArray:
    """The matrix that a model's `penalties` key gives."""
    if value.is_scalar:
        return files.read(value, lambda matrix: from_matrix(matrix, classes.names, notify))
    return _from_rows(value, classes)


def normalised(penalties: FloatArray) -> FloatArray:
    """Each row scaled to sum to 1, as in the paper."""
    sums = penalties.sum(axis=1, keepdims=True)
    return np.asarray(penalties / np.where(sums > 0, sums, 1.0))


def from_matrix(
    matrix: Matrix, classes: tuple[str, ...], notify: Notify, others: bool = False
) -> FloatArray:
    """The penalties in a CSV file, in the order of `classes`. `others` allows further classes."""
    matrix = with_plain_columns(matrix, Choice(classes))
    for notice in matrix.notices:
        notify(notice)
    rows, columns = (positions(matrix, axis, classes, others) for axis in (0, 1))
    penalties: FloatArray = matrix.values[np.ix_(rows, columns)]
    for true, row in enumerate(penalties):
        if row[true] > 0:
            raise matrix.error(_right_is_free(classes[true]), rows[true])
        row[true] = 0.0
        if np.isnan(row).any():
            reported = quoted(classes[np.isnan(row).argmax()])
            raise matrix.error(f"the penalty for reporting {reported} is blank; add it", rows[true])
    return penalties


def _from_rows(value: Value, classes: Choice) -> FloatArray:
    position = {name: index for index, name in enumerate(classes.names)}
    penalties = np.zeros((len(position), len(position)))
    for true, row in per_class(value, classes).items():
        for reported, cell in per_class(row, classes, optional=true).items():
            penalty = cell.read(NON_NEGATIVE)
            if reported == true and penalty:
                raise cell.error(_right_is_free(true))
            penalties[position[true], position[reported]] = penalty
    return penalties


def _right_is_free(name: str) -> str:
    return f"reporting {quoted(name)} rightly has no penalty; write 0"
