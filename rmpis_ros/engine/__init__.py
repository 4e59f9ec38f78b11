"""The engine: events in, outputs out. No clock, no ROS."""
