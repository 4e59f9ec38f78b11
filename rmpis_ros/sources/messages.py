"""From a message to its objects, each with its best hypothesis."""

import math
from typing import Any

from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.counts import Drop, PastEnd
from rmpis_ros.sources.fields import Getter, follow, member, number, seconds_of
from rmpis_ros.sources.markers import MARKER_TYPES, MarkerFilter
from rmpis_ros.sources.measurements import Measurement, Origin
from rmpis_ros.sources.places.frames import frame_of

_SHIP_TYPES = ("ship_and_cargo_type", "ship_type")  # of AIS, in which 0 means "not available"


class MessageReader:
    """Reads one sensor's messages: those of rclpy or rosbags, or nested dicts."""

    def __init__(self, sensor: Sensor) -> None:
        source, place = sensor.source, sensor.place_field
        if place and sensor.geometry.camera_info_topic and place.steps[-1] == "x":
            place = FieldPath(place.text, place.steps[:-1])  # which has the pixel's row too
        field = source.field if sensor.emission.tells_class else None
        paths = source.track_field, field, source.score_field, place
        self._getters = [Getter(path) if path else None for path in paths]
        self._arrays = [part for part, path in enumerate(paths) if path and path.is_array]
        self._has_tracks, self._lists_objects = sensor.has_tracks, sensor.lists_objects
        is_bare = not (sensor.has_tracks or source.score_field or sensor.lists_objects)
        self._markers = MarkerFilter(sensor) if source.type in MARKER_TYPES else None
        self._bare = self._getters[1] if is_bare and not self._markers else None
        is_ais = field is not None and field.steps[-1] in _SHIP_TYPES
        self._zero_is_none = is_ais and not (sensor.emission.bins or "0" in sensor.emission.columns)
        steps = place.steps if place else ()
        split = steps.index(None) if None in steps else len(steps)
        self._outer, self._inner = steps[:split], steps[split + 1 :] if None in steps else None

    def measurements(self, message: Any) -> list[Measurement] | Drop | PastEnd:
        """Every object in a message, or why there is none."""
        try:
            if self._bare is not None:  # the commonest kind, and so worth a short cut
                return [Measurement(DEFAULT_TRACK, self._bare.get(message))]
            if self._markers and (message := self._markers.objects_of(message)) is None:
                return Drop.EMPTY if self._has_tracks else [Measurement(DEFAULT_TRACK, Drop.EMPTY)]
            parts: list[Any] = [getter.get(message) if getter else None for getter in self._getters]
            if self._getters[0] is None:
                parts[0] = DEFAULT_TRACK
            elif self._markers:
                parts[0] = self._markers.names(message, parts[0])
            found = self._listed(parts) if self._lists_objects else [_best(*parts)]
            if self._getters[3] is not None and type(found) is list:
                self._note_frames(message, found)
            if self._zero_is_none and type(found) is list:
                for each in found:
                    each.value = Drop.EMPTY if number(each.value) == 0 else each.value
        except (AttributeError, KeyError, TypeError):
            return Drop.UNREADABLE
        return found

    def _note_frames(self, message: Any, found: list[Measurement]) -> None:
        """On the way from a message to a place, the last frame and stamp to be named hold."""
        origin: Origin = "", None
        for depth in range(len(self._outer) + 1):
            origin = _named(follow(self._outer[:depth], message), origin)
        for each in found:
            each.origin = origin
        if self._inner is not None:
            objects = follow(self._outer, message)
            for steps in (self._inner[:depth] for depth in range(len(self._inner) + 1)):
                if _names_frames(follow(steps, objects[-1])):
                    for each, holder in zip(found, objects, strict=True):
                        each.origin = _named(follow(steps, holder), each.origin)

    def _listed(self, parts: list[Any]) -> list[Measurement] | Drop | PastEnd:
        """Pair up the elements of parallel arrays."""
        last = parts[self._arrays[-1]]
        if type(last) is not list:
            return last if self._has_tracks else [Measurement(DEFAULT_TRACK, last)]
        for part, found in enumerate(parts):
            if part not in self._arrays:
                parts[part] = [found] * len(last)
            elif type(found) is not list or len(found) != len(last):
                if part:
                    return Drop.UNREADABLE
                parts[part] = [Drop.BAD_TRACK] * len(last)
        return list(map(_best, *parts))


def _best(track: Any, value: Any, score: Any, place: Any) -> Measurement:
    if score is None:
        return Measurement(track, value, None, place)
    if type(score) is list and list in map(type, score):  # of objects that are not told apart
        if type(value) is not list or len(value) != len(score):
            return Measurement(track, Drop.UNREADABLE, None, place)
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
        return Measurement(track, value, scores[best], place)
    # An object with no hypothesis has no score, and may still have a place.
    is_scored = not isinstance(score, Drop | PastEnd)
    return Measurement(track, value, number(score) if is_scored else None, place)


def _names_frames(holder: Any) -> bool:
    return member(holder, "header") is not None or member(holder, "frame_id") is not None


def _named(holder: Any, outer: Origin) -> Origin:
    """A stamp of 0 is none. A frame may also be named with no header, as in yolo_msgs."""
    header = member(holder, "header")
    if header is None:
        return frame_of(holder) or outer[0], outer[1]
    return frame_of(header) or outer[0], seconds_of(header) or outer[1]
