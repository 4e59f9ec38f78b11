"""Synthetic sensors: readings drawn from the model's own likelihood tables."""

import hashlib
import math
import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from rmpis_ros.errors import quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import DEFAULT_TRACK, Model, Sensor
from rmpis_ros.simulation.messages import Reading
from rmpis_ros.simulation.modes import mode_at
from rmpis_ros.simulation.scenario import Fault, Mount, Scenario, Target

Position = tuple[float, float, float]

_EXACT_IN_FLOAT32 = 2**24


class SyntheticSensor:
    """What one sensor reports about a target.

    Each draw is a hash of the seed, sensor, track and tick. So it does not depend on what else
    was drawn, and runs that differ in their faults or active sets see the same readings.
    """

    def __init__(self, sensor: Sensor, model: Model, scenario: Scenario) -> None:
        self.sensor = sensor
        self.mount = scenario.mounts.get(sensor.name, Mount())
        self._key = f"{scenario.seed}\0{sensor.name}"
        self._values = sensor.symbols if sensor.bins is None else bin_values(sensor.bins)
        self._mode_at = partial(mode_at, model, scenario.seed)
        self._cumulative: dict[int, list[float]] = {}
        self._last: int | None = None
        others = model.penalties - np.eye(len(model.classes))
        self._dearest = {
            name: model.classes[row.argmax()]
            for name, row in zip(model.classes, others, strict=True)
        }

    def read(
        self,
        target: Target,
        tick: int,
        time: float,
        positions: Mapping[str, Position],
        fault: Fault | None,
    ) -> Reading | None:
        """Its reading at its `tick`, if it detects the target."""
        digest = hashlib.blake2b(f"{self._key}\0{target.track}\0{tick}".encode(), digest_size=8)
        detection, draw = (part / 2**32 for part in struct.unpack("<II", digest.digest()))
        if detection >= self._chance_to_detect(target, positions):
            return None
        kind = fault and fault.kind
        if kind in ("error", "flapping"):
            return Reading(self._values[int(draw * len(self._values))], target.track)
        if kind != "stuck" or self._last is None:
            if fault is not None and kind == "spoof":
                target = replace(
                    target, true_class=fault.spoofed_class or self._dearest[target.true_class]
                )
            mode = self._mode_at(target, time)
            if mode not in self._cumulative:
                row = self.sensor.mode_likelihood[mode].tolist()
                self._cumulative[mode] = list(accumulate(row[:-1]))
            self._last = bisect_right(self._cumulative[mode], draw)
        return Reading(self._values[self._last], target.track)

    def samples(self, targets: Iterable[Target]) -> list[Reading]:
        """Readings that between them hold every value and track that it might report."""
        tracks = list(dict.fromkeys(target.track for target in targets if self.watches(target)))
        return [
            *(Reading(value, track) for value in self._values for track in tracks[:1]),
            *(Reading(self._values[0], track) for track in tracks[1:]),
        ]

    def watches(self, target: Target) -> bool:
        """Whether it would report on this target, if that were within reach."""
        can_name = self.sensor.track_field is not None or target.track == DEFAULT_TRACK
        return can_name and self.sensor.name not in target.hidden_from

    def _chance_to_detect(self, target: Target, positions: Mapping[str, Position]) -> float:
        """1 - (distance / reach)^2, and 0 while either position is unknown."""
        if not self.watches(target):
            return 0.0
        if self.mount.reach is None or target.pose_topic is None:
            return 1.0
        here = positions.get(self.mount.pose_topic) if self.mount.pose_topic else (0.0, 0.0, 0.0)
        there = positions.get(target.pose_topic)
        if here is None or there is None:
            return 0.0
        share = math.dist(here, there) / self.mount.reach
        return 1 - share**2 if share < 1 else 0.0


def blind_spots(model: Model, scenario: Scenario, has_positions: bool) -> Iterator[str]:
    """Notices on simulated sensors that can never report on any target."""
    unnamed, unplaced = [], []
    for sensor in model.sensors:
        synthetic = SyntheticSensor(sensor, model, scenario)
        watched = list(filter(synthetic.watches, scenario.targets))
        if synthetic.mount.external:
            continue
        if not watched:
            unnamed.append(sensor.name)
        elif synthetic.mount.reach and not has_positions and all(t.pose_topic for t in watched):
            unplaced.append(sensor.name)
    if unnamed:
        yield (
            f"{listed(unnamed)} cannot see any target: with no `track_field`, a sensor sees only "
            f"the track {quoted(DEFAULT_TRACK)}; give it one, or give a target no `track`"
        )
    if unplaced:
        yield (
            f"{listed(unplaced)} cannot see any target: a `reach` needs the poses that only the "
            "simulator node hears; remove `reach` or `pose_topic`"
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
