"""From a message to its objects, each with its best hypothesis."""

import math
from typing import Any

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.counts import Drop, PastEnd
from rmpis_ros.sources.fields import Getter, follow, member, number
from rmpis_ros.sources.measurements import Measurement


class MessageReader:
    """Reads one sensor's messages: those of rclpy or rosbags, or nested dicts."""

    def __init__(self, sensor: Sensor) -> None:
        source = sensor.source
        field = source.field if sensor.emission.tells_class else None
        paths = source.track_field, field, source.score_field, sensor.place_field
        self._getters = [Getter(path) if path else None for path in paths]
        self._arrays = [part for part, path in enumerate(paths) if path and path.is_array]
        self._has_tracks = sensor.has_tracks
        self._objects = Getter(source.field).outer if sensor.lists_objects else None
        is_bare = not (sensor.has_tracks or source.score_field or sensor.lists_objects)
        self._bare = self._getters[1] if is_bare else None

    def measurements(self, message: Any) -> list[Measurement] | Drop | PastEnd:
        """Every object in a message, or why there is none."""
        try:
            if self._bare is not None:  # the commonest kind, and so worth a short cut
                return [Measurement(DEFAULT_TRACK, self._bare.get(message))]
            parts: list[Any] = [getter.get(message) if getter else None for getter in self._getters]
        except (AttributeError, KeyError, TypeError):
            return Drop.UNREADABLE
        if self._getters[0] is None:
            parts[0] = DEFAULT_TRACK
        return [_best(*parts)] if self._objects is None else self._listed(parts)

    def headers(self, message: Any) -> list[Any]:
        """The message's header, or if that names no frame, as in a MarkerArray, each object's."""
        header = member(message, "header")
        if member(header, "frame_id") or self._objects is None:
            return [header]
        return [member(each, "header", header) for each in follow(self._objects, message)]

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
