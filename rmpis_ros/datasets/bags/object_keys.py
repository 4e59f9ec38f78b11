"""Which of a detector's fields say which object it saw, as its first messages show."""

import os
from collections.abc import Mapping
from typing import Any

from rmpis_ros.datasets.bags.detector_fields import Shape
from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.screening import words_of
from rmpis_ros.files.notices import Notify
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.sources.fields import Getter, member, number
from rmpis_ros.sources.ids import EMPTY_IDS, track_name
from rmpis_ros.sources.routes import CAMERA_INFO

Keys = dict[str, Any]

_NOT_COLOUR = frozenset(("depth", "infra", "ir", "disparity"))


def object_keys(topic: Topic, shape: Shape, topics: Mapping[str, Topic], notify: Notify) -> Keys:
    """Those of a sensor's ids and places."""
    keys: Keys = {}
    if used := [path for path in shape.ids if ids_in(topic, path)]:
        keys["track_field"] = used[0]
    if shape.position:
        keys["position_field"] = _position(topic, shape.position, shape.other_position)
    elif shape.bearing and not shape.is_pixel:
        keys["bearing_field"] = shape.bearing
    elif shape.bearing and (camera := _camera(topic, shape.bearing, topics, notify)):
        keys |= {"bearing_field": shape.bearing, "camera_info_topic": camera}
    return keys


def ids_in(topic: Topic, path: str) -> set[str]:
    """None unless they are set, and differ within a message. Many detectors leave them at 0."""
    messages = [[track_name(each) for each in message] for message in _sampled(topic, path)]
    ids = {each for message in messages for each in message if each} - {*EMPTY_IDS}
    are_distinct = sum(len(set(each)) == len(each) for each in messages) >= len(messages) / 2
    are_set = ids - {"0", "-1"} or max(map(len, messages), default=0) > 1
    return ids if are_distinct and are_set else set()


def _sampled(topic: Topic, path: str) -> list[list[Any]]:
    """What each message that has any objects has there."""
    getter = Getter(FieldPath.parse(path))
    found = map(getter.get, topic.samples)
    return [x for x in found if isinstance(x, list)] if getter.is_array else [[x] for x in found]


def _position(topic: Topic, usual: str, other: str | None) -> str:
    """Some detectors have metres in a hypothesis's pose, and pixels or nothing in the box."""

    def values(path: str, axes: str) -> list[float]:
        points = (each for message in _sampled(topic, path) for each in message)
        return [number(member(each, axis, 0.0)) for each in points for axis in axes]

    is_flat = not any(values(usual, "z")) and min(values(usual, "xy"), default=0.0) >= 0
    return other if other and is_flat and any(values(other, "xyz")) else usual


def _camera(topic: Topic, column: str, topics: Mapping[str, Topic], notify: Notify) -> str | None:
    """The topic of the CameraInfo that its pixels are of."""
    columns = [number(each) for message in _sampled(topic, column) for each in message]

    def merit(camera: Topic) -> tuple[bool, bool, int, bool]:
        width = number(member(camera.samples[0], "width"))
        return (
            camera.frame == topic.frame,
            not any(each > width > 0 for each in columns),
            len(os.path.commonpath([camera.name, topic.name])),
            not (words_of(camera.name) - words_of(topic.name)) & _NOT_COLOUR,
        )

    cameras = [each for each in topics.values() if each.type == CAMERA_INFO and each.samples]
    if not cameras:
        return None
    best, *others = sorted(cameras, key=merit, reverse=True)
    if others and merit(others[0])[:3] == merit(best)[:3]:
        notify(
            f"{topic.name} may be of {best.name} or of {others[0].name}; the first is taken, so "
            "correct `camera_info_topic` if that is wrong, and fit again with --like"
        )
    return best.name
