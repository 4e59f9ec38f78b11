"""Detections from several sensors, through the engine, to one track for each object."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.events import ERROR, LabelChange, TrackEnd
from support.detectors import (
    AIS,
    CAMERA,
    OWN_IDS,
    RADAR,
    detector_engine,
    dropped,
    link,
    places,
    scan,
)
from support.engines import only, report

LIDAR = RADAR | {"name": "lidar"}


def ticks(start, end):
    return [step / 10 for step in range(round(start * 10), round(end * 10))]


def told(engine):
    return " ".join(each.explain() for each in mismatches(engine.snapshot()))


def test_a_radar_and_a_camera_tell_together_what_neither_can(tmp_path):
    engine = detector_engine(tmp_path, RADAR | OWN_IDS, CAMERA | OWN_IDS)
    for time in ticks(0, 2):
        near, far = complex(100, 5 * time), complex(50, -200)
        engine.message(time, "radar", scan(("cargo", near, 7), ("cargo", far, 8)))
        engine.message(
            time, "camera", scan(("warship", cmath.phase(far), 7), ("cargo", cmath.phase(near), 1))
        )
    first, second = engine.classifications()
    assert (first.label, first.ids, first.readings) == ("cargo", {"radar": "7", "camera": "1"}, 40)
    assert (second.label, second.ids) == ("warship", {"radar": "8", "camera": "7"})
    assert first.position == pytest.approx((100, 9.5), abs=0.2)
    assert (engine.counts.used, dropped(engine), told(engine)) == (80, {}, "")


def test_a_track_appears_at_its_third_detection_with_all_three_readings(tmp_path):
    engine = detector_engine(tmp_path, RADAR)
    outputs = [engine.message(time, "radar", scan(("debris", 9j))) for time in ticks(0, 0.3)]
    assert [len(only(LabelChange, each)) for each in outputs] == [0, 0, 1]
    (track,) = engine.classifications()
    assert track.belief["debris"] / track.belief["cargo"] == pytest.approx(9**3)


def test_a_bearing_alone_begins_no_track_and_that_is_said(tmp_path):
    engine = detector_engine(tmp_path, RADAR, CAMERA, failures=1)
    assert (
        "a loss could leave no sensor with positions"
        in self_report(engine.snapshot(), NodeState()).message
    )
    report(engine, 0, radar=ERROR)
    for time in ticks(0, 6):
        engine.message(time, "camera", scan(("cargo", 0.3)))
    assert (engine.classifications(), dropped(engine)) == ([], {"unmatched": 60})
    assert "no active sensor gives positions" in self_report(engine.snapshot(), NodeState()).message
    assert "joined no track" in told(engine)


def test_a_bearing_that_fits_two_tracks_alike_counts_for_neither(tmp_path):
    engine = detector_engine(tmp_path, RADAR, CAMERA | {"bearing_error": 0.1})
    for time in ticks(0, 2):
        engine.message(time, "radar", scan(("cargo", 200 + 10j), ("cargo", 200 - 10j)))
        if time > 1:
            engine.message(time, "camera", scan(("warship", 0.0)))
    assert [each.readings for each in engine.classifications()] == [20, 20]


@pytest.mark.parametrize("clutter", [20, 3000])
def test_clutter_neither_floods_the_outputs_nor_pushes_out_a_track(tmp_path, clutter):
    engine, random, outputs = (
        detector_engine(tmp_path, RADAR, max_tracks=3),
        np.random.default_rng(0),
        [],
    )
    for time in ticks(0, 3):
        false = [("cargo", complex(*each)) for each in random.uniform(-900, 900, (clutter, 2))]
        outputs += engine.message(
            time, "radar", scan(("debris", complex(time, 0)), *false * (time > 0.5))
        )
    assert len({each.track for each in outputs}) <= 1 + clutter // 2000
    assert places(engine)["track/1"] == pytest.approx(2.9, abs=1)
    assert engine.counts.used + sum(engine.counts.dropped.values()) == 30 + 24 * clutter


def test_one_object_under_several_classes_is_one_track_of_the_best(tmp_path):
    engine = detector_engine(tmp_path, RADAR | {"score_field": "objects[].id"})
    for time in ticks(0, 1):
        engine.message(time, "radar", scan(("cargo", 50.3j, 0.2), ("debris", 50j, 0.9)))
    assert [each.label for each in engine.classifications()] == ["debris"]


def test_duplicates_merge_and_each_reading_counts_once(tmp_path):
    engine = detector_engine(
        tmp_path, *(x | {"accuracy": 0.52} for x in (RADAR, LIDAR)), prior=[1, 2, 5]
    )
    outputs, times = [], ticks(0, 12)
    for time in times:  # the lidar's error of place dies away
        outputs += engine.message(time, "radar", scan(("debris", 0j)))
        outputs += engine.message(
            time,
            "lidar",
            scan(("debris", complex(max(14 - time, 0) if time > 0.5 else 99 * time + 99))),
        )
        if time == 3:
            assert len(places(engine)) == 2
    (track,) = engine.classifications()
    assert (track.track, track.readings) == ("track/1", engine.counts.used)
    assert only(TrackEnd, outputs)[0].track == "track/2"


def test_merged_beliefs_are_those_of_one_track_with_all_the_readings(tmp_path):
    plain = {"name": "eye", "groups": [], "track_field": "id"}
    engine = detector_engine(tmp_path, plain, prior=[1, 2, 5])
    for track, value in (("a", "cargo"), ("a", "warship"), ("b", "cargo")):
        engine.observe(1, "eye", value, track)
        engine.observe(1, "eye", value, "whole")
    first, _, second = engine.tracks.roster.estimates
    first.absorb(1, second, [])
    merged, whole, _ = engine.classifications()
    assert (merged.belief, merged.readings) == (pytest.approx(whole.belief), 3)


def test_two_objects_side_by_side_do_not_merge(tmp_path):
    engine = detector_engine(tmp_path, RADAR | OWN_IDS)
    for time in ticks(0, 5):
        engine.message(time, "radar", scan(("cargo", 0j, "a"), ("debris", 1j, "b")))
    assert [(each.ids["radar"], each.readings) for each in engine.classifications()] == [
        ("a", 50),
        ("b", 50),
    ]


def test_an_id_is_a_hint_and_not_a_law(tmp_path):
    engine = detector_engine(tmp_path, RADAR | OWN_IDS)
    for time in ticks(0, 1):
        engine.message(time, "radar", scan(("debris", 0j, 1)))
    for time in ticks(1, 2):  # its tracker gives the object a new id, and the old one to another
        engine.message(time, "radar", scan(("debris", 0j, 2), ("cargo", 500j, 1)))
    assert [
        (each.track, each.ids["radar"], each.readings) for each in engine.classifications()
    ] == [
        ("track/1", "2", 20),
        ("track/2", "1", 10),
    ]


def test_labels_recover_if_two_objects_meet_and_each_turns_back(tmp_path):
    engine = detector_engine(tmp_path, RADAR | {"accuracy": 0.7})
    for time in ticks(0, 14):
        gap = 4 * abs(time - 10)
        engine.message(time, "radar", scan(("debris", complex(gap)), ("cargo", complex(-gap))))
    debris = [each.position[0] for each in engine.classifications() if each.label == "debris"]
    assert debris == [pytest.approx(15.6, abs=2)]


def test_a_track_ends_when_its_sensor_looks_in_vain_but_outlasts_its_failure(tmp_path):
    engine = detector_engine(tmp_path, RADAR, LIDAR, track_timeout=20)
    for time in ticks(0, 4):
        engine.message(time, "radar", scan(("debris", 0j)))
        engine.message(time, "lidar", scan(("debris", 500j)))
    outputs = [each for time in ticks(4, 30) for each in engine.message(time, "lidar", scan())]
    assert [(each.track, round(each.time)) for each in only(TrackEnd, outputs)] == [
        ("track/2", 7),
        ("track/1", 24),
    ]


def test_shared_ids_stay_law_and_others_join_by_place(tmp_path):
    engine = detector_engine(tmp_path, RADAR | {"track_field": "objects[].id"}, CAMERA)
    engine.message(
        0,
        "radar",
        scan(("cargo", 100j, "alpha"), ("cargo", 100.1j, "bravo"), ("cargo", 90 + 0j, "delta")),
    )
    engine.message(0, "camera", scan(("warship", 0.0)))
    assert [(each.track, each.readings) for each in engine.classifications()] == [
        ("alpha", 1),
        ("bravo", 1),
        ("delta", 2),
    ]


def test_ids_that_collide_are_caught_by_their_places(tmp_path):
    engine = detector_engine(
        tmp_path, *(x | {"track_field": "objects[].id"} for x in (RADAR, LIDAR))
    )
    for time in ticks(0, 6):
        engine.message(time, "radar", scan(("cargo", 0j, 1)))
        engine.message(time, "lidar", scan(("debris", 300j, 1)))
    assert "set `own_ids: true`" in told(engine)


def test_a_place_alone_makes_a_track_whose_label_is_a_guess(tmp_path):
    engine = detector_engine(tmp_path, AIS, RADAR, origin=[60, 10])
    contact = {"id": 257000111, "pose": {"position": {"latitude": 60.001, "longitude": 10.0}}}
    assert engine.message(0, "ais", contact) + engine.tick(0.1) == []
    (track,) = engine.classifications()
    assert (track.stale, track.readings, track.ids) == (True, 0, {"ais": "257000111"})
    assert track.position == pytest.approx((0, 111.41), abs=0.01)
    engine.message(1, "radar", scan(("debris", 113j)))
    assert [(each.label, each.stale) for each in engine.classifications()] == [("debris", False)]
    for time in ticks(1.1, 15):  # the radar loses it, and its next report is not yet due
        engine.message(time, "radar", scan())
    engine.message(
        15, "ais", contact | {"id": 5, "pose": {"position": {"latitude": 91.0, "longitude": 181.0}}}
    )
    assert (list(places(engine)), dropped(engine)["bad_place"]) == ([track.track], 1)


@pytest.mark.parametrize("optical", [True, False])
def test_places_on_a_turning_vessel_with_late_messages_and_pixel_columns(tmp_path, optical):
    camera = CAMERA | {"camera_info_topic": "info", "bearing_error": 0.003}
    engine, buoy = detector_engine(tmp_path, RADAR, camera, frame="map"), 150 + 60j
    turn = (-0.5, 0.5, -0.5, 0.5) if optical else None
    engine.transforms(0, link("hull", "lens", x=4.0, turn=turn), static=True)
    engine.camera_info(0, "camera", {"k": [500.0, 0, 320.0]})
    for time in ticks(0, 4):
        engine.transforms(time, link("map", "hull", x=6 * time, yaw=0.2 * time, stamp=50 + time))
        if (then := time - 0.35) > 0:
            seen = (buoy - 6 * then) / cmath.rect(1, 0.2 * then)
            column = 320 - 500 * seen.imag / (seen.real - 4)
            engine.message(time, "radar", scan(("cargo", seen), frame="hull", stamp=50 + then))
            engine.message(time, "camera", scan(("cargo", column), frame="lens", stamp=50 + then))
    assert list(places(engine).values()) == [pytest.approx(buoy, abs=0.01)]
    assert (engine.counts.used, told(engine)) == (72, "")


@pytest.mark.parametrize(
    ("sensor", "keys", "message", "cause", "words"),
    [
        (
            RADAR,
            {"frame": "map"},
            scan(("cargo", 1j), frame="mast"),
            "no_transform",
            "from 'mast' to 'map'",
        ),
        (RADAR, {"frame": "map"}, scan(("cargo", 1j)), "no_transform", "give the sensor a `frame`"),
        (RADAR, {}, scan(("cargo", complex(math.nan, 1))), "bad_place", "no finite distance"),
        (CAMERA, {}, scan(("cargo", 412.0)), "bad_place", "needs `camera_info_topic`"),
        (
            CAMERA | {"camera_info_topic": "info"},
            {},
            scan(("cargo", 412.0)),
            "no_camera_info",
            "on 'info'",
        ),
        (RADAR, {}, scan(("cargo", {"latitude": 1.0, "longitude": 2.0})), "bad_place", "`origin`"),
    ],
)
def test_a_place_that_cannot_be_used_is_dropped_with_its_cause(
    tmp_path, sensor, keys, message, cause, words
):
    engine = detector_engine(tmp_path, sensor, **keys)
    engine.message(0, sensor["name"], message)
    assert dropped(engine) == {cause: 1}
    assert words in told(engine)


def test_several_frames_with_no_frame_to_move_them_into_are_told_of(tmp_path):
    engine = detector_engine(tmp_path, RADAR, LIDAR)
    engine.message(0, "radar", scan(("cargo", 1j), frame="bow"))
    engine.message(0, "lidar", scan(("cargo", 1j), frame="stern"))
    assert "the frames 'bow', 'stern'" in told(engine)


NUMBERS = st.sampled_from([0.0, 1.0, 3.0, 7.0, 30.0, -1e300, math.nan, math.inf])
OBJECTS = st.tuples(
    st.sampled_from(["cargo", "debris", "kite"]),
    NUMBERS,
    NUMBERS,
    st.sampled_from(["", "a", "b", "c"]),
)
EVENTS = st.tuples(
    st.sampled_from([0, 0.1, 0.1, 0.1, 2, 50, -5]),
    st.sampled_from(["radar", "lidar", "sonar", "camera", "fail", "reset", "tick"]),
    st.lists(OBJECTS, max_size=5),
)


@settings(max_examples=150)
@given(st.lists(EVENTS, min_size=20, max_size=60), st.booleans(), st.sampled_from([1, 2, 50]))
def test_any_traffic_is_accounted_for_and_outputs_agree_with_the_tracks(
    tmp_path, events, cross_check, most
):
    sonar = RADAR | {"name": "sonar", "track_field": "objects[].id"}
    keys = {"cross_check": cross_check, "max_tracks": most, "confirm_hits": 2, "budget": 4}
    engine = detector_engine(tmp_path, RADAR | OWN_IDS, LIDAR, sonar, CAMERA | OWN_IDS, **keys)
    time, sent, labelled = 10.0, 0, set()
    for step, event, objects in events:
        time += step
        if event == "fail":
            outputs = report(engine, time, lidar=ERROR)
        elif event in ("reset", "tick"):
            outputs = getattr(engine, event)(time)
        else:
            found = [(k, x if event == "camera" else complex(x, y), i) for k, x, y, i in objects]
            before = engine.counts.dropped.copy()
            outputs = engine.message(time, event, scan(*found))
            is_unread = any(engine.counts.dropped[x] > before[x] for x in ("inactive", "unhealthy"))
            sent += 1 if is_unread else max(len(found), 1)
        for each in outputs:
            if isinstance(each, LabelChange | TrackEnd):
                (labelled.add if isinstance(each, LabelChange) else labelled.discard)(each.track)
        tracks = engine.classifications()
        assert labelled == {each.track for each in tracks if each.readings}
        assert len(tracks) <= most
        assert all(
            math.isfinite(x)
            for each in tracks
            for x in (*(each.position or ()), *each.belief.values())
        )
        assert engine.counts.used + sum(engine.counts.dropped.values()) == sent


def test_a_camera_that_sees_something_else_on_the_bearing_does_not_own_the_label(tmp_path):
    engine = detector_engine(tmp_path, RADAR | {"groups": []}, CAMERA | {"groups": []})
    for step, time in enumerate(ticks(0, 20)):
        if step % 10 == 0:
            engine.message(time, "radar", scan(("cargo", 800 + 0j)))
        engine.message(time, "camera", scan(("debris", 0.01)))
    (track,) = engine.classifications()
    assert (track.most_likely, track.plausible) == ("cargo", ("cargo", "debris"))
    assert "it may see something else on that bearing" in told(engine)


def test_vessels_that_report_slowly_side_by_side_keep_a_track_each(tmp_path):
    engine = detector_engine(tmp_path, AIS, origin=[60, 10])
    for second in range(60):
        if (vessel := second % 10) < 4:
            place = {"latitude": 60 + vessel * 1e-4, "longitude": 10.0}
            engine.message(second, "ais", {"id": vessel + 1, "pose": {"position": place}})
    assert [(x.track[-1], x.ids["ais"]) for x in engine.classifications()] == [
        (x, x) for x in "1234"
    ]


@pytest.mark.parametrize(
    ("frame", "words"), [("hull", "seems to move"), ("map", "hardly ever meet")]
)
def test_latitudes_that_do_not_fit_the_other_places_are_told_of(tmp_path, frame, words):
    engine = detector_engine(tmp_path, AIS, RADAR, origin=[60, 10])
    contact = {"id": 5, "pose": {"position": {"latitude": 60.002, "longitude": 10.0}}}
    for time in ticks(0, 6):
        engine.message(time, "ais", contact)
        engine.message(time, "radar", scan(("cargo", 111j), frame=frame))
    assert words in told(engine)


@pytest.mark.parametrize("uuid", [list(range(16)), bytes(range(16))])
def test_a_uuid_in_a_plain_dict_is_an_id(tmp_path, uuid):
    engine = detector_engine(tmp_path, RADAR | OWN_IDS, confirm_hits=1)
    engine.message(0, "radar", scan(("cargo", 1j, uuid)))
    assert engine.classifications()[0].ids == {"radar": bytes(range(16)).hex()}
