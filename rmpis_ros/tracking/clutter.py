"""How dense a sensor's false measurements are, around the place of a tentative track."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

from rmpis_ros.tracking.assignment import spacing

_NEIGHBOURS = 3  # in one scan
# Both were chosen on the harbour's runs and the street's training drives.
_SCANS_KEPT = 30
_PATCHY = 4.0  # false measurements come back to a place more often than their spacing says
_MOST_KEPT = 2000


def in_scan(points: Sequence[complex], centres: Sequence[complex], axes: int) -> list[float]:
    """The log of the points to a square metre, or to a radian, around some of them."""
    others = min(len(points) - 1, _NEIGHBOURS)
    if not others:
        return [-math.inf] * len(centres)
    reaches = [max(each, 1e-6) for each in spacing(points, centres, others)]
    return [math.log(others / (math.pi * r * r if axes == 2 else 2 * r)) for r in reaches]


class ClutterMap:
    """Where one sensor has lately had positions that came to nothing, as along a shore."""

    def __init__(self, error: float) -> None:
        self._error = error
        self._places: deque[tuple[int, complex]] = deque(maxlen=_MOST_KEPT)

    def add(self, places: Iterable[tuple[int, complex]]) -> None:
        """Take in those of a track that was never confirmed, each with the number of its scan."""
        self._places.extend(places)

    def around(self, scan: int, centres: Sequence[complex]) -> list[float]:
        """The log of how many there are to a square metre in a scan, by the nearest."""
        recent = [place for number, place in self._places if number > scan - _SCANS_KEPT]
        if not recent or not centres:
            return [-math.inf] * len(centres)
        rate = _PATCHY / min(scan, _SCANS_KEPT) / math.pi
        return [math.log(rate / max(r, self._error) ** 2) for r in spacing(recent, centres, 0)]
