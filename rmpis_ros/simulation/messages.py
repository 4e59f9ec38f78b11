"""Messages without ROS: plain values at the places that a model's field paths name."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.field_types import Fields
from rmpis_ros.model.sensor import Sensor

GROUND_TRUTH_TOPIC = "ground_truth"
FAULTS_TOPIC = "maritime_simulator/faults"

BLANK = math.nan
"""The value of a sensor that has nothing to report."""


class Reading(NamedTuple):
    """A number or a symbol. `track` matters only to a sensor with a `track_field`."""

    value: str | float
    track: str = ""
    details: Mapping[FieldPath, str | float] = MappingProxyType({})
    """A detector's score, place and frame."""


_NOTHING = Reading(BLANK)


def reading_fields(reports: Iterable[tuple[Sensor, Sequence[Reading]]]) -> list[Fields]:
    """The fields of the messages that carry these readings, from sensors that share one topic.

    A path with `[]` takes many readings in one message; otherwise each needs its own. A sensor
    with no reading for a message is `BLANK` there, or has an empty array.
    """
    reported = list(reports)
    # Sensors may share a track field too, so a message is about one track unless an array says.
    batches: dict[tuple[str, int], dict[str, list[Reading]]] = {}
    for sensor, readings in reported:
        seen: dict[str, int] = {}
        for reading in readings:
            track = (
                reading.track
                if sensor.source.track_field and not sensor.source.track_field.is_array
                else ""
            )
            seen[track] = 0 if sensor.lists_objects else seen.get(track, -1) + 1
            batches.setdefault((track, seen[track]), {}).setdefault(sensor.name, []).append(reading)
    sensors = [sensor for sensor, _ in reported]
    return [_fields(sensors, track, batch) for (track, _), batch in batches.items()] or [
        _fields(sensors, "", {})
    ]


def _fields(sensors: list[Sensor], track: str, batch: dict[str, list[Reading]]) -> Fields:
    tree: dict[Any, Any] = {}
    # Likewise, element i of every array is about the same track.
    rows: dict[tuple[str, int], int] = {}
    cells: dict[str, dict[int, Reading]] = {}
    for sensor in filter(_has_rows, sensors):
        seen: dict[str, int] = {}
        for reading in batch.get(sensor.name, ()):
            seen[reading.track] = seen.get(reading.track, -1) + 1
            row = rows.setdefault((reading.track, seen[reading.track]), len(rows))
            cells.setdefault(sensor.name, {})[row] = reading
    for sensor in sensors:
        readings, tracks = batch.get(sensor.name, []), [track or BLANK]
        if _has_rows(sensor):
            readings = [cells.get(sensor.name, {}).get(row, _NOTHING) for row in range(len(rows))]
        if sensor.source.track_field:
            is_array = sensor.source.track_field.is_array
            _put(
                tree, sensor.source.track_field, [name for name, _ in rows] if is_array else tracks
            )
        if sensor.emission.tells_class or not readings:
            values = [reading.value for reading in readings]
            _put(tree, sensor.source.field, values if sensor.lists_objects else values or [BLANK])
        for row, reading in enumerate(readings):
            for path, value in reading.details.items():
                _put_one(tree, path, row, value)
    fields: Fields = _with_lists(tree)
    return fields


def _put(tree: dict[Any, Any], path: FieldPath, values: Sequence[str | float]) -> None:
    """Store each value at `path`, in a tree whose arrays are still dicts by index."""
    if not values:
        _branch(tree, path, path.steps[: path.steps.index(None)])
    for position, value in enumerate(values):
        _put_one(tree, path, position, value)


def _put_one(tree: dict[Any, Any], path: FieldPath, position: int, value: str | float) -> None:
    """A second `[]` is of hypotheses, of which there is one."""
    indices = iter((position, 0))
    *steps, last = (next(indices) if step is None else step for step in path.steps)
    branch = _branch(tree, path, steps)
    _check_kind(branch, path, last)
    if isinstance(branch.get(last), dict):
        raise _clash(path)
    branch[last] = value


def _has_rows(sensor: Sensor) -> bool:
    return any(path and path.is_array for path in (sensor.source.track_field, sensor.place_field))


def _branch(tree: dict[Any, Any], path: FieldPath, steps: Iterable[object]) -> dict[Any, Any]:
    for step in steps:
        _check_kind(tree, path, step)
        tree = tree.setdefault(step, {})
        if not isinstance(tree, dict):
            raise _clash(path)
    return tree


def _check_kind(branch: dict[Any, Any], path: FieldPath, step: object) -> None:
    if branch and type(next(iter(branch))) is not type(step):
        raise _clash(path)


def _clash(path: FieldPath) -> InputError:
    return InputError(
        f"the field {quoted(path)} and another path on its topic cannot both fit one message "
        "type; correct either"
    )


def _with_lists(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    members = {step: _with_lists(child) for step, child in node.items()}
    if any(isinstance(step, str) for step in members):
        return members
    head = [members.get(index) for index in range(max(members, default=-1) + 1)]
    tail = [members.get(index) for index in range(min(members, default=0), 0)]
    return [*head, ..., *tail] if tail else head
