"""Each fold's rows, under the model that the other folds give."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.timing import Timing
from rmpis_ros.fitting.folds import stretches
from rmpis_ros.fitting.loss import Brier, Loss
from rmpis_ros.fitting.mixture import bins_for, with_estimate
from rmpis_ros.model.types import Model
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.problem import Problem

Sensors = tuple[int, ...]
"""A set of sensors, as rising positions in the model's list."""

# These bound the work, so that a long log takes no longer than a short one.
_LEARNT_ROWS = 12_000
_SCORED_ROWS = 2000
_STRETCH, _STRETCHES = 100, 8  # rows in their order, and so many runs of them from each fold
_MOST_LOSSES = 10

_LEAST_LOG = -60.0  # far lower, and exp gives subnormal numbers, which are slow


class Split:
    """A dataset in folds, with samples of the rows to learn from and to score."""

    def __init__(self, dataset: Dataset[Feature], folds: IntArray, model: Model, seed: int) -> None:
        self.dataset, self.folds, self.seed = dataset, folds, seed
        labels, shuffle = dataset.labels, np.random.default_rng(seed).permutation
        order = np.argsort(labels.astype(np.uint16), kind="stable")
        self.by_class = [shuffle(x) for x in np.split(order, np.bincount(labels).cumsum()[:-1])]
        self.learnt = [rows[: _LEARNT_ROWS // len(self.by_class)] for rows in self.by_class]
        # A row whose class is in no other fold can only be got wrong.
        spanning = [rows for rows in self.learnt if np.ptp(folds[rows])]
        rows = np.concatenate([order[:0], *(x[: _SCORED_ROWS // len(spanning)] for x in spanning)])
        self.scored = {fold: rows[folds[rows] == fold] for fold in np.unique(folds[rows]).tolist()}
        self.size, self._penalties = len(rows), model.penalties
        self.problem = Problem.of(model)
        """It says what a set costs, which sensors fail together, and which need positions."""

    def brier(self, rows: Iterable[IntArray]) -> Brier:
        """The score of some rows."""
        every = np.concatenate([each.ravel() for each in rows])
        return Brier(self.dataset.labels[every], self.folds[every], self._penalties)

    @cached_property
    def in_order(self) -> list[IntArray]:
        """Stretches of each fold's rows, by stretch and step."""
        groups = self.dataset.groups
        order = np.arange(len(self.folds)) if groups is None else groups.argsort(kind="stable")
        return [stretches(order[self.folds[order] == x], _STRETCH, _STRETCHES) for x in self.scored]

    def survivors(self, sensors: Sensors, most: int = _MOST_LOSSES) -> list[Sensors]:
        """What each loss of platforms leaves of a set: all such losses, or a fixed sample."""
        platforms = self.problem.confusion.platforms
        present = sorted(set(platforms[list(sensors)].tolist()))
        size, chance = min(self.problem.survivable, len(present)), np.random.default_rng(self.seed)
        losses: Iterable[Sequence[int]] = combinations(present, size)
        if math.comb(len(present), size) > most:
            losses = (chance.permutation(present)[:size].tolist() for _ in range(most))
        return [tuple(i for i in sensors if platforms[i] not in loss) for loss in losses]


class HeldOut:
    """For one number of modes. Arrays are by mode or class, and then by row."""

    def __init__(self, split: Split, model: Model, modes: int) -> None:
        self.split, self.modes, features = split, modes, split.dataset.columns
        self.models = [
            with_estimate(
                model,
                features,
                [x[split.folds[x] != fold] for x in split.learnt],
                modes,
                split.seed,
            )
            for fold in split.scored
        ]
        bins = bins_for(features, modes * len(model.classes))
        self._merged = {name: each.merged(bins) for name, each in features.items()}
        self._rows = list(split.scored.values())
        self.brier = split.brier(self._rows)
        self.weights = np.array([sensor.emission.weight for sensor in model.sensors])
        self.evidence = lru_cache(maxsize=64)(self._evidence)
        self._scores: dict[Sensors, FloatArray] = {}

    def weigh(self, weights: FloatArray) -> None:
        """Give each sensor this weight from now on."""
        self.weights, self._scores = weights, {}

    def logs(self, fold: int, sensor: int, rows: IntArray, is_held: bool = True) -> FloatArray:
        """A sensor's log likelihood; 0 where it has no reading. Single precision is ample."""
        declared = self.models[fold].sensors[sensor]
        table = np.pad(np.log(declared.emission.mode_likelihood, dtype="f"), ((0, 0), (0, 1)))
        if (feature := self.split.dataset.columns.get(declared.name)) is None:
            return table.take(np.full(rows.shape, -1), axis=1)
        symbols = (feature.symbols if is_held else feature.fresh)[rows]
        return table.take(self._merged[declared.name][symbols], axis=1)

    def _evidence(self, sensor: int) -> list[FloatArray]:
        return [self.logs(fold, sensor, rows) for fold, rows in enumerate(self._rows)]

    def in_modes(self, fold: int, sensors: Iterable[int], powers: FloatArray) -> FloatArray:
        """The belief that each row gives on its own. `powers` are by sensor, and perhaps by row."""
        logs = np.log(self.models[fold].modes.weights, dtype="f")[:, None]
        logs = logs.repeat(len(self._rows[fold]), axis=1)
        for sensor in sensors:
            logs += powers[sensor].astype("f") * self.evidence(sensor)[fold]
        logs -= logs.max(axis=0)
        beliefs = np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)
        return np.asarray(beliefs / beliefs.sum(axis=0))

    def in_classes(self, by_fold: Iterable[FloatArray]) -> FloatArray:
        """Such beliefs of every fold, summed over each class's modes."""
        pairs = zip(self.models, by_fold, strict=True)
        return np.hstack([dot(model.modes.members.T.astype("f"), each) for model, each in pairs])

    def beliefs(self, sensors: Sensors) -> FloatArray:
        """Those that a set gives."""
        folds = range(len(self.models))
        return self.in_classes(self.in_modes(fold, sensors, self.weights) for fold in folds)

    def scores(self, sensors: Sensors) -> FloatArray:
        """Of each row, with nothing lost."""
        if sensors not in self._scores:
            self._scores[sensors] = self.brier.rows(self.beliefs(sensors))
        return self._scores[sensors]

    def score(self, sensors: Sensors) -> float:
        """Their mean."""
        return float((self.brier.shares * self.scores(sensors)).sum())

    def loss(self, sensors: Sensors) -> Loss:
        """Halfway between a set's mean score after a loss and its worst, which alone is noisy."""
        left = self.split.survivors(sensors)
        mean = np.mean([self.scores(each) for each in left], axis=0)
        return self.brier.loss((mean + self.scores(max(left, key=self.score))) / 2)

    def in_time(
        self, model: Model, most: int
    ) -> Iterator[tuple[Model, Dataset[Feature], IntArray]]:
        """`model` with each fold's likelihoods, and about so many of that fold's rows in order."""
        dataset = self.split.dataset
        for own, grid in zip(self.models, self.split.in_order, strict=True):
            rows = grid[:: -(-grid.size // most)].ravel()
            sensors = tuple(
                x.with_emission(weight=y.emission.weight)
                for x, y in zip(own.sensors, model.sensors, strict=True)
            )
            features = {
                name: Feature(int(merged[-1]), merged[dataset.columns[name].fresh[rows]])
                for name, merged in self._merged.items()
            }
            part = Dataset(dataset.path, model.classes, dataset.labels[rows], features)
            timed = replace(part, timing=Timing(dataset.timing.rate))
            yield replace(model, sensors=sensors, modes=own.modes), timed, rows
