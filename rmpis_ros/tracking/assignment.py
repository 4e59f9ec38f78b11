"""Pairing tracks with detections: the best pairing as a whole, and how sure each pair is."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import cKDTree

from rmpis_ros.arrays import FloatArray, IntArray

Pair = tuple[int, int]
"""A track and a detection."""

_FEW_PAIRS = 1500  # up to here, trying them all is quicker than a tree
_SMALL_MATRIX = 40_000  # up to here, a dense assignment is the quicker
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
    """From each centre, the distance to the point of this rank, where the nearest has 0."""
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
    cells, values = np.array(list(gains)).T, np.fromiter(gains.values(), float, len(gains))
    (tracks, rows), (detections, columns) = (np.unique(x, return_inverse=True) for x in cells)
    # A last row and column of zeros stand for no track, and no detection.
    matrix = np.zeros((len(tracks) + 1, len(detections) + 1))
    matrix[rows, columns] = values
    owners, owned = _best(matrix[:-1, :-1], rows, columns)
    owner, offered = np.full(len(detections), -1), np.full(len(tracks), -1)
    owner[owned], offered[owners] = owners, owned
    # What would be lost if each pair's track took its detection, and gave the owner its own.
    holder, offer = owner[columns], offered[rows]
    losses = matrix[holder, columns] - values + matrix[rows, offer] - matrix[holder, offer]
    margins = np.full(len(detections), np.inf)
    np.minimum.at(margins, columns, np.where(holder == rows, np.inf, losses))
    pairs = zip(tracks[owners].tolist(), detections[owned].tolist(), strict=True)
    return dict(zip(pairs, np.tanh(margins[owned].clip(min=0) / 2).tolist(), strict=True))


def _best(matrix: FloatArray, rows: IntArray, columns: IntArray) -> tuple[IntArray, IntArray]:
    """The rows and columns of the best pairs. All but the cells that are given are 0."""
    height, width = matrix.shape
    if matrix.size <= _SMALL_MATRIX:
        owners, owned = linear_sum_assignment(matrix, maximize=True)
    else:  # each track has a column of its own, in which it stays unpaired
        alone, gains = np.arange(height), matrix[rows, columns]
        costs = gains.max() + 1 - np.append(gains, np.zeros(height))
        cells = np.append(rows, alone), np.append(columns, width + alone)
        owners, owned = min_weight_full_bipartite_matching(csr_matrix((costs, cells)))
        owners, owned = owners[owned < width], owned[owned < width]
    is_pair = matrix[owners, owned] > 0
    return owners[is_pair], owned[is_pair]


def _rows(points: Sequence[complex]) -> object:
    return np.array(points, complex).view(float).reshape(-1, 2)
