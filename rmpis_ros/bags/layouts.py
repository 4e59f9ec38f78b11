"""The layout of a message type: from the bag, from a ROS 2 distribution, or from a .msg file."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from rmpis_ros.bags.definitions import parse_definition
from rmpis_ros.errors import InputError
from rmpis_ros.files.text import read_text
from rmpis_ros.model.field_check import Slot, check_fields
from rmpis_ros.model.sensor import Sensor

Layout = dict[str, Any]
"""A type and every type within it, each as rosbags describes one: (constants, fields)."""

NO_DEFINITION = (
    "source the workspace that has its .msg file, or add that prefix to AMENT_PREFIX_PATH"
)

_LIKELIEST = ("kilted", "jazzy", "iron", "humble", "galactic", "foxy", "eloquent", "dashing")
# Later ones, if rosbags has any, come last: their bags carry definitions.
_KNOWN = [each.value.removeprefix("ros2_") for each in Stores if each.value.startswith("ros2_")]
_DISTROS = sorted(_KNOWN, key=lambda each: (*_LIKELIEST, each).index(each))


def layouts(name: str, definition: str = "", distro: str | None = None) -> list[Layout]:
    """The layouts that a type may have, likeliest first: as defined, then as in `distro`.

    There are none if nothing here knows the type.
    """
    found: list[Layout] = []
    for defined in ([parse_definition(name, definition)] if definition.strip() else []) + [{}]:
        for known in _distributions(distro):
            layout = _gather(name, (defined.get, known.get, _installed))
            if layout is not None and _fields(layout) not in map(_fields, found):
                found.append(layout)
    return found


def is_standard(layout: Layout) -> bool:
    """Whether each of its types comes with some distribution."""
    return all(any(name in known for known in _distributions(None)) for name in layout)


def field_names(layout: Layout) -> dict[str, list[str]]:
    """The names of each type's fields, in order."""
    return {name: [field for field, _ in fields] for name, fields in _fields(layout).items()}


def check_sensor(candidates: list[Layout], sensor: Sensor) -> None:
    """Raise `InputError` unless the sensor's paths fit some layout of its type."""
    for layout in candidates[1:]:
        with suppress(InputError):
            return check_fields(sensor, partial(slots_in, layout))
    return check_fields(sensor, partial(slots_in, candidates[0]))


def kinds_in(layout: Layout) -> set[str]:
    """The types of all its fields, or of their elements."""
    return {slot.kind for name in layout for slot in slots_in(layout, name).values()}


def slot_of(described: Any) -> Slot:
    """A field as rosbags describes it, in this package's terms."""
    kind, detail = described
    if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return Slot(slot_of(detail[0]).kind, True, detail[1] if kind == Nodetype.ARRAY else None)
    return Slot(detail if kind == Nodetype.NAME else detail[0])


def slots_in(layout: Layout, name: str) -> dict[str, Slot]:
    """The fields of one of a layout's types."""
    return {field: slot_of(described) for field, described in layout[name][1]}


def known_slots(name: str) -> dict[str, Slot]:
    """The fields of a type that needs no bag to define it."""
    if not (known := layouts(name)):
        raise InputError(f"there is no definition of {name} here; {NO_DEFINITION}")
    return slots_in(known[0], name)


def _fields(layout: Layout) -> dict[str, Any]:
    return {name: fields for name, (_, fields) in layout.items()}


def _distributions(first: str | None) -> Iterator[Layout]:
    return map(_distribution, sorted(_DISTROS, key=lambda distro: distro != first))


@cache
def _distribution(distro: str) -> Layout:
    return get_typestore(Stores(f"ros2_{distro}")).fielddefs


def _installed(name: str) -> Any:
    """A type from the .msg or .idl file that its package installs, which needs no ROS to read."""
    if re.fullmatch(r"\w+/msg/\w+", name):
        for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            for file in (Path(prefix, "share", name + suffix) for suffix in (".msg", ".idl")):
                if file.is_file():
                    return parse_definition(name, read_text(file)).get(name)
    return None


def _gather(name: str, sources: tuple[Callable[[str], Any], ...]) -> Layout | None:
    """A type and those within it, each from the first source that has it."""
    layout: Layout = {}
    wanted = [name]
    while wanted:
        each = wanted.pop()
        if each in layout:
            continue
        layout[each] = next(filter(None, (source(each) for source in sources)), None)
        if layout[each] is None:
            return None
        wanted += [slot.kind for slot in slots_in(layout, each).values() if "/" in slot.kind]
    return layout
