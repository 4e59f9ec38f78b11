"""The ROS side of the Gazebo set-up, on the topics and types of the bridge file."""

import pytest

from support.gazebo import Harbour

pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")

FAR = 5000


def test_range_the_native_lidar_pause_and_reset(ros):
    harbour, ticks = Harbour(ros), 0

    def sail(corvette, gauge):
        """What Gazebo does in a tenth of a second."""

        def step():
            nonlocal ticks
            ticks += 1
            for name, x in {"freighter": FAR, "runabout": FAR, "corvette": corvette}.items():
                harbour.pose(name, x, 0)
            harbour.pose("patrol_boat", 0, 50)
            harbour.scan([20, gauge, 20])
            harbour.clock(ticks / 10)

        return step

    # With every vessel out of reach, only the lidar can be what moves the belief.
    ros.until(lambda: ticks > 10, sail(FAR, gauge=20))
    assert harbour.belief("target", "cargo_ship") == pytest.approx(0.25)
    ros.until(lambda: harbour.belief("target", "cargo_ship") > 0.99, sail(FAR, gauge=7))
    assert harbour.labels == {"target": "cargo_ship"}

    ros.until(lambda: harbour.label_near(60) == "warship", sail(60, gauge=20))
    harbour.assert_still()

    ticks = 0
    ros.until(lambda: harbour.belief("target", "cargo_ship") < 0.26, sail(60, gauge=20))
    ros.until(lambda: harbour.label_near(60) == "warship", sail(60, gauge=20))
    assert "height_gauge" in harbour.selector.active
    assert harbour.label_near(FAR) is None
    assert any("id/shore_radar" in each for each in harbour.selector.tracks.values())
