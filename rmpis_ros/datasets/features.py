"""The one step from a dataset's readings to symbols, by the rule that the node has."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray, Symbols
from rmpis_ros.datasets.binning import Edges, choose_edges, even_gaps
from rmpis_ros.datasets.dataset import Column, Dataset
from rmpis_ros.model.sensor import Emission
from rmpis_ros.model.types import Model
from rmpis_ros.sources.symbols import Bins, SymbolRule


@dataclass(frozen=True, eq=False)
class Feature:
    """A column as symbols. The number of its symbols, `size`, stands for no reading."""

    size: int
    fresh: Symbols
    """Each reading in its own row, and in no other."""
    edges: Edges | None = None
    names: tuple[str, ...] | None = None
    """Unless a model gave the symbols, it has `edges` or these."""
    scores: FloatArray | None = None
    held: IntArray | None = None
    """For a slow sensor, the row whose reading still holds in each row."""

    @classmethod
    def of(cls, column: Column, emission: Emission | None = None) -> Feature:
        """In a sensor's symbols, or else in the column's own: its names, or the finest bins."""
        if emission is not None:
            return cls(len(emission.symbols), _symbols(column, emission), scores=column.scores)
        if column.names is not None:
            size = len(column.names)
            return cls(size, (column.codes % (size + 1)).astype(np.uint16), names=column.names)
        edges = choose_edges(column.values)
        return cls(len(edges.values) + 1, Bins(edges.values).indices(column.values), edges)

    @cached_property
    def symbols(self) -> Symbols:
        """With a slow sensor's last reading in place of its blanks."""
        return self.fresh if self.held is None else self.fresh[self.held]

    @cached_property
    def totals(self) -> IntArray:
        """How many rows have each symbol."""
        return np.bincount(self.symbols, minlength=self.size)[: self.size]

    @cached_property
    def presence(self) -> float:
        """The share of the rows that have a reading of their own."""
        return float((self.fresh < self.size).mean())

    @property
    def period(self) -> float:
        """The rows for which a reading is held, on average."""
        return max(float(self.totals.sum()) / max(self.presence * len(self.fresh), 1), 1.0)

    @property
    def is_constant(self) -> bool:
        """Whether it only ever read one symbol."""
        return bool(np.count_nonzero(self.totals) < 2)

    def gaps(self, bins: int) -> IntArray:
        """The symbols after which an edge stays, if they are merged into so many bins."""
        return even_gaps(self.totals, self.size if self.edges is None else bins)

    def edges_of(self, bins: int) -> tuple[float, ...]:
        """Those that stay; none if it reads names."""
        return tuple(self.edges.values[gap] for gap in self.gaps(bins)) if self.edges else ()

    def merged(self, bins: int) -> Symbols:
        """What each symbol, and last no reading, becomes if they are merged into so many bins."""
        gaps = self.gaps(bins)
        return np.append(gaps.searchsorted(np.arange(self.size)), len(gaps) + 1).astype(np.uint16)


def encode(dataset: Dataset[Column], model: Model | None = None) -> Dataset[Feature]:
    """In a model's symbols, to measure it. Or in the dataset's own, to fit one.

    A fit must not learn a reading for a class or a group that it did not come in. So there, a
    change of either ends the hold.
    """
    breaks = (dataset.labels, dataset.groups) if model is None else ()
    features: dict[str, Any] = {}
    for name, column in dataset.columns.items():
        emission = None if model is None else model.sensors[model.index(name)].emission
        feature = Feature.of(column, emission)
        held = dataset.timing.held(name, feature.fresh < feature.size, *breaks)
        features[name] = replace(feature, held=held)
    return replace(dataset, columns=features)  # type: ignore[return-value]


def worths(scores: FloatArray, emission: Emission) -> FloatArray:
    """How much the node counts a reading with each of these scores."""
    distinct, rows = np.unique(np.nan_to_num(scores), return_inverse=True)
    found = np.array([emission.worth(score) for score in distinct.tolist()])
    return np.where(np.isnan(scores), 1.0, found[rows])


def unknown_symbols(column: Column, emission: Emission) -> Counter[str]:
    """How often the column has each name that is no symbol of a sensor."""
    rule, names = SymbolRule(emission), column.names or ()
    counts = np.bincount(column.codes + 1, minlength=len(names) + 1)[1:].tolist() if names else []
    pairs = zip(names, counts, strict=True)
    return Counter({x: n for x, n in pairs if n and not isinstance(rule.symbol(x), int)})


def _symbols(column: Column, emission: Emission) -> Symbols:
    rule, blank = SymbolRule(emission), len(emission.symbols)
    if rule.bins is not None and column.names is None:
        symbols = rule.bins.indices(column.values)
    else:
        found = [x if isinstance(x, int) else blank for x in map(rule.symbol, column.names or ())]
        symbols = np.array([*found, blank], np.uint16)[column.codes]
    if column.scores is not None:
        symbols[worths(column.scores, emission) == 0] = blank
    return symbols
