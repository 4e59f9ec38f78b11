"""The two formats differ in their defaults, and a model that misleads brings a notice."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros import Engine, Status, load_model
from rmpis_ros.model.advice import reordering
from support.engines import sensors_with
from support.models import ROOT, plain_model

LOPSIDED = {
    "classes": ["calm", "squall"],
    "penalties": [[0, 2], [50, 0]],
    "horizon": 1,
    "switch_rate": 0,
    "sensors": [{"name": "glass", "groups": [], "accuracy": 0.75}],
}


def after_one_calm_reading(model):
    engine = Engine(model)
    engine.observe(0, "glass", "calm")
    return engine.classifications()[0]


def test_in_format_2_costs_count_as_written(tmp_path):
    model = plain_model(tmp_path, 2, **LOPSIDED)
    track = after_one_calm_reading(model)
    assert (model.decision, model.notices) == ("expected", ())
    assert (track.label, track.most_likely) == ("squall", "calm")
    assert (track.max_penalty, track.expected_penalty) == (2, pytest.approx(0.75 * 2))


def test_format_1_keeps_its_meaning_and_says_what_that_is(tmp_path):
    model = plain_model(tmp_path, 1, **LOPSIDED)
    assert (model.decision, after_one_calm_reading(model).label) == ("minimax", "calm")
    (notice,) = model.notices
    assert (
        "'squall' taken for 'calm' (50) costs no more than 'calm' taken for 'squall' (2)" in notice
    )


def test_format_1_is_format_2_with_its_defaults_written_out(tmp_path):
    old = plain_model(tmp_path, 1)
    new = plain_model(tmp_path, 2, normalize=True, decision="minimax")
    assert (old.penalties.tolist(), old.decision) == (new.penalties.tolist(), new.decision)
    assert not new.notices


@given(st.lists(st.integers(0, 4), min_size=9, max_size=9))
def test_there_is_a_notice_just_when_two_mistakes_change_places(cells):
    written = np.reshape(cells, (3, 3)) * (1 - np.eye(3))
    mistakes = [(cost, row.sum()) for row in written for cost in row if cost]
    swapped = any(
        a > b and a * b_sum <= b * a_sum for a, a_sum in mistakes for b, b_sum in mistakes
    )
    assert (reordering(written, ("x", "y", "z")) is not None) == swapped


def test_costs_too_lopsided_for_the_plausible_ratio_bring_a_notice(tmp_path):
    keys = LOPSIDED | {"penalties": [[0, 1], [5000, 0]]}
    (notice,) = plain_model(tmp_path, 2, **keys).notices
    assert "set `plausible_ratio: 0.0002`" in notice
    assert not plain_model(tmp_path, 2, **keys, plausible_ratio=0.0002).notices


def test_sensors_that_can_never_fuse_bring_a_notice(tmp_path):
    (notice,) = plain_model(tmp_path, 2, sensors=sensors_with(b={"track_field": "id"})).notices
    assert "'a', 'c', 'd' can report only on the track 'target'" in notice


@pytest.mark.parametrize(
    ("version", "name", "fails"),
    [
        (1, "a", True),
        (1, "a: Link", False),
        (2, "a", True),
        (2, "a: Link", True),
        (2, "ab: x", False),
    ],
)
def test_the_default_health(tmp_path, version, name, fails):
    engine = Engine(plain_model(tmp_path, version), require=["a"])
    engine.report(0, [Status(name, 2)])
    assert ("a" not in engine.active) == fails


@pytest.mark.parametrize(("version", "tracks"), [(1, ["target", "0" * 32]), (2, [])])
def test_an_empty_id(tmp_path, version, tracks):
    sensors = sensors_with(a={"track_field": "id"})[:1]
    engine = Engine(plain_model(tmp_path, version, sensors=sensors))
    for empty in ("", np.zeros(16, np.uint8)):
        engine.message(0, "a", {"data": "cargo", "id": empty})
    assert [each.track for each in engine.classifications()] == tracks
    assert engine.counts.dropped["bad_track"] == 2 - len(tracks)


def test_maritime_follows_its_written_costs_at_their_old_size():
    old, new = load_model(ROOT / "test/stored/release_1/maritime.yaml"), load_model("maritime")
    assert (new.classes, new.decision, new.notices) == (old.classes, "minimax", ())
    assert [(s.name, s.source.topic) for s in new.sensors] == [
        (s.name, s.source.topic) for s in old.sensors
    ]
    assert new.penalties.mean() == pytest.approx(old.penalties.mean(), rel=0.05)
    engine = Engine(new, require=["surface_radar", "ais_receiver"])
    engine.observe(0, "surface_radar", 90.0, "x")
    engine.observe(0, "surface_radar", 90.0, "x")
    engine.observe(0, "ais_receiver", "silent", "x")
    (track,) = engine.classifications()
    assert {"warship", "cargo_ship"} <= set(track.plausible)
    assert track.label == "warship"
