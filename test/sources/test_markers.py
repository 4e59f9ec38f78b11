"""Only some of a MarkerArray's markers stand for objects."""

import pytest

from support.detectors import detector_engine, header, places

CUBE, ARROW, TEXT = 1, 0, 9
SENSOR = {
    "name": "lidar",
    "type": "visualization_msgs/msg/MarkerArray",
    "field": "markers[].scale.x",
    "bins": [1, 5],
    "likelihood": {"debris": [8, 1, 1], "cargo": [1, 8, 1], "warship": [1, 1, 8]},
    "track_field": "markers[].id",
    "own_ids": True,
    "position_field": "markers[].pose.position",
    "position_error": 0.5,
    "rate": 10,
}
SENSOR["likelihood"] = {k: [x / 10 for x in row] for k, row in SENSOR["likelihood"].items()}


def marker(number, x, size=0.0, kind=CUBE, ns="boxes", action=0):
    return {
        "header": header("map"),
        "ns": ns,
        "id": number,
        "type": kind,
        "action": action,
        "pose": {"position": {"x": x, "y": 0.0, "z": 0.0}},
        "scale": {"x": size},
    }


OBJECTS = [marker(0, 10, 3), marker(1, 20, 9)]


@pytest.mark.parametrize(
    "markers",
    [
        [marker(0, 0, action=3), *OBJECTS],
        [*OBJECTS, marker(5, 40, 3, action=2)],
        [*OBJECTS, marker(0, 10, 0.2, TEXT, "labels"), marker(1, 20, 0.2, TEXT, "labels")],
        [*OBJECTS, marker(1, 23, 0.2, ARROW, "speeds")],
        [marker(0, 10, 3, ns="small"), marker(0, 20, 9, ns="large")],
    ],
    ids=["delete all", "delete one", "labels", "arrows", "one id in two namespaces"],
)
def test_two_objects_give_two_tracks(tmp_path, markers):
    engine = detector_engine(tmp_path, SENSOR)
    for step in range(10):
        engine.message(step / 10, "lidar", {"markers": markers})
    assert list(places(engine).values()) == pytest.approx([10, 20])
    assert [each.label for each in engine.classifications()] == ["cargo", "warship"]
    assert engine.counts.used == 20
