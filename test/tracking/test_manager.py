import random

import pytest

from rmpis_ros import Engine
from support.engines import sensors_with
from support.models import make_model


def tracker(folder, **keys):
    sensors = sensors_with(a={"track_field": "id", "rate": 10})[:1]
    return Engine(make_model(folder, sensors=sensors, max_tracks=5, **keys))


def test_a_label_says_what_it_rests_on(tmp_path):
    engine = Engine(make_model(tmp_path, decision="most_likely", track_timeout=10), require=["a"])

    def basis():
        (track,) = engine.classifications()
        return track.readings, track.age, track.stale, engine.label

    engine.tick(0)
    assert basis() == (0, None, True, "")
    engine.observe(1, "a", "warship")
    engine.observe(1, "a", "no such symbol")
    engine.tick(3.5)
    assert basis() == (1, 2.5, False, "warship")
    # All three are plausible, and the worst of each label is 12/16, 18/40 and 22/40.
    assert engine.classifications()[0].minimax_label == "cargo"
    engine.tick(12)
    assert basis() == (1, 11, True, "")
    engine.reset(13)
    assert basis() == (0, None, True, "")


@pytest.mark.parametrize("objects", [6, 11, 40])
@pytest.mark.parametrize("spread", [0, 0.002])
def test_with_too_many_objects_those_kept_settle(tmp_path, objects, spread):
    engine, names = tracker(tmp_path), [f"object_{number}" for number in range(objects)]
    shuffle = random.Random(0).shuffle
    for frame in range(30):
        shuffle(names)
        for place, name in enumerate(names):
            engine.observe(frame / 10 + place * spread, "a", "warship", name)
    tracks = engine.classifications()
    assert [each.readings >= 28 for each in tracks] == [True] * 5
    assert engine.counts.used + engine.counts.dropped["too_many"] == 30 * objects


def test_ids_that_never_repeat_neither_push_out_a_track_nor_keep_one_from_beginning(tmp_path):
    engine = tracker(tmp_path)
    for frame in range(30):
        for number in range(20):
            engine.observe(frame / 10, "a", "cargo", f"clutter_{frame}_{number}")
        if frame >= 10:
            engine.observe(frame / 10, "a", "warship", "ship")
    assert {each.track: each.readings for each in engine.classifications()}["ship"] == 19


def test_a_track_that_has_left_the_view_makes_room(tmp_path):
    engine = tracker(tmp_path)
    for time, names in ((0, "abcde"), (0.1, "abcde"), (0.2, "z"), (2, "bcdez")):
        for name in names:
            engine.observe(time, "a", "cargo", name)
    assert [each.track for each in engine.classifications()] == list("bcdez")
