"""Dividing rows into folds that are as unlike each other as new data will be.

Neighbouring rows of a log are near copies, so folds drawn at random would flatter the model.
"""

import numpy as np

from rmpis_ros.arrays import IntArray

FOLDS = 3

_MOST_ROUNDS = 6
_FEWEST_ROWS = 20  # in a block


def time_folds(labels: IntArray, count: int = FOLDS) -> IntArray:
    """Each row's fold, where each class's rows are cut in file order into blocks, dealt in turn.

    A class that came once gets one block for each fold. One that came and went many times gets
    more, as its next visit will be like one of those, and not like a whole third of the log.
    """
    order = np.argsort(labels.astype(np.uint16), kind="stable")
    sizes = np.bincount(labels)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(labels)) - np.repeat(sizes.cumsum() - sizes, sizes)
    visits = np.bincount(labels[np.diff(labels, prepend=-1) != 0])
    rounds = np.clip(np.minimum(visits, sizes // _FEWEST_ROWS) // count, 1, _MOST_ROUNDS)
    return np.asarray(rank * (count * rounds)[labels] // sizes[labels] % count)


def group_folds(labels: IntArray, groups: IntArray, count: int = FOLDS) -> IntArray:
    """Each row's fold, where a group stays whole and each class's groups are dealt in turn."""
    _, first, members = np.unique(groups, return_index=True, return_inverse=True)
    turn = np.empty_like(first)
    turn[np.lexsort((first, labels[first]))] = np.arange(len(first))
    return np.asarray(turn[members] % count)


def stretches(rows: IntArray, length: int, most: int) -> IntArray:
    """Up to so many runs of the rows, spread evenly over them, by run and step."""
    length = min(length, len(rows))
    starts = np.linspace(0, len(rows) - length, min(-(-len(rows) // length), most)).astype(np.intp)
    return np.asarray(rows[starts[:, None] + np.arange(length)])
