"""The fields of a message type that could be sensors, and why the others could not."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rmpis_ros.datasets.screening import (
    BULK,
    CLOCK,
    COMMAND,
    PLACE,
    SETTING,
    unfit_name,
    unfit_words,
    words_of,
)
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
_PLACE_TYPES = re.compile(r"/((Geo)?(Point|Pose)|Transform|Quaternion)(32|2D|With\w+|Stamped)?$")
_COMMAND_TYPES = re.compile(r"/(Twist|AckermannDrive\w*)$|_action/")
_COMMAND_FOLDERS = re.compile("/(in|controllers?)/")
_STATES = frozenset(("mode", "status", "stop"))
_LOOKING_DOWN = frozenset(("dvl", "sonar", "altimeter", "echo", "sounder", "ping", "bottom"))
_SILENT = ("std_msgs/msg/Header", "std_msgs/msg/MultiArrayLayout")


class Field(NamedTuple):
    """A path to a plain value or to something left out whole."""

    path: str
    unfit: str = ""
    """Why it is no sensor."""
    is_guess: bool = False
    """Whether that is only by a name or a type, so that a user may overrule it."""


def unfit_type(name: str) -> str:
    """Why a whole topic of this type cannot be a sensor; empty if it can."""
    if _PLUMBING.search(name):
        return "no sensor's readings"
    return BULK if re.search(f"({_BULK_TYPES.pattern})$", name) else ""


def fields_of(topic: str, kind: str, sample: Any, slots_of: SlotsOf) -> Iterator[Field]:
    """Those of a topic of this type. The `sample` message gives the lengths of arrays.

    One is fit if it measures the surroundings or the robot's own body, as far as names can tell.
    """
    reason, words = _unfit_topic(topic, kind), words_of(f"{topic} {kind}")

    def within(path: str, slot: Slot, value: Any, unfit: str) -> Iterator[Field]:
        if slot.is_array and len(value) > _MOST_ELEMENTS // (8 if "/" in slot.kind else 1):
            yield Field(path, BULK)
        elif slot.is_array and not len(value):
            yield Field(path, unfit or "empty")
        elif slot.is_array:
            for index, element in enumerate(value):
                yield from within(f"{path}[{index}]", Slot(slot.kind), element, unfit)
        elif "/" not in slot.kind:
            yield Field(path, unfit, bool(unfit))
        else:
            for key, inner in slots_of(slot.kind).items():
                if inner.kind not in _SILENT and key != "structure_needs_at_least_one_member":
                    own = f"{path}.{key}".removeprefix(".")
                    why = unfit or _unfit_member(key, inner, words)
                    yield from within(own, inner, member(value, key), why)

    return within("", Slot(kind), sample, reason)


def _unfit_topic(topic: str, kind: str) -> str:
    words, name = words_of(topic), kind.rpartition("/")[2]
    if _COMMAND_FOLDERS.search(topic) and not kind.endswith("/Odometry"):
        return COMMAND
    if kind.startswith("std_msgs/"):  # whose topic is all that says what it is
        is_code, name = "Int" in name, topic.rpartition("/")[2]
        if words_of(name) & _STATES or (is_code and "state" in words_of(name)):
            return SETTING
        return unfit_words(topic) or (PLACE if _is_own_place(name, words) else "")
    # A measured speed has a stamp, and so is no bare Twist.
    if _COMMAND_TYPES.search(f"{topic} {kind}") and not words & {
        "odom",
        "measured",
        *_LOOKING_DOWN,
    }:
        return COMMAND
    reason = unfit_words(name) or unfit_words(topic)
    if kind.endswith("/Odometry") and reason == PLACE:
        return ""  # its twist is of the robot's body
    return reason or (PLACE if _PLACE_TYPES.search(kind) else "")


def _unfit_member(key: str, slot: Slot, words: set[str]) -> str:
    """`words` are those of the topic and its type."""
    if slot.kind.startswith("builtin_interfaces/"):
        return CLOCK
    return unfit_name(key) or (
        PLACE if _PLACE_TYPES.search(slot.kind) or _is_own_place(key, words) else ""
    )


def _is_own_place(name: str, words: set[str]) -> bool:
    """A joint's position is of the body, and a height above the seabed of the surroundings."""
    own = words_of(name)
    if own & {"altitude", "alt"}:
        return words.isdisjoint(_LOOKING_DOWN)
    is_located = bool(
        words & {"odometry", "odom", "gps", "gnss", "localization", "local", "global"}
    )
    return (is_located and "position" in own) or (
        name in ("x", "y", "z") and "position" in words and words.isdisjoint(("joint", "vector"))
    )
