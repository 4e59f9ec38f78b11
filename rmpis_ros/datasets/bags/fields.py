"""The fields of a message type that could be sensors, and why the others could not."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rmpis_ros.datasets.screening import BULK, CLOCK, PLACE, unfit_name
from rmpis_ros.model.field_check import Slot, SlotsOf
from rmpis_ros.sources.fields import member

_MOST_ELEMENTS = 64
_BULK_TYPES = re.compile(
    r"Image|PointCloud2?|OccupancyGrid\w*|GridMap|Octomap\w*|Costmap\w*|/Path|Packet\w*|Audio\w*|Mesh"
)
_PLUMBING = re.compile(
    r"^(rcl_interfaces|rosgraph_msgs|tf2_msgs|lifecycle_msgs|action_msgs|rosbag2_interfaces|bond|"
    r"statistics_msgs|service_msgs)/|/(CameraInfo|DiagnosticArray|TimeReference)$"
)
_OWN_PLACE = re.compile(r"(^|\.)position\.[xy]$")
_SILENT = ("std_msgs/msg/Header", "std_msgs/msg/MultiArrayLayout")


class Field(NamedTuple):
    """A path to a plain value or to something left out whole."""

    path: str
    unfit: str = ""
    """Why it is no sensor."""


def unfit_type(name: str) -> str:
    """Why a whole topic of this type is no sensor; empty if it may be one."""
    if _PLUMBING.search(name):
        return "no sensor's readings"
    return BULK if re.search(f"({_BULK_TYPES.pattern})$", name) else ""


def fields_of(name: str, sample: Any, slots_of: SlotsOf, prefix: str = "") -> Iterator[Field]:
    """The `sample` message gives the lengths of arrays."""
    for key, slot in slots_of(name).items():
        if slot.kind in _SILENT or key == "structure_needs_at_least_one_member":
            continue
        if reason := CLOCK if slot.kind.startswith("builtin_interfaces/") else unfit_name(key):
            yield Field(prefix + key, reason)
        elif "pose" in prefix and _OWN_PLACE.search(prefix + key):
            yield Field(prefix + key, PLACE)
        else:
            yield from _within(prefix + key, slot, member(sample, key), slots_of)


def _within(path: str, slot: Slot, value: Any, slots_of: SlotsOf) -> Iterator[Field]:
    if not slot.is_array:
        yield from (
            fields_of(slot.kind, value, slots_of, f"{path}.") if "/" in slot.kind else [Field(path)]
        )
    elif len(value) > (_MOST_ELEMENTS if "/" not in slot.kind else _MOST_ELEMENTS // 8):
        yield Field(path, BULK)
    elif not len(value):
        yield Field(path, "empty")
    else:
        for index, element in enumerate(value):
            yield from _within(f"{path}[{index}]", Slot(slot.kind), element, slots_of)
