"""The quality of service of each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Best effort matches every publisher, and brings no stale backlog when a broken link returns.
READINGS = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
STATUSES = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
BACKLOG = QoSProfile(
    depth=100, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)

RELIABLE = QoSProfile(depth=100, reliability=ReliabilityPolicy.RELIABLE)
LATCHED = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
