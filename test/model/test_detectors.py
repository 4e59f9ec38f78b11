import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.model.keys import DETECTOR_KEYS, PLACE_KEYS
from support.detectors import CAMERA, RADAR
from support.docs import assert_documented
from support.models import plain_model


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"min_score": 0.3}, "`min_score` goes with `score_field`"),
        ({"own_ids": True}, "`own_ids` goes with `track_field`"),
        ({"camera_info_topic": "info"}, "goes with `bearing_field`"),
        ({"bearing_field": "objects[].b"}, "a position has its bearing"),
        ({"other": "crago"}, "did you mean 'cargo'"),
        ({"empty": "cargo"}, "an empty message is about no track"),
        ({"field": "objects[].guesses[].kind"}, "add a `score_field`"),
        ({"field": "kind"}, r"position_field has \[\] but field does not"),
        ({"position_field": "place"}, "give each object a place"),
        ({"position_field": "objects[].parts[].place"}, "more than one"),
        ({"score_field": "objects[].s", "score_worth": [0.1, 0.9]}, "lowest score and its worth"),
        ({"score_field": "objects[].s", "score_worth": {"high": 1}}, "as a score"),
        ({"score_field": "objects[].s", "score_worth": {0: 2}}, "at most 1"),
        ({"position_error": 0}, "at least 0.001"),
    ],
)
def test_a_mistake_is_named(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        plain_model(tmp_path, 2, sensors=[RADAR | changes])


def test_empty_must_be_a_symbol(tmp_path):
    with pytest.raises(InputError, match=r"something that it can read: .*'cargo'"):
        plain_model(tmp_path, 2, sensors=[{"name": "a", "groups": [], "empty": "crago"}])


@pytest.mark.parametrize("origin", [[63.4], [100, 10], "63.4, 10.4"])
def test_an_origin_is_a_latitude_and_a_longitude(tmp_path, origin):
    with pytest.raises(InputError, match="origin"):
        plain_model(tmp_path, 2, sensors=[RADAR], origin=origin)


@pytest.mark.parametrize(
    ("sensors", "words"),
    [
        ([CAMERA], "bearings, which begin no track"),
        ([RADAR, {"name": "a", "groups": [], "track_field": "id"}], "cannot join them"),
        ([RADAR | {"frame": "mast"}], "has no effect until the model has a `frame`"),
    ],
)
def test_sensors_that_can_never_meet_bring_a_notice(tmp_path, sensors, words):
    assert any(words in each for each in plain_model(tmp_path, 2, sensors=sensors).notices)


@pytest.mark.parametrize("keys", [DETECTOR_KEYS, PLACE_KEYS])
def test_the_manual_lists_every_key(keys):
    assert_documented("detectors.md", keys)
