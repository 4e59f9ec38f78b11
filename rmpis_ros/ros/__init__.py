"""The ROS programs, and what they share. This is the only folder that imports rclpy."""
