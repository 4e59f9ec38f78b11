"""Sorting each class's rows into modes: k-means on the readings' ranks, and then EM."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_matrix
from scipy.special import softmax

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.likelihood import evidence, likelihood, places
from rmpis_ros.model.modes import Modes

_FEWEST_ROWS = 5  # to a mode, on average
_CLUSTERED_ROWS = 3000  # of a class; the rest are only counted, in the modes that these give
_OUT_OF_FOCUS = 0.1  # how much such a sensor counts
_ROUNDS = 5
_FOR_EM = Hyperparameters(bins=32)
_BLOCK = 500_000  # cells counted at a time


@dataclass(frozen=True, eq=False)
class Mixture:
    """Modes, and what each sensor read in each."""

    columns: Sequence[Feature]
    modes: Modes
    counts: Sequence[FloatArray]
    """For each sensor, the rows by mode and symbol. A row may be shared among modes."""

    def likelihood(self, sensor: int, params: Hyperparameters) -> FloatArray:
        """A sensor's l(o | mode)."""
        return likelihood(self.columns[sensor], self.counts[sensor], self.modes, params)

    def evidence(self, sensor: int, params: Hyperparameters) -> FloatArray:
        """As `likelihood.evidence`."""
        return evidence(self.columns[sensor], self.likelihood(sensor, params), params.bins)


def fit_mixture(
    columns: Sequence[Feature], rows: Sequence[IntArray], params: Hyperparameters
) -> Mixture:
    """The mixture for these rows of each class, with the hyperparameters' `modes` and `focus`."""
    roots = np.sqrt([len(each) for each in rows])
    # Each class has one, and the rest are shared out, so that the total is never over.
    wanted = 1 + (params.modes - 1) * len(rows) * roots / roots.sum()
    counts = [int(min(w, len(each) / _FEWEST_ROWS)) for each, w in zip(rows, wanted, strict=True)]
    return _Sorter(columns, params.focus).sort(rows, counts)


class _Sorter:
    """Counts have a row for each mode, and a column for each symbol of each sensor in turn."""

    def __init__(self, columns: Sequence[Feature], focus: tuple[int, ...]) -> None:
        self._columns = columns
        self._offsets = np.cumsum([0, *(column.size + 1 for column in columns)])
        self._importance = np.full(len(columns), _OUT_OF_FOCUS if focus else 1.0)
        self._importance[list(focus)] = 1.0

    def sort(self, rows: Sequence[IntArray], modes: Sequence[int]) -> Mixture:
        """Sort each class's rows into at most so many modes."""
        counts = [self._whole(each) for each in rows]
        shuffle = np.random.RandomState(0).permutation
        samples = {c: shuffle(rows[c])[:_CLUSTERED_ROWS] for c, n in enumerate(modes) if n > 1}
        readings = {c: [self._readings(sample)] for c, sample in samples.items()}
        for c, sample in samples.items():
            counts[c] = np.asarray(readings[c][0].T @ self._clusters(sample, modes[c])).T
        for _ in range(_ROUNDS if samples else 0):
            self._recount(counts, readings)
        if longer := [c for c, sample in samples.items() if len(sample) < len(rows[c])]:
            self._recount(counts, {c: self._blocks(rows[c]) for c in longer})
        return self._mixture(counts)

    def _whole(self, rows: IntArray) -> FloatArray:
        each = [np.bincount(c.symbols[rows], minlength=c.size + 1) for c in self._columns]
        return np.concatenate(each, dtype=float)[None]

    def _blocks(self, rows: IntArray) -> Iterable[csr_matrix]:
        return map(
            self._readings, np.array_split(rows, 1 + len(rows) * len(self._columns) // _BLOCK)
        )

    def _mixture(self, by_class: Sequence[FloatArray]) -> Mixture:
        modes = Modes.of([np.maximum(self._sizes(counts), 1e-9) for counts in by_class])
        by_sensor = np.split(np.vstack(by_class), self._offsets[1:-1], axis=1)
        return Mixture(self._columns, modes, [counts[:, :-1] for counts in by_sensor])

    def _sizes(self, counts: FloatArray) -> FloatArray:
        return np.asarray(counts[:, : self._offsets[1]].sum(axis=1))

    def _readings(self, rows: IntArray) -> csr_matrix:
        """For each row, a 1 at the symbol of each sensor."""
        cells = np.column_stack([each.symbols[rows] for each in self._columns]) + self._offsets[:-1]
        starts = np.arange(len(rows) + 1) * len(self._columns)
        shape = len(rows), self._offsets[-1]
        return csr_matrix((np.ones(cells.size), cells.ravel(), starts), shape)

    def _clusters(self, rows: IntArray, count: int) -> FloatArray:
        """For each row, a 1 at its cluster."""
        scaled = zip(self._columns, np.sqrt(self._importance), strict=True)
        points = np.hstack(
            [places(column)[column.symbols[rows]] * scale for column, scale in scaled]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of empty clusters, which are left out below
            _, clusters = kmeans2(points, _seeds(points, count), minit="matrix")
        return np.asarray(clusters[:, None] == np.unique(clusters), float)

    def _recount(
        self, counts: list[FloatArray], readings: Mapping[int, Iterable[csr_matrix]]
    ) -> None:
        """A round of EM for some classes: a row is shared by how well each mode explains it."""
        mixture = self._mixture(counts)
        tables = [w * mixture.evidence(i, _FOR_EM) for i, w in enumerate(self._importance)]
        logs, log_weights = np.vstack(tables), np.log(mixture.modes.weights)
        for c, blocks in readings.items():
            span, recounted = mixture.modes.span(c), np.zeros(counts[c].shape)
            for block in blocks:
                shares = softmax(block @ logs[:, span] + log_weights[span], axis=1)
                recounted += (block.T @ shares).T
            counts[c] = recounted[self._sizes(recounted) >= 1]


def _seeds(points: FloatArray, count: int) -> FloatArray:
    """k-means++. That of scipy takes time in the square of the count, and fails on equal points."""
    chance = np.random.RandomState(0)
    seeds: list[FloatArray] = []
    distances = np.ones(len(points))
    while len(seeds) < count and distances.any():
        seeds.append(points[chance.choice(len(points), p=distances / distances.sum())])
        to_new = ((points - seeds[-1]) ** 2).sum(axis=1)
        distances = np.minimum(distances, to_new) if seeds[1:] else to_new
    return np.array(seeds)
