"""A look at all of a model's traffic, whichever sensors are active: what `rmpis check` reports."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from rmpis_ros import limits
from rmpis_ros.diagnostics.audit import MISSED_READINGS, in_traffic
from rmpis_ros.diagnostics.coverage import gaps
from rmpis_ros.diagnostics.detections import unread_tracks
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.diagnostics.topics import Topics
from rmpis_ros.engine.engine import TICK, Engine
from rmpis_ros.engine.health.matcher import StatusMatcher
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.events import ERROR, Output, Status
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve
from rmpis_ros.sources.ids import track_name
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.listener import Listener
from rmpis_ros.sources.rates import usual_rate
from rmpis_ros.sources.routes import Route

_RATE_FACTOR = 2.0  # a rate may be this much above or below the declared one
_MOST_INTERVALS = 10_000
_SOLVE_LIMIT = 1.0


@dataclass(frozen=True)
class SensorTraffic:
    """What came for one sensor."""

    name: str
    topic: str
    messages: int
    rate: float | None
    """Messages a second about one track, while they came at all."""
    declared_rate: float
    sensible: float | None
    """The share of its readings that made sense; None if it had none."""
    symbols: dict[str, int]
    """How often it read each symbol, the commonest first."""
    statuses: tuple[str, ...]
    ok: bool


@dataclass(frozen=True)
class Findings:
    """The result of a survey."""

    sensors: tuple[SensorTraffic, ...]
    mismatches: tuple[str, ...]
    notes: tuple[str, ...]
    """What is odd, but need not be wrong."""
    uncovered: float = 0.0
    uncovered_after_attack: float = 0.0
    """Both are those of the set that the node would begin with."""


class _Pace:
    """The intervals between one sensor's messages about one track."""

    def __init__(self, is_switched: bool) -> None:
        self._is_switched = is_switched
        self._last: dict[str | None, float] = {}
        self._intervals: deque[float] = deque(maxlen=_MOST_INTERVALS)
        self.latest = -math.inf

    def note(self, time: float, track: str | None) -> None:
        if track in self._last:
            self._intervals.append(time - self._last[track])
        elif len(self._last) >= limits.TRACKS:
            self._last.clear()
        self._last[track] = self.latest = time

    @property
    def rate(self) -> float | None:
        intervals = np.array(self._intervals)
        if self._is_switched and len(intervals) and (usual := np.median(intervals)):
            intervals = intervals[intervals < _RATE_FACTOR * usual]  # it was off for the others
        return usual_rate(intervals)


