"""Estimating `switch_rate` from labels in time order."""

import math

import numpy as np

from rmpis_ros.arrays import IntArray


def switches_per_row(labels: IntArray, groups: IntArray | None) -> float | None:
    """How often the class is drawn afresh, or None if the rows seem to be in no time order.

    With s draws a row from m equally likely classes, the label changes in a share
    (1 - exp(-s)) (1 - 1/m) of the steps. A step is from a row to the next of its group.
    """
    changed = labels[1:] != labels[:-1]
    if groups is not None:
        order = np.argsort(groups, kind="stable")
        changed = (np.diff(labels[order]) != 0)[np.diff(groups[order]) == 0]
    if not len(changed):
        return None
    # Seeing no change is no proof that there is none, and a rate of 0 would lock the belief in.
    share = max(int(changed.sum()), 1) / len(changed)
    frequencies = np.bincount(labels) / len(labels)
    shuffled = 1 - frequencies @ frequencies
    if share > 0.75 * shuffled:
        return None
    return -math.log1p(-share / (1 - 1 / len(frequencies)))
