"""The smooth shapes, against scipy's Student's t."""

import numpy as np
import pytest
from scipy.stats import t

from rmpis_ros.datasets.dataset import Column
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.likelihood import likelihood
from rmpis_ros.model.modes import Modes


def test_a_few_readings_give_nearly_a_t_through_their_ranks():
    feature, counts = Feature.of(Column(np.arange(640.0))), np.zeros((2, 64))
    counts[0, [10, 20, 30]] = counts[1, 50] = 1
    width = np.sqrt((200 + 2 * 200 / 3) / 4 * (4 / 3) + 1 / 12)  # in bins
    shape = np.diff(t.cdf(np.arange(1, 64), 4, 20.5, width), prepend=0, append=1)
    expected = np.maximum(((counts[0] + 100 * shape) / 103).reshape(16, 4).sum(axis=1), 0.001)
    found = likelihood(feature, counts, Modes.single(2), 16)
    assert found[0] == pytest.approx(expected / expected.sum())
