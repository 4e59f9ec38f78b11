"""Reading a model file."""

import os
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.files.document import Value, open_document
from rmpis_ros.files.scalars import POSITIVE, Choice
from rmpis_ros.model.keys import MODEL_KEYS
from rmpis_ros.model.matrix_files import MatrixFiles
from rmpis_ros.model.penalties import read_penalties
from rmpis_ros.model.per_class import per_class
from rmpis_ros.model.sensors import read_sensors
from rmpis_ros.model.shipped import locate
from rmpis_ros.model.types import Model, Sensor

_NEARLY_ALL = 0.9


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read and check a model file, or the shipped model of this name.

    `InputError` names the file, key and remedy of a mistake.
    """
    return _read_model(open_document(locate(path) if isinstance(path, str) else Path(path)))


def parse_model(text: str, path: Path) -> Model:
    """The model that a file at `path` would be, if it held `text`."""
    return _read_model(open_document(path, text=text))


def _read_model(root: Value) -> Model:
    fields = root.fields(MODEL_KEYS)
    classes = Choice(fields["classes"].names(limits.CLASSES), "class")
    if len(classes.names) < 2:
        raise fields["classes"].error("list at least two classes")
    notices: list[str] = []
    files = MatrixFiles(classes)
    del fields["format"]
    fields.update(
        classes=classes.names,
        penalties=read_penalties(
            fields["penalties"], classes, fields.pop("normalize"), files, notices
        ),
        prior=_read_prior(fields["prior"], classes),
        sensors=read_sensors(fields["sensors"], classes, files, notices),
    )
    if fields["horizon"] is None and _all_look_perfect(fields["sensors"]):
        notices.append(
            f"{root.file}: nearly every sensor separates every pair of classes, so all sets score "
            "alike and selection is meaningless; set `horizon` to the seconds a decision may take"
        )
    return Model(**fields, notices=tuple(notices))


def _read_prior(value: Value | None, classes: Choice) -> FloatArray:
    weights = np.ones(len(classes.names))
    if value is not None:
        weights[:] = [member.read(POSITIVE) for member in per_class(value, classes).values()]
    prior: FloatArray = np.maximum(weights / weights.sum(), np.finfo(float).tiny)
    return prior


def _all_look_perfect(sensors: tuple[Sensor, ...]) -> bool:
    perfect = sum(
        len({row.tobytes() for row in sensor.likelihood}) == len(sensor.likelihood)
        for sensor in sensors
    )
    return perfect >= _NEARLY_ALL * len(sensors)
