"""Scores, `other`, and own ids with no places."""

import math

import numpy as np
import pytest

from rmpis_ros.diagnostics.audit import mismatches
from support.detectors import detector_engine, dropped

EYE = {
    "name": "eye",
    "groups": [],
    "accuracy": 0.8,
    "field": "objects[].guesses[].kind",
    "score_field": "objects[].guesses[].score",
    "track_field": "objects[].id",
}


def seen(**scores):
    guesses = [{"kind": kind, "score": score} for kind, score in scores.items()]
    return {"objects": [{"id": "1", "guesses": guesses}]}


def odds(engine):
    (track,) = engine.classifications()
    return track.belief["cargo"] / track.belief["debris"]


def told(engine):
    return " ".join(each.explain() for each in mismatches(engine.snapshot()))


@pytest.mark.parametrize(
    ("keys", "score", "worth"),
    [
        ({}, 1.0, 1),
        ({}, 0.25, 0.25),
        ({"min_score": 0.7}, np.float32(0.7), 0.7),
        ({"score_worth": {-1: 0.1, 3: 0.5, 8: 1}}, 3, 0.5),
        ({"score_worth": {-1: 0.1, 3: 0.5, 8: 1}}, -4.0, 0.1),
    ],
)
def test_the_best_hypothesis_counts_for_what_its_score_is_worth(tmp_path, keys, score, worth):
    engine = detector_engine(tmp_path, EYE | keys)
    engine.message(1, "eye", seen(warship=math.nan, debris=-9.0, cargo=score))
    assert odds(engine) == pytest.approx(8**worth)
    assert not told(engine)


def test_one_array_with_scores_and_no_ids_is_of_hypotheses(tmp_path):
    paths = {"field": "guesses[].kind", "score_field": "guesses[].score", "track_field": None}
    engine = detector_engine(tmp_path, EYE | paths)
    engine.message(1, "eye", seen(debris=0.4, cargo=0.5)["objects"][0])
    assert (engine.label, odds(engine)) == ("cargo", pytest.approx(8**0.5))


def test_what_is_dropped_is_counted_by_cause(tmp_path):
    engine = detector_engine(tmp_path, EYE | {"min_score": 0.3})
    for message in (seen(cargo=0.2), seen(cargo=math.nan), seen(), seen(kite=0.9), {"x": 1}):
        engine.message(1, "eye", message)
    engine.observe(2, "eye", "cargo", "1", score=0.1)
    assert dropped(engine) == {
        "low_score": 2,
        "nan": 1,
        "empty": 1,
        "unknown_symbol": 1,
        "unreadable": 1,
    }
    assert engine.classifications() == []


def test_scores_that_are_no_probabilities_are_told_of(tmp_path):
    engine = detector_engine(tmp_path, EYE)
    engine.message(1, "eye", seen(cargo=87))
    assert "a score of 87 is no probability" in told(engine)


def test_other_takes_what_is_not_listed_and_says_if_that_is_all(tmp_path):
    engine = detector_engine(tmp_path, EYE | {"other": "cargo"})
    engine.message(1, "eye", seen(kite=1.0))
    assert (odds(engine), told(engine)) == (pytest.approx(8), "")
    for _ in range(60):
        engine.message(1, "eye", seen(kite=1.0))
    assert "every value so far counted as `other`, the last being 'kite'" in told(engine)


def test_two_cameras_own_ids_do_not_collide(tmp_path):
    engine = detector_engine(
        tmp_path, *(EYE | {"name": x, "own_ids": True} for x in ("bow", "aft"))
    )
    engine.message(1, "bow", seen(cargo=1.0))
    engine.message(1, "aft", seen(debris=1.0))
    assert [
        (each.track, each.label, each.ids, each.position) for each in engine.classifications()
    ] == [
        ("bow/1", "cargo", {"bow": "1"}, None),
        ("aft/1", "debris", {"aft": "1"}, None),
    ]
    assert "will not fuse" in engine.model.notices[-1]
