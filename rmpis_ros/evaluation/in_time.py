"""Labelled rows in their order through the engine, whose belief carries over from row to row."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmpis_ros.evaluation.reliability import Reliability
from rmpis_ros.evaluation.trial import Trial
from rmpis_ros.model.types import Model
from rmpis_ros.runtime.engine import Engine
from rmpis_ros.runtime.events import HealthChange, Output, SetChange
from rmpis_ros.runtime.health.sensor import State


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


def run_in_time(
    model: Model,
    trial: Trial,
    pinned: Sequence[int] | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    solve_time_limit: float | None = None,
) -> InTime:
    """Run the rows at the rate of the fastest sensor, with the `pinned` sensors or the node's."""
    # A table is about one target, which is there from the first row to the last.
    alone = [replace(each, track_field=None, timeout=None) for each in model.sensors]
    model = replace(model, sensors=tuple(alone))
    others = set(range(len(alone))).difference(trial.symbols if pinned is None else pinned)
    required, excluded = model.names(pinned or ()), model.names(others)
    engine = Engine(model, require=required, exclude=excluded, solve_time_limit=solve_time_limit)
    rate, rows = max(sensor.rate for sensor in model.sensors), len(trial.labels)
    classes = {name: index for index, name in enumerate(model.classes)}
    labels, beliefs = np.empty(rows, np.intp), np.empty((rows, len(classes)))
    changes, suspects = 0, Counter[str]()
    engine.start(0.0)
    for row in range(rows):
        outputs: list[Output] = []
        for index in sorted(engine.planner.active):
            sensor, symbol = model.sensors[index], trial.symbols[index][row]
            if symbol < len(sensor.symbols):
                outputs += engine.observe(row / rate, sensor.name, sensor.symbols[symbol])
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
        error=float(trial.shares[labels != trial.labels].sum()),
        penalty=float((trial.shares * model.penalties[trial.labels, labels]).sum()),
        reliability=Reliability.of(np.log(np.maximum(beliefs, 1e-300)), trial.labels),
        changes=changes,
        suspects=dict(suspects.most_common()),
    )
