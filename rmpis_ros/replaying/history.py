"""How the engine's state went over a replay. It grows with changes, never with messages."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.estimate import Estimate
from rmpis_ros.engine.engine import TICK, Engine
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.events import OK, WARN, HealthChange, LabelChange, Output, SetChange
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.steps import Steps, Trail
from rmpis_ros.simulation.truth import nearest_pairs, read_truth
from rmpis_ros.tracking.manager import TrackManager

T = TypeVar("T")

_MOST_SAMPLES = 800


class TrackHistory(NamedTuple):
    """One track. Each value is None while the track does not exist."""

    label: Steps[str]
    max_penalty: Steps[float]
    level: Steps[int]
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
        self.coverage: tuple[list[int], list[int] | None] = [], None
        """As in the last `Snapshot`."""
        self.trails: defaultdict[str, Trail] = defaultdict(Trail)
        self.true_trails: defaultdict[str, Trail] = defaultdict(Trail)
        self.owners: defaultdict[tuple[str, str], Steps[str]] = defaultdict(Steps)
        """For a sensor and one of its own ids, the track that has it."""
        self._places: dict[str, complex] = {}
        self._owners: dict[tuple[str, str], str] = {}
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
                self._track(output.track).label.set(output.time, None)
                self._track(output.track).max_penalty.set(output.time, None)
                self._track(output.track).level.set(output.time, None)

    def record_levels(self, time: float, estimates: Iterable[Estimate]) -> None:
        """Take in how far these tracks' labels can be trusted."""
        for each in estimates:
            if each.name in self.tracks:
                self.tracks[each.name].level.set(time, each.level(time))

    def record_tracks(self, time: float, tracks: TrackManager) -> None:
        """Take in where the tracks are, and the ids that they have."""
        self._places, owners = {}, {}
        for track, each in tracks.roster.tracks.items():
            position, ids = tracks.whereabouts(time, each)
            if not each.estimate or not (position or ids):
                continue
            owners.update(dict.fromkeys(ids.items(), track))
            if position is not None:
                self._track(track)
                self._places[track] = complex(*position)
                self.trails[track].add(time, *position)
        for key, _ in owners.items() ^ self._owners.items():
            self.owners[key].set(time, owners.get(key))
        self._owners = owners

    def record_truth(self, time: float, message: Any) -> None:
        """Take in every object now present. One that no track is named for goes to the nearest."""
        objects = read_truth(message)
        places = {name: each.place for name, each in objects.items() if each.place is not None}
        for name, place in places.items():
            self.true_trails[name].add(time, place.real, place.imag)
        free = {track: x for track, x in self._places.items() if track not in objects}
        lost = {name: x for name, x in places.items() if not len(self._track(name).label)}
        tracks = nearest_pairs(lost, free, self.model.nearby)
        classes = {tracks.get(name, name): each.true_class for name, each in objects.items()}
        for name in (*self._true_tracks, *classes):
            self._track(name).truth.set(time, classes.get(name))
        self._true_tracks = classes

    def backed(self, track: str, steps: Steps[T]) -> Steps[T]:
        """A track's value, with None wherever its level was not OK."""
        backed: Steps[T] = Steps()
        for span, level in self.tracks[track].level.spans():
            for part, value in steps.spans(*span):
                backed.set(part.start, value if level == OK else None)
        return backed

    def mistakes(self, name: str) -> Steps[bool]:
        """While a track has a true class, whether it was labelled wrongly.

        An object of no class is labelled rightly while its level is WARN.
        """
        track = self.tracks[name]
        wrong: Steps[bool] = Steps()
        for span, truth in track.truth.spans():
            steps, right = (
                (track.label, truth) if truth in self.model.classes else (track.level, WARN)
            )
            for part, value in steps.spans(*span):
                wrong.set(part.start, None if truth is None else value != right)
        return wrong

    def nearest(self, x: float, y: float, radius: float) -> Steps[str]:
        """At each tick, the track that was nearest to a place, if any was within the radius."""
        end = max((each.points[-1, 0] for each in self.trails.values()), default=0.0)
        times = np.append(np.arange(0, end, TICK).round(6), end)
        least, owners = np.full(len(times), radius), np.full(len(times), None)
        for track, trail in self.trails.items():
            known = trail.points[[0, -1], 0]
            part = slice(times.searchsorted(known[0]), times.searchsorted(known[1], "right"))
            distances = trail.distances(times[part], x, y)
            owners[part][distances <= least[part]] = track
            least[part] = np.minimum(least[part], distances)
        steps: Steps[str] = Steps()
        for time, track in zip(times.tolist(), owners, strict=True):
            steps.set(time, track)
        return steps

    def _select(self, change: SetChange) -> None:
        for name in self.selections[-1].selected if self.selections else ():
            self.active[name].set(change.time, None)
        for name in change.selected:
            self.active[name].set(change.time, True)
        self.selections.append(change)

    def _track(self, name: str) -> TrackHistory:
        if name not in self.tracks:
            self.tracks[name] = TrackHistory(Steps(), Steps(), Steps(), Steps())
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
