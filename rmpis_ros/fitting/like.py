"""Fitting a model again: what is kept of it, and how a dataset is brought to its terms."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.datasets.dataset import Column, Dataset, with_classes
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.document import Key, Value, open_document
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.files.text import read_text
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.keys import DETECTOR_KEYS, MODEL_KEYS, PLACE_KEYS, SENSOR_KEYS
from rmpis_ros.model.matrix_files import MatrixFiles
from rmpis_ros.model.penalties import read_penalties
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.model.view_reader import SCENE
from rmpis_ros.model.writer import DraftSensor, Entry
from rmpis_ros.sources.symbols import SymbolRule


def like(config: FitConfig, path: Path, model: Model) -> FitConfig:
    """With all that the model's file says, other than what a fit estimates or has been told."""
    root = open_document(path)
    settings = _written(root, MODEL_KEYS + PLACE_KEYS)
    version = settings.pop("format")
    if root.has("prior"):
        settings["prior"] = dict(zip(model.classes, model.prior.tolist(), strict=True))
    if model.origin is not None:
        settings["origin"] = model.origin
    if model.watch != ():
        watch = (sector.as_keys() | {"weight": weight} for sector, weight in model.watch or ())
        settings["watch"] = tuple(watch) or SCENE
    fields, classes = root.fields(MODEL_KEYS + PLACE_KEYS), Choice(model.classes, "class")
    items = zip(fields["sensors"].items(), model.sensors, strict=True)
    is_set = config.switch_rate is None and "switch_rate" in settings
    written = read_penalties(fields["penalties"], classes, MatrixFiles(classes), lambda _: None)
    return replace(
        config,
        penalties=written,
        budget=config.budget or model.budget,
        failures=model.failures if config.failures is None else config.failures,
        switch_rate=model.switch_rate if is_set else config.switch_rate,
        sensors={sensor.name: _whole(item, sensor) for item, sensor in items},
        settings={key: (value, "") for key, value in settings.items()},
        like=model,
        like_text=read_text(path).rstrip("\x1a\0"),
        format=int(str(version)),
    )


def in_terms_of(model: Model, dataset: Dataset[Column], notify: Notify) -> Dataset[Column]:
    """The dataset with the model's classes, and with its symbols among those of each sensor."""
    path, (dataset, others) = dataset.path, with_classes(dataset, model.classes)
    sizes = np.bincount(dataset.labels, minlength=len(model.classes))
    if absent := [name for name, size in zip(model.classes, sizes, strict=True) if not size]:
        hint = "".join(f"; it has an {unknown('class', x, model.classes)}" for x in [*others][:1])
        raise InputError(
            f"{path}: there are no readings of {listed(absent)}, so the model cannot be "
            f"fitted again; add a log that has some{hint}"
        )
    if others:
        notify(f"{path}: the model has no class {listed(others)}, so it is left out")
    columns = {
        x.name: _with_symbols(x, column)
        for x in model.sensors
        if (column := dataset.columns.get(x.name)) is not None and column.is_read.any()
    }
    telling = [sensor.name for sensor in model.sensors if sensor.emission.tells_class]
    if not columns:
        raise InputError(
            f"{path}: no column is left to be a sensor; it has none of {listed(telling)}"
        )
    if unread := [name for name in telling if name not in columns]:
        notify(f"{path}: there is no reading of {listed(unread)}, which stays as it was")
    return replace(dataset, columns=columns)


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
    """The sensor as it is. A fit replaces its symbols, bins, weights and likelihood."""
    keys = _written(item, SENSOR_KEYS + DETECTOR_KEYS)
    keys.pop("accuracy", None)
    if sensor.geometry.view is not None:
        keys["view"] = sensor.geometry.view.as_keys()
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


def _with_symbols(sensor: Sensor, column: Column) -> Column:
    """Symbols that this dataset lacks stay, as the sensor may yet report them."""
    if column.names is None:
        return column
    rule, known = SymbolRule(sensor.emission), Choice(tuple(sensor.emission.columns))
    spelled = [
        known.find(name) or (sensor.symbols[x] if isinstance(x := rule.symbol(name), int) else name)
        for name in column.names
    ]
    names = tuple(dict.fromkeys([*known.names, *spelled]))
    if len(names) > limits.SYMBOLS:
        raise InputError(
            f"{quoted(sensor.name)} has over {limits.SYMBOLS:,} values; give it `other`"
        )
    return Column(np.array([*map(names.index, spelled), np.nan])[column.codes], names)
