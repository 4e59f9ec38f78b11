"""The nodes. This is the only folder that imports rclpy."""
