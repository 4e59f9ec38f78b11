"""`python -m` runs the node."""

from rmpis_ros.ros.executables import selector

raise SystemExit(selector())
