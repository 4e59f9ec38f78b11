import math

import pytest

from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import InputError
from rmpis_ros.events import ERROR, LabelChange, SetChange, TrackEnd
from rmpis_ros.sources.counts import Drop
from support.engines import only, report, sensors_with
from support.models import make_model


def started(folder, **keys):
    engine = Engine(make_model(folder, **keys), require=["a", "b"])
    engine.start(0)
    return engine


def belief(engine):
    return list(engine.classifications()[0].belief.values())


def test_only_active_sensors_move_the_belief_and_a_new_set_keeps_it(tmp_path):
    engine = started(tmp_path, switch_rate=0)
    engine.observe(1, "a", "debris")  # counts for its group, cargo and debris
    engine.observe(2, "c", "cargo")
    report(engine, 3, a=ERROR)
    engine.observe(4, "a", "warship")
    assert belief(engine) == pytest.approx([1 / 19, 9 / 19, 9 / 19])
    assert engine.counts.used == 1
    assert engine.counts.dropped[Drop.INACTIVE] == engine.counts.dropped[Drop.UNHEALTHY] == 1


def test_weight_is_an_exponent_on_the_likelihood(tmp_path):
    engine = started(tmp_path, sensors=sensors_with(a={"weight": 0.5}))
    engine.observe(0, "a", "warship")
    assert belief(engine) == pytest.approx([3 / 5, 1 / 5, 1 / 5])


def test_the_target_changes_after_an_hour(tmp_path):
    engine = started(tmp_path)

    def labels(times, a, b):
        outputs = [
            each for t in times for each in engine.observe(t, "a", a) + engine.observe(t, "b", b)
        ]
        return [(each.time, each.label) for each in only(LabelChange, outputs) if each.new_label]

    labels(range(3600), "warship", "warship")
    assert labels([3600], "debris", "warship") == []  # one stray reading
    labels(range(3601, 3610), "warship", "warship")
    time, label = labels(range(3610, 3700), "debris", "debris")[-1]
    assert label == "debris"
    assert time < 3620


def test_a_rewind_starts_afresh_once_and_repeats_the_decisions(tmp_path):
    engine = Engine(make_model(tmp_path))

    def one_pass():
        outputs = []
        for step in range(50):
            outputs += engine.observe(100 + step, "abcd"[step % 4], "debris")
            if step == 20:
                outputs += report(engine, 100 + step, **{engine.active[0]: ERROR})
        sets = [(change.time, change.selected) for change in only(SetChange, outputs)]
        return sets, only(LabelChange, outputs), belief(engine)

    assert one_pass() == one_pass()


def test_jitter_in_time_is_no_rewind(tmp_path):
    engine = started(tmp_path)
    engine.observe(5, "a", "warship")
    engine.observe(4.99, "a", "warship")
    assert belief(engine)[0] == pytest.approx(81 / 83)


@pytest.mark.parametrize("time", [math.nan, math.inf])
def test_a_time_that_is_no_number_is_refused(tmp_path, time):
    with pytest.raises(InputError, match="finite"):
        started(tmp_path).tick(time)


def test_a_message_that_does_not_decode_is_counted(tmp_path):
    engine = started(tmp_path)
    engine.message(1, "a", b"\xff", decode=bytes.decode)
    assert (engine.counts.used, engine.counts.dropped[Drop.UNREADABLE]) == (0, 1)


def test_each_track_has_its_own_belief_and_ends_when_it_falls_silent(tmp_path):
    engine = started(tmp_path, track_timeout=10, switch_rate=0)
    engine.observe(1, "a", "warship", track="x")
    engine.observe(2, "b", "debris", track="y")
    engine.observe(9, "a", "warship", track="x")
    by_track = {each.track: each.belief for each in engine.classifications()}
    assert by_track["x"]["warship"] == pytest.approx(81 / 83)
    assert by_track["y"]["debris"] == pytest.approx(9 / 11)
    assert only(TrackEnd, engine.tick(100)) == [TrackEnd(12, "y"), TrackEnd(19, "x")]
    assert [each.track for each in engine.classifications()] == ["target"]


def test_a_new_track_replaces_the_one_silent_for_longest(tmp_path):
    tracked = {name: {"track_field": "id"} for name in "abcd"}
    engine = started(tmp_path, max_tracks=2, sensors=sensors_with(**tracked))
    for time, track in enumerate("xyxz"):
        engine.message(time, "a", {"id": track, "data": "cargo"})
    assert [each.track for each in engine.classifications()] == ["x", "z"]
    assert engine.snapshot().tracks_evicted == 1
