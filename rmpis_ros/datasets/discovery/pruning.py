"""Leaving out the fields that their values show to be no sensors."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rmpis_ros import limits
from rmpis_ros.datasets.bags.fields import CLOCK
from rmpis_ros.datasets.bags.reader import Trip
from rmpis_ros.datasets.bags.recorder import Recording, Trace
from rmpis_ros.datasets.discovery import measures
from rmpis_ros.datasets.discovery.candidates import UNWANTED, Proposal
from rmpis_ros.datasets.leakage import drifts
from rmpis_ros.datasets.screening import are_times, is_clock
from rmpis_ros.datasets.tables.reader import Labelled
from rmpis_ros.errors import InputError
from rmpis_ros.fitting.likelihood import Column


def leave(proposal: Proposal, name: str, reason: str) -> None:
    """Leave one field out."""
    del proposal.sensors[name]
    proposal.left[name] = reason


def require_any(trip: Trip, proposal: Proposal) -> None:
    """Refuse to go on with no sensor that tells a class."""
    if not any("field" in keys for keys in proposal.sensors.values()):
        left = [each for each in proposal.left.items() if each[1] != UNWANTED]
        reasons = "".join(f"; {name}: {why}" for name, why in left[:8])
        raise InputError(f"{trip.path}: no field is left to be a sensor{reasons}")


def fit_traces(trip: Trip, recording: Recording, proposal: Proposal) -> dict[str, Trace]:
    """The traces that have readings which change, and are no clocks."""
    for name, trace in recording.traces.items():
        values = trace.values[~np.isnan(trace.values)]
        reason = ""
        if not (trip.attributions[name].subjects >= 0).any():
            reason = "no reading could be tied to an object" if len(trace) else "no reading"
        elif trace.sensor.geometry.position_field and (not len(values) or not np.ptp(values)):
            continue  # it may still give places
        elif not len(values):
            reason = "no reading"
        elif len(trace.texts) > min(max(len(values) // 2, 20), limits.SYMBOLS):
            reason = "too many different texts"
        elif name in proposal.asked:
            continue
        elif values.min() == values.max():
            reason = "never changes"
        elif are_times(list(trace.texts)) or (
            not trace.texts and not trace.sensor.has_tracks and is_clock(values)
        ):
            reason = CLOCK
        if reason:
            leave(proposal, name, reason)
    return {name: recording.traces[name] for name in proposal.sensors}


def one_to_a_detector(table: Labelled, traces: Mapping[str, Trace], proposal: Proposal) -> Labelled:
    """Keep the most telling field of each topic with places, or those would count twice."""
    labels, best = table.labels.indices, {}
    merits = {
        name: measures.information(table.columns[name], labels) if name in table.columns else -1.0
        for name, trace in traces.items()
        if trace.sensor.place_field
    }
    for name in sorted(merits, key=merits.__getitem__):
        best[traces[name].sensor.source.topic] = name
    columns = dict(table.columns)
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
        raise InputError(f"{table.path}: the sensors give places, but nothing that tells a class")
    return replace(table, columns=kept)


def without_drift(table: Labelled, traces: Mapping[str, Trace], proposal: Proposal) -> Labelled:
    """Leave out the fields that tell the class only by telling the time, as a battery does."""
    columns = dict(table.columns)
    for name, values in table.columns.items():
        is_free = name not in proposal.asked and not traces[name].sensor.has_tracks
        if is_free and drifts(Column.of(name, values), table.labels.indices, table.groups):
            leave(proposal, name, "it drifts one way")
            del columns[name]
    return replace(table, columns=columns)


def read_empties(traces: Mapping[str, Trace], proposal: Proposal) -> None:
    """With no objects to tell apart, to see nothing is a reading like any other."""
    for name, trace in traces.items():
        values = trace.values[np.isfinite(trace.values)]
        if trace.sent_empty and len(values) and not trace.sensor.has_tracks:
            text = "nothing" if trace.texts else str(min(math.floor(values.min()), 0) - 1)
            proposal.sensors[name]["empty"] = text
            trace.read_empty_as(text)
