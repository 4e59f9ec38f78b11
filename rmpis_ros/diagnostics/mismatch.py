"""One way in which the model and the traffic do not fit."""

from collections.abc import Callable
from typing import NamedTuple

from rmpis_ros.errors import quoted


class Mismatch(NamedTuple):
    """`sensor` and `kind` identify it, so that it can be told once."""

    sensor: str
    """Empty if it is about no one sensor."""
    kind: str
    grave: bool
    """Whether labels or failover cannot be trusted while it lasts."""
    explain: Callable[[], str]
    """Gives the cause and the remedy. The search for a nearest name is slow, so it waits."""

    @classmethod
    def about(cls, sensor: str, kind: str, text: str, grave: bool = True) -> "Mismatch":
        """One whose text is known, and follows the sensor's name."""
        return cls(sensor, kind, grave, lambda: f"sensor {quoted(sensor)}: {text}")