class Survey(Listener):
    """Feed it as an engine is fed, and then ask for its `findings`."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._matcher = StatusMatcher(model)
        self._paces = [_Pace(bool(each.health.enable_topic)) for each in model.sensors]
        self._symbols: list[Counter[int]] = [Counter() for _ in model.sensors]
        self._start, self._end = math.inf, -math.inf
        self._failing: dict[int, str] = {}  # the status that last said so, until it takes that back
        # Only an engine can show which objects the node's own choice would leave unread.
        has_objects = any(sensor.has_tracks for sensor in model.sensors)
        self._engine = Engine(model) if has_objects else None
        self._ticked = -math.inf

    def message(
        self, time: float, sensor: str, message: Any, decode: Decode | None = None
    ) -> list[Output]:
        """Count a message and its symbols."""
        index, intake = self.model.index(sensor), self.intake
        self._start, self._end = min(self._start, time), max(self._end, time)
        intake.counts.received[index] += 1
        scan, path = (
            intake.open(time, index, message, decode),
            self.model.sensors[index].source.track_field,
        )
        is_about_one = path is not None and not path.is_array and len(scan.measurements) > 0
        self._paces[index].note(time, track_name(scan.measurements[0].id) if is_about_one else None)
        found = intake.interpret(scan).measurements
        self._symbols[index].update(each.symbol for each in found if each.symbol is not None)
        if self._engine:
            if time >= self._ticked + TICK:
                self._ticked = time
                self._engine.tick(time)
            self._engine.message(time, sensor, message, decode)
        return []

    def transforms(self, time: float, message: Any, static: bool = False) -> list[Output]:
        """Take in a TFMessage."""
        if self._engine:
            self._engine.transforms(time, message, static)
        return super().transforms(time, message, static)

    def camera_info(self, time: float, sensor: str, message: Any) -> list[Output]:
        """Take in a CameraInfo."""
        if self._engine:
            self._engine.camera_info(time, sensor, message)
        return super().camera_info(time, sensor, message)

    def report(
        self, time: float, statuses: Iterable[Status], topic: str | None = None
    ) -> list[Output]:
        """Note whose each status is."""
        statuses = list(statuses)
        for status in statuses:
            (name, _), sensors = self._matcher.hear(topic, status)
            for index in sensors:
                if status.level >= ERROR:
                    self._failing[index] = name
                elif self._failing.get(index) == name:
                    del self._failing[index]
        if self._engine:
            self._engine.report(time, statuses, topic)
        return []

    def findings(
        self, routes: Sequence[Route], topics: Topics, misfits: Mapping[str, InputError]
    ) -> Findings:
        """Judge what has come. `misfits` say why some sensors could not be read at all."""
        model, received = self.model, self.intake.counts.received
        unfit = [Mismatch(name, "field", True, partial(str, why)) for name, why in misfits.items()]
        on = [
            i for i, each in enumerate(model.sensors) if received[i] or not each.health.enable_topic
        ]
        found = [
            *(each for route in routes for each in self._on_route(route, topics)),
            *in_traffic(model, self.intake, self._matcher, on, settled=True),
            *(unread_tracks(self._engine.snapshot(), -math.inf) if self._engine else ()),
        ]
        found = [*unfit, *(each for each in found if each.sensor not in misfits)]
        if not any(self.intake.counts.sensible):
            found.append(Mismatch("", "nothing", True, lambda: "no usable reading came at all"))
        failing = {each.sensor for each in found if each.grave}
        where = {sensor.name: route.topic for route in routes for sensor in route.sensors}
        notes, uncovered = [each.explain() for each in found if not each.grave], [0.0, 0.0]
        notes += [
            f"sensor {quoted(model.sensors[index].name)}: its status {quoted(name)} last reported "
            "a failure, so the selector would not use it"
            for index, name in self._failing.items()
        ]
        if model.has_views:
            solution = solve(Problem.of(model), work_limit=_SOLVE_LIMIT)
            sets = solution.selected, solution.survivors
            uncovered = [model.uncovered(each) for each in sets]
            now, attacked = (gaps(model, each) for each in sets)
            notes += [f"uncovered: {now}; after the worst loss: {attacked}"] * any(uncovered)
        return Findings(
            tuple(
                self._traffic(index, where[sensor.name], sensor.name not in failing)
                for index, sensor in enumerate(model.sensors)
            ),
            tuple(dict.fromkeys(each.explain() for each in found if each.grave)),
            tuple(notes),
            *uncovered,
        )

    def _on_route(self, route: Route, topics: Topics) -> Iterator[Mismatch]:
        if (any(route.diagnostics) or route.cameras) and not topics.has(route):
            yield Mismatch("", "topic", True, partial(topics.lacking, route))
        elif route.diagnostics == [None] and not self._matcher.has_heard:
            yield from topics.statuses_elsewhere(route)
        for sensor in route.sensors:
            index = self.model.index(sensor.name)
            if not self.intake.counts.received[index] and not topics.has(route):
                yield Mismatch(sensor.name, "topic", True, partial(topics.lacking, route))
            elif trouble := self._pace_trouble(index, sensor, route.topic):
                grave, text = trouble
                yield Mismatch.about(sensor.name, "rate", text, grave)

    def _pace_trouble(self, index: int, sensor: Sensor, topic: str) -> tuple[bool, str] | None:
        rate = self._paces[index].rate
        if not self.intake.counts.received[index]:
            if sensor.health.enable_topic is not None:
                return False, f"no message came on {topic}; it may be switched off"
            return True, f"the topic {topic} is there, but no message came; check its driver"
        quiet = self._end - self._paces[index].latest
        sees_nothing = sensor.has_tracks and not (sensor.place_field and sensor.lists_objects)
        may_pause = (
            sensor.health.enable_topic
            or sensor.source.latched
            or (sees_nothing and not sensor.health.timeout)
        )
        if (
            quiet > max(self._end - self._start, MISSED_READINGS / sensor.source.rate) / 2
            and not may_pause
        ):
            return False, f"it stopped {quiet:.0f} s before the other sensors; check its driver"
        if rate is None:
            return None
        if sensor.health.timeout is not None and sensor.health.timeout * rate < 1:
            return (
                True,
                f"at {rate:.3g} Hz it outlasts its `timeout`; raise that above {1 / rate:.2g}",
            )
        if not 1 / _RATE_FACTOR < rate / sensor.source.rate < _RATE_FACTOR:
            # Selection counts on the rate only if there is a horizon, and 1 is the default.
            grave = self.model.horizon is not None or sensor.source.rate != 1
            grave &= (
                sensor.lists_objects or not sensor.source.own_ids
            )  # each vessel has its own pace
            return (
                grave,
                f"it comes at {rate:.3g} Hz, not {sensor.source.rate:g}; set `rate: {rate:.3g}`",
            )
        return None

    def _traffic(self, index: int, topic: str, ok: bool) -> SensorTraffic:
        sensor, counts = self.model.sensors[index], self.intake.counts
        bad = sum(count for (owner, _), count in counts.senseless.items() if owner == index)
        readings = counts.sensible[index] + bad
        return SensorTraffic(
            name=sensor.name,
            topic=topic,
            messages=counts.received[index],
            rate=self._paces[index].rate,
            declared_rate=sensor.source.rate,
            sensible=counts.sensible[index] / readings if readings else None,
            symbols={sensor.symbols[s]: count for s, count in self._symbols[index].most_common()},
            statuses=tuple(self._matcher.matched.get(index, ())),
            ok=ok,
        )
