"""Go ahead only while the selector is sure of open water."""

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Bool

from rmpis_ros import read_classification

rclpy.init()
node = rclpy.create_node("helm")
ahead = node.create_publisher(Bool, "go_ahead", 1)
watchdog = node.create_timer(1.0, lambda: ahead.publish(Bool(data=False)))  # if the selector dies


def on_tracks(message: DiagnosticArray) -> None:
    """Level 0 is OK. At any other, or if a mistake could cost much, stop."""
    tracks = [read_classification(status) for status in message.status]
    clear = all(x.level == 0 and x.label == "open_water" and x.max_penalty < 5 for x in tracks)
    ahead.publish(Bool(data=clear and bool(tracks)))
    watchdog.reset()


node.create_subscription(DiagnosticArray, "sensor_selector/classification", on_tracks, 1)
rclpy.spin(node)
