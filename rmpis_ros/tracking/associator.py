"""Which detections of a scan each object could have given, and how well they fit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rmpis_ros.tracking.assignment import Pair, within
from rmpis_ros.tracking.scan import Scan
from rmpis_ros.tracking.track import Object, Source

POSITION_GATE = 13.8  # squared standard deviations, which 99.9% of true positions are within
ID_GATE = 100.0  # the same for a position under the id that the object has
_BEARING_GATE = 9.0
_PAIRING = 14.0  # the log odds for a perfect pair, against leaving both alone
_SAME_ID, _OTHER_ID = 6.0, -2.0  # and what an id adds
_NEARNESS = 1.0  # near things hide far ones: the log odds lost for each e-fold of range
_CLOSE = 1e-3  # metres; an object at the viewpoint has no bearing


class Fit(NamedTuple):
    """How one detection fits one object."""

    gain: float
    """The log odds for the pair."""
    density: float
    """The log density of the residual, to a square metre or to a radian."""


def fits(
    objects: Sequence[Object], source: Source, scan: Scan, time: float, free: Sequence[int]
) -> dict[Pair, Fit]:
    """Each pair within its gate, of an index into `objects` and one of the `free` detections."""
    expected = [each.motion.at(time - scan.age) for each in objects]
    if source.gives_positions:
        gate, axes, hidden = POSITION_GATE, 2, [0.0] * len(objects)
        centres, spreads = [x for x, _ in expected], [v + source.variance for _, v in expected]
    else:
        gate, axes = _BEARING_GATE, 1
        centres, spreads, hidden = _directions(expected, scan.viewpoint, source.variance)
    radii = [math.sqrt(gate * spread) for spread in spreads]
    near = within([scan.places[index] for index in free], centres, radii)
    hints = _hints(objects, source, scan, time, [(row, free[column]) for row, column in near], free)
    found = {}
    for (row, index), hint in hints.items():
        distance = abs(scan.places[index] - centres[row]) ** 2 / spreads[row]
        if distance < (ID_GATE if source.gives_positions else gate):
            misfit = (min(distance, gate) + axes * math.log(spreads[row] / source.variance)) / 2
            gain = _PAIRING + hint + math.log(scan.worth[index]) - misfit - hidden[row]
            if gain > 0:
                density = -misfit - axes * math.log(math.tau * source.variance) / 2
                found[row, index] = Fit(gain, density)
    return found


def _directions(
    expected: Sequence[tuple[complex, float]], viewpoint: complex, variance: float
) -> tuple[list[complex], list[float], list[float]]:
    """Each object's direction, the variance of its bearing, and the log odds that it is hidden."""
    ranges = [max(abs(position - viewpoint), _CLOSE) for position, _ in expected]
    pairs = list(zip(expected, ranges, strict=True))
    blurred = [math.log(far + math.sqrt(spread)) for (_, spread), far in pairs]
    nearest = min(blurred)
    return (
        [(position - viewpoint) / far for (position, _), far in pairs],
        [variance + spread / far**2 for (_, spread), far in pairs],
        [_NEARNESS * (each - nearest) for each in blurred],
    )


def _hints(
    objects: Sequence[Object],
    source: Source,
    scan: Scan,
    time: float,
    near: Sequence[Pair],
    free: Sequence[int],
) -> dict[Pair, float]:
    """The pairs that are near or share an id, with what their ids add to the log odds."""
    hints = dict.fromkeys(near, 0.0)
    if not any(scan.ids):
        return hints
    # An object's own id may then be in the next message, so that no other can take its place.
    is_partial = not source.sensor.lists_objects
    for row, index in near:
        view = objects[row].views.get(source)
        if view is not None and view.id and scan.ids[index]:
            hints[row, index] = _OTHER_ID
            if scan.is_self_reported or (is_partial and source.is_current(view.id_heard, time)):
                del hints[row, index]
    rows = {each: row for row, each in enumerate(objects)}
    for index in free:
        owner = source.owners.get(scan.ids[index])
        if owner is not None and owner in rows:
            hints[rows[owner], index] = _SAME_ID
    return hints
