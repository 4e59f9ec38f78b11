"""The health of one sensor, from its diagnostic statuses and from its silence."""

import math
from enum import Enum

from rmpis_ros import limits
from rmpis_ros.model.types import Model, Sensor
from rmpis_ros.runtime.events import OK, STALE, WARN

_MOST_DOUBLINGS = 5


class State(str, Enum):
    """How a sensor is doing."""

    UNREPORTED = "unreported"
    """No status has been heard, which is no reason to go without it."""
    OK = "ok"
    WARN = "warn"
    ERROR = "error"
    STALE = "stale"
    SILENT = "silent"
    """It sent no reading within its `timeout`."""
    RECOVERING = "recovering"
    """It reports OK again, but not yet for long enough."""


class Watch:
    """Tell it what happens, then `review` it; and review it again when `deadline` comes."""

    def __init__(self, sensor: Sensor, model: Model, patient_until: float) -> None:
        self._sensor, self._model = sensor, model
        self._patient_until = patient_until
        self._statuses: dict[str, tuple[int, float]] = {}
        self._ready_at: float | None = None  # when it is, or was, warmed up; None if inactive
        self._back_at = -math.inf  # when its statuses will have been good for long enough
        self._retry_at = math.inf
        self._speaking_since = math.inf
        self._retries = 0
        self._last_retry = -math.inf
        self.last_reading = -math.inf
        self._silent = False
        self.awaited = sensor.timeout is not None
        """Whether a reading would be news: if not, noting `last_reading` is enough."""
        self.state = State.UNREPORTED
        self.usable = True
        self.deadline = math.inf

    def set_active(self, now: float, active: bool) -> None:
        """Note that the sensor joined or left the active set."""
        self._ready_at = now + self._sensor.warmup if active else None

    def hear_status(self, now: float, name: str, level: int) -> bool:
        """Note a status, and say whether it is news: if not, no review is needed."""
        before = self._statuses.get(name)
        if before is None and len(self._statuses) >= limits.STATUSES:
            # Forget the oldest of the good ones first, so that a flood hides no fault.
            known = self._statuses
            del known[min(known, key=lambda each: (known[each][0] != OK, known[each][1]))]
        self._statuses[name] = level, now
        return before is None or before[0] != level or not self.usable

    def hear_reading(self, now: float) -> None:
        """Note a reading that was `awaited`: the first, or one after a failure by silence."""
        if now > self._silence_from(self.last_reading):
            self._speaking_since = now
        self.last_reading = now

    def review(self, now: float) -> None:
        """Bring `state`, `usable` and `deadline` up to date."""
        self.deadline = math.inf
        if self._due(self._retry_at, now):
            self._try_again(now)
        self._review_readings(now)
        state = self._review_statuses(now)
        if state in (State.ERROR, State.STALE) or (state is State.WARN and self._model.warn_fails):
            self._back_at = math.inf
        elif self._back_at == math.inf:
            self._back_at = now + self._model.recover_after
        held = self._due(self._back_at, now)
        self.usable = held and not self._silent
        if self._back_at < math.inf and not self.usable:
            state = State.SILENT if self._silent else State.RECOVERING
        self.state = state
        self.awaited = self._silent or (self.awaited and self.last_reading == -math.inf)
        if self.usable:
            self._retry_at = math.inf

    def _due(self, time: float, now: float) -> bool:
        """Whether `time` has come. If not, it is a reason for another review."""
        if time > now:
            self.deadline = min(self.deadline, time)
        return time <= now

    def _silence_from(self, time: float) -> float:
        return time + (self._sensor.timeout or math.inf)

    def _review_readings(self, now: float) -> None:
        if self._silent:
            steady = self._due(self._speaking_since + self._model.recover_after, now)
            self._silent = not (steady and now <= self._silence_from(self.last_reading))
        if not self._silent and self._ready_at is not None:
            heard = self.last_reading if self.last_reading > -math.inf else self._patient_until
            if self._due(self._silence_from(max(heard, self._ready_at)), now):
                self._silent, self._speaking_since = True, math.inf
                self._back_off(now)

    def _review_statuses(self, now: float) -> State:
        levels = set()
        for name, (level, heard) in list(self._statuses.items()):
            switched = self._sensor.enable_topic is not None
            if switched and self._ready_at is not None:
                heard = max(heard, self._ready_at)
            if not self._due(heard + self._model.stale_after, now):
                levels.add(level)
            elif not switched or self._ready_at is not None:
                levels.add(STALE)
            elif self.usable:
                del self._statuses[name]  # we powered it down, so silence is what we asked for
            else:
                levels.add(STALE)
                self._back_off(now)  # powered down, it could never report that it is well again
        if levels - {OK, WARN, STALE}:
            return State.ERROR  # which an unknown level counts as
        if not levels:
            return State.UNREPORTED
        return {OK: State.OK, WARN: State.WARN, STALE: State.STALE}[max(levels)]

    def _back_off(self, now: float) -> None:
        if self._retry_at < math.inf:
            return
        longest = self._model.retry_after * 2**_MOST_DOUBLINGS
        if now - self._last_retry > longest + self._sensor.warmup and self._has_spoken():
            self._retries = 0
        self._retry_at = now + self._model.retry_after * 2 ** min(self._retries, _MOST_DOUBLINGS)
        self._retries += 1
        self._due(self._retry_at, now)

    def _has_spoken(self) -> bool:
        """Whether anything has been heard from it since it was last tried again."""
        times = [heard for _, heard in self._statuses.values()]
        return max([self.last_reading, *times]) > self._last_retry

    def _try_again(self, now: float) -> None:
        """Forget what only silence has told against the sensor."""
        self._retry_at, self._last_retry, self._silent = math.inf, now, False
        if self._sensor.enable_topic is not None:
            self._statuses = {
                name: (level, heard)
                for name, (level, heard) in self._statuses.items()
                if now < heard + self._model.stale_after
            }
            if not self._statuses:
                self._back_at = now
