"""Recognising a message of detections by the names of its fields, whatever its package."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rmpis_ros.model.field_check import UUID, Slot, SlotsOf, has_coordinates

# In each list, the first that a type has is taken.
_CLASSES = (
    *("class_name", "class_id", "label", "classification", "class_label", "class", "category"),
    *("object_class", "ship_and_cargo_type", "ship_type", "kind", "text"),
)
_SCORES = ("score", "probability", "confidence", "existence_probability")
_IDS = (
    "tracking_id",
    "track_id",
    "object_id.uuid",
    "object_id",
    "uuid.uuid",
    "uuid",
    "mmsi",
    "id",
    "ns",
)
_PLACES = ("position", "center", "centre", "centroid", "point", "location")
_BEARINGS = ("bearing", "azimuth")
_SIZES = (
    "size.x",
    "dimensions.x",
    "scale.x",
    "length",
    "size.y",
    "width",
    "size",
    "rcs",
    "amplitude",
)
_PARTS = re.compile("key_?point|landmark|joint|corner", re.IGNORECASE)
_MOST_SIZES = 3
_DEEPEST = 4


class Shape(NamedTuple):
    """Where such a message has each thing, as field paths."""

    class_field: str | None
    score: str | None
    sizes: Sequence[str]
    """Other fields that may tell the class."""
    ids: Sequence[str]
    """The first that is in use is the id."""
    position: str | None
    other_position: str | None
    """That of the first hypothesis."""
    bearing: str | None
    is_pixel: bool
    """Whether the bearing is a column of an image."""
    is_geographic: bool
    is_list: bool


def shape_of(name: str, slots_of: SlotsOf) -> Shape | None:
    """That of a list of objects, of one object, or of a classifier's hypotheses; else None."""
    alone = _shape(name, "", slots_of)
    if alone and ((alone.score and alone.class_field) or (alone.ids and alone.position)):
        return alone
    for key, slot in slots_of(name).items():
        if slot.is_array and "/" in slot.kind:
            shape = _shape(slot.kind, f"{key}[].", slots_of)
            if shape and (shape.class_field or (shape.ids and shape.position)):
                return shape
    return None


def _shape(name: str, prefix: str, slots_of: SlotsOf) -> Shape | None:
    members = dict(_members(name, slots_of))
    plain = [path for path, x in members.items() if x == UUID or not (x.is_array or "/" in x.kind)]
    class_field, score = _first(plain, _CLASSES), _first(plain, _SCORES)
    other = None
    for path, slot in members.items():
        # A keypoint has an id and a score too.
        if slot.is_array and "/" in slot.kind and not _PARTS.search(f"{path} {slot.kind}"):
            inner = [x for x, each in _members(slot.kind, slots_of) if "/" not in each.kind]
            named, scored = _first(inner, (*_CLASSES, "id")), _first(inner, _SCORES)
            if named and scored and not _is_placed(slot.kind, slots_of, is_top=not prefix):
                class_field, score = f"{path}[].{named}", f"{path}[].{scored}"
                other = _first([x for x, _ in _members(slot.kind, slots_of)], ["position"])
                other = other and f"{path}[0].{other}"
                break
    points = [
        path
        for path, slot in members.items()
        if "/" in slot.kind and not slot.is_array and has_coordinates(slots_of(slot.kind))
    ]
    own = (
        _first([x for x in plain if "." not in x], ("latitude", "x"))
        if has_coordinates(members)
        else None
    )
    position = own or _first(points, _PLACES)
    axes = slots_of(members[position].kind) if position in points else members
    is_pixel = position is not None and "box" in position and "z" not in axes
    bearing = f"{position}.x" if is_pixel else None if position else _first(plain, _BEARINGS)
    if not (class_field or position or bearing):
        return None
    ids = [each for each in _IDS if each in plain]
    sizes = [x for each in _SIZES if (x := _first(plain, [each]))]

    def full(path: str | None) -> str | None:
        return path and prefix + path

    return Shape(
        full(class_field),
        full(score) if class_field or position else None,
        [prefix + each for each in sizes[:_MOST_SIZES]],
        [prefix + each for each in ids],
        None if is_pixel else full(position),
        full(other),
        full(bearing),
        is_pixel,
        "latitude" in axes,
        bool(prefix),
    )


def _is_placed(name: str, slots_of: SlotsOf, is_top: bool) -> bool:
    """Whether the elements of a message's own list are objects, and not hypotheses."""
    keys = "bbox", "position", "kinematics", "x", "track_id", "tracking_id", *_BEARINGS, *_SIZES
    return is_top and any(key.partition(".")[0] in slots_of(name) for key in keys)


def _members(name: str, slots_of: SlotsOf) -> Iterator[tuple[str, Slot]]:
    """Every field that no array holds, the shallowest first."""
    level = [("", name)]
    for _ in range(_DEEPEST):
        found = [(at + key, slot) for at, kind in level for key, slot in slots_of(kind).items()]
        yield from (each for each in found if not each[0].endswith("header"))
        level = [
            (f"{path}.", slot.kind)
            for path, slot in found
            if "/" in slot.kind and not slot.is_array and not path.endswith(("header", "texture"))
        ]


def _first(paths: Sequence[str], endings: Sequence[str]) -> str | None:
    return next((x for end in endings for x in paths if f".{x}".endswith(f".{end}")), None)
