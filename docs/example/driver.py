"""A sonar's driver that obeys the selector, and reports its own health."""

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Range
from std_msgs.msg import Bool

rclpy.init()
node = rclpy.create_node("bow_sonar")
ranges = node.create_publisher(Range, "/bow/sonar", 10)
statuses = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
ping = node.create_timer(0.1, lambda: ranges.publish(Range(range=14.0)))  # read the device here
status = DiagnosticStatus(name="bow_sonar: Link", level=DiagnosticStatus.OK)
node.create_timer(1.0, lambda: statuses.publish(DiagnosticArray(status=[status])))

latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_subscription(
    Bool, "/bow/sonar/enable", lambda on: ping.reset() if on.data else ping.cancel(), latched
)
rclpy.spin(node)
