"""Detections with places, into the live node."""

import math

import pytest

pytest.importorskip("rclpy")

from sensor_msgs.msg import CameraInfo
from visualization_msgs.msg import MarkerArray

from rmpis_ros.ros import qos
from rmpis_ros.ros.messages import build
from support.detectors import CAMERA, RADAR, link
from support.models import write_model

MARKERS = {"type": "visualization_msgs/MarkerArray", "field": "markers[].text"}
PIXELS = CAMERA | {"camera_info_topic": "info"}
LENS = {"k": [500, 0, 320]}


def test_a_radar_and_a_camera_meet_on_one_track_and_bad_places_are_counted(ros, tmp_path):
    radar = RADAR | MARKERS | {"position_field": "markers[].pose.position"}
    radar |= {"track_field": "markers[].id", "own_ids": True}
    camera = PIXELS | MARKERS | {"bearing_field": "markers[].scale.x"}
    calibration = ros.node.create_publisher(CameraInfo, "/info", qos.LATCHED)
    calibration.publish(build(CameraInfo, LENS))  # once, before the node starts
    pictures = ros.listen(MarkerArray, "/sensor_selector/markers")
    node = ros.selector(write_model(tmp_path, sensors=[radar, camera])).ready()

    def drivers():
        places = {7: {"x": 100, "y": 20}, 8: {"x": math.nan}}
        blips = [{"id": n, "text": "cargo", "pose": {"position": at}} for n, at in places.items()]
        ros.publish("/sensors/radar", build(MarkerArray, {"markers": blips}))
        ros.publish(
            "/sensors/camera",
            build(MarkerArray, {"markers": [{"text": "cargo", "scale": {"x": 220}}]}),
        )

    ros.until(lambda: float(node.tracks.get("track/1", {}).get("belief/cargo", 0)) > 0.99, drivers)
    track = node.tracks["track/1"]
    assert (track["x"], track["y"], track["id/radar"]) == ("100.000", "20.000", "7")
    ros.until(lambda: int(node.state["dropped/bad_place"]) > 0)
    (pin,) = ros.until(lambda: pictures and [x for x in pictures[-1].markers if x.ns == "places"])
    assert (pin.pose.position.x, pin.pose.position.y) == pytest.approx((100, 20))


def test_the_real_types_of_vision_msgs_and_tf2_msgs(ros, tmp_path):
    reason = "needs vision_msgs and tf2_msgs, which have no wheels"
    vision, tf = (pytest.importorskip(f"{x}_msgs.msg", reason=reason) for x in ("vision", "tf2"))
    paths = {
        "field": "detections[].results[].hypothesis.class_id",
        "score_field": "detections[].results[].hypothesis.score",
    }
    radar = RADAR | paths | {"type": "vision_msgs/Detection3DArray"}
    radar["position_field"] = "detections[].bbox.center.position"
    camera = PIXELS | paths | {"type": "vision_msgs/Detection2DArray"}
    camera["bearing_field"] = "detections[].bbox.center.position.x"
    mounts = ros.node.create_publisher(tf.TFMessage, "/tf_static", qos.LATCHED)
    mounts.publish(build(tf.TFMessage, link("hull", "lens", turn=(-0.5, 0.5, -0.5, 0.5))))
    heard = ros.listen(vision.Detection3DArray, "/sensor_selector/detections")
    node = ros.selector(write_model(tmp_path, sensors=[radar, camera], frame="map")).ready()

    def detections(kind, frame, **position):
        results = [
            {"hypothesis": {"class_id": x, "score": p}}
            for x, p in (("debris", 0.1), ("cargo", 0.8))
        ]
        found = {"results": results, "bbox": {"center": {"position": position}}}
        return build(kind, {"header": {"frame_id": frame}, "detections": [found]})

    def drivers():
        ros.publish("/tf", build(tf.TFMessage, link("map", "hull", x=1000, yaw=math.pi / 2)))
        ros.publish("/tf", build(tf.TFMessage, link("map", "buoy", turn=(0, 0, 0, 0))))
        ros.publish("/info", build(CameraInfo, LENS))
        ros.publish("/sensors/radar", detections(vision.Detection3DArray, "hull", x=100, y=20))
        ros.publish("/sensors/camera", detections(vision.Detection2DArray, "lens", x=220))

    def is_sure():
        return heard and any(x.results[0].hypothesis.score > 0.99 for x in heard[-1].detections)

    ros.until(is_sure, drivers)
    (found,) = heard[-1].detections
    assert (heard[-1].header.frame_id, found.id, found.results[0].hypothesis.class_id) == (
        "map",
        "track/1",
        "cargo",
    )
    assert (found.bbox.center.position.x, found.bbox.center.position.y) == pytest.approx((980, 100))
    ros.until(lambda: int(node.state["bad_transforms"]) > 0)
