"""How often messages come, while they come at all."""

import numpy as np

from rmpis_ros.arrays import FloatArray

_PAUSE = 3.0  # times the ninth decile of the intervals; a longer one is an outage, and no period


def usual_rate(intervals: FloatArray) -> float | None:
    """Messages a second, given the seconds between them; None if no time passed."""
    if not intervals.any():
        return None
    # Bursts have many short intervals and few long ones, and those few are no outages.
    usual = intervals[intervals <= _PAUSE * max(np.quantile(intervals, 0.9), intervals.mean())]
    is_most = usual.sum() > intervals.sum() / 10 or np.median(usual) > usual.mean() / 2
    return float(1 / (usual if is_most else intervals).mean())
