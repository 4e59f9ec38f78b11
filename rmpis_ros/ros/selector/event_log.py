"""What the selector logs. Writing a log line is slow, so lines wait for a quiet moment."""

import time
from collections import deque
from typing import Any

from rmpis_ros.errors import printable, quoted
from rmpis_ros.runtime.events import HealthChange, SetChange
from rmpis_ros.runtime.reading.counts import Counts

_BACKLOG = 50  # lines between two writes; the diagnostics have the state that any more told of
_DROPS_EVERY = 5.0  # seconds, for each cause


class EventLog:
    """Logs changes of the set, failures and recoveries, and bad readings."""

    def __init__(self, logger: Any, counts: Counts) -> None:
        self._logger, self._counts = logger, counts
        self._events: deque[SetChange | HealthChange] = deque(maxlen=_BACKLOG)
        self._failed: set[str] = set()
        self._quiet_until = dict.fromkeys(counts.dropped, 0.0)

    def note(self, event: SetChange | HealthChange) -> None:
        """Keep an event for the next `write`, unless it only tells of a flicker."""
        if isinstance(event, HealthChange):
            if event.usable == (event.sensor not in self._failed):
                return
            self._failed ^= {event.sensor}
        self._events.append(event)

    def write(self) -> None:
        """Log what has been noted."""
        while self._events:
            event = self._events.popleft()
            if isinstance(event, SetChange):
                names = ", ".join(event.selected) or "none"
                self._logger.info(printable(f"active sensors: {names} ({event.reason})"))
            elif event.usable:
                self._logger.info(printable(f"{event.sensor} is usable again"))
            else:
                self._logger.warning(printable(f"{event.sensor} failed: {event.state}"))
        now = time.monotonic()
        for cause in [each for each in self._counts.examples if now > self._quiet_until[each]]:
            self._quiet_until[cause] = now + _DROPS_EVERY
            sensor, value = self._counts.examples.pop(cause)
            example = "" if value is None else f": {quoted(value)}"
            self._logger.warning(
                f"dropped a reading of {printable(sensor)} as {cause.value}{example} "
                f"({self._counts.dropped[cause]} so far)"
            )
