"""How much each pair of classes matters to selection, given what the tracks believe now."""

from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.selection.matmul import dot

_PRIOR_SHARE = 0.02


def emphasis(beliefs: Sequence[Sequence[float]], classes: int) -> FloatArray:
    """A factor on each penalty, whose mean over the pairs is 1. In proportion, it is

        g_pq = s + (1 - s) m * mean over the tracks of sqrt(mu(p) mu(q))

    for m classes. The root times c_pq bounds the chance that a track ends up mistaking the two.
    The share s stays with the prior, for the targets that have not come yet.
    """
    weights = np.array(beliefs).reshape(-1, classes)
    roots = np.sqrt(weights / weights.sum(axis=1, keepdims=True))
    doubt = dot(roots.T, roots) * classes / max(len(roots), 1)
    factors = (_PRIOR_SHARE + (1 - _PRIOR_SHARE) * doubt) * (1 - np.eye(classes))
    return np.asarray(factors * classes * (classes - 1) / factors.sum())
