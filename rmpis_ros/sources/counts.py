"""An account of every reading: used, or dropped for a named cause."""

from collections import Counter
from enum import Enum
from typing import NamedTuple


class Drop(str, Enum):
    """Why a reading moved no belief."""

    INACTIVE = "inactive"
    UNHEALTHY = "unhealthy"
    NAN = "nan"
    UNKNOWN_SYMBOL = "unknown_symbol"
    EMPTY = "empty"
    BAD_TRACK = "bad_track"
    UNREADABLE = "unreadable"
    TOO_MANY = "too_many"
    LATE = "late"
    LOW_SCORE = "low_score"
    BAD_PLACE = "bad_place"
    NO_TRANSFORM = "no_transform"
    NO_CAMERA_INFO = "no_camera_info"
    UNMATCHED = "unmatched"
    UNCONFIRMED = "unconfirmed"


class PastEnd(NamedTuple):
    """Stands for an element that an array lacks although it has others. It counts as empty."""

    wanted: int
    length: int


class Counts:
    """Each element of an array is a reading.

    A message that is not opened, because its sensor is not active, counts as one.
    """

    def __init__(self, sensors: int) -> None:
        self.received = [0] * sensors
        """Messages from each sensor, active or not."""
        self.used = 0
        self.dropped = dict.fromkeys(Drop, 0)
        self.restart()

    def restart(self) -> None:
        """Keep those totals, and forget what was odd about each sensor's readings."""
        self.sensible = [0] * len(self.received)
        """Each sensor's readings that had a symbol and a track."""
        self.senseless: Counter[tuple[int, Drop]] = Counter()
        """By sensor and cause, the readings that were wanted and should have made sense."""
        self.examples: dict[tuple[int, Drop], object] = {}
        """The latest value of each of those."""
        self.passed_over: Counter[tuple[int, Drop]] = Counter()
        """By sensor and cause, the readings of a detector that were sound but of no use."""
        self.unlisted: dict[int, tuple[int, object]] = {}
        """For each sensor, how many values counted as `other`, and the latest."""
        self.outside: dict[int, tuple[int, complex]] = {}
        """For each sensor, how many places were outside its view, and the latest from the robot."""
        self.odd_scores: dict[int, float] = {}
        """For each sensor with no `score_worth`, its latest score that is no probability."""

    def pass_over(self, sensor: int, cause: Drop, count: int = 1) -> None:
        """Count readings that were of no use, which is no fault."""
        self.dropped[cause] += count
        self.passed_over[sensor, cause] += count

    def excuse(self, sensor: int, cause: Drop) -> None:
        """Take the drops so far for a cause as part of starting up."""
        self.senseless.pop((sensor, cause), None)

    def drop(self, sensor: int, cause: Drop, value: object) -> None:
        """Count a reading that was wanted but is no evidence. To see nothing is no fault."""
        self.dropped[cause] += 1
        if cause is not Drop.EMPTY or isinstance(value, PastEnd):
            self.senseless[sensor, cause] += 1
            self.examples[sensor, cause] = None if isinstance(value, Drop) else value
