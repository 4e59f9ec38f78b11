import numpy as np
import pytest

from rmpis_ros.selection.matmul import dot


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((3,), (3,)),
        ((4, 0), (0, 5)),
        ((20_000,), (20_000,)),
        ((300,), (300, 70)),
        ((5, 70, 300), (300,)),
        ((5, 7, 300), (300, 701)),
        ((2001, 30), (30, 45)),
    ],
)
def test_it_is_the_matrix_product(left, right):
    chance = np.random.RandomState(0)
    mask, values = chance.uniform(size=left) < 0.5, chance.uniform(size=right)
    np.testing.assert_allclose(dot(mask, values), mask.astype(float) @ values)
