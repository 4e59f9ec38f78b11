"""Labelled rows in their order through the engine, whose belief carries over from row to row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmpis_ros.evaluation.reliability import Reliability
from rmpis_ros.evaluation.trial import Trial
from rmpis_ros.model.types import Model
from rmpis_ros.runtime.engine import Engine
from rmpis_ros.runtime.events import Output, SetChange


@dataclass(frozen=True)
class InTime:
    """What the node would have given with nothing lost. In the means, each class counts alike."""

    error: float
    penalty: float
    reliability: Reliability
    changes: int
    """Of the active set."""


def run_in_time(
    model: Model, trial: Trial, selected: Sequence[int], progress: Callable[[float], None]
) -> InTime:
    """Run the rows at the rate of the fastest sensor, with these sensors active."""
    # A table is about one target, which is there from the first row to the last.
    model = replace(model, sensors=tuple(replace(each, track_field=None) for each in model.sensors))
    others = set(range(len(model.sensors))).difference(selected)
    engine = Engine(model, require=model.names(selected), exclude=model.names(others))
    rate, rows = max(sensor.rate for sensor in model.sensors), len(trial.labels)
    classes = {name: index for index, name in enumerate(model.classes)}
    labels, beliefs = np.empty(rows, np.intp), np.empty((rows, len(classes)))
    changes = -1  # the first set is none
    for row in range(rows):
        outputs: list[Output] = []
        for index in selected:
            sensor, symbol = model.sensors[index], trial.symbols[index][row]
            if symbol < len(sensor.symbols):
                outputs += engine.observe(row / rate, sensor.name, sensor.symbols[symbol])
        outputs += engine.tick(row / rate)
        changes += sum(isinstance(output, SetChange) for output in outputs)
        (track,) = engine.classifications()
        labels[row], beliefs[row] = classes[track.label], list(track.belief.values())
        if row % 1000 == 0:
            progress(row / rows)
    return InTime(
        error=float(trial.shares[labels != trial.labels].sum()),
        penalty=float((trial.shares * model.penalties[trial.labels, labels]).sum()),
        reliability=Reliability.of(np.log(np.maximum(beliefs, 1e-300)), trial.labels),
        changes=changes,
    )
