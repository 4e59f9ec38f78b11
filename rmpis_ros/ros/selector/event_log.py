"""What the selector logs. Writing a log line is slow, so lines wait for a quiet moment."""

from collections import deque
from typing import Any

from rmpis_ros.errors import printable
from rmpis_ros.events import HealthChange, SetChange

_BACKLOG = 50  # lines between two writes; the diagnostics have the state that any more told of


class EventLog:
    """Logs changes of the set, failures and recoveries."""

    def __init__(self, logger: Any) -> None:
        self._logger = logger
        self._events: deque[SetChange | HealthChange] = deque(maxlen=_BACKLOG)
        self._failed: set[str] = set()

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
            elif event.retried:
                self._logger.info(printable(f"Trying again: {event.sensor}"))
            elif event.usable:
                self._logger.info(printable(f"{event.sensor} is usable again"))
            else:
                self._logger.warning(printable(f"{event.sensor} failed: {event.state}"))
