"""Counting what a sensor read in each class, and estimating its likelihood from the counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.logs.binning import Bins, Symbols, choose_bins, to_symbols
from rmpis_ros.logs.categories import Categories

_PSEUDO_ROWS = 2.0


@dataclass(frozen=True)
class Tally:
    """One column as a sensor. It has either `bins` or `names`."""

    name: str
    bins: Bins | None
    names: tuple[str, ...] | None
    symbols: Symbols
    counts: FloatArray
    """Rows by fold, class and symbol."""

    @classmethod
    def of(
        cls, name: str, column: FloatArray | Categories, cells: IntArray, shape: tuple[int, int]
    ) -> Tally:
        """Count a column. `cells` is each row's place in a table of folds by classes."""
        if isinstance(column, Categories):
            bins, names, size = None, column.names, len(column.names)
            symbols = column.indices.astype(np.uint16)
        else:
            bins, names = choose_bins(column), None
            symbols, size = to_symbols(column, bins.edges), len(bins.edges) + 1
        counts = np.bincount(
            cells * (size + 1) + symbols, minlength=shape[0] * shape[1] * (size + 1)
        )
        return cls(name, bins, names, symbols, counts.reshape(*shape, -1)[..., :size].astype(float))

    @property
    def presence(self) -> float:
        """The share of the rows that have a reading."""
        return float(self.counts.sum()) / len(self.symbols)

    @property
    def is_constant(self) -> bool:
        """Whether it only ever read one symbol."""
        return bool(np.count_nonzero(self.counts.sum(axis=(0, 1))) < 2)

    def likelihood(self, spread: float) -> FloatArray:
        """l(o | class), from every row."""
        return self._estimate(self.counts.sum(axis=0), spread)

    def held_out_likelihoods(self, spread: float) -> FloatArray:
        """For each fold, l(o | class) from the rows of the other folds."""
        return self._estimate(self.counts.sum(axis=0) - self.counts, spread)

    def _estimate(self, counts: FloatArray, spread: float) -> FloatArray:
        """(n(o, class) + a m(o)) / (n(class) + a), for `a` pseudo-rows and the pooled share m.

        First each count is shared among nearby bins, in proportion to `spread` ** distance.
        """
        size = counts.shape[-1]
        if self.is_constant:
            return np.full(counts.shape, 1 / size)
        if self.bins is not None and self.bins.continuous:
            kernel = spread ** np.abs(np.arange(size)[:, None] - np.arange(size))
            counts = counts @ (kernel / kernel.sum(axis=1, keepdims=True))
        pooled = counts.sum(axis=-2, keepdims=True) + 1
        counts = counts + _PSEUDO_ROWS * pooled / pooled.sum(axis=-1, keepdims=True)
        return np.asarray(counts / counts.sum(axis=-1, keepdims=True))
