"""From labelled bags, a dataset and all the wiring of its sensors."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmpis_ros.datasets.bags.attribution import DOUBTFUL
from rmpis_ros.datasets.bags.object_keys import Keys
from rmpis_ros.datasets.bags.reader import LabelledBags, wiring_model
from rmpis_ros.datasets.bags.recorder import Recorder
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.dataset import Column, Dataset
from rmpis_ros.datasets.discovery import measures
from rmpis_ros.datasets.discovery.candidates import (
    FieldFilter,
    Proposal,
    propose,
    sensor_name,
)
from rmpis_ros.datasets.discovery.devices import Status, health_of, platforms_of
from rmpis_ros.datasets.discovery.geometry import geometry_of
from rmpis_ros.datasets.discovery.pruning import (
    fit_traces,
    one_to_a_detector,
    read_empties,
    require_any,
    without_drift,
)
from rmpis_ros.datasets.discovery.views import base_frame, views_of
from rmpis_ros.datasets.features import worths
from rmpis_ros.errors import quoted
from rmpis_ros.model.types import Model
from rmpis_ros.model.view_reader import SCENE
from rmpis_ros.model.writer import DraftSensor, Entry
from rmpis_ros.sources.routes import Address

_STATUS_EVERY = 4.0  # seconds at most, or it would go stale
_MOSTLY = 0.5
_SHARED = 0.9  # of a sensor's readings have the truth's own names for ids
_ERROR_MARGIN = 1.3  # real errors have long tails
_COMMENTS = {
    "frame": "the fixed frame, into which /tf moves places",
    "base_frame": "the robot's frame, which views are about",
    "watch": "the label is of the whole scene, so views play no part in selection",
    "origin": "the latitude and longitude of its zero",
    "acceleration": "m/s by which a speed may change in a second",
    "top_speed": "m/s",
    "track_timeout": "seconds with no position after which a track ends",
}


class Wired(NamedTuple):
    """All that a fit needs of some bags."""

    dataset: Dataset[Column]
    sensors: Mapping[str, DraftSensor]
    settings: Mapping[str, tuple[Entry, str]]
    """Each with its comment."""
    left: dict[str, str]
    """The topics and fields that are no sensors, and why."""


def measure_again(
    bags: LabelledBags,
    model: Model,
    written: Mapping[str, DraftSensor],
    address: Address,
    progress: Callable[[float], None],
) -> Wired:
    """The dataset of an earlier model's sensors, whose keys are as `written`."""
    dataset, traces = bags.read(model, address, progress)
    dataset, score_worths = _by_worth(bags, dataset, traces)
    sensors = dict(written)
    for name in dataset.columns:
        keys = dict(sensors[name].keys)
        keys.setdefault("rate", traces[name].rate)
        if name in score_worths:
            keys["score_worth"] = score_worths[name]
        sensors[name] = replace(sensors[name], keys=keys)
    return Wired(dataset, sensors, {}, {})


def discover(
    bags: LabelledBags,
    wanted: FieldFilter,
    origin: tuple[float, float] | None,
    address: Address,
    progress: Callable[[float], None],
) -> Wired:
    """The dataset of every field that could be a sensor."""
    truth = bags.label.topic.name if bags.label else None
    proposal = propose(bags.topics, wanted, truth, bags.is_scene, bags.notify)
    settings = geometry_of(bags, proposal, origin, address)
    base = base_frame(bags.frames)
    if base not in (None, "base_link"):
        settings["base_frame"] = base
    require_any(bags, proposal)
    recorder = bags.record(wiring_model(proposal.sensors, settings), address, progress)
    read_empties(recorder.traces, proposal)
    traces = fit_traces(bags, recorder, proposal)
    require_any(bags, proposal)
    dataset = bags.join(
        {n: x for n, x in traces.items() if "field" in proposal.sensors[n]}, proposal.categorical
    )
    dataset = one_to_a_detector(dataset, traces, proposal)
    dataset = without_drift(dataset, traces, proposal)
    require_any(bags, proposal)
    dataset, score_worths = _by_worth(bags, dataset, traces)
    wiring = _wiring(bags, recorder, proposal, score_worths, address)
    settings |= _motion(bags, {name: traces[name] for name in wiring})
    names, sensors = _names(proposal), {}
    views = views_of({x: traces[x] for x in wiring}, bags.topics, bags.frames, base) if base else {}
    for name, keys in wiring.items():
        comments = {}
        if name in views:
            keys["view"], comments["view"] = (
                views[name].view.as_keys(),
                f"from {views[name].source}",
            )
        sensors[names[name]] = DraftSensor({"name": names[name]} | keys, None, comments)
    if views and bags.is_scene:
        settings["watch"] = SCENE
    return Wired(
        _renamed(dataset, names),
        sensors,
        {key: (tuple(x) if key == "origin" else x, _COMMENTS[key]) for key, x in settings.items()},
        proposal.left,
    )


def _motion(bags: LabelledBags, traces: Mapping[str, Trace]) -> Keys:
    """The tracker's settings, as far as the trip shows them."""
    placed = [
        (trace, bags.attributions[name].subjects)
        for name, trace in traces.items()
        if trace.sensor.geometry.position_field
    ]
    settings: Keys = {}
    if placed and bags.truth.is_complete:
        settings |= measures.motion_of(bags.truth.subjects)
    if timeout := measures.track_timeout_of(placed):
        settings["track_timeout"] = timeout
    return settings


