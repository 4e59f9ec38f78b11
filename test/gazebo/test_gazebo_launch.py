import pytest

pytest.importorskip("ros2launch", reason="needs ros2launch, which only a ROS installation has")

from support.ros import SelectorView


def test_the_launch_file_starts_both_nodes_on_gazebos_clock(ros):
    words = ("ros2", "launch", "rmpis_ros", "gazebo.launch.py", "gazebo:=false", "namespace:=port")
    process = ros.run(*words)
    selector = SelectorView(ros, "/port").ready()
    assert "height_gauge" in selector.active
    assert selector.state["message"] == "waiting for /clock"
    ros.until(lambda: ros.node.count_subscribers("/port/poses/freighter"))
    assert process.stop() == 0
    assert process.output.count("finished cleanly") == 2
