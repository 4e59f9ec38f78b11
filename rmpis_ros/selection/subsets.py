"""Array steps that the searches share, as they grow many subsets at once in a fixed order."""

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray


def children(start: IntArray, stop: IntArray | int) -> tuple[IntArray, IntArray]:
    """Every (parent, item) with `start[parent] <= item < stop[parent]`, as two arrays."""
    counts = np.maximum(stop - start, 0)
    parent = np.arange(len(start)).repeat(counts)
    return parent, np.arange(len(parent)) + (start + counts - counts.cumsum())[parent]


def suffix_ranks(values: FloatArray, ranks: int) -> FloatArray:
    """At [r, s], the largest but r of `values[s:]`, or 0 if there are too few. Values are >= 0."""
    table = np.zeros((ranks, len(values) + 1, *values.shape[1:]))
    for rank in range(ranks):
        reachable = np.minimum(values, table[rank - 1, 1:]) if rank else values
        table[rank, :-1] = np.maximum.accumulate(reachable[::-1], axis=0)[::-1]
    return table
