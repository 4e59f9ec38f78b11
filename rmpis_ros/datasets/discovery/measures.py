"""Timeouts, the worth of scores, and the motion of objects, as a trip shows them."""

from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.bags.truth import Subject
from rmpis_ros.datasets.dataset import Column
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.leakage import counts_of

_MISSED = 5  # messages
_LEAST_TIMEOUT = 1.0  # seconds, which a busy computer may take
_MOST_SILENT = 0.2  # of the time; a sensor that is silent for longer speaks only when it has news
_BANDS, _ROWS_TO_A_BAND = 8, 60
_LEAST_WORTH = 0.02
_COARSE = 8  # bins, for a first idea of what a number says
_STRIDE = 0.5  # seconds over which a velocity is measured


def rounded(value: float) -> float:
    """To two digits."""
    return float(f"{value:.2g}")


def timeout_of(trace: Trace, legs: Sequence[Leg]) -> float | None:
    """The silence that means failure; None for a sensor that may have nothing to say."""
    parts = np.split(trace.heard, trace.heard.searchsorted([leg.offset for leg in legs[1:]]))
    gaps = np.concatenate([np.diff(each) for each in parts])
    gaps = gaps[gaps * trace.rate > 0.5]  # those of a batch are as one message
    is_by_object = trace.sensor.has_tracks and not trace.sensor.lists_objects
    if len(gaps) < 2 * _MISSED or is_by_object:
        return None
    usual = float(np.quantile(gaps, 0.9))
    timeout = rounded(max(_MISSED * usual, _LEAST_TIMEOUT))
    silent = gaps[gaps > timeout].sum() + sum(
        max(leg.offset + leg.end - leg.start - each[-1] - timeout, 0)
        for leg, each in zip(legs, parts, strict=True)
        if len(each)
    )
    is_detector = trace.sensor.lists_objects or trace.sensor.source.score_field
    if is_detector and not trace.sent_empty:
        return None if silent else timeout
    return (
        timeout
        if silent < _MOST_SILENT * gaps.sum() and usual < 3 * np.median(gaps) + 1 / trace.rate
        else None
    )


def _coarse(column: Column) -> tuple[IntArray, int]:
    feature = Feature.of(column)
    merged = feature.merged(_COARSE)
    return merged[feature.symbols].astype(np.intp), int(merged[-1])


def information(column: Column, labels: IntArray) -> float:
    """About how much a column says of the class, in nats, less what chance would give."""
    symbols, size = _coarse(column)
    counts = counts_of(symbols, size, labels)[:, :size]
    by_chance = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    seen = counts > 0
    found = (counts[seen] * np.log(counts[seen] / by_chance[seen])).sum()
    return float(found - (len(counts) - 1) * (size - 1) / 2) / len(labels)


def score_worth(
    column: Column,
    scores: FloatArray,
    labels: IntArray,
    all_scores: FloatArray,
    is_real: BoolArray | None,
) -> dict[float, float]:
    """For each band of scores, its worth beside that of the best band.

    That is how far its readings point to the true class more often than chance would have it,
    times the share of its detections that are real, if that `is_real` says of `all_scores`.
    """
    symbols, size = _coarse(column)
    rows = np.flatnonzero((symbols < size) & np.isfinite(scores))
    symbols, scores, labels = symbols[rows], scores[rows], labels[rows]
    is_scored = np.isfinite(all_scores)
    spread = scores if is_real is None else all_scores[is_scored]
    count = min(max(len(rows) // _ROWS_TO_A_BAND, 1), _BANDS)
    edges = (
        np.unique([float(f"{x:.3g}") for x in np.quantile(spread, np.arange(count) / count)])
        if len(rows)
        else np.zeros(1)
    )

    def bands(some: FloatArray) -> IntArray:
        return np.asarray(np.maximum(edges.searchsorted(some, "right") - 1, 0))

    def share(some: FloatArray, hits: FloatArray) -> FloatArray:
        """With a little of the whole in each band, so that a thin one is not wild."""
        sums, sizes = (np.bincount(bands(some), x, len(edges)) for x in (hits, None))
        return np.asarray((sums + 5 * (hits.mean() if len(hits) else 1)) / (sizes + 5))

    worth = np.ones(len(edges))
    if len(rows):
        counts = counts_of(symbols, size, labels) + 0.5
        likelihood = counts / counts.sum(axis=1, keepdims=True)
        posterior = likelihood / likelihood.sum(axis=0)
        by_chance = posterior[labels] @ np.bincount(symbols, minlength=size + 1) / len(rows)
        skill = share(scores, posterior[labels, symbols] - by_chance)
        worth = np.maximum(skill, 0) if skill.max() > _LEAST_WORTH else worth
    if is_real is not None:
        worth = worth / worth.max() * share(spread, is_real[is_scored].astype(float))
    worth = _rising(worth)
    worth = np.maximum(worth / max(worth.max(), 1e-9), _LEAST_WORTH).round(2)
    is_new = np.diff(worth, prepend=-1) != 0
    return dict(zip(edges[is_new].tolist(), worth[is_new].tolist(), strict=True))


def _rising(values: FloatArray) -> FloatArray:
    """The nearest numbers that never fall."""
    means = [
        [values[i : j + 1].mean() if j >= i else np.inf for j in range(len(values))]
        for i in range(len(values))
    ]
    return np.array([max(min(row[k:]) for row in means[: k + 1]) for k in range(len(values))])


def motion_of(subjects: Sequence[Subject]) -> dict[str, float]:
    """The model's `acceleration` and `top_speed`, if the objects' true places show them."""
    speeds, changes = [], []
    for subject in subjects:
        times, x, y = np.array(subject.trail).reshape(-1, 3).T
        rows = np.unique((times / _STRIDE).round(3) // 1, return_index=True)[1]
        seconds = np.diff(times[rows])
        velocities = np.diff((x + 1j * y)[rows]) / seconds
        speeds += np.abs(velocities).tolist()
        changes += (np.abs(np.diff(velocities)) / np.sqrt(seconds[1:])).tolist()
    if len(changes) < 10:
        return {}
    return {
        "acceleration": rounded(np.clip(np.quantile(changes, 0.95), 0.5, 100)),
        "top_speed": rounded(np.clip(1.5 * np.quantile(speeds, 0.99), 10, 1000)),
    }


def track_timeout_of(placed: Sequence[tuple[Trace, IntArray]]) -> float | None:
    """Longer than any sensor with positions usually goes without seeing an object."""
    longest = []
    for trace, subjects in placed:
        order = np.argsort(subjects, kind="stable")
        order = order[subjects[order] >= 0]
        gaps = np.diff(trace.times[order])[np.diff(subjects[order]) == 0]
        if len(gaps):
            longest.append(max(2 * float(np.quantile(gaps, 0.98)), _MISSED / trace.rate))
    return rounded(max(longest)) if longest else None
