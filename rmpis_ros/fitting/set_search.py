"""Looking for the set of sensors with the least risk on held-out rows."""

from collections.abc import Iterator

import numpy as np

from rmpis_ros.fitting.cross_validation import FoldScorer
from rmpis_ros.fitting.training_set import Sensors

_SWAPS = 8
_TRIED = 3  # sensors to add, and for each of them as many to drop
_MOST_SWAPPED = 16  # sensors in a set; in a larger one a swap hardly matters


def grown(scorer: FoldScorer) -> Sensors:
    """A first set: again and again, the sensor that adds most after the worst loss."""
    task = scorer.task
    size = min(int(task.budget), len(task.columns))
    sensors: Sensors = ()
    while len(sensors) < size:
        spanned = set(task.platforms[list(sensors)])
        is_small = len(spanned) <= task.survivable
        helpers = _helpers(
            scorer, sensors, sensors if is_small else _worst_survivors(scorer, sensors)
        )
        if is_small:
            helpers.sort(key=lambda sensor: task.platforms[sensor] in spanned)
        if not helpers:
            break
        count = 1 if len(sensors) < _MOST_SWAPPED else size - len(sensors)
        sensors = tuple(sorted([*sensors, *helpers[:count]]))
    return sensors


def improved(scorer: FoldScorer, sensors: Sensors) -> Sensors:
    """The set after swaps of one sensor for another, for as long as they lower its risk."""
    for _ in range(_SWAPS if len(sensors) <= _MOST_SWAPPED else 0):
        best = min([sensors, *_promising_swaps(scorer, sensors)], key=scorer.robust_risk)
        if best == sensors:
            break
        sensors = best
    return sensors


def _promising_swaps(scorer: FoldScorer, sensors: Sensors) -> Iterator[Sensors]:
    for added in _helpers(scorer, sensors, _worst_survivors(scorer, sensors))[:_TRIED]:
        larger = tuple(sorted([*sensors, added]))
        risks = scorer.risks(larger, [(sensor,) for sensor in sensors])
        for place in np.argsort(risks, kind="stable")[:_TRIED]:
            yield tuple(sensor for sensor in larger if sensor != sensors[place])


def _helpers(scorer: FoldScorer, sensors: Sensors, survivors: Sensors) -> list[int]:
    """The other sensors, by what they add to these survivors."""
    others = [
        i for i, each in enumerate(scorer.task.columns) if i not in sensors and not each.is_constant
    ]
    risks = scorer.risks(survivors, [(other,) for other in others])
    return [others[place] for place in np.argsort(risks, kind="stable")]


def _worst_survivors(scorer: FoldScorer, sensors: Sensors) -> Sensors:
    losses = scorer.task.losses(sensors)
    lost = losses[int(scorer.risks(sensors, losses).argmax())]
    return tuple(sensor for sensor in sensors if sensor not in lost)
