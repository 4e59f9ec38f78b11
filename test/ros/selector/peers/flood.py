"""Publishes arrays that take far longer to read than to send, thousands of times a second."""

import time

import rclpy
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from std_msgs.msg import Int32MultiArray

rclpy.init()
node = rclpy.create_node("flood")
publisher = node.create_publisher(Int32MultiArray, "sensors/a", qos_profile_sensor_data)
raw = serialize_message(Int32MultiArray(data=[1] * 200))
while True:
    publisher.publish(raw)
    time.sleep(0.0002)
