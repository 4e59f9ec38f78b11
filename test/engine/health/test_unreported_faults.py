"""Health where a driver's word is missing, or is given only once."""

import math

from rmpis_ros import Engine
from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.events import ERROR, OK, HealthChange
from support.engines import only, report, sensors_with
from support.models import make_model


def engine_of(folder, **keys):
    return Engine(make_model(folder, sensors=sensors_with(a=keys), retry_after=3), require=["a"])


def states(engine, value_at, seconds):
    outputs = [
        output
        for step in range(seconds * 10)
        for output in engine.observe(step / 10, "a", value_at(step / 10))
    ]
    return [(round(each.time, 1), each.state) for each in only(HealthChange, outputs)]


def test_a_sensor_with_no_usable_reading_is_blind_until_it_is_tried_again(tmp_path):
    engine = engine_of(tmp_path, blind_after=1)
    found = states(engine, lambda time: math.nan if 2 <= time < 9 else "cargo", 20)
    assert found == [(3, "blind"), (6, "unreported"), (7.1, "blind"), (13.1, "unreported")]
    assert "a" in engine.active


def test_one_usable_reading_now_and_then_is_enough(tmp_path):
    engine = engine_of(tmp_path, blind_after=1)
    assert states(engine, lambda time: math.nan if time % 1 else "cargo", 5) == []


def test_warming_up_is_not_being_blind(tmp_path):
    assert states(engine_of(tmp_path, blind_after=1, warmup=2), lambda _: math.nan, 4) == [
        (3, "blind")
    ]


def test_a_latched_status_holds_until_it_changes(tmp_path):
    engine = engine_of(tmp_path, latched=True)
    for time, level, is_active in ((0, OK, True), (100, ERROR, False), (200, OK, True)):
        report(engine, time, a=level)
        report(engine, time + 0.01, a=level)  # by the second subscription
        engine.tick(time + 90)
        assert ("a" in engine.active) == is_active


def test_one_that_is_repeated_goes_stale_like_any_other(tmp_path):
    engine = engine_of(tmp_path, latched=True)
    report(engine, 0, a=OK)
    report(engine, 1, a=OK)
    assert [(each.time, each.state) for each in only(HealthChange, engine.tick(20))] == [
        (6, "stale")
    ]


def test_a_sensor_that_stops_with_no_timeout_is_pointed_out(tmp_path):
    engine = engine_of(tmp_path)
    engine.observe(0, "a", "cargo")
    engine.tick(9)
    assert not list(mismatches(engine.snapshot()))
    engine.tick(12)
    (found,) = mismatches(engine.snapshot())
    assert "sent nothing for 12 s; give it a `timeout`" in found.explain()
