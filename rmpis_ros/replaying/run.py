"""One pass of a bag through an engine, with the ticks that the node would add."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rmpis_ros.bags.bag import Bag
from rmpis_ros.engine.engine import DISCOVERY, TICK, Engine
from rmpis_ros.errors import InputError
from rmpis_ros.events import LabelChange, Output, SetChange
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.replaying.feed import Feed
from rmpis_ros.replaying.history import BeliefSamples, History
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.sources.routes import Address

_LONGEST_SILENCE = 600.0  # seconds of silence that are ticked through; the rest is one leap
_TICKS_A_SECOND = round(1 / TICK)


@dataclass
class Observers:
    """Who follows a replay as it runs."""

    progress: Callable[[float], None] = lambda fraction: None
    beliefs: BeliefSamples | None = None


class Run:
    """The engine must be new. Time is seconds from the bag's first message."""

    def __init__(self, engine: Engine, bag: Bag, address: Address, observers: Observers) -> None:
        self._engine, self._beliefs = engine, observers.beliefs
        self.history = History(engine.model)
        taps = {address.resolve(GROUND_TRUTH_TOPIC): self.history.record_truth}
        self.feed = Feed(engine.model, bag, address, observers.progress, taps)
        try:
            self.warnings = self.feed.lacks()
            for sensor, error in self.feed.misfits.items():
                if sensor not in engine.planner.settings.exclude:
                    raise error
        except InputError as error:
            raise InputError("; ".join([f"{bag.path}: {error}", *bag.damage])) from None
        self._has_detectors = any(sensor.is_detector for sensor in engine.model.sensors)
        self._is_waiting = True  # for the default track to have a label
        self._ticks = 0

    def run(self) -> float:
        """Feed every message, and return the time of the bag's end."""
        engine, feed, record = self._engine, self.feed, self.history.record
        record(engine.start(0.0, grace=DISCOVERY))
        self._follow_levels(0.0, [])
        time = due = 0.0
        for time, inlet, raw in feed:
            if time > due:
                due = self._tick_until(time)
            if outputs := feed.deliver(engine, time, inlet, raw):
                record(outputs)
            if outputs or self._is_waiting:
                self._follow_levels(time, outputs)
        end = max(time, feed.duration)
        self._tick_until(end)
        self._tick(end)
        return end

    def _follow_levels(self, time: float, outputs: list[Output]) -> None:
        """Between ticks, only the levels that these outputs or a first reading may change."""
        tracks = self._engine.tracks.roster.tracks
        names = [each.track for each in outputs if isinstance(each, LabelChange)]
        if any(isinstance(each, SetChange) for each in outputs):
            names = list(tracks)
        found = (tracks[name].estimate for name in (*names, DEFAULT_TRACK) if name in tracks)
        self.history.record_levels(time, filter(None, found))
        self._is_waiting = DEFAULT_TRACK in tracks and not self._engine.label

    def _tick_until(self, time: float) -> float:
        """Run the ticks that fall before `time`, and return the time of the next."""
        due = self._ticks / _TICKS_A_SECOND
        last = min(time, due + _LONGEST_SILENCE)
        while due < last:
            self._tick(due)
            self._ticks += 1
            due = self._ticks / _TICKS_A_SECOND
        if due < time:
            self._tick(time)
            self._ticks = math.ceil(time * _TICKS_A_SECOND)
        return self._ticks / _TICKS_A_SECOND

    def _tick(self, time: float) -> None:
        self.history.record(self._engine.tick(time))
        if self._has_detectors:
            self.history.record_tracks(time, self._engine.tracks)
        self.history.record_levels(time, self._engine.tracks.roster.estimates)
        self._follow_levels(time, [])
        if self._beliefs is not None:
            self._beliefs.offer(time, self._engine)
