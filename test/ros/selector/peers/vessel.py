"""A vessel's drivers, which publish reliably. Each SIGUSR1 brings 20 readings of its radar."""

import signal
import sys

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import String

rclpy.init()
node = rclpy.create_node("drivers", namespace=sys.argv[1])
radar = node.create_publisher(String, "sensors/radar", 1000)
diagnostics = node.create_publisher(DiagnosticArray, "diagnostics", 1000)
names = [f"{name}_driver: link" for name in ("radar", "sonar", "camera", "infrared")]
all_well = DiagnosticArray(status=[DiagnosticStatus(name=name) for name in names])


def burst(*_):
    for _ in range(20):
        radar.publish(String(data="warship"))
    print("burst sent", flush=True)


signal.signal(signal.SIGUSR1, burst)
node.create_timer(0.2, lambda: diagnostics.publish(all_well))
rclpy.spin(node)
