"""The tracks that have places as a `vision_msgs/Detection3DArray`, where that is installed."""

from collections.abc import Iterable
from typing import Any

from rmpis_ros.errors import InputError
from rmpis_ros.events import OK, Classification
from rmpis_ros.model.field_types import Fields
from rmpis_ros.ros.message_types import message_class
from rmpis_ros.ros.messages import build

_HYPOTHESES = 3


def detections_class() -> Any:
    """The message's class; None without vision_msgs 4 or later, which Humble has."""
    try:
        hypothesis = message_class("vision_msgs/msg/ObjectHypothesisWithPose")
    except InputError:
        return None
    is_recent = "hypothesis" in hypothesis.get_fields_and_field_types()
    return message_class("vision_msgs/msg/Detection3DArray") if is_recent else None


def detections(kind: Any, tracks: Iterable[Classification], frame: str, stamp_ns: int) -> Any:
    """Each has its label first and then the likeliest others, or no class unless it is OK."""
    placed = [_detection(track, *track.position) for track in tracks if track.position]
    message = build(kind, {"header": {"frame_id": frame}, "detections": placed}, stamp_ns)
    for each in message.detections:
        each.header = message.header
    return message


def _detection(track: Classification, x: float, y: float) -> Fields:
    ranked = sorted(track.belief, key=lambda name: (name != track.label, -track.belief[name]))
    results = [
        {"hypothesis": {"class_id": name, "score": track.belief[name]}}
        for name in (ranked[:_HYPOTHESES] if track.level == OK else [])
    ]
    return {
        "id": track.track,
        "results": results,
        "bbox": {"center": {"position": {"x": x, "y": y}}},
    }
