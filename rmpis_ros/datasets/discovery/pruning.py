"""Leaving out the fields that their values show to be no sensors."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rmpis_ros.datasets.bags.reader import LabelledBags
from rmpis_ros.datasets.bags.recorder import Recorder
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.dataset import Column, Dataset
from rmpis_ros.datasets.discovery import measures
from rmpis_ros.datasets.discovery.candidates import Proposal
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.leakage import drifts
from rmpis_ros.datasets.screening import CONSTANT, DRIFT, NO_READING, UNWANTED, unfit_values
from rmpis_ros.errors import InputError

_FAVOUR = 10  # a size is taken for a scored class only if it says so many times as much


def leave(proposal: Proposal, name: str, reason: str) -> None:
    """Leave one field out."""
    del proposal.sensors[name]
    proposal.left[name] = reason


def require_any(bags: LabelledBags, proposal: Proposal) -> None:
    """Refuse to go on with no sensor that tells a class."""
    if not any("field" in keys for keys in proposal.sensors.values()):
        left = [each for each in proposal.left.items() if each[1] != UNWANTED]
        reasons = "".join(f"; {name}: {why}" for name, why in left[:8])
        raise InputError(f"{bags.path}: no field is left to be a sensor{reasons}")


def fit_traces(bags: LabelledBags, recorder: Recorder, proposal: Proposal) -> dict[str, Trace]:
    """The traces that have readings which change, and are no clocks."""
    for name, trace in recorder.traces.items():
        values, is_asked = trace.values[~np.isnan(trace.values)], name in proposal.asked
        is_constant = not len(values) or values.min() == values.max()
        if not (bags.attributions[name].subjects >= 0).any():
            reason = "no reading could be tied to an object" if len(trace) else NO_READING
        elif trace.sensor.geometry.position_field and is_constant:
            continue  # it may still give places
        else:
            column = Column(values, tuple(trace.texts) or None)
            reason = unfit_values(column, is_asked, has_order=not trace.sensor.has_tracks)
            if not reason and is_constant and not is_asked:
                reason = CONSTANT
        if reason:
            leave(proposal, name, reason)
    return {name: recorder.traces[name] for name in proposal.sensors}


def one_to_a_detector(
    dataset: Dataset[Column], traces: Mapping[str, Trace], proposal: Proposal
) -> Dataset[Column]:
    """Keep the most telling field of each detector, or its places and scores would count twice."""
    labels, best = dataset.labels, {}
    merits = {
        name: measures.information(dataset.columns[name], labels)
        * (_FAVOUR if name in proposal.categorical and trace.sensor.source.score_field else 1)
        if name in dataset.columns
        else -1.0
        for name, trace in traces.items()
        if name in proposal.alternatives
    }
    for name in sorted(merits, key=merits.__getitem__):
        best[traces[name].sensor.source.topic] = name
    columns = dict(dataset.columns)
    for name, trace in traces.items():
        is_silent = name not in columns or not np.ptp(trace.values[~np.isnan(trace.values)])
        if name in merits and best[trace.sensor.source.topic] != name:
            leave(proposal, name, "another of its fields says more")
        elif trace.sensor.geometry.position_field and is_silent:
            proposal.sensors[name].pop("field", None)
        elif name not in columns:
            leave(proposal, name, "no reading has a label")
    kept = {name: x for name, x in columns.items() if "field" in proposal.sensors.get(name, ())}
    if not kept:
        raise InputError(f"{dataset.path}: the sensors give places, but nothing that tells a class")
    return replace(dataset, columns=kept)


def without_drift(
    dataset: Dataset[Column], traces: Mapping[str, Trace], proposal: Proposal
) -> Dataset[Column]:
    """Leave out the fields that tell the class only by telling the time, as a battery does."""
    columns = dict(dataset.columns)
    for name, values in dataset.columns.items():
        is_free = name not in proposal.asked and not traces[name].sensor.has_tracks
        if is_free and drifts(Feature.of(values), dataset.labels, dataset.groups):
            leave(proposal, name, DRIFT)
            del columns[name]
    return replace(dataset, columns=columns)


def read_empties(traces: Mapping[str, Trace], proposal: Proposal) -> None:
    """With no objects to tell apart, to see nothing is a reading like any other."""
    for name, trace in traces.items():
        values = trace.values[np.isfinite(trace.values)]
        if trace.sent_empty and len(values) and not trace.sensor.has_tracks:
            text = "nothing" if trace.texts else str(min(math.floor(values.min()), 0) - 1)
            proposal.sensors[name]["empty"] = text
            trace.read_empty_as(text)
