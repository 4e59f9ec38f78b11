"""Handing a bag's messages to an engine, with the ticks that the node would add."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rmpis_ros.bags.bag import Bag
from rmpis_ros.engine.engine import DISCOVERY, TICK, Engine
from rmpis_ros.errors import InputError
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.replaying.history import BeliefSamples, History
from rmpis_ros.replaying.inlets import open_inlets
from rmpis_ros.replaying.matching import match_routes
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.simulation.truth import read_truth
from rmpis_ros.sources.routes import Address, Route
from rmpis_ros.sources.symbols import read_statuses

_LONGEST_SILENCE = 600.0  # seconds of silence that are ticked through; the rest is one leap
_TICKS_A_SECOND = round(1 / TICK)
_TICKS_TO_PROGRESS = 10


@dataclass
class Observers:
    """Who follows a replay as it runs."""

    progress: Callable[[float], None] = lambda fraction: None
    beliefs: BeliefSamples | None = None


class Feed:
    """One pass of a bag through a new engine. Time is seconds from the bag's first message."""

    def __init__(self, engine: Engine, bag: Bag, address: Address, observers: Observers) -> None:
        self._engine, self._bag, self._observers = engine, bag, observers
        self.history = History(engine.model)
        self._truth = address.resolve(GROUND_TRUTH_TOPIC)
        self.unreadable: Counter[str] = Counter()
        """For each topic of statuses or geometry, how many of its messages could not be decoded."""
        try:
            self.routes, self.warnings = match_routes(engine.model, address, bag.channels)
            self._inlets = open_inlets(self.routes, self._truth, self._refuse)
        except InputError as error:
            raise InputError("; ".join([f"{bag.path}: {error}", *bag.damage])) from None
        self._guessing = True
        self._ticks = 0
        self._span = max(bag.end - bag.start, 1) / 1e9

    def run(self) -> float:
        """Feed every message, and return the time of the bag's end."""
        engine, record, origin = self._engine, self.history.record, self._bag.start
        record(engine.start(0.0, grace=DISCOVERY))
        time = due = 0.0
        for stamp, (sensors, decode, statuses, geometry), raw in self._bag.messages(self._inlets):
            # Time never goes back, unless damage has misplaced a message.
            if (recorded := (stamp - origin) / 1e9) > time:
                time = recorded
                if time > due:
                    due = self._tick_until(time)
            if statuses is not None:
                self._take_statuses(time, statuses, decode, raw)
            if geometry is not None:
                self._take_geometry(time, geometry, decode, raw)
            for sensor in sensors:
                if outputs := engine.message(time, sensor, raw, decode):
                    record(outputs)
            if self._guessing:
                self._follow_evidence(time)
        end = max(time, (self._bag.end - origin) / 1e9)
        self._tick_until(end)
        self._tick(end)
        return end

    def _refuse(self, sensor: Sensor, error: InputError) -> None:
        if sensor.name not in self._engine.planner.settings.exclude:
            raise error

    def _follow_evidence(self, time: float) -> None:
        if self._engine.tracks.has_evidence(DEFAULT_TRACK, time) == self._guessing:
            self._guessing = not self._guessing
            self.history.guessing[DEFAULT_TRACK].set(time, self._guessing or None)

    def _tick_until(self, time: float) -> float:
        """Run the ticks that fall before `time`, and return the time of the next."""
        due = self._ticks / _TICKS_A_SECOND
        last = min(time, due + _LONGEST_SILENCE)
        while due < last:
            self._tick(due)
            if self._ticks % _TICKS_TO_PROGRESS == 0:
                self._observers.progress(min(due / self._span, 1.0))
            self._ticks += 1
            due = self._ticks / _TICKS_A_SECOND
        if due < time:
            self._tick(time)
            self._ticks = math.ceil(time * _TICKS_A_SECOND)
        return self._ticks / _TICKS_A_SECOND

    def _tick(self, time: float) -> None:
        self.history.record(self._engine.tick(time))
        self._follow_evidence(time)
        if self._engine.sighter.detectors:
            self.history.record_contacts(time, self._engine)
        if self._observers.beliefs is not None:
            self._observers.beliefs.offer(time, self._engine)

    def _take_geometry(
        self, time: float, route: Route, decode: Callable[[bytes], Any], raw: bytes
    ) -> None:
        try:
            message = decode(raw)
        except ValueError:
            self.unreadable[route.topic] += 1
        else:
            self.history.record(route.pass_geometry(self._engine, time, message))

    def _take_statuses(
        self, time: float, route: Route, decode: Callable[[bytes], Any], raw: bytes
    ) -> None:
        try:
            message = decode(raw)
            statuses = read_statuses(message)
        except (ValueError, AttributeError):
            self.unreadable[route.topic] += 1
            return
        for topic in route.diagnostics:
            self.history.record(self._engine.report(time, statuses, topic))
        if route.topic == self._truth:
            self.history.record_truth(time, read_truth(message))
