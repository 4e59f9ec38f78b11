"""Pairing tracks with detections: the best pairing as a whole, and how sure each pair is."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

Pair = tuple[int, int]
"""A track and a detection."""

_FEW_PAIRS = 1500  # up to here, trying them all is quicker than a tree
_CANDIDATES = 6  # past it, the points that one centre may have, so that a flood costs little


def within(
    points: Sequence[complex], centres: Sequence[complex], radii: Sequence[float]
) -> list[Pair]:
    """Each centre with the points inside its radius; of many, only the nearest few."""
    if len(points) * len(centres) <= _FEW_PAIRS:
        return [
            (row, column)
            for row, (centre, radius) in enumerate(zip(centres, radii, strict=True))
            for column, point in enumerate(points)
            if abs(point - centre) < radius
        ]
    distances, columns = cKDTree(_rows(points)).query(_rows(centres), _CANDIDATES)
    is_inside = distances < np.array(radii)[:, None]
    return list(zip(is_inside.nonzero()[0].tolist(), columns[is_inside].tolist(), strict=True))


def spacing(points: Sequence[complex], centres: Sequence[complex], rank: int) -> list[float]:
    """From each centre, which is one of the points, the distance to its nth neighbour."""
    if len(points) * len(centres) <= _FEW_PAIRS:
        return [sorted([abs(point - centre) for point in points])[rank] for centre in centres]
    distances: list[float] = (
        cKDTree(_rows(points)).query(_rows(centres), [rank + 1])[0][:, 0].tolist()
    )
    return distances


def assign(gains: Mapping[Pair, float]) -> dict[Pair, float]:
    """The pairs of greatest total gain, with no track or detection twice. Gains are positive logs.

    Each comes with 2p - 1, where p is its chance against the best exchange with one other track.
    That is 1 if it has no rival, and 0 if its detection fits another track as well.
    """
    if len({track for track, _ in gains}) == len({found for _, found in gains}) == len(gains):
        return dict.fromkeys(gains, 1.0)
    tracks, detections = map(Counter, zip(*gains, strict=True))
    sure = {pair: 1.0 for pair in gains if tracks[pair[0]] == detections[pair[1]] == 1}
    contested = {pair: gain for pair, gain in gains.items() if pair not in sure}
    owned = _best(contested)
    owners = {detection: track for track, detection in owned.items()}
    margins = dict.fromkeys(owners, math.inf)
    for (rival, wanted), gain in contested.items():
        if (owner := owners.get(wanted, rival)) != rival:
            offered = owned.get(rival, -1)
            loss = gains[owner, wanted] - gain
            loss += gains.get((rival, offered), 0.0) - gains.get((owner, offered), 0.0)
            margins[wanted] = min(margins[wanted], loss)
    return sure | {pair: math.tanh(max(margins[pair[1]], 0) / 2) for pair in owned.items()}


def _best(gains: Mapping[Pair, float]) -> dict[int, int]:
    rows: dict[int, int] = {}
    columns: dict[int, int] = {}
    cells = [(rows.setdefault(t, len(rows)), columns.setdefault(d, len(columns))) for t, d in gains]
    matrix = np.zeros((len(rows), len(columns)))
    for cell, gain in zip(cells, gains.values(), strict=True):
        matrix[cell] = gain
    tracks, detections = list(rows), list(columns)
    chosen = (each.tolist() for each in linear_sum_assignment(matrix, maximize=True))
    pairs = ((tracks[row], detections[column]) for row, column in zip(*chosen, strict=True))
    return dict(pair for pair in pairs if pair in gains)


def _rows(points: Sequence[complex]) -> object:
    return np.array(points, complex).view(float).reshape(-1, 2)
