"""How the engine's state went over a replay. It grows with changes, never with messages."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.runtime.engine import TICK, Engine
from rmpis_ros.runtime.events import HealthChange, LabelChange, Output, SetChange
from rmpis_ros.runtime.health.sensor import State

T = TypeVar("T")

_MOST_SAMPLES = 800


class Span(NamedTuple):
    """A stretch of time, from `start` until just before `end`."""

    start: float
    end: float


class Steps(Generic[T]):
    """A value that changes now and then. It is None before its first change."""

    __slots__ = ("_times", "_values")

    def __init__(self) -> None:
        self._times = array("d")
        self._values: list[T | None] = []

    def __len__(self) -> int:
        return len(self._times)

    def set(self, time: float, value: T | None) -> None:
        """Note the value from `time` on. Of several at one instant, only the last ever held."""
        if self._times and self._times[-1] >= time:
            self._times.pop()
            self._values.pop()
        if value != (self._values[-1] if self._values else None):
            self._times.append(time)
            self._values.append(value)

    def at(self, time: float) -> T | None:
        """The value at an instant."""
        index = bisect_right(self._times, time)
        return self._values[index - 1] if index else None

    def spans(self, start: float = 0.0, end: float = math.inf) -> Iterator[tuple[Span, T | None]]:
        """Each stretch with one value, from `start` until `end`. There is always a first."""
        index, value = bisect_right(self._times, start), self.at(start)
        while index < len(self._times) and self._times[index] < end:
            yield Span(start, self._times[index]), value
            start, value = self._times[index], self._values[index]
            index += 1
        yield Span(start, end), value


class TrackHistory(NamedTuple):
    """One track. Each value is None while the track does not exist."""

    label: Steps[str]
    max_penalty: Steps[float]
    truth: Steps[str]


class History:
    """The engine's outputs, and the ground truth, as values over time."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.selections: list[SetChange] = []
        self.classifications: list[LabelChange] = []
        """Each track's first label, and each change of it."""
        self.tracks: dict[str, TrackHistory] = {}
        self.active: dict[str, Steps[bool]] = {sensor.name: Steps() for sensor in model.sensors}
        """True or None."""
        self.health: dict[str, Steps[tuple[str, bool]]] = {name: Steps() for name in self.active}
        """Each sensor's state, and whether it is usable."""
        self.guessing: Steps[bool] = Steps()
        """True while the default track has no evidence. No other track is ever without."""
        self.guessing.set(0.0, True)
        self._true_tracks: Iterable[str] = ()
        for steps in self.health.values():
            steps.set(0.0, (State.UNREPORTED.value, True))

    def record(self, outputs: Iterable[Output]) -> None:
        """Take in what the engine put out."""
        for output in outputs:
            if isinstance(output, LabelChange):
                track = self._track(output.track)
                track.max_penalty.set(output.time, output.max_penalty)
                if output.new_label:
                    track.label.set(output.time, output.label)
                    self.classifications.append(output)
            elif isinstance(output, HealthChange):
                self.health[output.sensor].set(output.time, (output.state, output.usable))
            elif isinstance(output, SetChange):
                self._select(output)
            else:
                self.tracks[output.track].label.set(output.time, None)
                self.tracks[output.track].max_penalty.set(output.time, None)

    def record_truth(self, time: float, classes: Mapping[str, str]) -> None:
        """Take in the true class of every target now present."""
        for name in (*self._true_tracks, *classes):
            self._track(name).truth.set(time, classes.get(name))
        self._true_tracks = classes

    def backed(self, track: str, steps: Steps[T]) -> Steps[T]:
        """A track's value, with None wherever it rested on no evidence."""
        if track != DEFAULT_TRACK:
            return steps
        backed: Steps[T] = Steps()
        for span, guessing in self.guessing.spans():
            for part, value in steps.spans(*span):
                backed.set(part.start, None if guessing else value)
        return backed

    def _select(self, change: SetChange) -> None:
        for name in self.selections[-1].selected if self.selections else ():
            self.active[name].set(change.time, None)
        for name in change.selected:
            self.active[name].set(change.time, True)
        self.selections.append(change)

    def _track(self, name: str) -> TrackHistory:
        if name not in self.tracks:
            self.tracks[name] = TrackHistory(Steps(), Steps(), Steps())
        return self.tracks[name]


class BeliefSamples:
    """Beliefs at even intervals. When there are too many, the interval doubles."""

    def __init__(self) -> None:
        self.samples: list[tuple[float, dict[str, FloatArray]]] = []
        self._interval = TICK

    def offer(self, time: float, engine: Engine) -> None:
        """Take a sample if one is due."""
        if self.samples and time < self.samples[-1][0] + self._interval - TICK / 2:
            return
        tracks = engine.classifications()
        self.samples.append(
            (time, {each.track: np.array(list(each.belief.values())) for each in tracks})
        )
        if len(self.samples) > _MOST_SAMPLES:
            del self.samples[1::2]
            self._interval *= 2
