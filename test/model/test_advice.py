"""Models that are valid, but cannot be what was meant."""

import pytest

from support.engines import sensors_with
from support.models import make_model


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"a": {"track_field": "data"}}, "'a' takes its reading as the track id too"),
        ({"a": {"topic": "/t"}, "d": {"topic": "/t"}}, "'a' and 'd' read the same `field`"),
    ],
)
def test_plain_miswirings(tmp_path, keys, words):
    assert words in "".join(make_model(tmp_path, sensors=sensors_with(**keys)).notices)


@pytest.mark.parametrize(("mode_rate", "is_told"), [(5, True), (0.01, False)])
def test_a_sensor_that_needs_modes_to_last(tmp_path, mode_rate, is_told):
    rows = {"rock": [[0.9, 0.1], [0.1, 0.9]], "seal": [0.5, 0.5]}
    model = make_model(
        tmp_path,
        classes=["rock", "seal"],
        penalties=[[0, 1], [1, 0]],
        modes={"rock": [1, 1]},
        sensors=[{"name": "flicker", "symbols": ["x", "y"], "likelihood": rows}],
        mode_rate=mode_rate,
        horizon=2,
    )
    assert ("'flicker' can tell classes apart only" in "".join(model.notices)) == is_told
