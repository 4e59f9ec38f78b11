"""A scenario played out as messages. It has no clock: the caller says how far to go."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.model.field_check import SlotsOf
from rmpis_ros.model.field_types import Message
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.detectors import Detector, in_model_frame, link_fields, place_of
from rmpis_ros.simulation.faults import Faults
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC, reading_fields
from rmpis_ros.simulation.scenario import Fault, Mount, Position, Robot, Scenario, Target
from rmpis_ros.simulation.sensors import SyntheticSensor
from rmpis_ros.simulation.statuses import Drivers
from rmpis_ros.simulation.truth import Truth, truth_fields
from rmpis_ros.sources.routes import (
    CAMERA_INFO,
    DIAGNOSTIC_ARRAY,
    DIAGNOSTICS_TOPIC,
    TF_MESSAGE,
    TF_TOPIC,
)

HIGHEST_RATE = 10_000.0
"""The most readings a second that one sensor can be simulated at."""
_TF_EVERY = 0.1  # seconds

# What happens at one instant happens in this order: a fault is reported before its first noise.
_CHANGE, _TRUTH, _STATUS, _READING = range(4)


@dataclass(order=True)
class _Beat:
    """Something that happens at `start`, and then every `interval` until just before `end`."""

    time: float
    stage: int
    number: int
    action: Callable[[int], Iterable[Message]] = field(compare=False)
    start: float = field(compare=False)
    interval: float = field(compare=False)
    end: float = field(compare=False)
    tick: int = field(default=0, compare=False)

    def move_to(self, tick: int) -> bool:
        # Multiplying, where adding would drift; and rounding to ROS's nanoseconds.
        self.tick, self.time = tick, round(self.start + tick * self.interval, 9)
        return self.time < self.end


class Simulation:
    """The readings, diagnostics and ground truth of one run of a scenario.

    The messages depend on the scenario's seed and on what the simulation is told, never on how
    time is stepped. Use `dataclasses.replace` on the scenario for another seed.
    """

    def __init__(
        self,
        model: Model,
        scenario: Scenario,
        diagnostics_topic: str = DIAGNOSTICS_TOPIC,
        slots_of: SlotsOf | None = None,
    ) -> None:
        """`slots_of` describes message types, so that places can be put as each has them."""
        self._model = model
        has_fixed_frame = model.frame not in (None, model.base_frame)
        self._places_robot = has_fixed_frame and bool(model.has_views or scenario.robot)
        self.time = 0.0
        """How far it has been played."""
        self._scenario = scenario
        self.faults = Faults(model)
        self._drivers = Drivers(model, diagnostics_topic)
        self._present: list[Target] = []
        self._positions: dict[str, Position] = {}
        self._on_since: dict[str, float] = {}
        self._beats: list[_Beat] = []
        self._numbers = count()
        self._report_due = False

        self.topics = dict.fromkeys(
            [GROUND_TRUTH_TOPIC, *sorted(self._drivers.topics)], DIAGNOSTIC_ARRAY
        )
        """The type of each topic that it publishes."""
        self._schedule_sensors(model, slots_of)
        self._schedule(_STATUS, self._report, 0.0, min(1.0, max(model.stale_after / 3, 0.01)))
        self._schedule(_TRUTH, self._tell_truth, 0.0, 1.0)
        for time in {time for target in scenario.targets for time in (target.start, target.end)}:
            self._schedule(_CHANGE, self._change_targets, time)
            if time % 1:
                self._schedule(_TRUTH, self._tell_truth, time)
        for number, fault in enumerate(scenario.faults):
            self._schedule_fault(number, fault)

    def until(self, time: float) -> Iterator[Message]:
        """The messages not yet given, up to and including `time`, in order.

        They are made one by one, so what the simulation is told meanwhile acts at once.
        """
        while self._beats and self._beats[0].time <= time:
            beat = heapq.heappop(self._beats)
            self.time, tick = beat.time, beat.tick
            if beat.move_to(tick + 1):
                heapq.heappush(self._beats, beat)
            yield from beat.action(tick)
        self.time = max(self.time, min(time, self._scenario.duration))

    def skip_to(self, time: float) -> None:
        """Leave out all but the last of whatever repeats before `time`, after a leap of a clock."""
        for beat in self._beats:
            if beat.time < time and beat.interval < math.inf:
                last = int((min(time, beat.end) - beat.start) / beat.interval)
                if not beat.move_to(max(last, beat.tick)):
                    beat.move_to(last - 1)
        heapq.heapify(self._beats)

    def set_active(self, sensors: Iterable[str]) -> None:
        """Tell the adversary which sensors the selector uses."""
        if self.faults.set_active(sensors):
            self._report_soon()

    def set_enabled(self, enable_topic: str, on: bool) -> None:
        """Switch the sensors with this `enable_topic`. They are on until told otherwise."""
        if not on:
            self._on_since[enable_topic] = math.inf
        elif self._on_since.get(enable_topic) == math.inf:
            self._on_since[enable_topic] = self.time

    def set_position(self, pose_topic: str, position: Position) -> None:
        """Say where the targets and sensors with this `pose_topic` are."""
        self._positions[pose_topic] = position

    def _schedule(
        self,
        stage: int,
        action: Callable[[int], Iterable[Message]],
        start: float,
        interval: float = math.inf,
        end: float = math.inf,
    ) -> None:
        end = min(end, self._scenario.duration)
        if start < end:
            beat = _Beat(round(start, 9), stage, next(self._numbers), action, start, interval, end)
            heapq.heappush(self._beats, beat)

    def _schedule_sensors(self, model: Model, slots_of: SlotsOf | None) -> None:
        topics: dict[str, list[SyntheticSensor]] = {}
        for sensor in model.sensors:
            if self._scenario.mounts.get(sensor.name, Mount()).external:
                continue
            synthetic = SyntheticSensor(sensor, model, self._scenario, slots_of)
            if sensor.source.rate > HIGHEST_RATE:
                raise InputError(
                    f"the sensor {quoted(sensor.name)} cannot be simulated "
                    f"at {sensor.source.rate:g} Hz; "
                    f"lower its `rate` to {HIGHEST_RATE:g} or less"
                )
            topics.setdefault(sensor.source.topic, []).append(synthetic)
            self.topics[sensor.source.topic] = sensor.source.type
        for position, (topic, sensors) in enumerate(topics.items()):
            interval = 1 / max(synthetic.sensor.source.rate for synthetic in sensors)
            # Real sensors do not tick in step.
            start = min(interval, 1.0) * (position + 1) / (len(topics) + 1)
            self._schedule(_READING, partial(self._sense, topic, sensors), start, interval)
        detectors = [x.detector for sensors in topics.values() for x in sensors if x.detector]
        mounted = {each.frame: each for each in detectors if each.is_mounted}
        if mounted or self._places_robot:
            self.topics[TF_TOPIC] = TF_MESSAGE
            self._schedule(_STATUS, partial(self._locate, list(mounted.values())), 0.0, _TF_EVERY)
        cameras = {info: x for x in detectors if (info := x.sensor.geometry.camera_info_topic)}
        for topic, camera in cameras.items():
            self.topics[topic] = CAMERA_INFO
            self._schedule(_STATUS, partial(self._calibrate, topic, camera), 0.0, 1.0)

    def _locate(self, detectors: list[Detector], _tick: int) -> Iterator[Message]:
        links = [each.link(self.time, self._positions) for each in detectors]
        if self._places_robot:
            pose = (self._scenario.robot or Robot()).at(self.time)
            links.append(link_fields(self._model.frame, self._model.base_frame, pose))
        yield Message(self.time, TF_TOPIC, TF_MESSAGE, {"transforms": list(filter(None, links))})

    def _calibrate(self, topic: str, camera: Detector, _tick: int) -> Iterator[Message]:
        yield Message(self.time, topic, CAMERA_INFO, camera.camera_info())

    def _schedule_fault(self, number: int, fault: Fault) -> None:
        flaps = fault.kind == "flapping"

        def change(tick: int, ended: bool = False) -> Iterable[Message]:
            if ended or (flaps and tick % 2):
                self.faults.end(number)
            else:
                self.faults.begin(number, fault)
            self._report_soon()
            return ()

        interval = (fault.period or math.inf) / (2 if flaps else 1)
        self._schedule(_CHANGE, change, fault.start, interval, fault.end)
        self._schedule(_CHANGE, partial(change, ended=True), fault.end)

    def _report_soon(self) -> None:
        def report_if_still_due(tick: int) -> Iterable[Message]:
            return self._report(tick) if self._report_due else ()

        self._report_due = True
        self._schedule(_STATUS, report_if_still_due, self.time)

    def _report(self, _tick: int) -> Iterable[Message]:
        self._report_due = False
        return self._drivers.report(self.time, self.faults.of)

    def _change_targets(self, _tick: int) -> Iterable[Message]:
        # Half a nanosecond later, so that rounding cannot put this before the change.
        self._present = self._scenario.present(self.time + 5e-10)
        return ()

    def _tell_truth(self, _tick: int) -> Iterator[Message]:
        objects, frame = {}, in_model_frame(self._model, self._scenario, self.time)
        for each in self._present:
            place = (
                place_of(each, self.time, self._positions) if self._model.has_positions else None
            )
            objects[each.track] = Truth(each.true_class, place and frame.inward(place))
        yield Message(self.time, GROUND_TRUTH_TOPIC, DIAGNOSTIC_ARRAY, truth_fields(objects))

    def _sense(self, topic: str, sensors: list[SyntheticSensor], tick: int) -> Iterator[Message]:
        reports = []
        speaks = False
        for synthetic in sensors:
            sensor = synthetic.sensor
            fault = self.faults.of(sensor.name)
            on_since = self._on_since.get(sensor.health.enable_topic or "", -math.inf)
            running = self.time >= on_since + sensor.health.warmup and not (
                fault and fault.kind in ("silence", "jam")
            )
            scene = self._present, tick, self.time, self._positions, fault
            readings = synthetic.scan(*scene) if running else []
            reports.append((sensor, readings))
            # With nothing in view, only a sensor that is expected to speak regularly does so.
            is_regular = sensor.health.timeout is not None
            if sensor.place_field is not None:
                is_regular = sensor.lists_objects and (is_regular or not sensor.shares_ids)
            speaks = speaks or bool(readings) or (running and is_regular)
        if speaks:
            for fields in reading_fields(reports):
                yield Message(self.time, topic, self.topics[topic], fields)
