"""Whether a track's bearings and its positions are of one object, by the classes that they read.

A camera may see something that no other sensor does, in line with a track. Its readings would then
outvote the track's own, however sure those are.
"""

from collections.abc import Sequence
from operator import add

import numpy as np

from rmpis_ros.arrays import FloatArray

_KEPT = 0.9  # of a side's evidence, at each of its readings
_CONFLICT = -8.0  # the log odds for one class on both sides, against any two
_POSITIONS_SHARE = 2 / 3  # they are of this object for certain


class Agreement:
    """The latest evidence on the class from each side."""

    __slots__ = ("_logs",)

    def __init__(self, classes: int) -> None:
        self._logs = [[0.0] * classes] * 2  # plain numbers, as each reading of a crowd comes here

    def note(self, logs: Sequence[float], worth: float, is_bearing: bool) -> FloatArray | None:
        """Take in a reading's log likelihood. If the sides conflict, return a belief with both."""
        other = self._logs[not is_bearing]
        side = [_KEPT * old + worth * new for old, new in zip(self._logs[is_bearing], logs)]  # noqa: B905 (speed)
        self._logs[is_bearing] = side
        if max(map(add, side, other)) - max(side) - max(other) > _CONFLICT:
            return None
        beliefs = np.exp(self._logs - np.max(self._logs, axis=1, keepdims=True))
        shares = np.array([_POSITIONS_SHARE, 1 - _POSITIONS_SHARE]) / beliefs.sum(axis=1)
        return np.asarray(shares @ beliefs)
