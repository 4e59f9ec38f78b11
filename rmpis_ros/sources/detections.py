"""From a detector's message to its objects, each with its best hypothesis."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.fields import Drop, Getter, PastEnd, follow, member, number


class Detection(NamedTuple):
    """One object, as the message has it. Where there is no value, a `Drop` stands for it."""

    track: Any
    value: Any
    score: float | None
    place: Any


class DetectionReader:
    """Reads one detector's messages."""

    def __init__(self, sensor: Sensor) -> None:
        field = sensor.source.field if sensor.emission.tells_class else None
        paths = sensor.source.track_field, field, sensor.source.score_field, sensor.place_field
        self._getters = [Getter(path) if path else None for path in paths]
        self._is_list, self._has_tracks = sensor.lists_objects, sensor.has_tracks
        self._objects = Getter(sensor.source.field).outer if self._is_list else None

    def detections(self, message: Any) -> Sequence[Detection] | Drop | PastEnd:
        """Every object in a message, or why there is none."""
        try:
            parts: list[Any] = [getter.get(message) if getter else None for getter in self._getters]
        except (AttributeError, KeyError, TypeError):
            return Drop.UNREADABLE
        if self._getters[0] is None:
            parts[0] = DEFAULT_TRACK
        if not self._is_list:
            return [_best(*parts)]
        lists = [
            part for part, each in zip(parts, self._getters, strict=True) if each and each.is_array
        ]
        if type(lists[-1]) is not list:
            return lists[-1] if self._has_tracks else [_best(DEFAULT_TRACK, lists[-1], None, None)]
        if any(type(each) is not list or len(each) != len(lists[-1]) for each in lists):
            return Drop.UNREADABLE
        columns = [
            part if getter and getter.is_array else [part] * len(lists[-1])
            for part, getter in zip(parts, self._getters, strict=True)
        ]
        return list(map(_best, *columns))

    def headers(self, message: Any) -> list[Any]:
        """The message's header, or if that names no frame, as in a MarkerArray, each object's."""
        header = member(message, "header")
        if member(header, "frame_id") or self._objects is None:
            return [header]
        return [member(each, "header", header) for each in follow(self._objects, message)]


def _best(track: Any, value: Any, score: Any, place: Any) -> Detection:
    if type(score) is list and list in map(type, score):  # of objects that are not told apart
        if type(value) is not list or len(value) != len(score):
            return Detection(track, Drop.UNREADABLE, None, place)
        each = [_best(track, *pair, place) for pair in zip(value, score, strict=True)]
        return max(
            each, key=lambda x: -math.inf if x.score is None or x.score != x.score else x.score
        )
    if type(score) is list:
        scores = [number(each) for each in score]
        ranks = [each if each == each else -math.inf for each in scores]
        best = ranks.index(max(ranks))
        if type(value) is list:
            value = value[best] if len(value) == len(scores) else Drop.UNREADABLE
        return Detection(track, value, scores[best], place)
    # An object with no hypothesis has no score, and may still have a place.
    is_scored = score is not None and not isinstance(score, Drop | PastEnd)
    return Detection(track, value, number(score) if is_scored else None, place)
