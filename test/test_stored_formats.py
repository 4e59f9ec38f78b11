"""Files that users stored with a release open whole, and mean the same, in every later one."""

import math

import pytest

from rmpis_ros import load_model
from rmpis_ros.simulation.reader import load_scenario
from support.models import ROOT

STORED = ROOT / "test" / "stored"


def assert_fields(found, **expected):
    assert {name: getattr(found, name) for name in expected} == expected


def test_a_model_of_format_1():
    model = load_model(STORED / "model_1.yaml")
    assert_fields(
        model, classes=("warship", "cargo", "no"), budget=3.5, failures=1, objective="total",
        horizon=2, switch_rate=0.01, decision="expected", plausible_ratio=0.05, min_gain=0.1,
        recover_after=1, stale_after=4, retry_after=3, warn_fails=True, track_timeout=20,
        max_tracks=10, empty_track="target",
    )  # fmt: skip
    (notice,) = model.notices
    assert "'sonar', 'camera' can report only on the track 'target'" in notice
    assert model.penalties.tolist() == [[0, 18, 22], [12, 0, 4], [9, 3, 0]]
    assert model.prior.tolist() == [0.25, 0.5, 0.25]
    sonar, camera, ranger = model.sensors
    assert sonar.likelihood[:, 0] == pytest.approx([0.8, 0.8, 0.2])
    assert camera.likelihood[2] == pytest.approx([0.2, 0.2, 0.6])
    assert ranger.likelihood[:, 0] == pytest.approx([0.2, 0.3, 0.9])
    assert_fields(sonar.source, topic="sensors/sonar", type="std_msgs/msg/String")
    assert (sonar.health.globs, sonar.cost) == (("sonar",), 1)
    assert_fields(ranger, symbols=("near", "far"), cost=1.5, platform="mast")
    assert_fields(ranger.emission, bins=(2.5,), weight=0.5)
    assert_fields(ranger.source, topic="front/range", type="sensor_msgs/msg/Range", rate=10)
    assert_fields(
        ranger.health, globs=("ranger_node: *",), hardware_id="hull-*", timeout=0.5, warmup=0.2,
        diagnostics_topic="front/diagnostics", enable_topic="front/range/enable",
    )  # fmt: skip
    assert (ranger.source.field.text, ranger.source.track_field.text) == (
        "range",
        "header.frame_id",
    )


def test_a_scenario_of_format_1():
    scenario = load_scenario(STORED / "scenario_1.yaml", load_model(STORED / "model_1.yaml"))
    assert_fields(scenario, duration=30, seed=5)
    assert [(t.track, t.true_class, t.start, t.end, t.pose_topic) for t in scenario.targets] == [
        ("target", "cargo", 0, 10, None),
        ("target", "warship", 10, math.inf, None),
        ("buoy", "no", 2, 8, "poses/buoy"),
    ]
    assert [
        (f.kind, f.sensors, f.adversary, f.start, f.end, f.period) for f in scenario.faults
    ] == [
        ("flapping", ("sonar",), 0, 1, 3, 0.5),
        ("silence", ("ranger",), 0, 5, 7, None),
        ("error", (), 1, 27, math.inf, None),
    ]
    assert_fields(scenario.mounts["ranger"], reach=100, pose_topic="poses/mast", external=False)


def test_expectations_of_format_1_hold_for_that_scenario(rmpis, tmp_path):
    pytest.importorskip("rosbags", reason="needs the bags extra")
    model, bag = STORED / "model_1.yaml", tmp_path / "bag"
    assert rmpis("simulate", model, STORED / "scenario_1.yaml", "-o", bag).code == 0
    result = rmpis("replay", model, bag, "--expect", STORED / "expect_1.yaml", "--json")
    assert [(each["expected"], each["instead"]) for each in result.json["expectations"]] == [
        ("the label 'cargo' on 'target' by 9 s", None),
        ("the label 'warship' from 22 s until 26 s", None),
        ("'sonar' out of the active set within 0.1 s of 1 s", None),
        ("'camera' in the active set from the start until 26 s", None),
        ("a max penalty of at most 22 from the start until the end", None),
    ]
