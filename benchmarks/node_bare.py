"""The yardstick: a node on the same executor that counts readings and echoes statuses."""

import sys
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from node_rig import SENSORS
from rclpy.node import Node
from sensor_msgs.msg import Range

from rmpis_ros.ros import process, qos


class Bare(Node):
    """It has the selector's topics and none of its work."""

    def __init__(self) -> None:
        super().__init__("sensor_selector")
        self.received = 0
        echo = self.create_publisher(DiagnosticArray, "~/active_sensors", qos.LATCHED)
        self.reports = self.create_publisher(DiagnosticArray, "/report", qos.RELIABLE)
        self.create_subscription(DiagnosticArray, "/health", echo.publish, qos.STATUSES)
        for name in SENSORS:
            self.create_subscription(Range, f"/sensors/{name}", self.count, qos.READINGS)
        self.create_timer(1.0, self.report)

    def count(self, _message: Any) -> None:
        """Count a reading. In a flood the executor never gets to the timer, so report here too."""
        self.received += 1
        if self.received % 10_000 == 0:
            self.report()

    def report(self) -> None:
        """Publish the count as the selector does."""
        values = [KeyValue(key="received", value=str(self.received))]
        message = DiagnosticArray(status=[DiagnosticStatus(values=values)])
        message.header.stamp = self.get_clock().now().to_msg()
        self.reports.publish(message)


if __name__ == "__main__":
    sys.exit(process.run(Bare))
