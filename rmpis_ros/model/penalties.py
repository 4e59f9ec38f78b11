"""The penalty matrix, xi."""

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import NON_NEGATIVE, Choice
from rmpis_ros.model.per_class import per_class


def read_penalties(value: Value, classes: Choice, normalize: bool) -> FloatArray:
    """The matrix that a model's `penalties` key gives."""
    position = {name: index for index, name in enumerate(classes.names)}
    penalties = np.zeros((len(position), len(position)))
    for true, row in per_class(value, classes).items():
        for reported, cell in per_class(row, classes, optional=true).items():
            penalty = cell.read(NON_NEGATIVE)
            if reported == true and penalty:
                raise cell.error(f"reporting {quoted(true)} rightly has no penalty; write 0")
            penalties[position[true], position[reported]] = penalty
    if normalize:
        sums = penalties.sum(axis=1, keepdims=True)
        penalties /= np.where(sums > 0, sums, 1.0)
    return penalties
