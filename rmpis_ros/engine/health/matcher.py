"""Whose a diagnostic status is, and a record of those that are nobody's."""

import fnmatch
import re
from functools import lru_cache
from typing import NamedTuple

from rmpis_ros import limits
from rmpis_ros.engine.health.statuses import Source
from rmpis_ros.events import OK, OWN_HARDWARE_ID, Status
from rmpis_ros.model.types import Model

_REMEMBERED_NAMES = 16_384
_MOST_STRAYS = 1000


class _Match(NamedTuple):
    sensors: tuple[int, ...]
    other_hardware: tuple[int, ...]
    """The sensors that the name fits, and the hardware id does not."""


class StatusMatcher:
    """A topic is a sensor's `diagnostics_topic`, or None for the node's own."""

    def __init__(self, model: Model) -> None:
        self._sensors = model.sensors
        self._by_name: dict[str, list[int]] = {}
        self._by_glob: list[tuple[re.Pattern[str], int]] = []
        for index, sensor in enumerate(model.sensors):
            for glob in sensor.health.globs:
                if set(glob).isdisjoint("*?["):
                    self._by_name.setdefault(glob, []).append(index)
                else:
                    self._by_glob.append((re.compile(fnmatch.translate(glob)), index))
        self._match = lru_cache(_REMEMBERED_NAMES)(self._search)
        self.matched: dict[int, dict[str, None]] = {}
        """For each sensor that has any, the names of its statuses."""
        self.restart()

    def restart(self) -> None:
        """Forget the statuses that fitted no sensor. A latched one that did may not come again."""
        self._match.cache_clear()
        self.strays: dict[tuple[str | None, str], bool] = {}
        """The topic and name of statuses that fit no `health`, and whether each told of a fault."""
        self.other_hardware: dict[int, Source] = {}
        """For a sensor, a status that it would match but for the hardware id."""
        self.anonymous_faults: dict[int, str] = {}
        """For a sensor, the name of such a status that had no id at all, and was not OK."""

    @property
    def has_heard(self) -> bool:
        """Whether any status has come that is not a selector's own."""
        return bool(self.matched or self.strays or self.other_hardware)

    def hear(self, topic: str | None, status: Status) -> tuple[Source, tuple[int, ...]]:
        """Note a status, and return its source and the sensors that it speaks for."""
        source = status.name[: limits.TEXT_LENGTH], status.hardware_id[: limits.TEXT_LENGTH]
        match = self._match(topic, *source)
        if status.level != OK:
            if (topic, source[0]) in self.strays:
                self.strays[topic, source[0]] = True
            if not source[1]:
                self.anonymous_faults.update(dict.fromkeys(match.other_hardware, source[0]))
        return source, match.sensors

    def _search(self, topic: str | None, name: str, hardware_id: str) -> _Match:
        if hardware_id.startswith(OWN_HARDWARE_ID):
            return _Match((), ())
        globbed = [index for pattern, index in self._by_glob if pattern.match(name)]
        sensors, others = [], []
        for index in (*self._by_name.get(name, ()), *globbed):
            sensor = self._sensors[index]
            if sensor.health.diagnostics_topic != topic:
                continue
            if fnmatch.fnmatchcase(hardware_id, sensor.health.hardware_id or "*"):
                sensors.append(index)
                if len(names := self.matched.setdefault(index, {})) < limits.STATUSES:
                    names[name] = None
            else:
                others.append(index)
                if hardware_id or index not in self.other_hardware:
                    self.other_hardware[index] = name, hardware_id
        if not sensors and not others and len(self.strays) < _MOST_STRAYS:
            self.strays.setdefault((topic, name), False)
        return _Match(tuple(sensors), tuple(others))
