"""Sensors whose failure would go unheard, because their statuses are not matched to them."""

import glob
import re
from collections.abc import Collection, Iterator
from functools import lru_cache, partial

from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.engine.health.matcher import StatusMatcher
from rmpis_ros.errors import nearest, quoted
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model

_WORD = re.compile(r"[^\W_]+")


def unmatched_statuses(
    model: Model, matcher: StatusMatcher, expected: Collection[int]
) -> Iterator[Mismatch]:
    """`expected` are the sensors whose statuses should have come by now, if they have any."""
    for index, name in matcher.anonymous_faults.items():
        sensor = model.sensors[index]
        yield Mismatch(sensor.name, "hardware_id", True, partial(_anonymous, sensor, name))
    for index in sorted(expected):
        sensor, is_matched = model.sensors[index], index in matcher.matched
        if not is_matched and (sensor.health.is_given or sensor.health.hardware_id):
            yield Mismatch(sensor.name, "health", True, partial(_unmatched, model, matcher, index))
        elif not sensor.health.is_given:
            # Many sensors have no status, so it takes one that seems to be this sensor's.
            for (topic, name), is_fault in matcher.strays.items():
                if (is_fault or not is_matched) and _mentions(name, sensor.name):
                    explain = partial(_passed_over, sensor, topic, name)
                    yield Mismatch(sensor.name, "health", True, explain)
                    break


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    return f" {' '.join(_WORD.findall(text.casefold()))} "


def _mentions(status: str, name: str) -> bool:
    return _words(name) in _words(status)


def _anonymous(sensor: Sensor, name: str) -> str:
    return (
        f"sensor {quoted(sensor.name)}: the status {quoted(name)} told of a fault (ERROR, WARN or "
        "STALE) with no hardware id, so `hardware_id` passed it over; remove that key, and tell "
        "such sensors apart by `diagnostics_topic`"
    )


def _passed_over(sensor: Sensor, topic: str | None, name: str) -> str:
    return (
        f"sensor {quoted(sensor.name)}: the status {quoted(name)} is not matched to it, so a "
        f"failure goes unheard; if it is this sensor's, {_remedy(sensor, topic, name)}"
    )


def _unmatched(model: Model, matcher: StatusMatcher, index: int) -> str:
    sensor = model.sensors[index]
    owner, harm = f"sensor {quoted(sensor.name)}", "so a failure goes unheard"
    if index in matcher.other_hardware:
        name, found = map(quoted, matcher.other_hardware[index])
        return (
            f"{owner}: no status matches `hardware_id` {quoted(sensor.health.hardware_id)}, "
            f"{harm}; "
            f"{name} has the id {found}, so correct or remove that key"
        )
    lack = f"{owner}: no status matches `health` {quoted(sensor.health.globs[0])}, {harm}"
    strays = {name: topic for topic, name in matcher.strays}
    taken = {
        name: model.sensors[other].health.diagnostics_topic
        for other, names in matcher.matched.items()
        for name in names
    }
    alike = [
        name
        for name in strays
        if _mentions(name, sensor.health.globs[0]) or _mentions(name, sensor.name)
    ]
    match = nearest(sensor.health.globs[0], alike or strays or taken, 0)
    if match is None:
        return f"{lack}; none at all has come, so check the diagnostics topic"
    remedy = _remedy(sensor, (taken | strays)[match], match)
    return f"{lack}; the nearest is {quoted(match)}, and if that is this sensor's, {remedy}"


def _remedy(sensor: Sensor, topic: str | None, name: str) -> str:
    remedies = [] if sensor.health.answers_to(name) else [f'set `health: "{glob.escape(name)}"`']
    if topic != sensor.health.diagnostics_topic:
        remedies.append(
            f"set `diagnostics_topic: {topic}`" if topic else "remove `diagnostics_topic`"
        )
    return " and ".join(remedies)
