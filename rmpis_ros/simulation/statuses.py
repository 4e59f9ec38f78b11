"""The diagnostic statuses that a model's drivers would send."""

import re
import string
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase

from rmpis_ros.events import ERROR, OK
from rmpis_ros.model.field_types import Fields, Message
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.scenario import UNREPORTED, Fault
from rmpis_ros.sources.routes import DIAGNOSTIC_ARRAY

_WILDCARD = re.compile(r"\[(?:!.|[^!])[^\]]*\]|\?|\*", re.DOTALL)


class Drivers:
    """Names each sensor's status so that its `health` and `hardware_id` globs match."""

    def __init__(self, model: Model, diagnostics_topic: str) -> None:
        self._identities = {
            sensor.name: (
                sensor.health.diagnostics_topic or diagnostics_topic,
                example(sensor.health.globs[0], sensor.name),
                example(sensor.health.hardware_id or "*", sensor.platform or sensor.name),
            )
            for sensor in model.sensors
        }

    @property
    def topics(self) -> set[str]:
        """Every topic that they report on."""
        return {topic for topic, _, _ in self._identities.values()}

    def report(self, time: float, fault_of: Callable[[str], Fault | None]) -> Iterator[Message]:
        """One array for each diagnostics topic on which a driver is alive."""
        topics: dict[str, dict[tuple[str, str], Fields]] = {}
        for sensor, (topic, name, hardware_id) in self._identities.items():
            fault = fault_of(sensor)
            if fault is not None and fault.kind == "silence":
                continue
            if fault is not None and fault.kind in UNREPORTED:
                fault = None
            statuses = topics.setdefault(topic, {})
            # Sensors may share a status, which then tells the worst.
            if fault is not None or (name, hardware_id) not in statuses:
                statuses[name, hardware_id] = {
                    "level": OK if fault is None else ERROR,
                    "name": name,
                    "message": "ok" if fault is None else fault.cause,
                    "hardware_id": hardware_id,
                }
        for topic, statuses in topics.items():
            yield Message(time, topic, DIAGNOSTIC_ARRAY, {"status": list(statuses.values())})


def example(pattern: str, hint: str) -> str:
    """A text that the glob `pattern` matches. It holds `hint` if the pattern leaves room."""
    if fnmatchcase(hint, pattern):
        return hint
    fillers = [] if hint in pattern else [hint]

    def fill(match: re.Match[str]) -> str:
        if match[0] == "*":
            return fillers.pop() if fillers else ""
        choices = string.printable + match[0]
        return next((char for char in choices if fnmatchcase(char, match[0])), "")

    return _WILDCARD.sub(fill, pattern)
