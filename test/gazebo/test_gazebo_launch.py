import pytest

from support.launching import assert_refused, installed, launch
from support.ros import SelectorView


def test_the_launch_file_starts_both_nodes_on_gazebos_clock(ros):
    process = launch(ros, "gazebo", gazebo="false", namespace="port")
    selector = SelectorView(ros, "/port").ready()
    assert "height_gauge" in selector.active
    assert selector.state["message"] == "waiting for /clock"
    ros.until(lambda: ros.node.count_subscribers("/port/poses/freighter"))
    assert process.stop() == 0
    assert process.output.count("finished cleanly") == 2


@pytest.mark.skipif(installed("ros_gz_sim", "ros_gz_bridge"), reason="ros_gz is installed")
def test_without_ros_gz_nothing_starts(ros):
    process = launch(ros, "gazebo")
    assert_refused(ros, process, "install and source ros_gz_")
    assert "gazebo:=false" in process.output