def _renamed(dataset: Dataset[Column], names: Mapping[str, str]) -> Dataset[Column]:
    timing = replace(
        dataset.timing,
        rates={names[x]: rate for x, rate in dataset.timing.rates.items() if x in names},
        repeats={names[x]: n for x, n in dataset.timing.repeats.items() if x in names},
    )
    columns = {names[name]: values for name, values in dataset.columns.items()}
    return replace(dataset, columns=columns, timing=timing)


def _by_worth(
    bags: LabelledBags, dataset: Dataset[Column], traces: Mapping[str, Trace]
) -> tuple[Dataset[Column], dict[str, dict[float, float]]]:
    """What scores are worth; and the dataset with each reading kept as often as it is worth."""
    columns, found = dict(dataset.columns), {}
    for name, column in dataset.columns.items():
        if column.scores is None:
            continue
        subjects, trace = bags.attributions[name].subjects, traces[name]
        is_known = subjects != DOUBTFUL
        is_real = (
            (subjects >= 0)[is_known]
            if bags.truth.is_complete and trace.sensor.place_field
            else None
        )
        found[name] = measures.score_worth(
            column, column.scores, dataset.labels, trace.scores[is_known], is_real
        )
        emission = replace(trace.sensor.emission, score_worth=tuple(found[name].items()))
        worth = worths(column.scores, emission) * column.is_read
        is_kept = np.diff(np.floor(worth.cumsum() + 0.5), prepend=0) > 0
        columns[name] = column.take(np.where(is_kept, np.arange(len(worth)), -1))
    return replace(dataset, columns=columns), found


def _wiring(
    bags: LabelledBags,
    recorder: Recorder,
    proposal: Proposal,
    score_worths: Mapping[str, Entry],
    address: Address,
) -> dict[str, Keys]:
    topics = list(dict.fromkeys(keys["topic"] for keys in proposal.sensors.values()))
    regular = [
        Status(*key)
        for key, log in recorder.statuses.items()
        if len(log.times) > 1
        and np.median(np.diff(log.times)) < _STATUS_EVERY
        and not key[0].endswith("_agg")
    ]
    heard = {x.sensor.source.topic: x.heard for x in recorder.traces.values()}

    def agrees(topic: str, status: Status) -> bool:
        if (share := recorder.statuses[status].share_failed(heard[topic])) > _MOSTLY:
            bags.notify(
                f"the status {quoted(status.name)} told of a failure during {share:.0%} of the "
                f"messages on {topic}, so it is not taken for that sensor's `health`"
            )
        return share <= _MOSTLY

    health = health_of(topics, regular, agrees)
    platforms = platforms_of([bags.topics[each] for each in topics], health)
    wiring = {}
    for name, proposed in proposal.sensors.items():
        trace, topic = recorder.traces[name], proposed["topic"]
        keys = wiring[name] = {"platform": platforms[topic]} | proposed
        keys |= _tracking(bags, name, trace) | {"rate": trace.rate}
        if name in score_worths:
            keys["score_worth"] = score_worths[name]
        elif "field" not in keys:
            keys.pop("score_field", None)
        if timeout := measures.timeout_of(trace, bags.legs):
            keys["timeout"] = timeout
        if topic in health:
            where, keys["health"], device = health[topic]
            if device:
                keys["hardware_id"] = device
            if where != address.resolve(address.diagnostics_topic):
                keys["diagnostics_topic"] = where
        for key in keys.keys() & {"topic", "camera_info_topic", "diagnostics_topic"}:
            if address.namespace != "/":
                keys[key] = keys[key].removeprefix(f"{address.namespace}/")
    return wiring


def _tracking(bags: LabelledBags, name: str, trace: Trace) -> Keys:
    """The error of a sensor's places, and whether its ids are its own."""
    keys: Keys = {}
    subjects, error = bags.attributions[name]
    if error is not None:
        key = "position_error" if trace.sensor.geometry.position_field else "bearing_error"
        keys[key] = measures.rounded(
            min(error * _ERROR_MARGIN, 1e5 if trace.sensor.geometry.position_field else 1)
        )
    if trace.sensor.source.track_field and trace.sensor.place_field:
        names = [trace.id_numbers.get(each.name, -2) for each in bags.truth.subjects]
        is_shared = (np.array(names)[subjects] == trace.ids)[subjects >= 0].mean() > _SHARED
        # Only a sensor with no places has need of the others' ids.
        has_need = any(
            x.error is None and (x.subjects >= 0).any() for x in bags.attributions.values()
        )
        if not (is_shared and has_need):
            keys["own_ids"] = True
    return keys


def _names(proposal: Proposal) -> dict[str, str]:
    """A sensor is called by its topic, and by its field too if the topic has others."""
    counts = Counter(keys["topic"] for keys in proposal.sensors.values())
    names = {
        name: sensor_name(keys["topic"], keys["field"] if counts[keys["topic"]] > 1 else "")
        for name, keys in proposal.sensors.items()
    }
    taken = Counter(names.values())
    return {full: name if taken[name] == 1 else full for full, name in names.items()}
