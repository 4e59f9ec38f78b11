"""Fields picked straight from the bytes are those that rosbags wrote."""

import random
from functools import partial

import numpy as np
import pytest

from support.bags import KILTED

# isort: split
from rosbags.interfaces import Nodetype

from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.sources.field_picker import FieldPicker

TYPES = [
    "sensor_msgs/msg/BatteryState",
    "sensor_msgs/msg/Imu",
    "sensor_msgs/msg/JointState",
    "sensor_msgs/msg/NavSatFix",
    "sensor_msgs/msg/PointCloud2",
    "nav_msgs/msg/Path",
    "rcl_interfaces/msg/Parameter",
    "std_msgs/msg/Int64MultiArray",
    "visualization_msgs/msg/Marker",
]


def invent(described, shape, content, leaves, path=""):
    """A random value. `shape` draws its lengths, and `leaves` collects its plain values by path."""
    kind, detail = described
    if kind == Nodetype.NAME:
        fields = KILTED.fielddefs[detail][1]
        members = (invent(each, shape, content, leaves, f"{path}.{name}") for name, each in fields)
        return KILTED.types[detail](*members)
    if kind == Nodetype.BASE:
        if detail[0] == "string":
            leaves[path[1:]] = "".join(content.choices("éß", k=shape.randrange(3)))
        else:
            leaves[path[1:]] = content.randrange(2 if detail[0] == "bool" else 100)
        return leaves[path[1:]]
    element, count = detail
    count = count if kind == Nodetype.ARRAY else shape.randrange(4)
    indices = [index - shape.choice([0, count]) for index in range(count)]
    items = [invent(element, shape, content, leaves, f"{path}[{index}]") for index in indices]
    if element[0] == Nodetype.NAME or element[1][0] == "string":
        return items
    return np.array(items, dtype=element[1][0].replace("byte", "uint8"))


def follow(message, path):
    for step in path.steps:
        is_attribute = isinstance(step, str) and not isinstance(message, dict)
        message = getattr(message, step) if is_attribute else message[step]
    return message[0] if isinstance(message, bytes) else message  # rclpy's form of a byte


@pytest.fixture(params=["rosbags", "rclpy"])
def picker_for(request):
    """Makes a picker as replay does, or as the node does."""

    def make(name, paths):
        if request.param == "rosbags":
            decoder = Decoder(name, "")
            return FieldPicker(name, paths, decoder.decode, decoder.slots_of)
        serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
        from rmpis_ros.ros.message_types import message_class, slots_of

        decode = partial(serialization.deserialize_message, message_type=message_class(name))
        return FieldPicker(name, paths, decode, slots_of)

    return make


@pytest.mark.parametrize("name", TYPES)
def test_every_plain_field_of_every_shape(picker_for, name):
    content = random.Random(0)
    for seed in range(8):
        picker = None
        for is_first in (True, False):
            leaves = {}
            message = invent((Nodetype.NAME, name), random.Random(seed), content, leaves)
            paths = [FieldPath.parse(text) for text in leaves]
            picker = picker or picker_for(name, paths)
            picked = picker.decode(bytes(KILTED.serialize_cdr(message, name)))
            assert isinstance(picked, dict) != is_first
            assert {path.text: follow(picked, path) for path in paths} == leaves


def test_messages_of_one_size_are_not_taken_for_one_shape(picker_for):
    name = "diagnostic_msgs/msg/KeyValue"
    picker = picker_for(name, [path := FieldPath.parse("value")])
    pairs = [("abc", "1234567", True), ("abcdefg", "123", True), ("abc", "7654321", False)] * 2
    for key, value, little_endian in pairs:
        raw = KILTED.serialize_cdr(
            KILTED.types[name](key, value), name, little_endian=little_endian
        )
        assert len(raw) == 24
        assert follow(picker.decode(bytes(raw)), path) == value
