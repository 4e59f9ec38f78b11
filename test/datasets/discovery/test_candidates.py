"""Only measurements of the surroundings, or of the robot's body, are taken by default."""

import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros.bags.writer import write_bag
from rmpis_ros.datasets.bags.sample import sample_topics
from rmpis_ros.datasets.bags.timeline import open_legs
from rmpis_ros.datasets.discovery.candidates import FieldFilter, propose
from rmpis_ros.datasets.patterns import Patterns
from rmpis_ros.datasets.screening import COMMAND, COMPUTER, PLACE, SETTING
from rmpis_ros.model.field_types import Message
from rmpis_ros.sources.routes import Address
from support.message_types import install_types


@pytest.fixture
def proposed(tmp_path, monkeypatch):
    """Each message is a topic, a type and perhaps fields."""
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(install_types(tmp_path)))

    def run(*messages, sensors=(), is_scene=True):
        every = [Message(0, x[0], x[1].replace("/", "/msg/"), (*x, {})[2]) for x in messages]
        write_bag(tmp_path / "bag", {each.topic: each.type for each in every}, every)
        with open_legs([tmp_path / "bag"]) as legs:
            topics, _ = sample_topics(legs, Address())
        wanted, notices = FieldFilter(*(Patterns("", x) for x in (sensors, (), ()))), []
        found = propose(topics, wanted, None, is_scene, notices.append)
        found.notices = notices
        return found

    return run


@pytest.mark.parametrize(
    ("topic", "kind", "reason"),
    [
        ("/nav_vel", "geometry_msgs/Twist", COMMAND),
        ("/base/cmd_vel", "geometry_msgs/TwistStamped", COMMAND),
        ("/wamv/thrusters/left/thrust", "std_msgs/Float64", COMMAND),
        ("/desiredDepth", "std_msgs/Float64", COMMAND),
        ("/pad", "sensor_msgs/Joy", COMMAND),
        ("/servo/in/state", "sensor_msgs/JointState", COMMAND),
        ("/rtk", "geometry_msgs/PointStamped", PLACE),
        ("/filter", "geometry_msgs/PoseWithCovarianceStamped", PLACE),
        ("/compass/deg", "std_msgs/Float64", PLACE),
        ("/baro/rel_alt", "std_msgs/Float64", PLACE),
        ("/uwb/loc", "geometry_msgs/Vector3", PLACE),
        ("/flight/mode", "std_msgs/String", SETTING),
        ("/camera/exposure", "std_msgs/Float32", SETTING),
        ("/monitor/cpu_percent", "std_msgs/Float32", COMPUTER),
        ("/fix", "sensor_msgs/NavSatFix", PLACE),
        ("/scan", "sensor_msgs/LaserScan", SETTING),
    ],
)
def test_what_is_no_measurement_is_left_with_its_reason(proposed, topic, kind, reason):
    found = proposed((topic, kind))
    assert (found.sensors, reason in found.left.values()) == ({}, True)


@pytest.mark.parametrize(
    ("topic", "kind", "fields"),
    [
        ("/thrusters/left/current", "std_msgs/Float32", {"data"}),
        ("/thrust/measured", "std_msgs/Float32", {"data"}),
        ("/dvl/altitude", "std_msgs/Float32", {"data"}),
        ("/bumper/state", "std_msgs/Bool", {"data"}),
        ("/gps/vel", "geometry_msgs/TwistStamped", {"twist"}),
        ("/drive_controller/odom", "nav_msgs/Odometry", {"twist"}),
        ("/imu/data", "sensor_msgs/Imu", {"angular_velocity", "linear_acceleration"}),
        ("/sonar", "sensor_msgs/Range", {"range"}),
    ],
)
def test_what_is_one_is_taken(proposed, topic, kind, fields):
    taken = proposed((topic, kind)).sensors.values()
    assert {keys["field"].partition(".")[0] for keys in taken} == fields


@pytest.mark.parametrize(
    ("sensors", "count"),
    [
        (["*"], 6),
        (["/imu"], 6),
        (["*", "/imu.orientation"], 10),
        (["/cmd*"], 6),
        (["*", "cmd_vel"], 12),
    ],
)
def test_a_pattern_that_fits_nothing_else_takes_it(proposed, sensors, count):
    found = proposed(
        ("/imu", "sensor_msgs/Imu"), ("/cmd_vel", "geometry_msgs/Twist"), sensors=sensors
    )
    assert len(found.sensors) == count


def test_a_keypoint_is_no_hypothesis(proposed):
    keys = next(iter(proposed(("/yolo", "yolo_like/DetectionArray")).sensors.values()))
    assert (keys["field"], keys["score_field"]) == ("detections[].class_name", "detections[].score")


@pytest.mark.parametrize(
    ("z", "path"), [(0, "results[0].pose.pose.position"), (4, "bbox.center.position")]
)
def test_a_box_in_pixels_gives_way_to_the_hypothesis_pose(proposed, z, path):
    seen = {"bbox": {"center": {"position": {"x": 320, "y": 200, "z": z}}}}
    seen["results"] = [{"pose": {"pose": {"position": {"z": 4}}}}]
    found = proposed(
        ("/oak", "vision_msgs/Detection3DArray", {"detections": [seen]}), is_scene=False
    )
    assert {keys["position_field"] for keys in found.sensors.values()} == {f"detections[].{path}"}


@pytest.mark.parametrize(("column", "is_doubted"), [(1000, False), (300, True)])
def test_the_camera_is_that_whose_pixels_fit(proposed, column, is_doubted):
    seen = {"detections": [{"bbox": {"center": {"position": {"x": column}}}}]}
    found = proposed(
        ("/cam/depth/camera_info", "sensor_msgs/CameraInfo", {"width": 640}),
        ("/cam/rgb/camera_info", "sensor_msgs/CameraInfo", {"width": 1280}),
        ("/boxes", "vision_msgs/Detection2DArray", seen),
        is_scene=False,
    )
    assert {keys["camera_info_topic"] for keys in found.sensors.values()} == {
        "/cam/rgb/camera_info"
    }
    assert any("/cam/depth/camera_info" in each for each in found.notices) == is_doubted
