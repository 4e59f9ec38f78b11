"""The expectation file: what must hold in a replay, and when."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rmpis_ros.files.document import FORMAT_KEY, REQUIRED, Key, Value, open_document
from rmpis_ros.files.scalars import NON_NEGATIVE, POSITIVE, Choice, Number, Text
from rmpis_ros.files.yaml_tree import Node
from rmpis_ros.model.types import Model

FILE_KEYS = (FORMAT_KEY, Key("expect", None, REQUIRED, "The list of expectations."))

EXPECTATION_KEYS = (
    Key("label", None, None, "The class that the track is labelled as."),
    Key("max_penalty", NON_NEGATIVE, None, "A ceiling on the max penalty."),
    Key("active", None, None, "A sensor that is in the active set."),
    Key("inactive", None, None, "A sensor that is out of the active set."),
    Key("track", Text(), None, "The track that `label` or `max_penalty` is about."),
    Key("near", None, None, "In place of `track`: the track nearest to this `[x, y]`."),
    Key("radius", POSITIVE, None, "Metres from `near`; by default five times `position_error`."),
    Key("sensor", None, None, "In place of `track`: the track that this sensor calls `id`."),
    Key("id", Text(), None, "One of that sensor's own ids."),
    Key("by", NON_NEGATIVE, None, "It holds at this time."),
    Key("after", NON_NEGATIVE, None, "It holds from this time on."),
    Key("until", NON_NEGATIVE, None, "It holds up to this time."),
    Key("within", NON_NEGATIVE, None, "It holds at some moment in this long from `after`."),
)

_CLAIMS = ("label", "max_penalty", "active", "inactive")
_SUBJECTS = ("track", "near", "sensor")
_CLASHES = (("by", "after"), ("by", "until"), ("by", "within"), ("within", "until"))


@dataclass(frozen=True)
class Expectation:
    """One claim, and its times. `EXPECTATION_KEYS` describes the fields."""

    place: str
    """The file and line that state it."""
    label: str | None
    max_penalty: float | None
    active: str | None
    inactive: str | None
    track: str | None
    near: tuple[float, float] | None
    radius: float | None
    sensor: str | None
    id: str | None
    by: float | None
    after: float | None
    until: float | None
    within: float | None


def read_expectations(
    source: str | os.PathLike[str] | Sequence[Mapping[str, object]], model: Model
) -> list[Expectation]:
    """Read a file, or a list like its `expect`. `InputError` names the place of a mistake."""
    if isinstance(source, str | os.PathLike):
        listed: Value = open_document(Path(source)).fields(FILE_KEYS)["expect"]
    else:
        listed = Value(Path("expectations"), "", _as_typed(source, line=1))
    if not listed.items():
        raise listed.error("there is nothing to check; list at least one expectation")
    classes = Choice(model.classes, "class")
    sensors = Choice(tuple(sensor.name for sensor in model.sensors), "sensor")
    kinds = {key.name: key.kind for key in EXPECTATION_KEYS if key.kind}
    kinds |= {"label": classes, "active": sensors, "inactive": sensors, "sensor": sensors}
    return [_read(item, kinds, model) for item in listed.items()]


def _read(item: Value, kinds: Mapping[str, Callable[[object], Any]], model: Model) -> Expectation:
    fields = item.fields(EXPECTATION_KEYS)
    # Here a blank or `none` must not mean the default, which would quietly weaken the check.
    for key, value in item.entries().items():
        key = key.lower()
        fields[key] = (
            value.pair(Number(), Number(), "[x, y]") if key == "near" else value.read(kinds[key])
        )
    _check_combination(item, fields)
    _check_subject(item, fields, model)
    return Expectation(f"{item.file}:{item.node.line}", **fields)


def _check_combination(item: Value, fields: Mapping[str, Any]) -> None:
    given = {key for key, value in fields.items() if value is not None}
    if len(given.intersection(_CLAIMS)) != 1:
        raise item.error(f"give just one of {', '.join(_CLAIMS)} in each expectation")
    for key in given.intersection(_SUBJECTS):
        if given & {"active", "inactive"}:
            raise item.error(f"`{key}` goes with `label` or `max_penalty`; remove it")
    for first, second in _CLASHES:
        if {first, second} <= given:
            raise item.error(
                f"`{first}` and `{second}` do not go together; give `by`, or `after` and "
                "`within`, or `after` and `until`"
            )
    if "until" in given and fields["until"] <= (fields["after"] or 0):
        raise item.error("`until` must be later than `after`, and than 0")


def _check_subject(item: Value, fields: Mapping[str, Any], model: Model) -> None:
    if sum(fields[key] is not None for key in _SUBJECTS) > 1:
        raise item.error("name the track in one way: by `track`, `near`, or `sensor` and `id`")
    for key, needed in (("radius", "near"), ("id", "sensor"), ("sensor", "id")):
        if fields[key] is not None and fields[needed] is None:
            raise item.error(f"`{key}` goes with `{needed}`; add that")
    if fields["near"] is not None and not model.has_positions:
        raise item.error("no sensor has a `position_field`, so no track has a place; use `track`")
    if (
        fields["sensor"] is not None
        and not model.sensors[model.index(fields["sensor"])].source.own_ids
    ):
        raise item.error("that sensor has no `own_ids`; if its ids name the tracks, use `track`")


def _as_typed(value: object, line: int) -> Node:
    """Python values as if they were in a file, one expectation to a line."""
    if isinstance(value, Mapping):
        return Node({str(key): _as_typed(each, line) for key, each in value.items()}, line)
    if isinstance(value, list | tuple):
        return Node([_as_typed(each, line + number) for number, each in enumerate(value)], line)
    return Node("" if value is None else str(value), line)
