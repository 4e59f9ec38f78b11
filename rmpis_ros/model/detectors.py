"""Reading the keys that make a sensor a detector: scores, its own ids, and places."""

from typing import Any

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import FRACTION, Choice, Number
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.likelihood import Table
from rmpis_ros.model.sensor import Sensor

_NEEDS = {
    "min_score": ("score_field",),
    "score_worth": ("score_field",),
    "own_ids": ("track_field",),
    "position_error": ("position_field",),
    "bearing_error": ("bearing_field",),
    "camera_info_topic": ("bearing_field",),
    "image_width": ("camera_info_topic",),
    "rectified": ("camera_info_topic",),
    "frame": ("position_field", "bearing_field"),
}


def read_detector(item: Value, fields: dict[str, Any], table: Table) -> dict[str, Any]:
    """Those of a sensor's fields that need more than their key's own check."""
    for key, needed in _NEEDS.items():
        is_given = item.has(key) and fields[key] is not None and fields[key] is not False
        if is_given and not any(fields[each] for each in needed):
            raise item.error(f"`{key}` goes with `{needed[0]}`; add that, or remove it")
    if fields["position_field"] and fields["bearing_field"]:
        raise item.error("give `position_field` or `bearing_field`; a position has its bearing")
    if fields["empty"] is not None:
        _check_empty(item, fields, table)
    return {
        "score_worth": fields["score_worth"] and _read_worth(fields["score_worth"]),
        "other": None if fields["other"] is None else _other(item, fields, table),
        "position_field": fields["position_field"] and _holder(fields["position_field"]),
    }


def check_arrays(item: Value, sensor: Sensor) -> None:
    """Refuse paths whose `[]` do not describe the same objects."""
    for key, path in sensor.paths:
        if key not in ("field", "score_field") and path.depth > 1:
            raise item.error(f"{key} has more than one []; give the others an index")
        if (
            key not in ("field", "score_field")
            and path.is_array
            and not sensor.source.field.is_array
        ):
            raise item.error(f"{key} has [] but field does not; give each track a reading")
    objects, score, place = sensor.lists_objects, sensor.source.score_field, sensor.place_field
    if sensor.source.field.depth > objects and (
        score is None or score.depth != sensor.source.field.depth
    ):
        raise item.error(
            "field has more than one []; give the others an index, or add a `score_field` with "
            "the same [] to take the best hypothesis"
        )
    if score is not None and score.depth > max(objects + 1, sensor.source.field.depth):
        raise item.error("score_field has more [] than field; give the others an index")
    if objects and place is not None and not place.is_array:
        raise item.error(f"field has [] but {quoted(place)} does not; give each object a place")


def _read_worth(value: Value) -> tuple[tuple[float, float], ...]:
    if not value.is_mapping or not value.entries():
        raise value.error("give each band's lowest score and its worth, as in {0: 0.2, 0.5: 0.9}")
    bands: dict[float, float] = {}
    for score, worth in value.entries().items():
        try:
            edge = Number()(score)
        except InputError as error:
            raise worth.error(f"as a score, {error}") from None
        if edge in bands:
            raise worth.error(f"the score {edge:g} appears twice; remove one")
        bands[edge] = worth.read(FRACTION)
    return tuple(sorted(bands.items()))


def _other(item: Value, fields: dict[str, Any], table: Table) -> int:
    if fields["bins"] is not None:
        raise item.error("with `bins` every number has a symbol; remove `other`")
    try:
        return table.columns[Choice(tuple(table.columns), "symbol")(fields["other"])]
    except InputError as error:
        raise item.error(f"`other` must be one of its symbols: {error}") from None


def _check_empty(item: Value, fields: dict[str, Any], table: Table) -> None:
    if fields["track_field"] or fields["position_field"] or fields["bearing_field"]:
        raise item.error("an empty message is about no track; remove `empty`")
    try:
        (Number() if fields["bins"] else Choice(tuple(table.columns), "symbol"))(fields["empty"])
    except InputError as error:
        raise item.error(f"`empty` must be something that it can read: {error}") from None


def _holder(path: FieldPath) -> FieldPath:
    """What has the coordinates. In a NavSatFix that is the message, which has no path."""
    return FieldPath(path.text, path.steps[:-1]) if path.steps[-1] in ("x", "latitude") else path
