"""How much each pair of classes matters to selection, given what the tracks believe now."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.selection.matmul import dot

_PRIOR_SHARE = 0.02


class Doubt(NamedTuple):
    """One track's."""

    belief: Sequence[float]
    """In any scale."""
    zone: int | None = None
    """None if it may be anywhere."""


def emphasis(doubts: Sequence[Doubt], classes: int, zones: FloatArray) -> FloatArray:
    """A factor on each penalty in each zone, whose mean is 1. In proportion, it is

        g_zpq = s + (1 - s) m * mean over the tracks of a_z sqrt(mu(p) mu(q))

    for m classes. The root times c_pq bounds the chance that a track ends up mistaking the two.
    a_z is 1 for a track with no place, and else 1 / weight_z in its zone and 0 in the others.
    The share s stays with the prior, for the targets that have not come yet.
    """
    doubt = np.zeros((len(zones), classes, classes))
    for zone in dict.fromkeys(each.zone for each in doubts):
        weights = np.array([each.belief for each in doubts if each.zone == zone])
        roots = np.sqrt(weights / weights.sum(axis=1, keepdims=True))
        shared = dot(roots.T, roots) * classes / len(doubts)
        if zone is None:
            doubt += shared
        else:
            doubt[zone] += shared / zones[zone]
    factors = (_PRIOR_SHARE + (1 - _PRIOR_SHARE) * doubt) * (1 - np.eye(classes))
    return np.asarray(factors * classes * (classes - 1) / (factors * zones[:, None, None]).sum())
