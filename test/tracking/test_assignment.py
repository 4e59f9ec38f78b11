import math
from itertools import permutations

import numpy as np
import pytest

from rmpis_ros.tracking.assignment import assign, spacing, within


@pytest.mark.parametrize("seed", range(30))
def test_the_pairing_is_that_of_brute_force(seed):
    random = np.random.default_rng(seed)
    gains = {
        (t, d): random.uniform(0.1, 9) for t in range(4) for d in range(5) if random.random() < 0.5
    }
    best = max(
        sum(gains.get(pair, 0) for pair in enumerate(order)) for order in permutations(range(5), 4)
    )
    pairs = assign(gains)
    assert sum(map(gains.get, pairs)) == pytest.approx(best)
    assert len({t for t, _ in pairs}) == len({d for _, d in pairs}) == len(pairs)


def test_certainty_is_that_against_the_best_exchange():
    assert assign({(0, 0): 5, (0, 1): 4}) == {(0, 0): 1}
    assert list(assign({(0, 0): 5, (1, 0): 5}).values()) == [0]
    odds_of_three = {(0, 0): 5 + math.log(3), (0, 1): 5, (1, 0): 5, (1, 1): 5}
    assert assign(odds_of_three) == pytest.approx({(0, 0): 0.5, (1, 1): 0.5})


@pytest.mark.parametrize("count", [10, 200])
def test_neighbours_with_and_without_a_tree(count):
    random = np.random.default_rng(1)
    points = (random.uniform(0, 100, count) + 1j * random.uniform(0, 100, count)).tolist()
    distances = np.abs(np.subtract.outer(points, points))
    assert sorted(within(points, points, [4] * count)) == list(
        map(tuple, np.argwhere(distances < 4))
    )
    assert spacing(points, points, 3) == pytest.approx(np.sort(distances)[:, 3])
