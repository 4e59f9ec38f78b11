"""The probability that an object is none of the classes."""

import math
from statistics import median

from rmpis_ros.classification.evidence import Factor
from rmpis_ros.model.types import Model

# These three were chosen on the reference tables, with each class in turn kept from the fit. The
# result changes little between half and twice each value. Time is in a sensor's usual periods.
_CELLS = 4  # into which a sensor's bins are merged
_REMEMBERED = 10.0
_FLAT = 2.5  # what the flat background counts for, beside the object's own readings

_MOST_NAMES = 16  # cells, for a sensor whose symbols are in no order
_SUREST = 1e6  # odds, so that a known object soon ends the doubt
_LEAST = 1e-100


class Background:
    """What is taken for granted of an object of no class. All tracks share it."""

    def __init__(self, model: Model) -> None:
        rate = median(sensor.source.rate for sensor in model.sensors)
        self.margin = model.unknown_margin
        self.fading = rate / _REMEMBERED
        self.switch_rate = model.switch_rate
        self.sensors = [
            _Cells(len(x.symbols), _CELLS if x.emission.bins else _MOST_NAMES, x.source.rate / rate)
            for x in model.sensors
        ]


class _Cells:
    """A sensor's symbols, merged into runs of about one length."""

    def __init__(self, symbols: int, most: int, pace: float) -> None:
        self.count = min(symbols, most)
        self.of = [symbol * self.count // symbols for symbol in range(symbols)]
        self.sizes = [self.of.count(cell) for cell in range(self.count)]
        self.flat = 1 / symbols
        self.flat_weight = _FLAT * max(pace, 1.0)


class Novelty:
    """Its odds are multiplied, at a reading o of weight w, by

        q(o)^w / sum over the modes a of mu(a) l(o|a)^w

    Between readings they rise back to those of the share `unknown`, at the `switch_rate`. They
    never fall with time: only readings end a doubt.

    In a model that is written by hand, q is flat. But real objects are steady, each in its own
    way, which a flat q ignores. So with an `unknown_margin`, q follows what the same sensor has
    lately read of this object. Known objects are steady too, and the margin takes off the gain
    that this gives them:  q(o) = exp(-margin) (c flat(o) + n(o)) / (c + n), for fading counts n.
    """

    __slots__ = ("_background", "_counts", "_odds", "_prior", "_updated")

    def __init__(self, background: Background, share: float, time: float) -> None:
        self._background, self._updated = background, time
        self._odds = self._prior = share / (1 - share)
        self._counts: dict[int, tuple[float, list[float]]] = {}  # for each sensor, and as of when

    def at(self, time: float) -> float:
        """The probability, at a time since the last update."""
        odds = self._odds_at(time)
        return odds / (1 + odds)

    def is_likely(self, time: float) -> bool:
        """Whether that is above a half."""
        return self._odds > 1 or (self._prior > 1 and self._odds_at(time) > 1)

    def update(self, time: float, reading: Factor, foreseen: float) -> None:
        """Take in a reading, given the belief's mean of its values."""
        background = self._background
        cells = background.sensors[reading.sensor]
        chance, margin = cells.flat, background.margin
        if margin is not None:
            then, counts = self._counts.get(reading.sensor) or (time, [0.0] * cells.count)
            kept, cell = math.exp((then - time) * background.fading), cells.of[reading.symbol]
            counts = [kept * each for each in counts]
            chance = cells.flat_weight * chance + counts[cell] / cells.sizes[cell]
            chance /= cells.flat_weight + sum(counts)
            counts[cell] += 1
            self._counts[reading.sensor] = time, counts
        gain = reading.power * (math.log(chance) - (margin or 0.0)) - reading.log_sum
        odds = self._odds_at(time) * math.exp(min(gain, 200.0)) / (foreseen or _LEAST)
        self._odds, self._updated = min(max(odds, _LEAST), _SUREST), time

    def absorb(self, other: "Novelty") -> None:
        """Take in what other readings of the same object have told, as `Estimate.absorb` does."""
        time = max(self._updated, other._updated)
        odds = self._odds_at(time) * other._odds_at(time) / self._prior
        self._odds, self._updated = min(max(odds, _LEAST), _SUREST), time
        self._counts = other._counts | self._counts

    def reconsider(self) -> None:
        """Let the next readings decide, as a sensor at fault may have caused the surprise."""
        if self._odds > 1:
            self._odds, self._counts = 1.0, {}

    def _odds_at(self, time: float) -> float:
        if self._odds >= self._prior:
            return self._odds
        redrawn = -math.expm1((self._updated - time) * self._background.switch_rate)
        return self._odds + redrawn * (self._prior - self._odds)
