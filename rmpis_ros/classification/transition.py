"""How a belief changes while time passes. The engine, the cross-check and `fit` all use this."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.types import Model


class Transition:
    """Over t seconds, for a mode a that has the weight w_a in its class p,

        mu(a) <- k m mu(a) + w_a (k (1 - m) mu(p) + (1 - k) prior(p))

    with k = exp(-switch_rate t) and m = exp(-mode_rate t), and mu(p) the sum over p's modes. This
    is exact if the class, and the mode within it, are drawn afresh at those rates.
    """

    def __init__(
        self, modes: Modes, prior: FloatArray, switch_rate: float, mode_rate: float
    ) -> None:
        self.modes, self._switch_rate, self._mode_rate = modes, switch_rate, mode_rate
        self._classes, self._listed = prior, prior.tolist()
        self.prior = Factor.of_logs(np.log(prior)[modes.classes] + np.log(modes.weights))
        """Of each mode."""

    @classmethod
    def of(cls, model: Model) -> "Transition":
        """That of a model."""
        return cls(model.modes, model.prior, model.switch_rate, model.mode_rate)

    def predict(self, beliefs: FloatArray, seconds: float) -> FloatArray:
        """Beliefs, which sum to 1 over a last axis of modes, after so many seconds."""
        if not seconds:
            return beliefs
        modes, switches, changes = (
            self.modes,
            self._switch_rate * seconds,
            self._mode_rate * seconds,
        )
        fresh = np.add.reduceat(beliefs, modes.starts, axis=-1)
        fresh *= math.exp(-switches) * -math.expm1(-changes)
        fresh -= math.expm1(-switches) * self._classes
        predicted: FloatArray = fresh.repeat(modes.counts, axis=-1) * modes.weights
        predicted += math.exp(-switches - changes) * beliefs
        return predicted

    def filter(self, likelihoods: "npt.NDArray[np.floating[Any]]") -> FloatArray:
        """The belief in each class after each of some steps, a second apart.

        The likelihoods are by step, by run and by mode. Runs go side by side, each from the prior.
        """
        beliefs = np.empty((*likelihoods.shape[:2], len(self._classes)))
        belief = self.prior.array
        for step, likelihood in enumerate(likelihoods):
            belief = self.predict(belief, 1.0) * likelihood
            belief /= belief.sum(axis=1, keepdims=True)
            beliefs[step] = np.add.reduceat(belief, self.modes.starts, axis=1)
        return beliefs

    def predict_classes(self, weights: Sequence[float], seconds: float) -> list[float]:
        """Its sum over each class's modes, given weights in proportion to the classes' beliefs."""
        switches = self._switch_rate * seconds
        scale, redrawn = math.exp(-switches) / sum(weights), -math.expm1(-switches)
        return [scale * old + redrawn * new for old, new in zip(weights, self._listed)]  # noqa: B905 (speed)

    def predict_logs(self, logs: FloatArray, seconds: float) -> FloatArray:
        """The same for one belief in the log domain, where no mode's can underflow to zero."""
        modes, switches, changes = (
            self.modes,
            self._switch_rate * seconds,
            self._mode_rate * seconds,
        )
        if changes:
            within = modes.class_logs(logs)[modes.classes] + np.log(modes.weights)
            logs = np.logaddexp(logs - changes, within + math.log(-math.expm1(-changes)))
        if switches:
            logs = np.logaddexp(logs - switches, self.prior.logs + math.log(-math.expm1(-switches)))
        return np.asarray(logs)

    def floor(self, least: float, seconds: float) -> float:
        """What no mode's belief falls below in so many seconds, if none is below `least` now."""
        switches = self._switch_rate * seconds
        kept = math.exp(-switches - self._mode_rate * seconds)
        return kept * least - math.expm1(-switches) * self.prior.least
