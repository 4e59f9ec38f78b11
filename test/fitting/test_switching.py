import numpy as np
import pytest

from rmpis_ros.fitting.switching import switches_per_row


@pytest.mark.parametrize(("classes", "rate"), [(2, 0.02), (5, 0.3)])
def test_it_recovers_the_rate_of_the_process_that_belief_assumes(classes, rate):
    random = np.random.default_rng(0)
    draws = np.cumsum(random.poisson(rate, 100_000))
    labels = random.integers(classes, size=draws[-1] + 1)[draws]
    assert switches_per_row(labels, None) == pytest.approx(rate, rel=0.1)


def test_shuffled_rows_give_no_rate():
    assert switches_per_row(np.random.default_rng(0).integers(3, size=1000), None) is None


def test_interleaved_groups_are_followed_apart_and_the_rate_is_never_zero():
    groups = np.arange(1000) % 4
    assert 0 < switches_per_row(groups % 2, groups) < 0.01
