"""Reading a model file."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError
from rmpis_ros.files.document import Value, open_document
from rmpis_ros.files.scalars import POSITIVE, Choice, Number
from rmpis_ros.model.advice import advice, reordering
from rmpis_ros.model.formats import FORMATS
from rmpis_ros.model.keys import MODEL_KEYS, PLACE_KEYS
from rmpis_ros.model.matrix_files import MatrixFiles
from rmpis_ros.model.modes import read_modes
from rmpis_ros.model.penalties import normalised, read_penalties
from rmpis_ros.model.per_class import per_class
from rmpis_ros.model.sensor_reader import SensorReader
from rmpis_ros.model.shipped import locate
from rmpis_ros.model.types import Model
from rmpis_ros.model.view_reader import read_watch


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read and check a model file, or the shipped model of this name.

    `InputError` names the file, key and remedy of a mistake.
    """
    return _read_model(open_document(locate(path) if isinstance(path, str) else Path(path)))


def parse_model(text: str, path: Path) -> Model:
    """The model that a file at `path` would be, if it held `text`."""
    return _read_model(open_document(path, text=text))


def _read_model(root: Value) -> Model:
    version = root.fields(MODEL_KEYS + PLACE_KEYS)["format"]
    defaults = FORMATS[version]
    fields = root.fields(defaults.keys)
    classes = Choice(fields["classes"].names(limits.CLASSES), "class")
    if len(classes.names) < 2:
        raise fields["classes"].error("list at least two classes")
    notices: list[str] = []
    files = MatrixFiles(classes)
    penalties = read_penalties(fields["penalties"], classes, files, notices.append)
    if fields.pop("normalize"):
        # In format 1 it was the default, and `rmpis fit` wrote it unasked.
        if version == 1 and (notice := reordering(penalties, classes.names)):
            notices.append(fields["penalties"].note(notice))
        penalties = normalised(penalties)
    del fields["format"]
    modes = read_modes(fields["modes"], classes)
    fields.update(
        adapt=None if fields["adapt"] == math.inf else fields["adapt"],
        unknown=fields["unknown"] or None,
        hold=fields["hold"] or None,
        classes=classes.names,
        penalties=penalties,
        prior=_read_prior(fields["prior"], classes),
        modes=modes,
        watch=read_watch(fields["watch"]),
        origin=fields["origin"] and _read_origin(fields["origin"]),
        sensors=SensorReader(classes, modes, defaults, files, notices).read(fields["sensors"]),
    )
    model = Model(**fields, empty_track=defaults.empty_track)
    _check_zones(root, model)
    notices += (f"{root.file}: {each}" for each in advice(model, root.has("plausible_ratio")))
    return replace(model, notices=tuple(notices))


def _check_zones(root: Value, model: Model) -> None:
    try:
        zones = len(model.zones)
    except InputError as error:
        raise root.error(str(error)) from None
    if zones * len(model.sensors) * len(model.modes) ** 2 > limits.SENSOR_PAIRS:
        raise root.error(
            f"{len(model.sensors):,} sensors times {zones:,} zones times {len(model.modes):,} "
            f"modes squared is over the limit of {limits.SENSOR_PAIRS:,}; use fewer modes, or "
            "round the views' bearings and ranges so that more of them coincide"
        )


def _read_origin(value: Value) -> tuple[float, float]:
    return value.pair(Number(-90, 90), Number(-180, 180), "[latitude, longitude] in degrees")


def _read_prior(value: Value | None, classes: Choice) -> FloatArray:
    weights = np.ones(len(classes.names))
    if value is not None:
        weights[:] = [member.read(POSITIVE) for member in per_class(value, classes).values()]
    prior: FloatArray = np.maximum(weights / weights.sum(), np.finfo(float).tiny)
    return prior
