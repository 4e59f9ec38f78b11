"""Prints the fleet selector's diagnostics as lines of JSON.

It adds `reliable`: the readings that a reliable subscriber has had from alpha's radar.
"""

import json

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

rclpy.init()
node = rclpy.create_node("shore")
readings = []


def show(message):
    values = {pair.key: pair.value for pair in message.status[0].values}
    print(json.dumps(values | {"reliable": len(readings)}), flush=True)


node.create_subscription(String, "/alpha/sensors/radar", readings.append, 1000)
node.create_subscription(DiagnosticArray, "/fleet/diagnostics", show, 10)
rclpy.spin(node)
