"""A dataset as a model's sensors would report it, and all that the user should hear about that."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from rmpis_ros.datasets.dataset import Column, Dataset, with_classes
from rmpis_ros.datasets.features import Feature, encode, unknown_symbols
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model


def rows_for(
    model: Model,
    dataset: Dataset[Column],
    needed: Collection[str] | None = None,
    notify: Notify = lambda notice: None,
) -> Dataset[Feature]:
    """The rows of the model's classes. The `needed` sensors, or all, are blank if absent."""
    path, (known, others) = dataset.path, with_classes(dataset, model.classes)
    if not len(known):
        cause = [unknown("class", name, model.classes) for name in others] or ["all blank"]
        raise InputError(f"{path}: no label is one of the model's classes: {cause[0]}")
    rows = _encoded(model, known, needed)
    notices = _left_out(model, known, others)
    telling = [x.name for x in model.sensors if x.name in rows.columns and x.emission.tells_class]
    mute = [name for name in telling if not rows.columns[name].presence]
    if mute == telling:
        problem = (
            f"{path}: no row with a label has a usable reading, so there is nothing to measure"
        )
        raise InputError("; ".join([problem, *notices]))
    if mute:
        notices.append(f"no labelled row has a usable reading of {listed(mute)}")
    sizes = np.bincount(rows.labels, minlength=len(model.classes))
    if absent := [name for name, size in zip(model.classes, sizes, strict=False) if not size]:
        notices.append(f"these classes have no rows, and so no part in the means: {listed(absent)}")
    for notice in notices:
        notify(f"{path}: {notice}")
    return rows


def with_strangers(
    model: Model, dataset: Dataset[Column], needed: Collection[str] | None = None
) -> Dataset[Feature] | None:
    """The same with the rows of other classes, whose label is -1; None if there are none."""
    everything, others = with_classes(dataset, model.classes, keeps_others=True)
    return _encoded(model, everything, needed) if others else None


def by_row(model: Model, repeats: Mapping[str, float]) -> Model:
    """The model in which one reading of a fast sensor stands for all those of its row."""

    def slowed(sensor: Sensor, times: float) -> Sensor:
        emission, source = sensor.emission, sensor.source
        heavier = sensor.with_emission(
            weight=emission.weight * times,
            selection_weight=emission.selection_weight and emission.selection_weight * times,
        )
        return replace(heavier, source=replace(source, rate=source.rate / times))

    return replace(model, sensors=tuple(slowed(x, repeats.get(x.name, 1)) for x in model.sensors))


def _encoded(
    model: Model, dataset: Dataset[Column], needed: Collection[str] | None
) -> Dataset[Feature]:
    blank = Column(np.broadcast_to(np.nan, len(dataset)))
    columns = {
        x.name: dataset.columns.get(x.name, blank)
        for x in model.sensors
        if x.name in dataset.columns or needed is None or x.name in needed
    }
    return encode(replace(dataset, columns=columns), model)


def _left_out(model: Model, dataset: Dataset[Column], others: dict[str, int]) -> list[str]:
    notices = []
    if others:
        fate = "serve only to measure `unknown`" if model.unknown else "are left out"
        notices.append(
            f"{sum(others.values()):,} rows {fate}, as the model has no such class: "
            + listed(others)
        )
    for name, column in dataset.columns.items():
        if counts := unknown_symbols(column, model.sensors[model.index(name)].emission):
            notices.append(
                f"{counts.total():,} readings of {listed([name])} are no evidence, as it has "
                f"no such symbol: {listed(counts)}"
            )
    return notices
