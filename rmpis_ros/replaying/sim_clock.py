"""The simulated time in a bag that has `/clock`."""

import struct

CLOCK = "/clock", "rosgraph_msgs/msg/Clock"

_DRIFT = 0.3  # seconds between the clocks, from which readings may seem late
_PACE = 0.05  # and as a share of the time


class SimClock:
    """It begins at 0 with the first `/clock`, and stands still where that goes back."""

    def __init__(self) -> None:
        self.time = 0.0
        self._latest: float | None = None
        self._first_heard = self._heard = 0.0

    def hear(self, recorded: float, raw: bytes) -> None:
        """Take in a serialised Clock, which was recorded at this time."""
        if len(raw) < 12:
            return
        seconds, nanoseconds = struct.unpack_from("<iI" if raw[1] else ">iI", raw, 4)
        now, self._heard = seconds + nanoseconds / 1e9, recorded
        if self._latest is None or not self._latest:  # 0 means that time has not begun
            self._first_heard = recorded
        else:
            self.time = round(self.time + max(now - self._latest, 0.0), 9)
        self._latest = now

    def warnings(self) -> list[str]:
        """For a run by the recorder's clock: one if the two have parted."""
        recorded = self._heard - self._first_heard
        if abs(self.time - recorded) <= max(_DRIFT, _PACE * recorded):
            return []
        return [
            f"the bag's /clock ran for {self.time:.1f} s in {recorded:.1f} s of recording, so "
            "rates are off and readings may seem late; if the selector uses simulated time, "
            "give --use-sim-time"
        ]
