"""Which of a message's markers stand for objects. The others delete, or label, or decorate."""

from typing import Any

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.sources.fields import member
from rmpis_ros.sources.ids import track_name

_ARRAY = "visualization_msgs/msg/MarkerArray"
MARKER_TYPES = ("visualization_msgs/msg/Marker", _ARRAY)

_DELETING = (2, 3)  # actions
_TEXT, _SOLIDS = 9, (1, 2, 3, 10)  # types; the solids are cube, sphere, cylinder and mesh


class MarkerFilter:
    """For one sensor."""

    def __init__(self, sensor: Sensor) -> None:
        source = sensor.source
        self._is_array = source.type == _ARRAY
        self._reads_text = source.field.steps[-1] == "text"
        self._reads_size = "scale" in source.field.steps
        self._by_id = source.track_field is not None and source.track_field.steps[-2:] == (
            None,
            "id",
        )
        self._reuses_ids = False

    def objects_of(self, message: Any) -> Any:
        """A message like it that has only those; None if it has none."""
        markers = member(message, "markers", ()) if self._is_array else [message]
        kept = [each for each in markers if member(each, "action") not in _DELETING]
        kinds = {member(each, "type") for each in kept}
        if len(kinds) > 1:
            kept = self._without_decoration(kept)
        elif kinds == {_TEXT} and self._reads_size:
            kept = []
        if not kept:
            return None
        if len(kept) == len(markers):
            return message
        return {"header": member(message, "header"), "markers": kept}

    def names(self, message: Any, ids: Any) -> Any:
        """A marker's name is its `ns` and `id` together, once an id has come in two namespaces."""
        if not self._by_id or type(ids) is not list:
            return ids
        spaces = [member(each, "ns", "") for each in member(message, "markers")]
        self._reuses_ids |= len(set(ids)) < len(set(zip(spaces, ids, strict=True)))
        if not self._reuses_ids:
            return ids
        return [f"{space}/{track_name(each)}" for space, each in zip(spaces, ids, strict=True)]

    def _without_decoration(self, markers: list[Any]) -> list[Any]:
        """A text labels an object, and an arrow or a line with a solid's id adorns that."""
        if self._reads_text:
            return [each for each in markers if member(each, "text")] or markers
        solids = {member(each, "id") for each in markers if member(each, "type") in _SOLIDS}
        return [
            each
            for each in markers
            if member(each, "type") in _SOLIDS
            or (member(each, "type") != _TEXT and member(each, "id") not in solids)
        ]
