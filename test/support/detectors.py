"""Detectors, and their messages as nested dicts."""

import math

from rmpis_ros.engine.engine import Engine
from support.models import plain_model

RADAR = {
    "name": "radar",
    "groups": [["warship", "cargo"]],
    "field": "objects[].kind",
    "position_field": "objects[].place",
    "position_error": 2,
    "rate": 10,
}
CAMERA = {
    "name": "camera",
    "groups": [["cargo", "debris"]],
    "field": "objects[].kind",
    "bearing_field": "objects[].place",
    "bearing_error": 0.01,
    "rate": 10,
}
OWN_IDS = {"track_field": "objects[].id", "own_ids": True}
AIS = {
    "name": "ais",
    "track_field": "id",
    "own_ids": True,
    "position_field": "pose.position",
    "position_error": 3,
}


def detector_engine(folder, *sensors, **keys):
    keys = {"budget": len(sensors), "switch_rate": 0, "sensors": list(sensors)} | keys
    engine = Engine(plain_model(folder, 2, **keys))
    engine.start(0)
    return engine


def header(frame="", seconds=0):
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return {"frame_id": frame, "stamp": {"sec": sec, "nanosec": nanosec}}


def scan(*objects, frame="", stamp=0):
    """Each object is a kind, a place and perhaps an id. A complex place is a position."""
    found = [
        {
            "kind": kind,
            "place": {"x": place.real, "y": place.imag} if isinstance(place, complex) else place,
            "id": ids[0] if ids else "",
        }
        for kind, place, *ids in objects
    ]
    return {"header": header(frame, stamp), "objects": found}


def link(parent, child, x=0.0, y=0.0, yaw=0.0, stamp=0, turn=None):
    """A TFMessage of one transform."""
    turn = turn or (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
    transform = {"translation": {"x": x, "y": y}, "rotation": dict(zip("xyzw", turn, strict=True))}
    each = {"header": header(parent, stamp), "child_frame_id": child, "transform": transform}
    return {"transforms": [each]}


def places(engine):
    return {each.track: complex(*each.position) for each in engine.classifications()}


def dropped(engine):
    return {cause.value: count for cause, count in engine.counts.dropped.items() if count}
