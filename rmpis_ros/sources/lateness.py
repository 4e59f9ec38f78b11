"""Whether a message is further behind than is usual for its sensor.

A message's *lag* is its arrival less its stamp. The two may be on different clocks, so only a
change of lag says anything.
"""

import math
from collections import deque

_DRIFT = 0.02  # seconds a second by which the usual lag may grow; real clocks drift far less
_FRESH = 3  # messages in a row that lower the usual lag, so that one wild stamp does not
_BURST = 4.0  # times real time: stamps that advance so fast are a backlog
_STEADY = 2.0  # seconds for which a new lag must hold, and in which the usual one is first learnt


class Lateness:
    """Follows one sensor."""

    def __init__(self, max_age: float) -> None:
        self._max_age = max_age
        self._steady = max(_STEADY, 2 * max_age)
        self._lags: deque[float] = deque(maxlen=_FRESH)
        self._usual = math.inf
        self._first = self._time = self._stamp = math.nan
        self._plateau = math.inf, math.inf  # the time and lag at which the present lateness began

    def is_late(self, time: float, stamp: float) -> bool:
        """Take in a message, and judge it."""
        lag = time - stamp
        if not self._lags:
            self._first, self._time, self._stamp = time, time, stamp
        waited, advanced = time - self._time, stamp - self._stamp
        self._time, self._stamp = time, stamp
        self._lags.append(lag)
        if len(self._lags) < _FRESH:
            self._usual = max(self._lags)
        self._usual = min(self._usual, max(self._lags))
        if lag > self._usual + self._max_age:
            return not self._has_settled(time, lag)
        self._plateau = math.inf, math.inf
        self._usual = max(self._usual, min(self._usual + _DRIFT * waited, lag))
        # A sensor may begin with a backlog, when nothing is yet known to be usual.
        return (
            time < self._first + self._steady and advanced > _BURST * waited + self._max_age / 100
        )

    def _has_settled(self, time: float, lag: float) -> bool:
        """Whether the lag has stayed level, as after a step of the sensor's clock.

        That of a repeated message rises, and that of a backlog falls.
        """
        since, level = self._plateau
        if abs(lag - level) > self._max_age / 2:
            self._plateau = time, lag
        elif time >= since + self._steady:
            self._usual = lag
        return self._usual == lag
