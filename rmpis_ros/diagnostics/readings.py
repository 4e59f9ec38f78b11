"""Readings that make no sense, and track ids that cannot be what was meant."""

from collections.abc import Iterator
from functools import partial

from rmpis_ros import limits
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.errors import nearest, quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.sources.counts import Drop, PastEnd
from rmpis_ros.sources.ids import track_name
from rmpis_ros.sources.intake import Intake

_TOLERATED = 0.05  # of a sensor's readings
_TOLERATED_NAN = 0.5  # many drivers say NaN for "no return"
_ENOUGH = 10  # readings, before anything is concluded from ids that are not shared
_ENOUGH_NEW_IDS = 50
_GEOMETRY = (Drop.NO_TRANSFORM, Drop.NO_CAMERA_INFO)


def senseless_readings(model: Model, intake: Intake, settled: bool = True) -> Iterator[Mismatch]:
    """A mismatch for each sensor and cause of dropping. Geometry may come until it is `settled`."""
    counts = intake.counts
    for (index, cause), count in counts.senseless.items():
        sensor, sensible = model.sensors[index], counts.sensible[index]
        if cause in _GEOMETRY and not settled:
            continue
        if cause is Drop.EMPTY and sensible:
            continue  # the array is long enough when there is something to report
        grave = count > (count + sensible) * (_TOLERATED_NAN if cause is Drop.NAN else _TOLERATED)
        explain = partial(_dropped, sensor, cause, count, counts.examples[index, cause])
        yield Mismatch(sensor.name, cause.value, grave, explain)


def odd_ids(model: Model, intake: Intake, settled: bool) -> Iterator[Mismatch]:
    """Ids that mix objects up or keep them apart. The second needs traffic that is `settled`."""
    ids, sensible = intake.ids, intake.counts.sensible

    def found(index: int, kind: str, text: str, grave: bool = True) -> Mismatch:
        return Mismatch.about(model.sensors[index].name, kind, text, grave)

    for index in sorted(ids.empty):
        yield found(
            index,
            "empty_id",
            "its track id is empty at times, and all such objects count as one track; correct "
            "`track_field`, or set `format: 2` to drop those readings",
        )
    for index, track in ids.crowded.items():
        yield found(
            index,
            "shared_id",
            f"several objects of one message all count for the track {quoted(track)}; "
            "give a `track_field` that tells them apart",
        )
    busy = [index for index in ids.latest if sensible[index] >= _ENOUGH] if settled else []
    for index in busy:
        if index not in ids.repeating and sensible[index] >= _ENOUGH_NEW_IDS:
            text = "no track id has come twice, so no label can settle; correct `track_field`"
            yield found(index, "new_ids", text)
        elif index not in ids.sharing and len(busy) > 1:
            other = busy[busy[0] == index]
            text = (
                f"no track id is shared with another sensor, so it fuses with none: it has ids "
                f"such as {quoted(ids.latest[index])}, and {quoted(model.sensors[other].name)} "
                f"such as {quoted(ids.latest[other])}; give one object one id, as a tracker does, "
                "or give each sensor `own_ids: true` and a place"
            )
            yield found(index, "lone_ids", text, grave=not ids.sharing)


def _dropped(sensor: Sensor, cause: Drop, count: int, value: object) -> str:
    tally = f"readings dropped as {cause.value}: {count:,}, the last from {quoted(sensor.name)}"
    if cause in (*_GEOMETRY, Drop.BAD_PLACE):
        return f"{tally}: {value}"
    example = "" if value is None or isinstance(value, PastEnd) else f": {quoted(value, 200)}"
    return f"{tally}{example}; {_remedy(sensor, cause, value)}"


def _remedy(sensor: Sensor, cause: Drop, value: object) -> str:
    if cause is Drop.UNKNOWN_SYMBOL:
        return _symbol_remedy(sensor, value)
    if cause is Drop.BAD_TRACK:
        fault = "is no fit id" if track_name(value) is None else "is empty"
        path = quoted(sensor.source.track_field or "track")
        return f"the id in {path} {fault}; correct `track_field`"
    if isinstance(value, PastEnd):
        return (
            f"{quoted(sensor.source.field)} asks for element {value.wanted} of an array of "
            f"{value.length}; correct `field`"
        )
    return {
        Drop.NAN: f"if its driver has a value, check that {quoted(sensor.source.field)} holds it",
        Drop.LATE: "its stamps fall behind, so it is frozen or delayed, or else does not set them",
        Drop.TOO_MANY: f"send at most {limits.TRACKS:,} readings in a message",
    }.get(
        cause,
        f"check that the topic has {sensor.source.type}, with {quoted(sensor.source.field)} in it",
    )


def _symbol_remedy(sensor: Sensor, value: object) -> str:
    if sensor.emission.bins is not None:
        return "with `bins` it must be a number; correct `field`"
    text = str(value)[: limits.TEXT_LENGTH]
    match = nearest(text, sensor.emission.columns)
    if match is not None:
        return f"the nearest symbol is {quoted(match)}, so spell the two alike"
    remedy = (
        "give it `bins`"
        if isinstance(value, float)
        else "add this one to `symbols`, or set `other`"
    )
    if sensor.emission.has_groups and not isinstance(value, float):
        remedy = "have its driver send class names, or describe it by `symbols` and `likelihood`"
    return f"its symbols are {listed(sensor.emission.columns)}; {remedy}, or correct `field`"
