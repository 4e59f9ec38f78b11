"""Matrix products that stay on one core.

OpenBLAS spreads a large product over threads that spin while they wait for each other. On a busy
computer that made a solve up to twelve times slower. Small products it runs on the calling thread.
"""

from typing import Any

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import FloatArray

_ONE_THREAD_VECTOR = 9000  # multiplications up to which OpenBLAS starts no thread
_ONE_THREAD_MATRIX = 250_000


def dot(left: npt.NDArray[Any], right: npt.NDArray[Any]) -> FloatArray:
    """`left @ right`, for a `right` of one or two axes; `left` may be a mask."""
    left = left.astype(right.dtype, copy=False)
    if right.ndim == 1 or left.ndim == 1:
        if max(left.size, right.size) <= _ONE_THREAD_VECTOR:
            return np.asarray(left @ right)
        return np.asarray(np.einsum("...k,k" if right.ndim == 1 else "k,kn", left, right))
    inner, columns = right.shape
    if left.size * columns <= _ONE_THREAD_MATRIX:
        return np.asarray(left @ right)
    flat = left.reshape(-1, inner)
    height = min(len(flat), max(24, _ONE_THREAD_MATRIX // right.size))
    width = max(2, _ONE_THREAD_MATRIX // (height * inner))
    product = np.empty((len(flat), columns), right.dtype)
    for top in range(0, len(flat), height):
        for side in range(0, columns, width):
            rows, span = slice(top, top + height), slice(side, side + width)
            product[rows, span] = flat[rows] @ right[:, span]
    return product.reshape(*left.shape[:-1], columns)
