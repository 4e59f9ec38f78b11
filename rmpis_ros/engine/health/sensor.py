"""The health of one sensor, from its diagnostic statuses and from its silence."""

import math
from enum import Enum

from rmpis_ros.engine.health.statuses import Source, Statuses
from rmpis_ros.events import OK, STALE, WARN
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model

SLACK = 1e-6
"""A message that falls on its deadline is in time, however the two were rounded."""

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
    BLIND = "blind"
    """Its messages had no usable reading for `blind_after`."""
    SUSPECT = "suspect"
    """Its peers contradicted it."""
    RECOVERING = "recovering"
    """It reports OK again, but not yet for long enough."""


class SensorHealth:
    """Tell it what happens, then `review` it; and review it again when `deadline` comes."""

    def __init__(self, sensor: Sensor, model: Model, patient_until: float) -> None:
        self._sensor, self._model = sensor, model
        self._patient_until = patient_until
        self._statuses = Statuses()
        self._ready_at: float | None = None  # when it is, or was, warmed up; None if inactive
        self._back_at = -math.inf  # when its statuses will have been good for long enough
        self._retry_at = math.inf
        self._speaking_since = math.inf
        self._slack = 0.0
        self._retries = 0
        self.last_retry = -math.inf
        self.last_reading = -math.inf
        self._silent = False
        self._dismissed: State | None = None  # why it is out until it is tried again
        self._useless_since = math.inf
        self.awaited = sensor.health.timeout is not None
        """Whether a reading would be news: if not, noting `last_reading` is enough."""
        self.state = State.UNREPORTED
        self.usable = True
        self.deadline = math.inf

    def set_active(self, now: float, active: bool) -> None:
        """Note that the sensor joined or left the active set."""
        self._ready_at = now + self._sensor.health.warmup if active else None
        self._useless_since = math.inf

    def hear_status(self, now: float, source: Source, level: int) -> bool:
        """Note a status, and say whether it is news: if not, no review is needed."""
        return self._statuses.hear(source, level, now) or not self.usable

    def hear_reading(self, now: float) -> None:
        """Note a reading that was `awaited`: the first, or one after a failure by silence."""
        if now > self._silence_from(self.last_reading) or self._speaking_since == math.inf:
            self._speaking_since = now
        self.last_reading = now

    def goes_blind(self, now: float, is_usable: bool) -> bool:
        """Note whether a message had a usable reading, and say if none has for `blind_after`."""
        if is_usable or self._ready_at is None:
            self._useless_since = math.inf
            return False
        self._useless_since = min(self._useless_since, max(now, self._ready_at))
        return now + SLACK >= self._useless_since + (self._sensor.health.blind_after or math.inf)

    def quiet_for(self, now: float) -> float:
        """Seconds for which it has been active, warm and silent since its last message."""
        if self._ready_at is None or self.last_reading == -math.inf:
            return 0.0
        return now - max(self._ready_at, self.last_reading)

    def dismiss(self, now: float, state: State) -> None:
        """Fail it for what its readings say. Only a new trial can tell whether that has passed."""
        self._dismissed = state
        self._back_off(now)

    def review(self, now: float, on_deadline: bool) -> None:
        """Bring `state`, `usable` and `deadline` up to date.

        Only a review `on_deadline` finds fault with a silence that ends just now. During any
        other, the awaited message may still come at this very instant.
        """
        self.deadline, self._slack = math.inf, 0.0 if on_deadline else SLACK
        if self._due(self._retry_at, now):
            self._try_again(now)
        self._review_readings(now)
        state = self._review_statuses(now)
        if state in (State.ERROR, State.STALE) or (state is State.WARN and self._model.warn_fails):
            self._back_at = math.inf
        elif self._back_at == math.inf:
            self._back_at = now + self._model.recover_after
        held = self._due(self._back_at, now)
        self.usable = held and not self._silent and self._dismissed is None
        if self._back_at < math.inf and not self.usable:
            state = self._dismissed or (State.SILENT if self._silent else State.RECOVERING)
        self.state = state
        self.awaited = self._silent or (self.awaited and self.last_reading == -math.inf)
        if self.usable:
            self._retry_at = math.inf

    def _due(self, time: float, now: float) -> bool:
        """Whether `time` has come. If not, it is a reason for another review."""
        if time > now:
            self.deadline = min(self.deadline, time)
        return time <= now

    def _overdue(self, time: float, now: float) -> bool:
        """As `_due`, for the time by which a message had to come."""
        return self._due(time, now - self._slack)

    def _silence_from(self, time: float) -> float:
        return time + (self._sensor.health.timeout or math.inf)

    def _review_readings(self, now: float) -> None:
        if self._silent:
            steady = self._due(self._speaking_since + self._model.recover_after, now)
            self._silent = not (steady and now <= self._silence_from(self.last_reading))
        if not self._silent and self._ready_at is not None:
            heard = self.last_reading if self.last_reading > -math.inf else self._patient_until
            if self._overdue(self._silence_from(max(heard, self._ready_at)), now):
                self._silent, self._speaking_since = True, math.inf
                self._back_off(now)

    def _review_statuses(self, now: float) -> State:
        levels = {self._level(source, now) for source in list(self._statuses)} - {None}
        if not levels <= {OK, WARN, STALE}:
            return State.ERROR  # which an unknown level counts as
        worst_first = (STALE, State.STALE), (WARN, State.WARN), (OK, State.OK)
        return next((state for level, state in worst_first if level in levels), State.UNREPORTED)

    def _level(self, source: Source, now: float) -> int | None:
        """What a status counts as by now; None for nothing."""
        level, since, _ = heard = self._statuses[source]
        if self._sensor.source.latched and not heard.is_repeated:
            return level  # its driver speaks only when something changes
        switched = self._sensor.health.enable_topic is not None
        if switched and self._ready_at is not None:
            since = max(since, self._ready_at)
        if not self._overdue(since + self._model.stale_after, now):
            return level
        if self._statuses.is_superseded(source):
            del self._statuses[source]
            return None
        if switched and self._ready_at is None:
            if self.usable or level is None:
                self._statuses.set_level(source, None)  # silence is what we asked of it
                return None
            self._back_off(now)  # powered down, it could never report that it is well again
        self._statuses.set_level(source, STALE)
        return STALE

    def _back_off(self, now: float) -> None:
        if self._retry_at < math.inf:
            return
        longest = self._model.retry_after * 2**_MOST_DOUBLINGS
        if now - self.last_retry > longest + self._sensor.health.warmup and self._has_spoken():
            self._retries = 0
        self._retry_at = now + self._model.retry_after * 2 ** min(self._retries, _MOST_DOUBLINGS)
        self._retries += 1
        self._due(self._retry_at, now)

    def _has_spoken(self) -> bool:
        """Whether anything has been heard from it since it was last tried again."""
        times = [heard.time for heard in self._statuses.values()]
        return max([self.last_reading, *times]) > self.last_retry

    def _try_again(self, now: float) -> None:
        """Forget what only its silence, or its readings, have told against the sensor."""
        self._dismissed = None
        self._retry_at, self.last_retry, self._silent = math.inf, now, False
        if self._sensor.health.enable_topic is not None:
            for source, heard in list(self._statuses.items()):
                if now >= heard.time + self._model.stale_after:
                    self._statuses.set_level(source, None)
            if all(heard.level is None for heard in self._statuses.values()):
                self._back_at = now
