"""A column of a log as a sensor: its symbols, and its likelihood from counts of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.binning import Bins, Symbols, choose_bins, even_gaps, to_symbols
from rmpis_ros.datasets.tables.categories import Categories
from rmpis_ros.fitting.hyperparameters import Recipe
from rmpis_ros.model.modes import Modes
from rmpis_ros.selection.matmul import dot

_PSEUDO_ROWS = 2.0
_NAMES_PLACED = 8  # the commonest, which get an axis each when rows are clustered
_NAME_DISTANCE = 0.4  # about the spread of a rank


@dataclass(frozen=True, eq=False)
class Column:
    """It has either `bins` or `names`. Its symbols are the finest bins, which a recipe merges."""

    name: str
    bins: Bins | None
    names: tuple[str, ...] | None
    symbols: Symbols
    totals: IntArray
    """How many rows have each symbol."""
    fresh: Symbols
    """As `symbols`, in which a slow sensor's readings are held, but with each reading only once."""

    @classmethod
    def of(cls, name: str, values: FloatArray | Categories, held: IntArray | None = None) -> Column:
        """The column with these values. `held` is as `Timing.held` gives it."""
        if isinstance(values, Categories):
            bins, names, size = None, values.names, len(values.names)
            symbols: Symbols = values.indices.astype(np.uint16)
        else:
            bins, names = choose_bins(values), None
            symbols, size = to_symbols(values, bins.edges), len(bins.edges) + 1
        fresh, symbols = symbols, symbols if held is None else symbols[held]
        return cls(name, bins, names, symbols, np.bincount(symbols, minlength=size)[:size], fresh)

    @property
    def size(self) -> int:
        """The number of its symbols, which also stands for no reading."""
        return len(self.totals)

    @cached_property
    def presence(self) -> float:
        """The share of the rows that have a reading of their own."""
        return float((self.fresh < self.size).mean())

    @property
    def period(self) -> float:
        """The rows for which a reading is held, on average."""
        return max(float(self.totals.sum()) / max(self.presence * len(self.symbols), 1), 1.0)

    @property
    def is_constant(self) -> bool:
        """Whether it only ever read one symbol."""
        return bool(np.count_nonzero(self.totals) < 2)

    @cached_property
    def places(self) -> FloatArray:
        """A point for each symbol, and last for no reading, such that like readings lie near."""
        shares = self.totals / self.totals.sum()
        if self.bins is not None:
            points = (shares.cumsum() - shares / 2)[:, None]  # the rank
        else:
            commonest = np.argsort(-shares, kind="stable")[:_NAMES_PLACED]
            points = _NAME_DISTANCE * (np.arange(self.size)[:, None] == commonest)
        return np.vstack([points, shares @ points])

    def gaps(self, bins: int) -> IntArray:
        """The symbols after which an edge stays, if they are merged into so many bins."""
        return even_gaps(self.totals, self.size if self.bins is None else bins)

    def merged(self, bins: int) -> Symbols:
        """What each symbol, and last no reading, becomes if they are merged into so many bins."""
        gaps = self.gaps(bins)
        return np.append(gaps.searchsorted(np.arange(self.size)), len(gaps) + 1).astype(np.uint16)

    def likelihood(self, counts: FloatArray, modes: Modes, recipe: Recipe) -> FloatArray:
        """l(o | mode), from the counts n by mode and symbol.

            l(o | class) = (n(o, class) + a m(o)) / (n(class) + a)
            l(o | mode)  = (n(o, mode) + b l(o | class)) / (n(mode) + b)

        Here m is the share over all classes, a is two rows, and b is the recipe's `pooling`.
        First each count is spread over nearby bins, and the bins are merged.
        """
        if self.bins is not None and self.bins.continuous:
            counts = _spread(counts, recipe)
        counts = np.add.reduceat(counts, np.append(0, self.gaps(recipe.bins) + 1), axis=1)
        if self.is_constant:
            return np.full(counts.shape, 1 / counts.shape[1])
        by_class = np.add.reduceat(counts, modes.starts)
        by_class = _shares(by_class + _PSEUDO_ROWS * _shares(by_class.sum(axis=0) + 1))[
            modes.classes
        ]
        is_single = (modes.counts == 1)[modes.classes, None]
        return np.where(is_single, by_class, _shares(counts + recipe.pooling * by_class))

    def evidence(self, likelihood: FloatArray, bins: int) -> FloatArray:
        """The log of a likelihood, by symbol and mode, with a last row of 0 for no reading."""
        return np.asarray(np.pad(np.log(likelihood).T, ((0, 1), (0, 0)))[self.merged(bins)])


def _spread(counts: FloatArray, recipe: Recipe) -> FloatArray:
    """Each mode's counts shared with nearby bins: further if it is wide, or has few rows."""
    size, rows = counts.shape[1], np.maximum(counts.sum(axis=1), 1e-9)
    places = np.arange(size) / size
    variances = dot(counts, places**2) / rows - (dot(counts, places) / rows) ** 2
    own = recipe.widening * np.sqrt(np.maximum(variances, 0)) * rows**-0.2  # Silverman's rule
    steps = np.rint(2 * np.log2(np.hypot(recipe.spread, own)))  # so that few kernels are needed
    spread = np.empty(counts.shape)
    for step in set(steps.tolist()):
        spread[steps == step] = dot(counts[steps == step], _kernel(size, 2 ** (step / 2)))
    return spread


@lru_cache(maxsize=256)
def _kernel(size: int, spread: float) -> FloatArray:
    distances = np.abs(np.arange(size)[:, None] - np.arange(size)) / size
    return _shares(
        (1 + (distances / spread) ** 2 / 3) ** -2
    )  # Student's t: strays are not ruled out


def _shares(counts: FloatArray) -> FloatArray:
    return np.asarray(counts / counts.sum(axis=-1, keepdims=True))
