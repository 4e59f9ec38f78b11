"""The CSV files that a model names, and the classes on their axes."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.document import Value
from rmpis_ros.files.matrix import Matrix, read_matrix
from rmpis_ros.files.scalars import Choice, Text

T = TypeVar("T")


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
