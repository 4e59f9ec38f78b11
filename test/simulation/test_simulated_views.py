"""Simulated sensors keep to their views, on a robot that turns."""

import pytest

from rmpis_ros import load_model
from support.engines import sensors_with
from support.models import make_model
from support.scenarios import make_simulation, on_topic


def seen_at(folder, view, **scenario):
    model = make_model(folder, sensors=sensors_with(a={"view": view, "rate": 10}))
    targets = [{"class": "cargo", "position": [0, 100]}]
    simulation = make_simulation(folder, model, targets=targets, **scenario)
    return [each.time for each in on_topic("sensors/a", simulation)]


def test_a_target_is_read_only_inside_the_view(tmp_path):
    assert len(seen_at(tmp_path, {"facing_deg": 90, "width_deg": 20})) == 100
    assert seen_at(tmp_path, {"facing_deg": 0, "width_deg": 170}) == []
    assert seen_at(tmp_path, {"range": 99}) == []


def test_the_view_turns_with_the_robot(tmp_path):
    times = seen_at(tmp_path, {"width_deg": 57.3}, robot={"turn_rate": 0.25})
    assert (times[0], times[-1]) == pytest.approx((4.28, 8.28), abs=0.11)


def test_a_heading_overrides_where_the_view_faces(tmp_path):
    assert seen_at(tmp_path, {"width_deg": 20}, sensors=[{"name": "a", "heading": 1.57}])


def test_the_lookout_labels_objects_all_round(rmpis, tmp_path):
    pytest.importorskip("rosbags", reason="needs the bags extra")
    assert rmpis("simulate", "lookout", "lookout_scenario", "-o", tmp_path / "bag").code == 0
    done = rmpis("replay", "lookout", tmp_path / "bag", "--json", "--report", tmp_path / "a.html")
    assert sorted(x["label"] for x in done.json["final"]) == ["ferry", "kayak", "kayak", "yacht"]
    assert {len(x["selected"]) for x in done.json["selections"]} == {load_model("lookout").budget}
    assert "Views" in (tmp_path / "a.html").read_text()
