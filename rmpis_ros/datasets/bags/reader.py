"""Bags and their truth, as the rows of a labelled log."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.bags.attribution import Attribution, attribute
from rmpis_ros.datasets.bags.label_topic import LabelTopic
from rmpis_ros.datasets.bags.logbook import read_logbook
from rmpis_ros.datasets.bags.recorder import Listener, Recording, Trace
from rmpis_ros.datasets.bags.sample import glance
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.truth import Truth
from rmpis_ros.datasets.discovery.candidates import Keys
from rmpis_ros.datasets.joining import Series, join
from rmpis_ros.datasets.tables.categories import Categories, natural_order
from rmpis_ros.datasets.tables.reader import Labelled, check_size, has_reading, picked
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import fold
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.routes import DIAGNOSTIC_ARRAY, Address
from rmpis_ros.sources.symbols import track_name

_TRUTH = "(the truth)"  # the name of the sensor that reads the labels
_MANY_FAULTS = 0.05


@dataclass(frozen=True)
class Labels:
    """Where the truth is: in a topic, or in one logbook for all the bags or one for each."""

    topic: str | None
    logbooks: Sequence[Path]
    zone: tzinfo | None = None
    encoding: str | None = None


def wiring_model(sensors: Mapping[str, Keys], settings: Keys) -> Model:
    """A model that says where to read, and nothing yet of what readings mean."""
    listed: list[Keys] = [
        {"name": name} | x | ({"groups": []} if "field" in x else {}) for name, x in sensors.items()
    ]
    keys = {"format": 2, "classes": ["a", "b"], "penalties": [[0, 1], [1, 0]], "budget": 1}
    return parse_model(yaml.safe_dump(keys | settings | {"sensors": listed}), Path("the wiring"))


class Trip:
    """Call `record`, and then ask for its `rows`."""

    def __init__(self, legs: Sequence[Leg], labels: Labels, notify: Notify) -> None:
        self.legs, self.path, self._notify = legs, legs[0].path, notify
        self.topics, self.frames = glance(legs)
        self.truth = Truth()
        self.label = LabelTopic(labels.topic, self.topics) if labels.topic else None
        if len(labels.logbooks) not in (0, 1, len(legs)):
            raise InputError("give one logbook for all the bags, or one for each")
        for number, path in enumerate(labels.logbooks):
            own = legs if len(labels.logbooks) == 1 else legs[number : number + 1]
            read_logbook(path, own, self.truth, labels.zone, labels.encoding, notify)
        self.is_scene = self.label.is_scene if self.label else self.truth.is_scene
        """Whether the truth is about the scene as a whole, and names no objects."""
        self.attributions: dict[str, Attribution] = {}

    def record(
        self, model: Model, address: Address, progress: Callable[[float], None]
    ) -> Recording:
        """Read what the model's sensors said, and which object each reading was about."""
        listeners: dict[str, Listener] = {}
        if self.label and self.label.keys:
            (reader,) = wiring_model({_TRUTH: self.label.keys}, {}).sensors
            model = replace(model, sensors=(*model.sensors, reader))
        recording = Recording(model, address)
        for topic in self.topics.values():
            if self.label and topic is self.label.topic and not self.label.keys:
                listeners[topic.name] = partial(self.label.hear, self.truth)
            elif topic.type == DIAGNOSTIC_ARRAY and "diag" in topic.name and topic.samples:
                listeners[topic.name] = partial(recording.hear_statuses, topic.name)

        def advance(leg: Leg, done: float) -> None:
            progress((leg.number + done) / len(self.legs))

        for leg in self.legs:
            recording.read(leg, listeners, partial(advance, leg))
            if self.label and _TRUTH in recording.traces:
                self.label.tell(self.truth, recording.traces[_TRUTH], leg)
            self.truth.end_bag(leg.trip_time(leg.end) + 1)
            for warning in leg.bag.warnings:
                self._notify(warning)
        self._mention_faults(recording.traces)
        recording.traces.pop(_TRUTH, None)
        self._mention_absent(recording.traces)
        self._attribute(recording.traces)
        return recording

    def rows_of(
        self, model: Model, address: Address, progress: Callable[[float], None]
    ) -> tuple[Labelled, dict[str, FloatArray], dict[str, Trace]]:
        """The rows and scores of a finished model's sensors, and the traces that they come from."""
        recording = self.record(model, address, progress)
        for trace in recording.traces.values():
            if trace.sensor.emission.empty:
                trace.read_empty_as(trace.sensor.emission.empty)
        lacks = list(dict.fromkeys(recording.lacks))
        traces = {name: x for name, x in recording.traces.items() if x.sensor.emission.tells_class}
        if not any(map(len, traces.values())):
            raise InputError("; ".join([f"{self.path}: no sensor has a reading", *lacks[:3]]))
        for lack in lacks:
            self._notify(lack)
        return *self.rows(
            traces, [x.name for x in model.sensors if x.emission.bins is None]
        ), traces

    def rows(
        self, traces: Mapping[str, Trace], categorical: Collection[str]
    ) -> tuple[Labelled, dict[str, FloatArray]]:
        """These traces joined, and the scores of the readings in each row.

        A sensor with no reading in any row is left out.
        """
        kept = {name: np.flatnonzero(self.attributions[name].subjects >= 0) for name in traces}
        series = {
            name: Series(x.times[kept[name]], x.rate, self.attributions[name].subjects[kept[name]])
            for name, x in traces.items()
            if len(kept[name])
        }
        joined = join(series, self.truth.labeller, self.truth.told) if series else None
        if joined is None or not len(joined.labels):
            about = "has a label" if self.is_scene else "could be tied to an object of the truth"
            raise InputError(f"{self.path}: no reading {about}")
        check_size(self.path, len(joined.labels) * len(series))
        columns, scores = {}, {}
        for name, picks in joined.picks.items():
            rows = np.append(kept[name], -1)[picks]
            values = picked(values_of(traces[name], name in categorical), rows)
            if has_reading(values).any():
                columns[name] = values
                if traces[name].sensor.source.score_field:
                    scores[name] = np.append(traces[name].scores, np.nan)[rows]
        labels = _in_order(self.truth.classes, joined.labels)
        bags = np.searchsorted([leg.offset - 10 for leg in self.legs], joined.times)
        groups = next(
            (x for x in (bags, joined.subjects) if _can_hold_out(x, labels.indices)), None
        )
        if len(self.legs) > 1 and groups is not bags:
            self._notify("few classes are in more than one bag, so bags are not held out whole")
        return Labelled(self.path, labels, groups, columns, joined.timing), scores

    def _attribute(self, traces: Mapping[str, Trace]) -> None:
        if not self.truth.classes:
            raise InputError(f"{self.path}: the truth names no class")
        tracked = {name: each for name, each in traces.items() if each.sensor.has_tracks}
        if not self.is_scene:
            self.attributions = attribute(tracked, self.truth, self._notify)
        scene = [n for n, x in enumerate(self.truth.subjects) if x.name == DEFAULT_TRACK]
        for name, trace in traces.items():
            is_about_it = scene and (self.is_scene or name not in tracked)
            self.attributions.setdefault(
                name, Attribution(np.full(len(trace), scene[0] if is_about_it else -1))
            )

    def _mention_faults(self, traces: Mapping[str, Trace]) -> None:
        for topic, trace in {each.sensor.source.topic: each for each in traces.values()}.items():
            if (lost := trace.faults.total()) > _MANY_FAULTS * len(trace):
                ((reason, _),) = trace.faults.most_common(1)
                self._notify(f"{topic}: {lost:,} readings are left out: {reason}")

    def _mention_absent(self, traces: Mapping[str, Trace]) -> None:
        heard = {x.sensor.source.topic: x.heard for x in traces.values() if len(x.heard)}
        for leg in self.legs:
            span = leg.offset - 1, leg.trip_time(leg.end) + 1
            if absent := [name for name, x in heard.items() if not np.ptp(x.searchsorted(span))]:
                self._notify(
                    f"{leg.path}: it lacks {listed(absent)}, which another bag has; "
                    "a topic under another name or namespace counts as another sensor"
                )


