"""Health over time, through the engine. Sensor `a` is required, so it is active when usable."""

import pytest

from rmpis_ros import limits
from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import ERROR, OK, OWN_HARDWARE_ID, STALE, WARN, HealthChange, Status
from support.engines import only, report, sensors_with
from support.models import make_model


def watching(folder, model_keys=None, **keys):
    engine = Engine(
        make_model(folder, sensors=sensors_with(a=keys), **model_keys or {}), require="a"
    )
    engine.start(0)
    return engine


def history(outputs):
    """When `a` changed, and to what."""
    changes = [change for change in only(HealthChange, outputs) if change.sensor == "a"]
    return [(pytest.approx(change.time), change.state) for change in changes]


@pytest.mark.parametrize(("level", "state"), [(ERROR, "error"), (STALE, "stale"), (48, "error")])
def test_a_bad_level_fails_a_sensor_at_once(tmp_path, level, state):
    engine = watching(tmp_path)
    assert history(report(engine, 1, a=level)) == [(1, state)]
    assert "a" not in engine.active


@pytest.mark.parametrize("warn_fails", [False, True])
def test_warn_fails_a_sensor_only_if_the_model_says_so(tmp_path, warn_fails):
    engine = watching(tmp_path, {"warn_fails": warn_fails})
    report(engine, 1, a=WARN)
    assert ("a" in engine.active) != warn_fails


def test_a_sensor_returns_only_after_ok_has_held(tmp_path):
    engine = watching(tmp_path)
    outputs = []
    for time, level in [(1, ERROR), (2, OK), (3.9, ERROR), (4, OK), (5, OK), (7, OK)]:
        outputs += report(engine, time, a=level)
    assert history(outputs) == [
        (1, "error"), (2, "recovering"), (3.9, "error"), (4, "recovering"), (6, "ok"),
    ]  # fmt: skip
    assert "a" in engine.active


def test_a_status_that_falls_silent_goes_stale_and_stays_so(tmp_path):
    engine = watching(tmp_path)
    report(engine, 1, a=OK)
    assert history(engine.tick(1e9)) == [(6, "stale")]


def test_the_worst_of_several_statuses_counts(tmp_path):
    engine = watching(tmp_path, health="driver: *")
    engine.report(0, [Status("driver: power", ERROR), Status("driver: power", OK)])
    for time in (1, 2, 3, 4):
        engine.report(time, [Status("driver: rate", OK)])
    assert "a" not in engine.active
    engine.report(4.5, [Status("driver: power", OK)])
    engine.tick(7)
    assert "a" in engine.active


def test_a_flood_of_status_names_hides_no_fault(tmp_path):
    engine = watching(tmp_path, {"recover_after": 0}, health="driver: *")
    engine.report(0, [Status("driver: power", ERROR)])
    engine.report(1, [Status(f"driver: {i}", OK) for i in range(3 * limits.STATUSES)])
    assert "a" not in engine.active


@pytest.mark.parametrize(
    ("keys", "topic", "hardware_id", "fails"),
    [
        ({"hardware_id": "alpha-*"}, None, "alpha-1", True),
        ({"hardware_id": "alpha-*"}, None, "bravo-1", False),
        ({"diagnostics_topic": "/alpha/d"}, "/alpha/d", "", True),
        ({"diagnostics_topic": "/alpha/d"}, None, "", False),
        ({}, "/alpha/d", "", False),
        ({"health": "*"}, None, f"{OWN_HARDWARE_ID} /other/sensor_selector", False),
    ],
)
def test_a_status_speaks_only_for_its_own_sensor(tmp_path, keys, topic, hardware_id, fails):
    engine = watching(tmp_path, **keys)
    engine.report(1, [Status("a", ERROR, hardware_id)], topic)
    assert ("a" not in engine.active) == fails


def test_a_name_with_glob_characters_matches_only_itself(tmp_path):
    engine = Engine(make_model(tmp_path, sensors=sensors_with(a={"name": "[a]*"})), require="[a]*")
    report(engine, 0, a=ERROR)
    assert "[a]*" in engine.active
    report(engine, 0, **{"[a]*": ERROR})
    assert "[a]*" not in engine.active


