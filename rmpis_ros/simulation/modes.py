"""The mode that a target is in. All sensors see the same one, and so share their mistakes."""

import math
import random
from functools import lru_cache

import numpy as np

from rmpis_ros.model.types import Model
from rmpis_ros.simulation.scenario import Target

_MIXTURES = 32


def mode_at(model: Model, seed: int, sensor: str, target: Target, time: float) -> int:
    """The target's mode, which is drawn as it arrives and then `mode_rate` times a second.

    It depends on nothing but the arguments, so runs with other faults see the same modes.
    """
    if target.true_class not in model.classes:
        return _new_class(model, target.true_class)[sensor]
    modes = model.modes.span(model.classes.index(target.true_class))
    if modes.stop - modes.start == 1:
        return int(modes.start)
    key = f"{seed}\0{target.track}\0{target.start}"
    draw = _latest_draw(key, model.mode_rate * max(time - target.start, 0.0))
    return int(modes.start + model.modes.weights[modes].cumsum()[:-1].searchsorted(draw, "right"))


@lru_cache(maxsize=64)
def _new_class(model: Model, name: str) -> dict[str, int]:
    """For an object of a class that the model lacks, the mode that each sensor takes it for.

    Of several such mixtures, it is the one least like any single mode, whatever the seed.
    """
    chance, count = random.Random(name), len(model.modes)
    tables = [sensor.emission.mode_likelihood for sensor in model.sensors]

    def oddness(modes: list[int]) -> float:
        overlaps = [
            np.sqrt(table * table[x]).sum(axis=1) for table, x in zip(tables, modes, strict=True)
        ]
        return float(np.subtract(1, overlaps).sum(axis=0).min())

    drawn = ([chance.randrange(count) for _ in tables] for _ in range(_MIXTURES))
    return dict(
        zip((sensor.name for sensor in model.sensors), max(drawn, key=oddness), strict=True)
    )


def _latest_draw(key: str, time: float) -> float:
    """The mark of the last event by `time`, in a Poisson process of rate 1 with an event at 0."""
    for slot in range(math.floor(time), -1, -1):
        for moment, mark in reversed(_events(key, slot)):
            if slot + moment <= time:
                return mark
    return random.Random(key).random()


@lru_cache(maxsize=1024)
def _events(key: str, slot: int) -> list[tuple[float, float]]:
    """The moments and marks of the events in one unit of time."""
    chance, events, moment = random.Random(f"{key}\0{slot}"), [], 0.0
    while (moment := moment + chance.expovariate(1.0)) < 1:
        events.append((moment, chance.random()))
    return events
