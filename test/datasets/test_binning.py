from bisect import bisect_right
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros.datasets.binning import BINS, choose_edges
from rmpis_ros.sources.symbols import Bins


def to_symbols(values, edges):
    return Bins(edges).indices(values)


@given(st.lists(st.floats(), min_size=1, max_size=40))
def test_edges_rise_and_an_edge_belongs_to_the_bin_above(values):
    edges = choose_edges(np.array(values)).values
    assert np.isfinite(edges).all()
    assert all(low < high for low, high in pairwise(edges))
    values = [*values, *edges]
    expected = [Bins(edges).index(x) if x == x else len(edges) + 1 for x in values]
    assert to_symbols(np.array(values), edges).tolist() == expected
    assert expected[-len(edges) :] == [bisect_right(edges, edge) for edge in edges]


def test_bins_hold_equal_shares_even_of_a_long_cycle():
    values = np.tile(np.random.default_rng(0).exponential(size=400), 250)
    shares = np.bincount(to_symbols(values, choose_edges(values).values)) / len(values)
    np.testing.assert_allclose(shares, np.full(BINS, 1 / BINS), atol=0.01)


def test_each_code_has_a_bin_and_one_rare_value_is_not_missed():
    assert choose_edges(np.array([0.0, 5, 15, 5])) == ((2.0, 10.0), False)
    assert choose_edges(np.append(np.zeros(500_000), 1)).values == (0.5,)


def test_a_common_value_such_as_511_for_unknown_stands_alone():
    headings = np.append(np.arange(360.0), np.full(200, 511))
    assert 359 < choose_edges(headings).values[-1] < 511


def test_float32_readings_fall_in_the_same_bins():
    values = np.random.default_rng(0).uniform(0, 5, 3000).round(3)
    edges = choose_edges(values).values
    narrowed = values.astype(np.float32).astype(float)
    assert (to_symbols(narrowed, edges) == to_symbols(values, edges)).all()
