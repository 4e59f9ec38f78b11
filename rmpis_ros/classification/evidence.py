"""What one reading tells about the modes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.model.sensor import Sensor

_STEPS = 100  # in a worth, so that factors can be kept
_MOST_KEPT = 10_000


class Factor(NamedTuple):
    """A positive number for each class or mode: the prior, or one reading's weighted likelihood."""

    logs: FloatArray
    values: list[float]
    """The same numbers, scaled to sum to 1."""
    array: FloatArray
    """Those again. A list is quicker for a few numbers, and an array for many."""
    least: float
    log_sum: float
    """Of the numbers before they were scaled."""

    # These are for a reading.
    sensor: int = -1
    symbol: int = -1
    power: float = 1.0
    """The exponent on its likelihood."""

    @classmethod
    def of_logs(cls, logs: FloatArray) -> "Factor":
        """The factor that is proportional to exp(logs)."""
        top = logs[logs.argmax()]
        logs = logs - top  # first, or huge logs would swallow the small correction
        logs -= (rest := np.logaddexp.reduce(logs))
        array = np.exp(logs)
        values = array.tolist()
        return cls(logs, values, array, min(values), float(top + rest))


class Evidence(dict[int, Factor]):
    """A sensor's weighted likelihood of each symbol, worked out when the symbol first comes."""

    def __init__(self, index: int, sensor: Sensor) -> None:
        self._index, self._sensor = index, sensor
        self._lesser: dict[tuple[int, int], Factor] = {}

    def __missing__(self, symbol: int) -> Factor:
        return self.setdefault(symbol, self._factor(symbol, 1.0))

    def worth(self, symbol: int, worth: float) -> Factor:
        """That of a reading which counts for only so much:  l(o|a)^(weight * worth)."""
        key = symbol, max(round(worth * _STEPS), 1)
        if key not in self._lesser:
            if len(self._lesser) >= _MOST_KEPT:
                self._lesser.clear()
            self._lesser[key] = self._factor(symbol, key[1] / _STEPS)
        return self._lesser[key]

    @cached_property
    def class_logs(self) -> list[list[float]]:
        """The weighted log likelihood, by symbol and class."""
        logs: list[list[float]] = (
            self._sensor.emission.weight * np.log(self._sensor.likelihood.T)
        ).tolist()
        return logs

    def _factor(self, symbol: int, worth: float) -> Factor:
        emission = self._sensor.emission
        power = emission.weight * worth
        factor = Factor.of_logs(power * np.log(emission.mode_likelihood[:, symbol]))
        return factor._replace(sensor=self._index, symbol=symbol, power=power)
