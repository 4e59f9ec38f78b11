"""Synthetic sensors: readings drawn from the model's own likelihood tables."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from rmpis_ros.errors import quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.field_check import SlotsOf
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.simulation.detectors import Detector, place_of
from rmpis_ros.simulation.draws import draws
from rmpis_ros.simulation.messages import Reading
from rmpis_ros.simulation.modes import mode_at
from rmpis_ros.simulation.scenario import Fault, Mount, Position, Scenario, Target

_EXACT_IN_FLOAT32 = 2**24


class SyntheticSensor:
    """What one sensor reports about a target.

    Each draw is a hash of the seed, sensor, track and tick. So it does not depend on what else
    was drawn, and runs that differ in their faults or active sets see the same readings.
    """

    def __init__(
        self, sensor: Sensor, model: Model, scenario: Scenario, slots_of: SlotsOf | None = None
    ) -> None:
        self.sensor = sensor
        self.detector = Detector(sensor, model, scenario, slots_of) if sensor.is_detector else None
        self.mount = scenario.mounts.get(sensor.name, Mount())
        self._scenario = scenario
        self._view = None if model.watch is None else sensor.geometry.view
        self._key = f"{scenario.seed}\0{sensor.name}"
        self._values = (
            sensor.symbols if sensor.emission.bins is None else bin_values(sensor.emission.bins)
        )
        self._mode_at = partial(mode_at, model, scenario.seed, sensor.name)
        self._cumulative: dict[int, list[float]] = {}
        self._last: int | None = None
        others = model.penalties - np.eye(len(model.classes))
        self._dearest = {
            name: model.classes[row.argmax()]
            for name, row in zip(model.classes, others, strict=True)
        }

    def scan(
        self,
        targets: Iterable[Target],
        tick: int,
        time: float,
        positions: Mapping[str, Position],
        fault: Fault | None,
    ) -> list[Reading]:
        """All that it reports at its `tick`."""
        drawn = [(each, self.read(each, tick, time, positions, fault)) for each in targets]
        if self.detector is None:
            return [reading for _, reading in drawn if reading is not None]
        detect = partial(self.detector.detect, tick=tick, time=time, poses=positions)
        found = [detect(one, place_of(each, time, positions)) for each, one in drawn if one]
        for name, draw, place in self.detector.clutter(tick, time, positions):
            value = self._values[int(draw * len(self._values))]
            found.append(detect(Reading(value, name), place, is_real=False))
        return [reading for reading in found if reading is not None]

    def read(
        self,
        target: Target,
        tick: int,
        time: float,
        positions: Mapping[str, Position],
        fault: Fault | None,
    ) -> Reading | None:
        """Its reading at its `tick`, if it detects the target."""
        detection, draw = draws(2, self._key, target.track, tick)
        if detection >= self._chance_to_detect(target, time, positions) * (1 - self.mount.misses):
            return None
        kind = fault and fault.kind
        if kind in ("error", "flapping"):
            return Reading(self._values[int(draw * len(self._values))], target.track)
        if kind != "stuck" or self._last is None:
            if fault is not None and kind == "spoof":
                dearest = self._dearest.get(target.true_class) or next(iter(self._dearest))
                target = replace(target, true_class=fault.spoofed_class or dearest)
            mode = self._mode_at(target, time)
            if mode not in self._cumulative:
                row = self.sensor.emission.mode_likelihood[mode].tolist()
                self._cumulative[mode] = list(accumulate(row[:-1]))
            self._last = bisect_right(self._cumulative[mode], draw)
        return Reading(self._values[self._last], target.track)

    def samples(self, targets: Iterable[Target]) -> list[Reading]:
        """Readings that between them hold every value and track that it might report."""
        tracks = list(dict.fromkeys(target.track for target in targets if self.watches(target)))
        readings = [
            *(Reading(value, track) for value in self._values for track in tracks[:1]),
            *(Reading(self._values[0], track) for track in tracks[1:]),
        ]
        if self.sensor.source.own_ids:
            return [reading._replace(track="999999999") for reading in readings]
        return readings

    def watches(self, target: Target) -> bool:
        """Whether it would report on this target, if that were within reach."""
        can_name = self.sensor.has_tracks or target.track == DEFAULT_TRACK
        return can_name and self.sensor.name not in target.hidden_from

    def _chance_to_detect(
        self, target: Target, time: float, positions: Mapping[str, Position]
    ) -> float:
        """1 - (distance / reach)^2, and 0 outside its view or while either position is unknown."""
        if not self.watches(target):
            return 0.0
        mount, view = self.mount, self._view
        is_limited = mount.reach is not None and bool(target.pose_topic or target.course)
        if not (is_limited or view):
            return 1.0
        pose = self._scenario.pose_of(self.sensor, time, positions)
        if pose is None or (place := place_of(target, time, positions)) is None:
            return 0.0
        if view and not replace(view, facing_deg=0.0).holds(pose.inward(place)):
            return 0.0
        if mount.reach is None or not is_limited:
            return 1.0
        here, there = (positions[x.pose_topic][2] if x.pose_topic else 0.0 for x in (mount, target))
        share = math.hypot(abs(place - pose.shift), there - here) / mount.reach
        return 1 - share**2 if share < 1 else 0.0


def scenario_notices(model: Model, scenario: Scenario, has_positions: bool) -> Iterator[str]:
    """Notices on classes that the model lacks, and on sensors that can never see a target."""
    if new := sorted({each.true_class for each in scenario.targets}.difference(model.classes)):
        yield f"the model has no class {listed(new)}; to each sensor it will look like another one"
    unnamed, unplaced = [], []
    for sensor in model.sensors:
        synthetic = SyntheticSensor(sensor, model, scenario)
        watched = list(filter(synthetic.watches, scenario.targets))
        needs_poses = synthetic.mount.reach or sensor.place_field
        if synthetic.mount.external:
            continue
        if not watched:
            unnamed.append(sensor.name)
        elif needs_poses and not has_positions and all(t.pose_topic for t in watched):
            unplaced.append(sensor.name)
    if unnamed:
        yield (
            f"{listed(unnamed)} cannot see any target: with no `track_field`, a sensor sees only "
            f"the track {quoted(DEFAULT_TRACK)}; give it one, or give a target no `track`"
        )
    if unplaced:
        yield (
            f"{listed(unplaced)} cannot see any target: a `reach` or a place needs the poses that "
            "only the simulator node hears; give the targets a `position`, not a `pose_topic`"
        )


def bin_values(edges: tuple[float, ...]) -> tuple[float, ...]:
    """A number inside each bin: a whole one if there is any, since the field may be an integer."""
    if not edges:
        return (0.0,)
    inner = []
    for low, high in pairwise(edges):
        middle = low / 2 + high / 2
        choices = (math.floor(middle), math.ceil(middle), middle)
        inner.append(next((float(value) for value in choices if low <= value < high), low))
    if inner and not any(value.is_integer() for value in inner):
        # Bins this narrow are not those of an integer, so stay on their scale.
        return 2 * edges[0] - inner[0], *inner, 2 * edges[-1] - inner[-1]
    # Far out, a float32 field would round the next whole number across the edge.
    first, last = edges[0], edges[-1]
    below = math.ceil(first) - 1.0 if abs(first) < _EXACT_IN_FLOAT32 else first - abs(first) / 1e6
    above = float(math.ceil(last)) if abs(last) < _EXACT_IN_FLOAT32 else last + abs(last) / 1e6
    return below, *inner, above
