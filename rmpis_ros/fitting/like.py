"""Fitting a model again: what is kept of it, and how a log is brought to its terms."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rmpis_ros.datasets.tables.categories import Categories
from rmpis_ros.datasets.tables.reader import Labelled, picked
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.files.document import Key, Value, open_document
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.fitting.config import Given
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.keys import DETECTOR_KEYS, MODEL_KEYS, PLACE_KEYS, SENSOR_KEYS
from rmpis_ros.model.matrix_files import MatrixFiles
from rmpis_ros.model.penalties import read_penalties
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import DraftSensor, Entry


def kept_of(path: Path, model: Model) -> Given:
    """All that the file says, other than what a fit estimates."""
    root = open_document(path)
    settings = _written(root, MODEL_KEYS + PLACE_KEYS)
    version = settings.pop("format")
    if root.has("prior"):
        settings["prior"] = dict(zip(model.classes, model.prior.tolist(), strict=True))
    if model.origin is not None:
        settings["origin"] = model.origin
    fields, classes = root.fields(MODEL_KEYS + PLACE_KEYS), Choice(model.classes, "class")
    items = zip(fields["sensors"].items(), model.sensors, strict=True)
    return Given(
        {sensor.name: _whole(item, sensor) for item, sensor in items},
        {key: (value, "") for key, value in settings.items()},
        model,
        read_penalties(fields["penalties"], classes, MatrixFiles(classes), lambda notice: None),
        int(str(version)),
    )


def in_terms_of(model: Model, table: Labelled, notify: Notify) -> Labelled:
    """The log with the model's classes, and with its symbols among those of each sensor."""
    classes = Choice(model.classes)
    found = [classes.find(name) for name in table.labels.names]
    strangers = [name for name, each in zip(table.labels.names, found, strict=True) if not each]
    if absent := [name for name in model.classes if name not in found]:
        hint = f"; it has an {unknown('class', strangers[0], model.classes)}" if strangers else ""
        raise InputError(
            f"{table.path}: there are no readings of {listed(absent)}, so the model cannot be "
            f"fitted again; add a log that has some{hint}"
        )
    if strangers:
        notify(f"{table.path}: the model has no class {listed(strangers)}, so it is left out")
    labels = np.array([model.classes.index(x) if x else -1 for x in found])[table.labels.indices]
    rows, columns = np.flatnonzero(labels >= 0), {}
    for sensor in model.sensors:
        if sensor.name in table.columns:
            values = picked(table.columns[sensor.name], rows)
            columns[sensor.name] = (
                _with_symbols(sensor, values) if isinstance(values, Categories) else values
            )
    if unread := [
        x.name for x in model.sensors if x.emission.tells_class and x.name not in columns
    ]:
        notify(f"{table.path}: there is no reading of {listed(unread)}, which stays as it was")
    timing, groups = table.timing, table.groups
    timing = timing if timing.runs is None else replace(timing, runs=timing.runs[rows])
    labelled = Categories(model.classes, labels[rows])
    return Labelled(table.path, labelled, None if groups is None else groups[rows], columns, timing)


def _written(value: Value, keys: Sequence[Key]) -> dict[str, Entry]:
    """The single values that a mapping gives, in its order."""
    fields, kinds = value.fields(keys), {key.name: key.kind for key in keys}
    given = {name: fields[name] for name in map(str.lower, value.entries()) if kinds[name]}
    return {
        name: str(each) if isinstance(each, FieldPath) else "none" if each == np.inf else each
        for name, each in given.items()
        if each is not None
    }


def _whole(item: Value, sensor: Sensor) -> DraftSensor:
    """The sensor as it is. A fit replaces its symbols, bins, weight and likelihood."""
    keys = _written(item, SENSOR_KEYS + DETECTOR_KEYS)
    keys.pop("accuracy", None)
    if sensor.emission.score_worth is not None:
        keys["score_worth"] = dict(sensor.emission.score_worth)
    if not sensor.emission.tells_class:
        return DraftSensor(keys, None)
    if sensor.emission.bins is not None:
        return DraftSensor(keys | {"bins": sensor.emission.bins}, sensor.likelihood)
    # Each name of a group gets an equal share of the group's chance.
    columns = list(sensor.emission.columns.values())
    likelihood = (sensor.likelihood / np.bincount(columns))[:, columns]
    return DraftSensor(keys | {"symbols": tuple(sensor.emission.columns)}, likelihood)


def _with_symbols(sensor: Sensor, values: Categories) -> Categories:
    """Symbols that this log lacks stay, as the sensor may yet report them."""
    known = Choice(tuple(sensor.emission.columns))
    other = None if sensor.emission.other is None else sensor.symbols[sensor.emission.other]
    spelled = [known.find(name) or other or name for name in values.names]
    names = list(dict.fromkeys([*known.names, *spelled]))
    return Categories(
        tuple(names), np.array([*map(names.index, spelled), len(names)])[values.indices]
    )
