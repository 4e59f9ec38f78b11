"""Scoring hyperparameters and a set of sensors on rows that had no part in the estimate."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.evaluation.metrics import class_shares
from rmpis_ros.fitting.folds import FOLDS
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.mixture import Mixture, fit_mixture
from rmpis_ros.fitting.training_set import Sensors, TrainingSet
from rmpis_ros.selection.matmul import dot

Grid: TypeAlias = "npt.NDArray[np.float32]"
"""By mode and row. Single precision is twice as fast, and ample for a score."""

_FEWEST_ROWS = 20
_SCORED_ROWS = 4000
_LEARNT_ROWS = 24_000
_KEPT_CELLS = 8_000_000  # of evidence, for a fold
_USUAL_WEIGHT = 0.7  # weights are chosen later; sets and hyperparameters are judged at this one
_LEAST_LOG = -60.0  # far lower, and exp gives subnormal numbers, which are slow


class Fold(NamedTuple):
    """The rows to learn from, by class, and those to score."""

    learnt: list[IntArray]
    scored: IntArray
    shares: FloatArray
    """How much each scored row counts, so that each class counts alike over the folds."""


class CrossValidation:
    """The folds of a task. A long log is sampled."""

    def __init__(self, task: TrainingSet) -> None:
        self.task = task
        classes, shuffle = len(task.class_rows), np.random.RandomState(0).permutation
        learnt = [shuffle(rows)[: _LEARNT_ROWS // classes] for rows in task.class_rows]
        # A row whose class is in no other fold can only be got wrong.
        spanning = [rows for rows in learnt if np.ptp(task.folds[rows])]
        scored = [rows[: _SCORED_ROWS // len(spanning)] for rows in spanning]
        rows = np.concatenate([np.zeros(0, np.intp), *scored])
        shares = class_shares(task.labels[rows])
        self.is_enough = len(rows) >= _FEWEST_ROWS
        """Whether there are enough rows to learn from."""
        self.folds = {
            fold: Fold([each[task.folds[each] != fold] for each in learnt], rows[own], shares[own])
            for fold in range(FOLDS)
            if (own := task.folds[rows] == fold).any()
        }
        self._mixtures = lru_cache(maxsize=4)(self._fit)
        self.scorer = lru_cache(maxsize=2)(self._scorer)
        """The `FoldScorer` of some hyperparameters."""

    def _fit(self, params: Hyperparameters) -> list[Mixture]:
        return [fit_mixture(self.task.columns, fold.learnt, params) for fold in self.folds.values()]

    def _scorer(self, params: Hyperparameters) -> "FoldScorer":
        mixtures = self._mixtures(
            Hyperparameters(params.modes, params.focus if params.modes > 1 else ())
        )
        pairs = zip(self.folds.items(), mixtures, strict=True)
        return FoldScorer(
            self.task, {n: FoldModel(self.task, fold, m, params) for (n, fold), m in pairs}
        )


class FoldModel:
    """The model that the other folds give, on one fold's rows."""

    def __init__(
        self, task: TrainingSet, fold: Fold, mixture: Mixture, params: Hyperparameters
    ) -> None:
        self.modes, self._columns, self._rows = mixture.modes, task.columns, fold.scored
        self.labels, self.shares = task.labels[fold.scored], fold.shares
        self.prior = np.log(self.modes.weights, dtype=np.float32)[:, None]
        self._members = np.ascontiguousarray(self.modes.members.T, "f")
        self.mixture, self._recipe = mixture, params
        self._tables: dict[int, Grid] = {}
        self._evidence: OrderedDict[int, Grid] = OrderedDict()  # the longest unused first

    def table(self, sensor: int) -> Grid:
        """A sensor's log likelihood, by mode and symbol."""
        if sensor not in self._tables:
            logs = self.mixture.evidence(sensor, self._recipe)
            self._tables[sensor] = np.ascontiguousarray(logs.T, np.float32)
        return self._tables[sensor]

    def evidence(self, sensor: int) -> Grid:
        """A sensor's log likelihood, by mode and row."""
        if sensor not in self._evidence:
            if len(self._evidence) * self.prior.size * len(self._rows) > _KEPT_CELLS:
                self._evidence.popitem(last=False)
            symbols = self._columns[sensor].symbols[self._rows]
            self._evidence[sensor] = self.table(sensor).take(symbols, axis=1)
        self._evidence.move_to_end(sensor)
        return self._evidence[sensor]

    def logs(self, sensors: Iterable[int], weights: FloatArray | None = None) -> Grid:
        """The log belief, up to a constant, that each row gives on its own."""
        logs = self.prior.repeat(len(self._rows), axis=1)
        for i in sensors:
            logs += self.evidence(i) if weights is None else float(weights[i]) * self.evidence(i)
        return logs

    def beliefs(self, logs: Grid) -> tuple[Grid, FloatArray]:
        """Numbers in proportion to the belief in each mode, and in each class."""
        modes = logs - logs.max(axis=0)
        np.exp(np.maximum(modes, _LEAST_LOG, out=modes), out=modes)
        return modes, modes if self.modes.are_single else dot(self._members, modes)


class FoldScorer:
    """Scores sets of sensors under one choice of hyperparameters.

    A row's *risk* is the penalty of a label drawn by the squares of its belief. That is nearly
    the penalty of its real label, with less noise.
    """

    def __init__(self, task: TrainingSet, folds: dict[int, FoldModel]) -> None:
        self.task, self.folds = task, folds
        self._costs = [task.penalties[f.labels].T * f.shares for f in folds.values()]
        # A class that is dear to miss is worth reporting at a lower belief.
        stakes = task.penalties.sum(axis=1)
        self._stakes = np.asarray(stakes / (stakes.max() or 1.0), np.float32)[:, None] + 1e-6
        self._robust_risks: dict[Sensors, float] = {}

    def risks(self, sensors: Sensors, changes: Sequence[Sensors]) -> FloatArray:
        """The set's risk after each change: sensors that leave if they are in it, and else join."""
        risks = np.zeros(len(changes))
        for fold, costs in zip(self.folds.values(), self._costs, strict=True):
            whole = fold.logs(sensors) + fold.prior * np.float32(1 / _USUAL_WEIGHT - 1)
            for number, change in enumerate(changes):
                logs = whole
                for i in change:
                    logs = logs - fold.evidence(i) if i in sensors else logs + fold.evidence(i)
                belief = (
                    fold.beliefs(np.multiply(logs, _USUAL_WEIGHT, dtype=np.float32))[1]
                    * self._stakes
                )
                sharp = np.maximum(belief / belief.max(axis=0), 1e-9) ** 2
                risks[number] += ((sharp * costs).sum(axis=0) / sharp.sum(axis=0)).sum()
        return risks

    def robust_risk(self, sensors: Sensors) -> float:
        """Halfway between a set's mean risk after a loss and its worst, which alone is noisy."""
        if sensors not in self._robust_risks:
            risks = self.risks(sensors, self.task.losses(sensors))
            self._robust_risks[sensors] = float(risks.max() + risks.mean()) / 2
        return self._robust_risks[sensors]
