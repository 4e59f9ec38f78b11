"""What the tracker has learnt of a sensor with places."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.tracking.clutter import ClutterMap

if TYPE_CHECKING:
    from rmpis_ros.tracking.track import Track

_PERIODS = 3.0  # of silence, after which a sensor or an id is taken to have stopped
_STARTS_KEPT = 5


@dataclass(slots=True, eq=False)
class Scanner:
    """Its accuracy, its pace, its ids, and how its tracks have fared."""

    sensor: Sensor
    gives_positions: bool
    variance: float
    """Of a position, or of a bearing."""
    period: float
    """The seconds between its looks at one object, and no fewer than its `rate` gives."""
    clutter: ClutterMap
    scanned: float = -math.inf
    scans: int = 0
    looks: float = 0.0
    """Scans, of which one that may show only some of the objects counts in part."""
    false_starts: float = 0.0
    """The share of the latest tracks that it began which were never confirmed."""
    leaps: int = 0
    """How often it put a shared id far from where that had been."""
    hits: int = 0
    shared_hits: int = 0
    """Its positions on confirmed tracks, and on those that another sensor has placed too."""
    owners: "dict[str, Track]" = field(default_factory=dict)
    """The track that has each of its ids."""

    @classmethod
    def of(cls, sensor: Sensor) -> "Scanner":
        """Before its first scan."""
        geometry = sensor.geometry
        gives_positions = geometry.position_field is not None
        error = geometry.position_error if gives_positions else geometry.bearing_error
        return cls(sensor, gives_positions, error**2, 1 / sensor.source.rate, ClutterMap(error))

    def note_scan(self, time: float, is_whole: bool) -> float:
        """Count a scan, and return what it adds to `looks`."""
        gap, self.scanned = time - self.scanned, time
        if self.scans and (self.sensor.lists_objects or not self.sensor.source.own_ids):
            self.note_gap(gap)
        self.scans += 1
        self.looks += (looks := 1 if is_whole else min(gap / self.period, 1))
        return looks

    def note_gap(self, seconds: float) -> None:
        """Take in the time between two looks at an object."""
        self.period = max(
            min(seconds, 2 * self.period), 0.9 * self.period, 1 / self.sensor.source.rate
        )

    def note_start(self, is_false: bool, worth: float) -> None:
        """Count what became of a track that it began. A low score was fair warning."""
        self.false_starts += (is_false - self.false_starts) * worth**2 / _STARTS_KEPT

    def is_current(self, heard: float, time: float) -> bool:
        """Whether something that it said at one time still holds at another."""
        return time - heard <= _PERIODS * self.period
