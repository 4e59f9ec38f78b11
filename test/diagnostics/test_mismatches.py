"""Wherever the model meets nothing in the traffic, there is one line with a remedy."""

import pytest

from rmpis_ros import Engine, Status
from rmpis_ros.diagnostics.audit import mismatches
from support.models import plain_model

OBJECTS = {"field": "things[].kind", "track_field": "things[].id"}


def engine_of(folder, version=2, other=None, model=None, **keys):
    sensors = [
        {"name": "bow_lidar", "groups": []} | keys,
        {"name": "spare", "groups": []} | (other or {}),
    ]
    return Engine(plain_model(folder, version, sensors=sensors, **(model or {})))


def told(engine):
    return [each.explain() for each in mismatches(engine.snapshot())]


def things(*pairs):
    return {"things": [{"id": name, "kind": kind} for name, kind in pairs]}


@pytest.mark.parametrize(
    ("version", "keys", "status", "words"),
    [
        (2, {"health": "lidar: *"}, Status("/Bow/lidar: Link", 2), '`health: "/Bow/lidar: Link"`'),
        (2, {"health": "lidr: *"}, Status("lidar: Link", 0), "the nearest is 'lidar: Link'"),
        (1, {}, Status("bow_lidar: Link", 0), 'set `health: "bow_lidar: Link"`'),
        (2, {}, Status("Bow Lidar driver: Link", 0), "'Bow Lidar driver: Link' is not matched"),
        (2, {"hardware_id": "x-*"}, Status("bow_lidar", 0, "y-1"), "has the id 'y-1'"),
        (2, {"diagnostics_topic": "/bow"}, Status("bow_lidar", 0), "remove `diagnostics_topic`"),
    ],
)
def test_a_status_that_is_not_matched(tmp_path, version, keys, status, words):
    engine = engine_of(tmp_path, version, **keys)
    for second in range(3):
        engine.report(second, [Status("battery", 0), status, Status("spare", 0)])
    (line,) = told(engine)
    assert line.startswith("sensor 'bow_lidar'")
    assert words in line
    assert not list(mismatches(engine.snapshot(), settled=False))


def test_a_glob_with_no_status_at_all(tmp_path):
    engine = engine_of(tmp_path, health="lidar: *")
    engine.tick(0)
    assert "none at all has come" in told(engine)[0]


def test_a_sensor_may_well_have_no_status(tmp_path):
    engine = engine_of(tmp_path)
    engine.report(0, [Status("battery", 2), Status("rainbow_lidar", 2)])
    assert told(engine) == []


def test_a_fault_with_no_hardware_id_is_not_passed_over_in_silence(tmp_path):
    engine = engine_of(tmp_path, hardware_id="hull-1")
    engine.report(0, [Status("bow_lidar: Link", 0), Status("bow_lidar: Link", 0, "hull-1")])
    engine.report(1, [Status("bow_lidar: Link", 2, "hull-2")])
    assert told(engine) == []
    engine.report(2, [Status("bow_lidar: Link", 2)])
    (line,) = told(engine)
    assert "with no hardware id" in line
    assert "`diagnostics_topic`" in line


@pytest.mark.parametrize(
    ("version", "keys", "message", "words"),
    [
        (2, {}, {"data": "war_ship"}, "the nearest symbol is 'warship'"),
        (2, {}, {"data": 2.5}, "give it `bins`"),
        (2, {}, {"other": "cargo"}, "as unreadable"),
        (2, {"field": "data[3]"}, {"data": ["cargo"]}, "element 3 of an array of 1"),
        (2, OBJECTS, things(("", "cargo")), "'things[].id' is empty"),
        (1, OBJECTS, things(("", "cargo"), ("", "debris")), "count as one track"),
        (2, OBJECTS, things((-1, "cargo"), (-1, "debris")), "all count for the track '-1'"),
        (2, {"field": "things[].kind"}, things((1, "cargo"), (2, "debris")), "`track_field`"),
    ],
)
def test_readings_that_cannot_be_what_was_meant(tmp_path, version, keys, message, words):
    engine = engine_of(tmp_path, version, **keys)
    for second in range(3):
        engine.message(second, "bow_lidar", message)
    (line,) = told(engine)
    assert words in line


def test_each_sensor_gets_a_line_of_its_own(tmp_path):
    engine = engine_of(tmp_path)
    for sensor in ("bow_lidar", "spare"):
        engine.observe(0, sensor, "whale")
    assert ["'bow_lidar'" in line for line in told(engine)] == [True, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [(OBJECTS, things()), ({"field": "data[0]"}, {"data": []}), ({}, {"data": ""})],
)
def test_to_see_nothing_is_counted_and_no_mismatch(tmp_path, keys, message):
    engine = engine_of(tmp_path, **keys)
    engine.message(0, "bow_lidar", message)
    assert (engine.counts.dropped["empty"], told(engine)) == (1, [])


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (lambda n: 7, 7, None),
        (lambda n: 7, 31, "no track id is shared"),
        (float, 7, None),
        (lambda n: n + 100, 7, "no track id has come twice"),
    ],
)
def test_ids_that_keep_one_object_apart(tmp_path, ours, theirs, words):
    engine = engine_of(tmp_path, other=OBJECTS, **OBJECTS)
    for step in range(60):
        engine.message(step / 10, "spare", things((theirs, "cargo")))
        engine.message(step / 10, "bow_lidar", things((ours(step), "cargo")))
    lines = [line for line in told(engine) if line.startswith("sensor 'bow_lidar'")]
    assert [words in line for line in lines] == ([True] if words else [])


def test_more_objects_than_tracks(tmp_path):
    engine = engine_of(tmp_path, model={"max_tracks": 1}, **OBJECTS)
    engine.message(0, "bow_lidar", things((1, "cargo"), (2, "cargo")))
    assert ["than `max_tracks`, 1" in line for line in told(engine)] == [True]
    assert not list(mismatches(engine.snapshot(), since=1))


def test_when_time_goes_back_the_old_mismatches_go_too(tmp_path):
    engine = engine_of(tmp_path, **OBJECTS)
    for step in range(50):
        engine.message(100 + step / 10, "bow_lidar", things(("", "cargo"), ("a", "kraken")))
        engine.report(100 + step / 10, [Status("bow lidar: link", 2)])
    assert len(told(engine)) >= 2
    engine.tick(0)
    assert told(engine) == []
