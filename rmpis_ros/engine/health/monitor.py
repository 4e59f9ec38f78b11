"""The health of all the sensors: whose a status is, and whose timer runs out next."""

import heapq
import math
from collections.abc import Collection, Iterable

from rmpis_ros.engine.health.matcher import StatusMatcher
from rmpis_ros.engine.health.sensor import SensorHealth, State
from rmpis_ros.engine.health.statuses import Source
from rmpis_ros.events import OK, STALE, WARN, HealthChange, Status
from rmpis_ros.model.types import Model

_BADNESS = {OK: 0, WARN: 1, STALE: 2}  # ERROR and unknown levels are worse


class Health:
    """Which sensors are usable. The methods that take events return the changes."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.matcher = StatusMatcher(model)
        self.sensors: list[SensorHealth] = []
        self.restart(-math.inf)

    def restart(self, now: float, grace: float = 0.0) -> list[HealthChange]:
        """Forget all that was heard. A sensor not yet heard has `grace` more seconds to speak."""
        changes = [
            HealthChange(now, sensor.name, State.UNREPORTED.value, True)
            for sensor, health in zip(self._model.sensors, self.sensors, strict=False)
            if health.state is not State.UNREPORTED
        ]
        self.sensors = [
            SensorHealth(sensor, self._model, now + grace) for sensor in self._model.sensors
        ]
        self.matcher.restart()
        self.usable = frozenset(range(len(self.sensors)))
        # Good news only ever puts a deadline off. So a timer is left to run out and is then set
        # again, which keeps the heap out of the path of every reading.
        self._timers: list[tuple[float, int]] = []
        self._set_for = [math.inf] * len(self.sensors)
        return changes

    @property
    def deadline(self) -> float:
        """The next time at which to call `expire`."""
        return self._timers[0][0] if self._timers else math.inf

    def report(
        self, now: float, statuses: Iterable[Status], topic: str | None
    ) -> list[HealthChange]:
        """Take in the statuses of one message."""
        worst: dict[tuple[int, Source], int] = {}
        for status in statuses:
            source, sensors = self.matcher.hear(topic, status)
            for index in sensors:
                key = index, source
                if key not in worst or _badness(status.level) > _badness(worst[key]):
                    worst[key] = status.level
        news = {
            index
            for (index, source), level in worst.items()
            if self.sensors[index].hear_status(now, source, level)
        }
        return self.review(now, news)

    def set_active(
        self, now: float, before: frozenset[int], after: frozenset[int]
    ) -> list[HealthChange]:
        """Note a change of the active set."""
        for index in before ^ after:
            self.sensors[index].set_active(now, index in after)
        return self.review(now, before ^ after)

    def dismiss(self, now: float, indices: Collection[int], state: State) -> list[HealthChange]:
        """Fail these sensors until they are tried again."""
        for index in indices:
            self.sensors[index].dismiss(now, state)
        return self.review(now, indices)

    def expire(self, now: float) -> list[HealthChange]:
        """Run every timer that is due."""
        due = set()
        while self.deadline <= now:
            time, index = heapq.heappop(self._timers)
            if time == self._set_for[index]:
                self._set_for[index] = math.inf
                due.add(index)
        return self.review(now, due, on_deadline=True)

    def review(
        self, now: float, indices: Iterable[int], on_deadline: bool = False
    ) -> list[HealthChange]:
        """Judge these sensors afresh."""
        changes = []
        for index in sorted(indices):
            health = self.sensors[index]
            state, usable = health.state, health.usable
            health.review(now, on_deadline)
            if health.deadline < self._set_for[index]:
                self._set_for[index] = health.deadline
                heapq.heappush(self._timers, (health.deadline, index))
            if health.usable != usable:
                self.usable ^= {index}
            if health.usable != usable or health.state is not state:
                name = self._model.sensors[index].name
                retried = health.usable and not usable and health.last_retry == now
                changes.append(HealthChange(now, name, health.state.value, health.usable, retried))
        return changes


def _badness(level: int) -> int:
    return _BADNESS.get(level, len(_BADNESS))
