"""Labelled rows in their order through the engine, whose belief carries over from row to row."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.evaluation.metrics import Reliability, class_shares, losses
from rmpis_ros.events import HealthChange, Output, SetChange
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model


@dataclass(frozen=True)
class InTime:
    """What the node would have given with nothing lost. In the means, each class counts alike."""

    error: float
    penalty: float
    reliability: Reliability
    changes: int
    """Of the active set."""
    suspects: dict[str, int]
    """How often the cross-check failed each sensor, the oftenest first."""


def first_set(model: Model, solve_time_limit: float | None = None) -> list[int]:
    """The sensors that the node begins with."""
    engine = Engine(model, solve_time_limit=solve_time_limit)
    engine.start(0.0)
    return sorted(engine.planner.active)


def _about_one_target(sensor: Sensor) -> Sensor:
    """As rows are: with no ids or places, and no silence to fail it for."""
    return replace(
        sensor,
        source=replace(sensor.source, track_field=None),
        health=replace(sensor.health, timeout=None),
        geometry=replace(sensor.geometry, position_field=None, bearing_field=None),
    )


def run_in_time(
    model: Model,
    dataset: Dataset[Feature],
    pinned: Sequence[int] | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    solve_time_limit: float | None = None,
) -> InTime:
    """Run the rows with the `pinned` sensors or the node's. Each of their runs begins afresh."""
    alone = [_about_one_target(each) for each in model.sensors]
    model = replace(model, sensors=tuple(alone))
    required = model.names(pinned or ())
    allowed = dataset.columns if pinned is None else required
    excluded = [sensor.name for sensor in alone if sensor.name not in allowed]
    engine = Engine(model, require=required, exclude=excluded, solve_time_limit=solve_time_limit)
    rate = dataset.timing.rate or max(sensor.source.rate for sensor in model.sensors)
    rows, runs = len(dataset), dataset.timing.runs
    classes = {name: index for index, name in enumerate(model.classes)}
    labels, beliefs = np.empty(rows, np.intp), np.empty((rows, len(classes)))
    changes, suspects = 0, Counter[str]()
    engine.start(0.0)
    for row in range(rows):
        is_new = runs is not None and row > 0 and runs[row] != runs[row - 1]
        outputs: list[Output] = engine.reset(row / rate) if is_new else []
        for index in sorted(engine.planner.active):
            sensor = model.sensors[index]
            feature = dataset.columns[sensor.name]
            if (symbol := feature.fresh[row]) < feature.size:
                score = math.nan if feature.scores is None else float(feature.scores[row])
                given = None if math.isnan(score) else score
                outputs += engine.observe(
                    row / rate, sensor.name, sensor.symbols[symbol], score=given
                )
        outputs += engine.tick(row / rate)
        changes += any(isinstance(output, SetChange) for output in outputs)
        suspects.update(
            each.sensor
            for each in outputs
            if isinstance(each, HealthChange) and each.state == State.SUSPECT
        )
        (track,) = engine.classifications()
        labels[row], beliefs[row] = classes[track.label], list(track.belief.values())
        if row % 100 == 0:
            progress(row / rows)
    return InTime(
        *losses(labels, dataset.labels, class_shares(dataset.labels), model.penalties),
        reliability=Reliability.of(np.log(np.maximum(beliefs, 1e-300)), dataset.labels),
        changes=changes,
        suspects=dict(suspects.most_common()),
    )