def values_of(trace: Trace, is_categorical: bool) -> FloatArray | Categories:
    """A trace's readings as a column. Numbers are names if it `is_categorical`."""
    values, is_read = trace.values, ~np.isnan(trace.values)
    if not (trace.texts or is_categorical):
        return values
    distinct, indices = np.unique(values[is_read], return_inverse=True)
    if len(distinct) > limits.SYMBOLS:
        raise InputError(
            f"{quoted(trace.sensor.name)} has over {limits.SYMBOLS:,} values, so they are no names"
        )
    texts = list(trace.texts)
    names = [
        texts[int(x)] if texts else str(track_name(float(f"{x:.7g}") if x % 1 else x))
        for x in distinct.tolist()
    ]
    found = _in_order(names, indices)
    numbers = np.full(len(values), len(found.names))
    numbers[is_read] = found.indices
    return Categories(found.names, numbers)


def _in_order(names: Sequence[str], indices: IntArray) -> Categories:
    """Just the names that are used, in natural order, with the spellings of each made one."""
    spellings = {fold(names[each]): names[each] for each in np.unique(indices)[::-1]}
    order = {name: number for number, name in enumerate(sorted(spellings, key=natural_order))}
    numbers = np.array([order.get(fold(name), 0) for name in names], np.intp)
    return Categories(tuple(spellings[name].strip() for name in order), numbers[indices])


def _can_hold_out(groups: IntArray, labels: IntArray) -> bool:
    """Whether most classes are in more than one group."""
    classes = int(labels.max()) + 1
    spread = np.bincount(np.unique(groups * classes + labels) % classes)
    return bool(2 * (spread > 1).sum() > classes)
