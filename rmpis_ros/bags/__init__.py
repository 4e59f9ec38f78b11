"""Recording and replaying bags, without ROS."""
