"""A track: all that is known of one object, whether an id or its place tells it from others."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from rmpis_ros.classification.estimate import Estimate
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.tracking.kalman import Motion
from rmpis_ros.tracking.scanner import Scanner

_MISS = 2.0  # what a miss takes from a score
_SCANS_KEPT = 32
_MOST_WAITING = 50  # readings of one tentative track


@dataclass(slots=True)
class Hits:
    """One sensor's record of one track, as of its last hit."""

    score: float = 0.0
    """The log odds, by this sensor, that the track is real."""
    looks: float = 0.0
    scan: int = 0
    bits: int = 0
    """One for each of the latest scans."""
    places: list[tuple[int, complex]] = field(default_factory=list)
    """The latest while the track is tentative, each with the number of its scan."""
    is_in_view: bool = True
    """As of the sensor's last scan."""
    id: str = ""
    id_begun: float = 0.0
    id_heard: float = 0.0

    def score_at(self, looks: float) -> float:
        """`score`, less a miss for each of the sensor's looks since, up to `looks`."""
        return self.score - _MISS * max(looks - self.looks, 0)

    def is_steady(self, scan: int) -> bool:
        """Whether each of the three scans before this one was a hit."""
        return self.bits_at(scan) & 0b1110 == 0b1110

    def bits_at(self, scan: int) -> int:
        """`bits`, as of a later scan."""
        return (self.bits << min(scan - self.scan, _SCANS_KEPT)) % (1 << _SCANS_KEPT)


class Waiting(NamedTuple):
    """A reading of a track that is not yet published."""

    time: float
    sensor: int
    evidence: Factor | None


class Origin(NamedTuple):
    """The position that began a track."""

    number: int
    """Counts such positions, and so orders tracks by age."""
    time: float
    scanner: Scanner
    worth: float


@dataclass(slots=True, eq=False)
class Track:
    """One that an id names is published at once. One that a position begins is tentative."""

    estimate: Estimate | None = None
    """Its name and class, while it is published."""
    is_named: bool = False
    """Whether an id names it, which is law."""
    ids: dict[str, str] = field(default_factory=dict)
    """For a sensor with ids of its own and no places, that of this object."""
    waiting: deque[Waiting] = field(default_factory=lambda: deque(maxlen=_MOST_WAITING))

    # The rest holds only while the track is among the tracker's, which takes a position.
    origin: Origin = field(init=False)
    motion: Motion = field(init=False)
    placed: float = field(init=False)
    """When it last had a position."""
    is_local: bool = False
    """Whether that came by way of the robot's odometry."""
    is_confirmed: bool = False
    is_self_reported: bool = False
    hits: dict[Scanner, Hits] = field(default_factory=dict)


class Match(NamedTuple):
    """The track that a measurement went to."""

    track: Track
    certainty: float = 1.0
    """0 if it might as well have been another."""
    score: float | None = None
    """What it adds to a tentative track's score, if not a whole hit."""
