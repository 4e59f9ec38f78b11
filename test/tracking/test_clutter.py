"""Densities of false measurements, worked by hand."""

import math

import pytest

from rmpis_ros.tracking.clutter import ClutterMap, in_scan


def test_the_density_in_a_scan_is_by_the_nearest_three():
    points = [0j, 1 + 0j, 2j, -5 + 0j, 90 + 0j]
    assert in_scan(points, [0j], 2) == pytest.approx([math.log(3 / (math.pi * 25))])
    assert in_scan([0j], [0j], 2) == [-math.inf]


def test_the_map_is_dense_near_old_clutter_and_forgets_it():
    shore = ClutterMap(error=2)
    shore.add([(1, 0j)])
    near, far = shore.around(2, [10 + 0j, 100 + 0j])
    assert near - far == pytest.approx(math.log(100))
    assert shore.around(99, [10 + 0j]) == [-math.inf]
