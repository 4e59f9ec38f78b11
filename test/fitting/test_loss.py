"""The loss and the rule, worked by hand."""

import numpy as np
import pytest

from rmpis_ros.fitting.loss import Brier, Loss, simplest


def test_each_term_counts_by_its_cost_and_each_class_alike():
    brier = Brier(np.array([0, 0, 1]), np.array([0, 1, 0]), np.array([[0.0, 3], [1, 0]]))
    rows = brier.rows(np.array([[1, 0.5, 0.2], [0, 0.5, 0.8]]))
    assert rows == pytest.approx([0, 1.5 * 0.5, 0.5 * 0.08])
    assert brier.loss(rows).mean == pytest.approx((0.375 + 0.04) / 2)


def test_the_simplest_within_one_standard_error_of_the_best_wins():
    def loss(*folds):
        return Loss(np.mean(folds), np.array([folds]))

    best = loss(0.2, 0.3, 0.4)
    steadily_worse, by_chance = loss(0.25, 0.35, 0.45), loss(0.1, 0.5, 0.45)
    assert by_chance.error(best) == pytest.approx(0.15 / 3**0.5)
    assert simplest([steadily_worse, by_chance, best]) == 1
    assert simplest([steadily_worse, best]) == 1
