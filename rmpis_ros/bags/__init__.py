"""Bag storage: from bytes to messages and back, without ROS."""
