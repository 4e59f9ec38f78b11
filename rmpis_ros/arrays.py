"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

FloatArray = npt.NDArray[np.float64]
IntArray = npt.NDArray[np.intp]
BoolArray = npt.NDArray[np.bool_]
ComplexArray = npt.NDArray[np.complex128]
Symbols: TypeAlias = "npt.NDArray[np.unsignedinteger[Any]]"  # numpy 1.21 cannot evaluate this
"""The index of each row's symbol; the number of symbols where there is no reading."""
