"""Labelled rows in their order through the engine, whose belief carries over from row to row."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.evaluation.metrics import Reliability, class_shares, losses
from rmpis_ros.events import WARN, HealthChange, Output, SetChange
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model

_GOLDEN = 0.618034


@dataclass(frozen=True)
class InTime:
    """What the node would have given with nothing lost. In the means, each class counts alike."""

    error: float
    penalty: float
    expected_penalty: float
    """That of the same labels, by the beliefs."""
    reliability: Reliability
    changes: int
    """Of the active set."""
    suspects: dict[str, int]
    """How often the cross-check failed each sensor, the oftenest first."""
    label_changes: int
    unknown: float
    """The share of the rows of known classes in which `unknown` was above a half."""
    unknown_found: float | None
    """That of the other rows, if there are any."""
    warned: float
    """The share of the rows of known classes at WARN, which includes those that accuse a sensor."""
    beliefs: FloatArray = field(compare=False, repr=False)
    """By row and class."""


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
    """Run the rows with the `pinned` sensors or the node's. Each of their runs begins afresh.

    A row whose label is -1 is of none of the classes, and has no part in the error or the penalty.
    """
    alone = [_about_one_target(each) for each in model.sensors]
    model = replace(model, sensors=tuple(alone))
    required = model.names(pinned or ())
    allowed = dataset.columns if pinned is None else required
    excluded = [sensor.name for sensor in alone if sensor.name not in allowed]
    engine = Engine(model, require=required, exclude=excluded, solve_time_limit=solve_time_limit)
    rate = dataset.timing.rate or max(sensor.source.rate for sensor in model.sensors)
    rows, runs = len(dataset), dataset.timing.runs
    begins = np.arange(rows) == 0 if runs is None else np.diff(runs, prepend=runs[0] - 1) != 0
    classes = {name: index for index, name in enumerate(model.classes)}
    labels, beliefs = np.empty(rows, np.intp), np.empty((rows, len(classes)))
    expected, doubted, warned = np.empty(rows), np.empty(rows, bool), np.empty(rows, bool)
    changes, suspects = 0, Counter[str]()
    engine.start(0.0)
    for row in range(rows):
        outputs = engine.reset(row / rate) if row and begins[row] else []
        outputs += _observe(engine, dataset, row, row / rate)
        (track,) = engine.classifications()
        beliefs[row] = list(track.belief.values())
        doubted[row], warned[row] = track.unknown > 0.5, track.level == WARN
        if model.hold:  # the label changes between rows, so look at moments spread over the gap
            outputs += engine.tick((row + row * _GOLDEN % 1) / rate)
            (track,) = engine.classifications()
        labels[row], expected[row] = classes[track.label], track.expected_penalty
        changes += any(isinstance(output, SetChange) for output in outputs)
        suspects.update(
            each.sensor
            for each in outputs
            if isinstance(each, HealthChange) and each.state == State.SUSPECT
        )
        if row % 100 == 0:
            progress(row / rows)
    known = dataset.labels >= 0
    truth = dataset.labels[known]
    return InTime(
        *losses(labels[known], truth, class_shares(truth), model.penalties),
        expected_penalty=float((class_shares(truth) * expected[known]).sum()),
        reliability=Reliability.of(np.log(np.maximum(beliefs[known], 1e-300)), truth),
        changes=changes,
        suspects=dict(suspects.most_common()),
        label_changes=int(np.count_nonzero(np.diff(labels)[~begins[1:]])),
        unknown=float(doubted[known].mean()),
        unknown_found=None if known.all() else float(doubted[~known].mean()),
        warned=float(warned[known].mean()),
        beliefs=beliefs,
    )


def _observe(engine: Engine, dataset: Dataset[Feature], row: int, time: float) -> list[Output]:
    """Give the engine what its active sensors read in a row, and then a tick."""
    outputs: list[Output] = []
    for index in sorted(engine.planner.active):
        sensor = engine.model.sensors[index]
        feature = dataset.columns[sensor.name]
        if (symbol := feature.fresh[row]) < feature.size:
            score = math.nan if feature.scores is None else float(feature.scores[row])
            given = None if math.isnan(score) else score
            outputs += engine.observe(time, sensor.name, sensor.symbols[symbol], score=given)
    return outputs + engine.tick(time)
