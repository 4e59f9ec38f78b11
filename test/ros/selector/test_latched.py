"""What was published before the node started."""

import pytest

from support.engines import sensors_with
from support.models import write_model
from support.ros import LATCHED

# isort: split
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.utilities import get_rmw_implementation_identifier
from std_msgs.msg import String


@pytest.mark.skipif(
    "cyclone" in get_rmw_implementation_identifier(),
    reason="Cyclone DDS gives a backlog that one subscription asks for to the node's others too",
)
def test_only_latched_sensors_are_heard_from_before_and_nothing_counts_twice(ros, tmp_path):
    statuses = [DiagnosticStatus(name=name, level=DiagnosticStatus.ERROR) for name in "bc"]
    ros.node.create_publisher(DiagnosticArray, "/diagnostics", LATCHED).publish(
        DiagnosticArray(status=statuses)
    )
    readings = ros.node.create_publisher(String, "/shared", LATCHED)
    readings.publish(String(data="warship"))
    on, shared = {"latched": True}, {"topic": "/shared"}
    model = write_model(tmp_path, budget=4, sensors=sensors_with(a=on | shared, b=on, d=shared))
    node = ros.selector(model, require="[a, d]").ready()
    node.wait_for(**{"used": 1, "health/b": "error", "health/c": "unreported"})

    readings.publish(String(data="warship"))
    ros.spin(0.3)
    ros.publisher(String, "/shared").publish(String(data="cargo"))  # it keeps no backlog
    node.wait_for(used=5, received=5)

    assert node.transition("deactivate")
    assert node.transition("activate")
    node.wait_for(**{"used": 7, "health/b": "error"})
