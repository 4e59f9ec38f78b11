"""Bags and their truth, as a dataset."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from rmpis_ros.datasets.bags.attribution import Attribution, attribute
from rmpis_ros.datasets.bags.detector_fields import shape_of
from rmpis_ros.datasets.bags.label_topic import LabelTopic
from rmpis_ros.datasets.bags.logbook import read_logbook
from rmpis_ros.datasets.bags.logbook_rows import Style
from rmpis_ros.datasets.bags.object_keys import Keys, ids_in
from rmpis_ros.datasets.bags.recorder import LATE, Recorder
from rmpis_ros.datasets.bags.sample import sample_topics
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.bags.truth import Truth
from rmpis_ros.datasets.dataset import Column, Dataset, can_hold_out, check_size
from rmpis_ros.datasets.joining import Series, join
from rmpis_ros.datasets.tables.categories import in_order
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.replaying.feed import Tap, other_transforms
from rmpis_ros.sources.routes import DIAGNOSTIC_ARRAY, Address

_TRUTH = "(the truth)"  # the name of the sensor that reads the labels
_MANY_LOSSES = 0.05


@dataclass(frozen=True)
class Labels:
    """Where the truth is: in a topic, or in one logbook for all the bags or one for each."""

    topic: str | None
    logbooks: Sequence[Path]
    style: Style


def wiring_model(sensors: Mapping[str, Keys], settings: Keys) -> Model:
    """A model that says where to read, and nothing yet of what readings mean."""
    listed: list[Keys] = [
        {"name": name} | x | ({"groups": []} if "field" in x else {}) for name, x in sensors.items()
    ]
    keys = {"format": 2, "classes": ["a", "b"], "penalties": [[0, 1], [1, 0]], "budget": 1}
    return parse_model(yaml.safe_dump(keys | settings | {"sensors": listed}), Path("the wiring"))


class LabelledBags:
    """`read` them for a model; or `record` them, and then `join` the traces that are wanted."""

    def __init__(
        self, legs: Sequence[Leg], labels: Labels, address: Address, notify: Notify
    ) -> None:
        self.legs, self.path, self.notify = legs, legs[0].path, notify
        self.topics, self.frames = sample_topics(legs, address)
        self.truth = Truth()
        self.label = LabelTopic(labels.topic, self.topics) if labels.topic else None
        if len(labels.logbooks) not in (0, 1, len(legs)):
            raise InputError("give one logbook for all the bags, or one for each")
        for number, path in enumerate(labels.logbooks):
            own = legs if len(labels.logbooks) == 1 else legs[number : number + 1]
            read_logbook(path, own, self.truth, labels.style, self._ids(), notify)
        self.is_scene = self.label.is_scene if self.label else self.truth.is_scene
        """Whether the truth is about the scene as a whole, and names no objects."""
        self.attributions: dict[str, Attribution] = {}
        if not (self.is_scene or self.frames.names):
            for warning in other_transforms((x.name, x.type) for x in self.topics.values()):
                notify(warning)

    def record(self, model: Model, address: Address, progress: Callable[[float], None]) -> Recorder:
        """Read what the model's sensors said, and which object each reading was about."""
        if self.label and self.label.keys:
            (reader,) = wiring_model({_TRUTH: self.label.keys}, {}).sensors
            model = replace(model, sensors=(*model.sensors, reader))
        recorder = Recorder(model, address)
        taps: dict[str, Tap] = {
            x.name: partial(recorder.hear_statuses, x.name)
            for x in self.topics.values()
            if x.type == DIAGNOSTIC_ARRAY and "diag" in x.name and x.samples
        }

        def advance(leg: Leg, done: float) -> None:
            progress((leg.number + done) / len(self.legs))

        for leg in self.legs:
            if self.label and not self.label.keys:
                taps[self.label.topic.name] = partial(self.label.hear, self.truth, leg)
            recorder.read(leg, taps, partial(advance, leg))
            if self.label and _TRUTH in recorder.traces:
                self.label.tell(self.truth, recorder.traces[_TRUTH], leg)
            self.truth.end_bag(leg.joined_time(leg.end) + 1)
            for warning in leg.bag.warnings:
                self.notify(warning)
        self._mention_losses(recorder)
        recorder.traces.pop(_TRUTH, None)
        self._mention_absent(recorder.traces)
        self._attribute(recorder.traces)
        return recorder

    def read(
        self, model: Model, address: Address, progress: Callable[[float], None]
    ) -> tuple[Dataset[Column], dict[str, Trace]]:
        """The dataset of a finished model's sensors, and the traces that it comes from."""
        recorder = self.record(model, address, progress)
        for trace in recorder.traces.values():
            if trace.sensor.emission.empty:
                trace.read_empty_as(trace.sensor.emission.empty)
        lacks = list(dict.fromkeys(recorder.lacks))
        traces = {name: x for name, x in recorder.traces.items() if x.sensor.emission.tells_class}
        if not any(map(len, traces.values())):
            raise InputError("; ".join([f"{self.path}: no sensor has a reading", *lacks[:3]]))
        for lack in lacks:
            self.notify(lack)
        return self.join(traces, [x.name for x in model.sensors if x.emission.bins is None]), traces

    def join(self, traces: Mapping[str, Trace], categorical: Collection[str]) -> Dataset[Column]:
        """These traces as rows. A sensor with no reading in any row is left out."""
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
        columns = {}
        for name, picks in joined.picks.items():
            column = traces[name].column(name in categorical).take(np.append(kept[name], -1)[picks])
            if column.is_read.any():
                columns[name] = column
        truth = in_order(Column(joined.labels.astype(float), tuple(self.truth.classes)))
        legs = np.searchsorted([leg.offset - 10 for leg in self.legs], joined.times)
        groups = next((x for x in (legs, joined.subjects) if can_hold_out(x, truth.codes)), None)
        if len(self.legs) > 1 and groups is not legs:
            self.notify("few classes are in more than one bag, so bags are not held out whole")
        return Dataset(self.path, truth.names or (), truth.codes, columns, groups, joined.timing)

    def _ids(self) -> set[str]:
        """Those in the detectors' first messages."""
        shapes = [
            (x, shape_of(x.type, x.decoder.slots_of))
            for x in self.topics.values()
            if x.decoder and x.samples
        ]
        return {
            each for x, shape in shapes if shape for path in shape.ids for each in ids_in(x, path)
        }

    def _attribute(self, traces: Mapping[str, Trace]) -> None:
        if not self.truth.classes:
            raise InputError(f"{self.path}: the truth names no class")
        tracked = {name: each for name, each in traces.items() if each.sensor.has_tracks}
        if not self.is_scene:
            self.attributions = attribute(tracked, self.truth, self.notify)
        scene = [n for n, x in enumerate(self.truth.subjects) if x.name == DEFAULT_TRACK]
        for name, trace in traces.items():
            is_about_it = scene and (self.is_scene or name not in tracked)
            self.attributions.setdefault(
                name, Attribution(np.full(len(trace), scene[0] if is_about_it else -1))
            )

    def _mention_losses(self, recorder: Recorder) -> None:
        by_topic = {x.sensor.source.topic: x for x in recorder.traces.values()}
        for topic, trace in by_topic.items():
            losses = recorder.losses[trace.sensor.name]
            for reason, lost in losses.most_common(1 + (LATE in losses)):
                if reason == LATE or losses.total() > _MANY_LOSSES * len(trace):
                    self.notify(f"{topic}: {lost:,} readings are left out: {reason}")

    def _mention_absent(self, traces: Mapping[str, Trace]) -> None:
        heard = {x.sensor.source.topic: x.heard for x in traces.values() if len(x.heard)}
        for leg in self.legs:
            span = leg.offset - 1, leg.joined_time(leg.end) + 1
            if absent := [name for name, x in heard.items() if not np.ptp(x.searchsorted(span))]:
                self.notify(
                    f"{leg.path}: it lacks {listed(absent)}, which another bag has; "
                    "a topic under another name or namespace counts as another sensor"
                )
