"""When the selection is to follow the beliefs, so that it does not churn."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.doubt import Doubt, emphasis
from rmpis_ros.model.types import Model

_LOOKS = 4  # at most, in one `adapt`
_NEWS = 0.2  # the share of the weight that must have moved, for a solve to be worth it


class Adapter:
    """Keeps the times and the weights of the last look and the last change."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._weights = self._plain = model.zones.weights[:, None, None] * model.penalties
        self._looked_at = self._changed_at = self._warm_at = -math.inf

    def note_change(self, now: float, joined: Iterable[int]) -> None:
        """Note a change of the set, for whatever reason."""
        warmups = (self._model.sensors[index].health.warmup for index in joined)
        self._changed_at, self._warm_at = now, max(self._warm_at, now + max(warmups, default=0.0))

    def forget_weights(self) -> None:
        """Take the next look as news, whatever it finds."""
        self._weights = np.zeros_like(self._weights)

    def look(
        self, now: float, adapt: float, doubts: Callable[[], Sequence[Doubt]]
    ) -> FloatArray | None:
        """A new emphasis, if one is due and differs enough from the last."""
        due = max(self._changed_at + adapt, self._looked_at + adapt / _LOOKS, self._warm_at)
        if now < due - 1e-9:
            return None
        self._looked_at = now
        factors = emphasis(doubts(), len(self._model.classes), self._model.zones.weights)
        weights = self._plain * factors
        if np.abs(weights - self._weights).sum() <= 2 * _NEWS * weights.sum():
            return None
        self._weights = weights
        return factors


def most_weighty(model: Model, factors: FloatArray, count: int) -> list[tuple[str, str, float]]:
    """The pairs of classes that an emphasis makes matter most, with their factors."""
    factors = np.tensordot(model.zones.weights, factors, 1)
    weights = np.triu((model.penalties + model.penalties.T) * factors)
    places = np.argsort(-weights, axis=None, kind="stable")[:count]
    pairs = zip(*np.unravel_index(places, weights.shape), strict=True)
    return [(model.classes[p], model.classes[q], float(factors[p, q])) for p, q in pairs if p < q]


def focus(model: Model, factors: FloatArray) -> str:
    """What an emphasis makes matter most, in words."""
    ((first, second, _),) = most_weighty(model, factors, 1)
    text, zones = f"{first} or {second} matters most now", model.zones
    if len(zones) == 1:
        return text
    weights = zones.weights * (factors * model.penalties).sum(axis=(1, 2))
    sectors = zones.sectors(np.arange(len(zones)) == weights.argmax())
    return f"{text}, around {max(sectors, key=lambda each: each.width_deg).facing_deg:.0f}°"
