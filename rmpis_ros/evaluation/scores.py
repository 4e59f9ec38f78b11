"""How a set of sensors does on labelled rows, whole and after each loss. One row, one decision."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import add

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.classification.decision import Decider
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature, worths
from rmpis_ros.evaluation.metrics import Reliability, class_shares, losses
from rmpis_ros.model.types import Model

MOST_LOSSES = 2000
"""Beyond so many possible losses, the worst is searched for and not enumerated."""

_CELLS = 4_000_000  # held at once
_CLEAR = 1e-6  # a lead in log belief that is no tie

Loss = tuple[int, ...]


@dataclass(frozen=True)
class Score:
    """Means over the classes that have rows, each class counting alike."""

    selected: tuple[int, ...]
    error: float
    penalty: float
    worst_error: float
    worst_penalty: float
    """It may come from another loss than `worst_error` does."""
    worst_loss: tuple[int, ...]
    """The sensors whose loss gives `worst_error`."""
    exact: bool
    """If false, not every loss was tried, and the true worst may be worse."""


class Scorer:
    """Scores sets of one model's sensors, deciding by the model's rule as the node does."""

    def __init__(self, model: Model, dataset: Dataset[Feature]) -> None:
        self._model, self._features = model, dataset.columns
        self._truth, self._shares = dataset.labels, class_shares(dataset.labels)
        self._decider = Decider(model.penalties, model.decision, model.plausible_ratio)
        mistakes = model.penalties[~np.eye(len(model.classes), dtype=bool)]
        self._lead = _CLEAR
        if model.decision != "most_likely" and np.ptp(mistakes):
            self._lead -= math.log(model.plausible_ratio) if model.plausible_ratio else -math.inf

    def log_beliefs(self, sensors: Iterable[int], rows: slice = slice(None)) -> FloatArray:
        """The log belief in each mode, up to a constant, that each row gives on its own."""
        logs = np.tile(self._model.log_prior, (len(self._truth[rows]), 1))
        for sensor in sensors:
            logs += self._evidence(sensor, rows)
        return logs

    def labels(self, log_beliefs: FloatArray) -> IntArray:
        """Each row's label.

        For speed, the Decider gets only the rows on which rules can differ. All of them
        agree where one class alone is plausible, or where every mistake costs the same.
        """
        labels: IntArray = log_beliefs.argmax(axis=1)
        top = np.take_along_axis(log_beliefs, labels[:, None], axis=1)
        close = np.flatnonzero((log_beliefs >= top - self._lead).sum(axis=1) > 1)
        labels[close] = self._decider.labels(log_beliefs[close])
        return labels

    def score(self, selected: Sequence[int], failures: int) -> Score:
        """Score a set against every loss of `failures` of its platforms."""
        members: dict[int, list[int]] = {}
        for sensor in selected:
            members.setdefault(self._model.platform_ids[sensor], []).append(sensor)
        platforms = list(members.values())
        size = min(failures, len(platforms))
        exact = math.comb(len(platforms), size) <= MOST_LOSSES
        if exact:
            lost = list(combinations(range(len(platforms)), size))
        else:
            lost = [self._grow_loss(platforms, size, measure) for measure in (0, 1)]
        whole, *after = self._measure(platforms, [(), *lost]).tolist()
        errors, penalties = zip(*after, strict=True)
        worst = lost[errors.index(max(errors))]
        taken = tuple(sorted(sensor for platform in worst for sensor in platforms[platform]))
        return Score(tuple(selected), whole[0], whole[1], max(errors), max(penalties), taken, exact)

    def confusion(self, selected: Sequence[int]) -> IntArray:
        """Rows counted by true class and label."""
        size = len(self._model.classes)
        counts = np.zeros((size, size), np.intp)
        for truth, log_beliefs in self._beliefs(selected):
            np.add.at(counts, (truth, self.labels(log_beliefs)), 1)
        return counts

    def reliability(self, selected: Sequence[int]) -> Reliability:
        """How far the set's beliefs can be trusted."""
        return reduce(add, (Reliability.of(logs, truth) for truth, logs in self._beliefs(selected)))

    def _evidence(self, index: int, rows: slice) -> FloatArray:
        """A sensor's weighted log likelihood, by row and mode; 0 where it has no reading."""
        sensor = self._model.sensors[index]
        emission, feature = sensor.emission, self._features[sensor.name]
        logs = np.pad(emission.weight * np.log(emission.mode_likelihood.T), ((0, 1), (0, 0)))
        evidence: FloatArray = logs.take(feature.symbols[rows], axis=0)
        if feature.scores is not None:
            scores = feature.scores[rows if feature.held is None else feature.held[rows]]
            evidence *= worths(scores, emission)[:, None]
        return evidence

    def _beliefs(self, selected: Sequence[int]) -> Iterator[tuple[IntArray, FloatArray]]:
        for rows in self._parts(1):
            yield self._truth[rows], self._model.modes.class_logs(self.log_beliefs(selected, rows))

    def _parts(self, copies: int) -> Iterator[slice]:
        step = 1 + _CELLS // (copies * len(self._model.modes))
        return (slice(start, start + step) for start in range(0, len(self._truth), step))

    def _measure(self, platforms: Sequence[Sequence[int]], lost: Sequence[Loss]) -> FloatArray:
        """The error and the penalty after each loss."""
        model, sums = self._model, np.zeros((len(lost), 2))
        for rows in self._parts(len(platforms) + 1):
            evidence = [sum(self._evidence(s, rows) for s in each) for each in platforms]
            whole: FloatArray = self.log_beliefs((), rows) + sum(evidence)
            for measures, loss in zip(sums, lost, strict=True):
                left = whole - sum(evidence[platform] for platform in loss)
                labels = self.labels(model.modes.class_logs(left))
                measures += losses(labels, self._truth[rows], self._shares[rows], model.penalties)
        return sums

    def _grow_loss(self, platforms: Sequence[Sequence[int]], size: int, measure: int) -> Loss:
        """Lose, one after another, the platform that then hurts most."""
        loss: Loss = ()
        for _ in range(size):
            longer = [(*loss, other) for other in range(len(platforms)) if other not in loss]
            loss = longer[int(self._measure(platforms, longer)[:, measure].argmax())]
        return loss
