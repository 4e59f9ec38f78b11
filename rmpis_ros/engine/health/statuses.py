"""The latest diagnostic statuses of one sensor."""

from typing import NamedTuple

from rmpis_ros import limits
from rmpis_ros.events import OK

_ONE_GO = 0.5  # seconds

Source = tuple[str, str]
"""A status's name and hardware id."""


class Heard(NamedTuple):
    """A status, and when it came."""

    level: int | None
    """None once it is excused: its driver was powered down, and has not spoken since."""
    time: float
    first: float
    """When this level was first heard."""

    @property
    def is_repeated(self) -> bool:
        """Whether its driver has said it again, and not just twice at one go."""
        return self.time > self.first + _ONE_GO


class Statuses(dict[Source, Heard]):
    """At most `limits.STATUSES` of them."""

    def hear(self, source: Source, level: int, time: float) -> bool:
        """Keep a status, and say whether it is news."""
        before = self.get(source)
        if before is None and len(self) >= limits.STATUSES:
            # Forget the oldest of the good ones first, so that a flood hides no fault.
            del self[min(self, key=lambda each: (self[each].level != OK, self[each].time))]
        first = before.first if before is not None and before.level == level else time
        heard = self[source] = Heard(level, time, first)
        return before is None or before.level != level or before.is_repeated != heard.is_repeated

    def is_superseded(self, source: Source) -> bool:
        """Whether its name has come since with another hardware id.

        Drivers often report before they know their device, so the old id's silence is no fault.
        """
        time = self[source].time
        return any(name == source[0] and heard.time > time for (name, _), heard in self.items())

    def set_level(self, source: Source, level: int | None) -> None:
        """Change what a status counts as, and not when it was heard."""
        self[source] = self[source]._replace(level=level)
