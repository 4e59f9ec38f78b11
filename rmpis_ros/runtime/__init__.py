"""Health, message readers and the engine: events in, outputs out. No clock, no ROS."""
