"""`python -m` runs the node."""

from rmpis_ros.ros.executables import simulator

raise SystemExit(simulator())
