"""The mode that a target is in. All sensors see the same one, and so share their mistakes."""

import math
import random
from functools import lru_cache

from rmpis_ros.model.types import Model
from rmpis_ros.simulation.scenario import Target


def mode_at(model: Model, seed: int, target: Target, time: float) -> int:
    """The target's mode, which is drawn as it arrives and then `mode_rate` times a second.

    It depends on nothing but the arguments, so runs with other faults see the same modes.
    """
    modes = model.modes.span(model.classes.index(target.true_class))
    if modes.stop - modes.start == 1:
        return int(modes.start)
    key = f"{seed}\0{target.track}\0{target.start}"
    draw = _latest_draw(key, model.mode_rate * max(time - target.start, 0.0))
    return int(modes.start + model.modes.weights[modes].cumsum()[:-1].searchsorted(draw, "right"))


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
