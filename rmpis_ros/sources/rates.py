"""How often messages come, while they come at all."""

import numpy as np

from rmpis_ros.arrays import FloatArray

_PAUSE = 3.0  # times the ninth decile of the intervals; a longer one is an outage, and no period
_BATCHES, _BATCH_SECONDS = 3, 2.0


def usual_rate(intervals: FloatArray) -> float | None:
    """Messages a second, given the seconds between them; None if no time passed."""
    if not intervals.any():
        return None
    longest = _PAUSE * max(np.quantile(intervals, 0.9), intervals.mean())
    pauses = intervals[intervals > longest]
    # A driver that delivers in batches pauses briefly, again and again.
    if len(pauses) >= _BATCHES and np.median(pauses) <= _BATCH_SECONDS:
        longest = _PAUSE * np.median(pauses)
    usual = intervals[intervals <= longest]
    is_most = usual.sum() > intervals.sum() / 10 or np.median(usual) > usual.mean() / 2
    return float(1 / (usual if is_most else intervals).mean())
