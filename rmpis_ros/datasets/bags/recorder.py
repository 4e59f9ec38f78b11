"""Listening to bags as the node would, and keeping the sensors' fields and nothing else."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.dataset import check_size
from rmpis_ros.events import OK, OWN_HARDWARE_ID, WARN, Output
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.feed import Feed, Tap
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.fields import read_statuses
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.listener import Listener
from rmpis_ros.sources.routes import Address

LATE = "they came late, by more than `max_age`"

_UNSURE = 0.002  # of a bag, which is too little to judge its size by
_MOST_STATUSES = 2000
_MOST_TIMES = 100  # of one status
_WORDS = {Drop.LATE: LATE, Drop.UNREADABLE: "its message could not be decoded"}


class StatusLog:
    """When one status was heard at first, and when it told of a failure."""

    def __init__(self) -> None:
        self.times = array("d")
        self._changes = array("d")  # to failed, and back, in turn

    def hear(self, time: float, has_failed: bool) -> None:
        """Note it."""
        self.times.extend([time] * (len(self.times) < _MOST_TIMES))
        self._changes.extend([time] * (len(self._changes) % 2 != has_failed))

    def share_failed(self, times: FloatArray) -> float:
        """Of these."""
        return float((np.searchsorted(self._changes, times, "right") % 2).mean())


class Recorder(Listener):
    """A trace for each of a model's sensors, and the statuses that came."""

    def __init__(self, model: Model, address: Address) -> None:
        super().__init__(model)
        self._address, self._offset = address, 0.0
        self.traces = {sensor.name: Trace(sensor) for sensor in model.sensors}
        self.statuses: defaultdict[tuple[str, str, str], StatusLog] = defaultdict(StatusLog)
        """By topic, name and hardware id."""
        self.losses: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """For each sensor, why readings were left out."""
        self.lacks: list[str] = []
        """Why some sensors were not heard."""

    def read(self, leg: Leg, taps: Mapping[str, Tap], progress: Callable[[float], None]) -> None:
        """Go through a bag."""
        before = sum(map(len, self.traces.values()))

        def advance(done: float) -> None:
            more = sum(map(len, self.traces.values())) - before
            check_size(leg.path, before + int(more / min(done + _UNSURE, 1)))  # at this pace
            progress(done)

        self._offset = leg.offset
        self.intake.restart()
        feed = Feed(self.model, leg.bag, self._address, advance, taps)
        for error in feed.misfits.values():
            raise error
        wanted = (route for route in feed.routes if route.sensors or route.cameras)
        self.lacks += [feed.topics.lacking(each) for each in wanted if not feed.topics.has(each)]
        for delivery in feed:
            feed.deliver(self, *delivery)
        counts = self.intake.counts
        for (sensor, cause), count in counts.senseless.items():
            why = _WORDS.get(cause) or str(counts.examples[sensor, cause] or cause.value)
            self.losses[self.model.sensors[sensor].name][why] += count

    def message(
        self, time: float, sensor: str, message: Any, decode: Decode | None = None
    ) -> list[Output]:
        """Keep what a message says, if it is in time."""
        scan = self.intake.open(time, self.model.index(sensor), message, decode)
        if scan.is_placed and scan.measurements:
            scan.base = self.intake.locator.base(time, scan.measurements[0].origin[1])
        self.traces[sensor].add(self._offset + time, scan)
        return []

    def hear_statuses(self, topic: str, time: float, message: Any) -> None:
        """With its topic given, a tap on diagnostics."""
        for name, level, hardware_id in read_statuses(message):
            key = topic, name, hardware_id
            has_room = key in self.statuses or len(self.statuses) < _MOST_STATUSES
            if has_room and not hardware_id.startswith(OWN_HARDWARE_ID):
                self.statuses[key].hear(self._offset + time, level not in (OK, WARN))
