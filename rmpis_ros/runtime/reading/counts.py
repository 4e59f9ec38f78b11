"""An account of every reading: used, or dropped for a named cause."""

from collections import Counter

from rmpis_ros.runtime.reading.readers import Drop, PastEnd


class Counts:
    """Totals since the engine was made.

    Each element of an array is a reading. A message that is not opened, because its sensor is
    not active, counts as one.
    """

    def __init__(self, sensors: int) -> None:
        self.received = [0] * sensors
        """Messages from each sensor, active or not."""
        self.sensible = [0] * sensors
        """Each sensor's readings that had a symbol and a track."""
        self.used = 0
        self.dropped = dict.fromkeys(Drop, 0)
        self.senseless: Counter[tuple[int, Drop]] = Counter()
        """By sensor and cause, the readings that were wanted and should have made sense."""
        self.examples: dict[tuple[int, Drop], object] = {}
        """The latest value of each of those."""

    def drop(self, sensor: int, cause: Drop, value: object) -> None:
        """Count a reading that was wanted but is no evidence. To see nothing is no fault."""
        self.dropped[cause] += 1
        if cause is not Drop.EMPTY or isinstance(value, PastEnd):
            self.senseless[sensor, cause] += 1
            self.examples[sensor, cause] = None if isinstance(value, Drop) else value
