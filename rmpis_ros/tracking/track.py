"""What the tracker knows of an object, real or not yet known to be, and of each sensor."""

import math
from dataclasses import dataclass, field

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.tracking.kalman import Motion

_PERIODS = 3.0  # of silence, after which a sensor or an id is taken to have stopped
_SCANS_KEPT = 32
_STARTS_KEPT = 5


@dataclass(slots=True, eq=False)
class Source:
    """A sensor with places, and its pace."""

    sensor: Sensor
    gives_positions: bool
    variance: float
    """Of a position, or of a bearing."""
    period: float
    """The seconds between its looks at one object, and no fewer than its `rate` gives."""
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
    owners: "dict[str, Object]" = field(default_factory=dict)
    """The object that has each of its ids."""

    @classmethod
    def of(cls, sensor: Sensor) -> "Source":
        """Before its first scan."""
        error = (
            sensor.geometry.position_error
            if sensor.geometry.position_field
            else sensor.geometry.bearing_error
        )
        return cls(
            sensor, sensor.geometry.position_field is not None, error**2, 1 / sensor.source.rate
        )

    def note_scan(self, time: float, is_whole: bool) -> None:
        """Count a scan."""
        gap, self.scanned = time - self.scanned, time
        if self.scans and (self.sensor.lists_objects or not self.sensor.source.own_ids):
            self.note_gap(gap)
        self.scans += 1
        self.looks += 1 if is_whole else min(gap / self.period, 1)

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


@dataclass(slots=True)
class View:
    """One sensor's record of one object, as of its last hit."""

    support: float = 0.0
    looks: float = 0.0
    scan: int = 0
    hits: int = 0
    """A bit for each of the latest scans."""
    id: str = ""
    id_begun: float = 0.0
    id_heard: float = 0.0

    def hits_at(self, scan: int) -> int:
        """`hits`, as of a later scan."""
        return (self.hits << min(scan - self.scan, _SCANS_KEPT)) % (1 << _SCANS_KEPT)


@dataclass(slots=True, eq=False)
class Object:
    """A track."""

    key: int
    """A number that is never used again."""
    source: Source
    worth: float
    """The sensor that began it, and what that detection was worth."""
    motion: Motion
    born: float
    placed: float
    """When it last had a position."""
    is_named: bool
    """Whether it has a shared id, which is law."""
    is_confirmed: bool = False
    is_self_reported: bool = False
    views: dict[Source, View] = field(default_factory=dict)
