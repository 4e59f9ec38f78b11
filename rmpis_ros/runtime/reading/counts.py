"""An account of every reading: used, or dropped for a named cause."""

from dataclasses import dataclass, field

from rmpis_ros.runtime.reading.readers import Drop


@dataclass
class Counts:
    """Totals since the engine was made.

    Each element of an array is a reading. A message that is not opened, because its sensor is
    not active, counts as one.
    """

    received: list[int]
    """Messages from each sensor, active or not."""
    used: int = 0
    dropped: dict[Drop, int] = field(default_factory=lambda: dict.fromkeys(Drop, 0))
    examples: dict[Drop, tuple[str, object]] = field(default_factory=dict)
    """The sensor and value of the latest bad reading of each kind, for a log to show."""

    def drop_bad(self, cause: Drop, sensor: str, value: object) -> None:
        """Count a reading that was wanted but made no sense."""
        self.dropped[cause] += 1
        self.examples[cause] = sensor, None if isinstance(value, Drop) else value
