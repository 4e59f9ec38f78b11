"""Reading `view` and `watch`, and writing them back."""

import math

import pytest

from rmpis_ros import InputError, load_model
from rmpis_ros.model.keys import WATCH_KEYS
from rmpis_ros.model.views import Sector
from support.docs import assert_documented
from support.engines import sensors_with
from support.models import make_model


def with_view(folder, view, **keys):
    return make_model(folder, sensors=sensors_with(a={"view": view}), **keys)


@pytest.mark.parametrize(
    ("view", "sector"),
    [
        ({"facing_deg": -90, "width_deg": 70}, Sector(-90, 70, 0, math.inf)),
        ({"range": 150}, Sector(0, 360, 0, 150)),
        ({"range": [2, 150]}, Sector(0, 360, 2, 150)),
    ],
)
def test_a_view(tmp_path, view, sector):
    assert with_view(tmp_path, view).views[:2] == (sector, None)


@pytest.mark.parametrize(
    ("view", "keys", "words"),
    [
        ({"width_deg": 0}, {}, "width_deg"),
        ({"width": 70}, {}, "width_deg"),
        ({"range": [150, 2]}, {}, "nearest is not below the farthest"),
        ({"range": [1, 2, 3]}, {}, r"\[nearest, farthest\]"),
        ({"range": 9}, {"watch": []}, "the list is empty"),
        ({"range": 9}, {"watch": [{"weight": 0}]}, "weight"),
    ],
)
def test_a_mistake_is_named(tmp_path, view, keys, words):
    with pytest.raises(InputError, match=words):
        with_view(tmp_path, view, **keys)


def test_overlapping_sectors_of_the_watch_add_up(tmp_path):
    watch = [{"width_deg": 90, "range": 400, "weight": 3}, {"range": 100}]
    model = with_view(tmp_path, {"width_deg": 180, "range": 200}, watch=watch)
    assert model.uncovered([0]) == pytest.approx(1 - (3 * 0.5 + 1 * 0.5) / 4)


def test_the_shipped_cameras_cover_all_round():
    model = load_model("lookout")
    assert (model.uncovered(range(7)), model.uncovered([0])) == pytest.approx((0, 1))


def test_the_keys_are_documented():
    assert_documented("detectors.md", WATCH_KEYS)
