"""Views at run time: cueing, what is not seen, and views that the traffic contradicts."""

import cmath
import math

import pytest

from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.events import ERROR, OK, WARN
from support.detectors import CAMERA, RADAR, detector_engine, link, places, scan
from support.engines import report

PLAIN_RADAR = {key: x for key, x in RADAR.items() if key not in ("groups", "field")}


def camera(name, facing, **keys):
    view = {"facing_deg": facing, "width_deg": 180}
    return CAMERA | {"name": name, "groups": [], "view": view} | keys


def watch(engine, start, end, place, readers=("fore", "aft"), **frame):
    """The radar and some cameras see one warship, at this place about the boat."""
    for step in range(round(10 * start), round(10 * end)):
        engine.message(step / 10, "radar", scan(("", place), **frame))
        for name in readers:
            engine.message(step / 10, name, scan(("warship", cmath.phase(place)), **frame))
        engine.tick(step / 10)


def status(engine):
    return self_report(engine.snapshot(), NodeState())


def kinds(engine):
    return {(each.sensor, each.kind) for each in mismatches(engine.snapshot())}


@pytest.mark.parametrize(("place", "cued"), [(80 + 9j, "fore"), (-80 + 9j, "aft")])
@pytest.mark.parametrize("heading", [0, 2, math.pi])
def test_a_contact_switches_on_the_camera_that_faces_it(tmp_path, place, cued, heading):
    sensors = PLAIN_RADAR, camera("fore", 0), camera("aft", 180)
    engine = detector_engine(tmp_path, *sensors, budget=2, adapt=1, horizon=1, frame="odom")
    engine.transforms(0, link("odom", "base_link", x=500, yaw=heading), static=True)
    watch(engine, 0, 3, place, [cued], frame="base_link")
    assert [(x.label, x.level) for x in engine.classifications()] == [("warship", OK)]


def test_the_status_gives_what_is_unseen_now_and_after_the_worst_loss(tmp_path):
    sensors = [camera("fore", 0), camera("aft", 180)]
    sensors = [{k: x[k] for k in ("name", "groups", "view")} for x in sensors]
    engine = detector_engine(tmp_path, *sensors, failures=1)
    report(engine, 0, fore=OK, aft=OK)
    engine.observe(0, "fore", "cargo")
    whole = status(engine)
    assert (whole.level, float(whole.values["uncovered"])) == (OK, 0)
    assert float(whole.values["uncovered_after_attack"]) == 0.5
    report(engine, 1, fore=ERROR, aft=OK)
    half = status(engine)
    assert (half.level, float(half.values["uncovered"])) == (WARN, 0.5)
    assert half.values["uncovered_sectors"] == "-90° to 90°"


@pytest.mark.parametrize(("view", "tracks"), [({"width_deg": 90}, 1), ({"width_deg": 360}, 0)])
def test_a_miss_counts_against_a_track_only_inside_the_view(tmp_path, view, tracks):
    engine = detector_engine(tmp_path, RADAR | {"view": view}, top_speed=30)
    for step in range(80):  # it leaves a view of 90° at 2 s
        place = complex(60, 20 + 2 * step)
        engine.message(step / 10, "radar", scan(*[("cargo", place)] * (step < 20)))
        engine.tick(step / 10)
    assert len(places(engine)) == tracks


def test_with_no_views_a_track_that_only_a_spare_reads_is_named(tmp_path):
    sensors = PLAIN_RADAR, CAMERA | {"name": "fore", "groups": []}, CAMERA | {"name": "aft"}
    engine = detector_engine(tmp_path, *sensors, budget=2)
    watch(engine, 0, 3, -80 + 0j, ["aft"])
    assert kinds(engine) == set()
    watch(engine, 3, 8, -80 + 0j, ["aft"])
    assert kinds(engine) == {("aft", "overlooked")}


def test_a_view_that_the_traffic_contradicts_is_named(tmp_path):
    engine = detector_engine(tmp_path, PLAIN_RADAR, camera("fore", 0), camera("aft", 180))
    watch(engine, 0, 8, -80 + 0j, ["aft"])
    assert kinds(engine) == set()
    engine = detector_engine(tmp_path, PLAIN_RADAR, camera("fore", 180), camera("aft", 0))
    watch(engine, 0, 8, -80 + 0j, ["aft"])
    assert kinds(engine) == {("aft", "view")}
    engine = detector_engine(tmp_path, PLAIN_RADAR, camera("fore", 0), camera("aft", 180))
    watch(engine, 0, 8, -80 + 0j, [])
    assert kinds(engine) == {("aft", "unread")}
