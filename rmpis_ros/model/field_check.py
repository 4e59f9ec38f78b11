"""Whether a sensor's field paths fit its message type, whoever describes that type."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.sensor import Sensor


class Slot(NamedTuple):
    """One field of a message type."""

    kind: str
    """Its type, or that of its elements, as a .msg file spells it. Only a message has a `/`."""
    is_array: bool = False
    size: int | None = None
    """The length of an array, if that is fixed."""


UUID = Slot("uint8", is_array=True, size=16)

SlotsOf = Callable[[str], Mapping[str, Slot]]
"""Gives the fields of a message type."""


def check_fields(sensor: Sensor, slots_of: SlotsOf) -> None:
    """Raise `InputError`, naming the key, unless each path leads to a plain value."""
    for key, path in sensor.paths:
        try:
            end = slot_at(sensor.source.type, path, slots_of)
            if end.is_array and not (key == "track_field" and end == UUID):
                raise InputError(
                    f"{quoted(path)} is an array; add [0] for one element or [] for each"
                )
            if key == "position_field":
                _check_position(path, end, slots_of)
            elif key in ("score_field", "bearing_field") and "string" in end.kind:
                raise InputError(f"{quoted(path)} is text; give the path to a number")
            elif "/" in end.kind:
                fields = ", ".join(slots_of(end.kind))
                raise InputError(
                    f"{quoted(path)} is a whole {end.kind}; add one of its fields: {fields}"
                )
        except InputError as error:
            cause = (
                f"{sensor.source.type} has no header stamp; remove it"
                if key == "max_age"
                else error
            )
            raise InputError(f"sensors[{sensor.name}].{key}: {cause}") from None


def has_coordinates(fields: Collection[str]) -> bool:
    """Whether a message with these fields is a position."""
    return {"x", "y"} <= set(fields) or {"latitude", "longitude"} <= set(fields)


def _check_position(path: FieldPath, end: Slot, slots_of: SlotsOf) -> None:
    fields = slots_of(end.kind) if "/" in end.kind else {}
    if not has_coordinates(fields):
        remedy = f"add one of its fields: {', '.join(fields)}" if fields else "shorten the path"
        raise InputError(f"{quoted(path)} has neither x and y nor latitude and longitude; {remedy}")


def slot_at(type_name: str, path: FieldPath, slots_of: SlotsOf) -> Slot:
    """The field that a path leads to, or `InputError`."""
    slot = Slot(type_name)
    for step in path.steps:
        if not isinstance(step, str):
            if not slot.is_array:
                raise InputError(f"{quoted(path)} indexes what is no array; remove the brackets")
            if slot.size is not None and not -slot.size <= (step or 0) < slot.size:
                raise InputError(f"{quoted(path)} indexes past the end of an array of {slot.size}")
            slot = Slot(slot.kind)
        elif slot.is_array:
            raise InputError(
                f"{quoted(path)} passes through an array; add [0] or [] before .{step}"
            )
        elif "/" not in slot.kind:
            raise InputError(f"{quoted(path)} goes on past a {slot.kind}; remove .{step}")
        else:
            slots = slots_of(slot.kind)
            if step not in slots:
                raise InputError(unknown(f"{slot.kind} field", step, slots))
            slot = slots[step]
    return slot
