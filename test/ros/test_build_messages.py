import math

import pytest

from rmpis_ros.errors import InputError

pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")

from rclpy.serialization import deserialize_message, serialize_message

from rmpis_ros.ros.message_types import message_class
from rmpis_ros.ros.messages import build
from rmpis_ros.sources.ids import track_name


def sent(kind, fields, stamp_ns=None):
    """The message as a subscriber gets it."""
    found = message_class(kind)
    return deserialize_message(serialize_message(build(found, fields, stamp_ns)), found)


def test_an_int_survives_a_float_field_and_the_header_is_stamped():
    message = sent("sensor_msgs/Range", {"range": 1, "header": {"frame_id": "a"}}, 5 * 10**9 + 3)
    assert (message.range, message.header.frame_id) == (1.0, "a")
    assert (message.header.stamp.sec, message.header.stamp.nanosec) == (5, 3)


def test_arrays_of_every_kind_are_filled():
    imu = sent("sensor_msgs/Imu", {"orientation_covariance": [None, 1, ..., 2]})
    assert list(imu.orientation_covariance) == [0, 1, 0, 0, 0, 0, 0, 0, 2]
    assert imu.orientation.w == 1, "defaults are kept"
    markers = sent("visualization_msgs/MarkerArray", {"markers": [None, {"id": "3"}]}).markers
    assert [marker.id for marker in markers] == [0, 3]
    assert list(sent("std_msgs/UInt8MultiArray", {"data": [1.0, "2"]}).data) == [1, 2]


def test_a_level_becomes_bytes_and_a_blank_stays_nan():
    assert sent("diagnostic_msgs/DiagnosticStatus", {"level": 2}).level == b"\x02"
    assert math.isnan(sent("std_msgs/Float32", {"data": math.nan}).data)


def test_a_track_named_by_a_uuid_is_read_back_under_that_name():
    name = "0123456789abcdef" * 2
    assert track_name(sent("unique_identifier_msgs/UUID", {"uuid": name}).uuid) == name
    assert track_name(sent("unique_identifier_msgs/UUID", {"uuid": "1"}).uuid) == "1".zfill(32)
    with pytest.raises(InputError, match="a UUID cannot hold 'alpha'"):
        sent("unique_identifier_msgs/UUID", {"uuid": "alpha"})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"rnge": 1}, "did you mean 'ranges'"),
        ({"ranges": 1}, "it is an array"),
        ({"range_min": [1]}, "it is not an array"),
        ({"header": 1}, "it is a message"),
        ({"range_min": {"x": 1}}, "it has no fields"),
        ({"ranges": ["far"]}, "LaserScan.ranges: .* cannot hold 'far'"),
    ],
)
def test_fields_that_do_not_fit_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        build(message_class("sensor_msgs/LaserScan"), fields)
