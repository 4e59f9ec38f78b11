import sys

import pytest

pytest.importorskip("rclpy")

from rmpis_ros.errors import InputError
from rmpis_ros.ros.message_types import message_class, sensor_class
from support.engines import sensors_with
from support.models import make_model


def test_a_model_can_import_message_types_and_nothing_else(tmp_path, monkeypatch):
    (tmp_path / "lookalike" / "msg").mkdir(parents=True)
    for folder in ("lookalike", "lookalike/msg"):
        (tmp_path / folder / "__init__.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    for package in ("lookalike", "this", "os", "absent"):
        with pytest.raises(InputError, match="no message package"):
            message_class(f"{package}/msg/Thing")
    assert not {"lookalike", "this"} & set(sys.modules)


@pytest.mark.parametrize(
    ("kind", "field", "cause"),
    [
        ("sensor_msgs/Imu", "orientation_covariance[-9]", None),
        ("diagnostic_msgs/DiagnosticArray", "status[].values[0].key", None),
        ("sensor_msgs/Rnage", "range", "type: .* did you mean 'Range'"),
        ("sensor_msgs/Range", "rnage", "field: .* did you mean 'range'"),
        ("sensor_msgs/Range", "range[0]", "no array"),
        ("sensor_msgs/Range", "range.real", "goes on past a float"),
        ("sensor_msgs/Range", "header", "add one of its fields: stamp, frame_id"),
        ("sensor_msgs/LaserScan", "ranges", r"add \[0\]"),
        ("sensor_msgs/Imu", "orientation_covariance[9]", "past the end"),
        ("diagnostic_msgs/DiagnosticArray", "status.name", "passes through an array"),
    ],
)
def test_a_field_path_is_checked_against_its_type(tmp_path, kind, field, cause):
    model = make_model(tmp_path, sensors=sensors_with(a={"type": kind, "field": field}))
    if cause is None:
        assert sensor_class(model.sensors[0]).__name__ == kind.split("/")[1]
    else:
        with pytest.raises(InputError, match=cause):
            sensor_class(model.sensors[0])