def test_a_silent_sensor_is_tried_again_with_back_off(tmp_path):
    engine = watching(tmp_path, timeout=1, warmup=0.5)
    assert history(engine.tick(41)) == [
        (1.5, "silent"), (6.5, "unreported"), (8, "silent"), (18, "unreported"),
        (19.5, "silent"), (39.5, "unreported"),
    ]  # fmt: skip


def test_back_off_starts_over_after_a_long_good_spell(tmp_path):
    engine = watching(tmp_path, timeout=1)
    engine.tick(17.5)  # it has failed twice, and is on trial since 17
    for time in range(18, 300):
        engine.observe(time, "a", "warship")
    assert history(engine.tick(305.5)) == [(300, "silent"), (305, "unreported")]


def test_a_silent_sensor_that_speaks_again_need_not_wait_for_its_retry(tmp_path):
    engine = watching(tmp_path, {"retry_after": 100}, timeout=1)
    outputs = engine.observe(3, "a", "warship")  # a lone reading is not enough
    for time in (10, 10.9, 11.8, 12.7):
        outputs += engine.observe(time, "a", "warship")
    assert history(outputs) == [(1, "silent"), (12, "unreported")]


def test_a_reading_exactly_at_the_timeout_is_in_time(tmp_path):
    engine = watching(tmp_path, timeout=0.1)
    assert not any(history(engine.observe(i * 0.1, "a", "cargo")) for i in range(1, 200))


def test_a_slow_sensor_or_a_quiet_detector_is_never_dropped(tmp_path):
    engine = watching(tmp_path, rate=0.3)
    outputs = engine.observe(3.3, "a", "cargo") + engine.observe(86_400, "a", "cargo")
    assert history(outputs) == []
    assert engine.counts.used == 2


def test_an_inactive_sensor_that_is_powered_down_has_not_failed(tmp_path):
    sensors = sensors_with(a={"timeout": 1, "enable_topic": "a/enable"})
    engine = Engine(make_model(tmp_path, sensors=sensors), exclude="a")
    report(engine, 0, a=OK)
    engine.tick(100)
    engine.configure(exclude=[], require="a")
    engine.tick(100.9)
    assert "a" in engine.active


def test_a_sensor_powered_down_for_an_error_gets_another_chance(tmp_path):
    engine = watching(tmp_path, enable_topic="a/enable")
    outputs = report(engine, 1, a=ERROR) + engine.tick(12)
    assert history(outputs) == [(1, "error"), (6, "stale"), (11, "unreported")]
    assert "a" in engine.active
    assert history(engine.tick(32)) == [(16, "stale"), (26, "unreported"), (31, "stale")]


def test_a_driver_that_never_wakes_from_standby_goes_stale(tmp_path):
    sensors = sensors_with(a={"enable_topic": "a/enable", "warmup": 2})
    engine = Engine(make_model(tmp_path, sensors=sensors), exclude="a")
    report(engine, 0, a=OK)
    engine.tick(100)
    engine.configure(exclude=[], require="a")
    assert history(engine.tick(110)) == [(107, "stale")]


def test_one_name_from_two_devices_counts_as_the_worse_while_both_speak(tmp_path):
    engine, outputs = watching(tmp_path), []
    for time in range(30):
        if time % 4 == 0 and time < 15:
            outputs += engine.report(time, [Status("a", ERROR, "unknown device")])
        outputs += engine.report(time + 0.5, [Status("a", OK, "serial 7")])
    assert history(outputs) == [(0, "error"), (17, "recovering"), (19, "ok")]


def test_a_status_at_the_instant_of_a_deadline_does_not_make_the_reading_late(tmp_path):
    engine = watching(tmp_path, timeout=1)
    engine.observe(1, "a", "cargo")
    outputs = report(engine, 2, a=OK) + engine.observe(2, "a", "cargo") + engine.tick(3.5)
    assert history(outputs) == [(2, "ok"), (3, "silent")]


def test_a_gap_of_years_is_not_walked_through(tmp_path):
    engine = watching(tmp_path, timeout=1)
    assert len(engine.tick(1.7e9)) < 1000
