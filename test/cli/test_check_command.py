import pytest

from rmpis_ros import InputError, replay
from support.bags import RANGER, distance, statuses, text, write_bag
from support.engines import sensors_with
from support.models import write_model
from support.scenarios import write_scenario


@pytest.fixture
def bag(tmp_path):
    """Ten seconds: a camera at 10 Hz with an outage, a ranger at 2 Hz, and one driver's status."""
    events = [(n / 10, "/bow/camera", text("cargo")) for n in range(100) if not 30 < n < 60]
    events += [
        (n / 2, "/sensors/ranger", distance(1.0 if n % 4 else float("nan"))) for n in range(20)
    ]
    events += [(n, "/diagnostics", statuses(("camera: Link", 0, ""))) for n in range(10)]
    return write_bag(tmp_path / "bag", sorted(events, key=lambda event: event[0]))


def model(folder, **camera):
    keys = {"name": "camera", "groups": [], "topic": "/bow/camera", "rate": 10} | camera
    return write_model(folder, horizon=1, sensors=[keys, RANGER | {"rate": 2}])


def test_a_model_that_is_wired_right(rmpis, tmp_path, bag):
    result = rmpis("check", model(tmp_path), bag, "--json")
    camera, ranger = result.json["sensors"]
    assert (result.code, result.json["ok"], result.json["mismatches"]) == (0, True, [])
    assert (camera["messages"], camera["rate"], camera["sensible"]) == (71, pytest.approx(10), 1)
    assert (camera["statuses"], camera["symbols"]) == (["camera: Link"], {"cargo": 71})
    assert (ranger["rate"], ranger["sensible"]) == (pytest.approx(2), 0.75)
    assert "The model fits this traffic." in rmpis("check", model(tmp_path), bag).out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"topic": "/bow/camra"}, "so try `topic: /bow/camera`"),
        ({"topic": "camera"}, "so try --namespace /bow"),
        ({"type": "std_msgs/Int32"}, "is of type 'std_msgs/msg/String' in the bag"),
        ({"field": "date"}, "did you mean 'data'?"),
        ({"rate": 1}, "set `rate: 10`"),
        ({"rate": 30}, "set `rate: 10`"),
        ({"timeout": 0.05}, "outlasts its `timeout`"),
        ({"health": "cam: *"}, "the nearest is 'camera: Link'"),
        (
            {"groups": None, "symbols": ["Cargo ship", "x"], "likelihood": [[0.5, 0.5]] * 3},
            "'Cargo ship'",
        ),
    ],
)
def test_a_mismatch_exits_1_with_its_remedy(rmpis, tmp_path, bag, keys, words):
    result = rmpis("check", model(tmp_path, **keys), bag, "--json")
    (line,) = result.json["mismatches"]
    assert (result.code, [each["ok"] for each in result.json["sensors"]]) == (1, [False, True])
    assert words in line
    assert line in rmpis("check", model(tmp_path, **keys), bag).out


def test_a_bag_with_nothing_for_the_model_does_not_pass(rmpis, tmp_path, bag):
    sensors = sensors_with(a={"enable_topic": "on"})[:1]
    result = rmpis("check", write_model(tmp_path, sensors=sensors), bag)
    assert (result.code, "no usable reading came at all" in result.out) == (1, True)


@pytest.mark.parametrize("rule", ["eye:=/bow/camera", "/bow/camera:=/eye"])
def test_remap_in_check_and_replay(rmpis, tmp_path, bag, rule):
    path = model(tmp_path, topic="eye")
    assert rmpis("check", path, bag, "--remap", rule).code == 0
    assert rmpis("replay", path, bag, "--remap", rule, "--json").json["received"]["camera"] == 71
    assert replay(path, bag, remap=dict([rule.split(":=")])).received["camera"] == 71


def test_a_remapping_that_meets_nothing_is_refused(rmpis, tmp_path, bag):
    with pytest.raises(InputError, match="did you mean '/eye'"):
        replay(model(tmp_path, topic="eye"), bag, remap={"eyes": "/bow/camera"})
    assert "MODEL_TOPIC:=REAL_TOPIC" in rmpis("check", "maritime", bag, "--remap", "a=b").err


def test_the_simulated_maritime_mission_fits_its_model(rmpis, tmp_path):
    assert not rmpis("simulate", "maritime", "maritime_scenario", "-o", tmp_path / "mission").err
    assert rmpis("check", "maritime", tmp_path / "mission").code == 0


def test_a_ceiling_does_not_hold_on_sensors_that_saw_nothing(rmpis, tmp_path):
    tagged = {"type": "diagnostic_msgs/KeyValue", "field": "value", "track_field": "key"}
    path = write_model(tmp_path, sensors=sensors_with(d=tagged))
    scenario = write_scenario(tmp_path, targets=[{"track": "skiff", "class": "cargo"}])
    made = rmpis("simulate", path, scenario, "-o", tmp_path / "blind")
    assert "'a', 'b', 'c' cannot see any target" in made.err
    with pytest.raises(AssertionError, match="no reading backs it"):
        replay(path, tmp_path / "blind", exclude=["d"]).check([{"max_penalty": 1}])


def test_ground_truth_that_no_label_could_equal(tmp_path):
    events = [
        (0, "/ground_truth", statuses(("ship", 0, "carg0"))),
        (1, "/sensors/a", text("cargo")),
    ]
    result = replay(
        write_model(tmp_path, sensors=sensors_with()[:1]), write_bag(tmp_path / "b", events)
    )
    classes, tracks = result.warnings
    assert "did you mean 'cargo'?" in classes
    assert "about the tracks 'ship', and the labels about 'target'" in tracks


@pytest.mark.parametrize("flags", [("--diagnostics-topic", "/diag"), ()])
def test_statuses_on_another_topic_than_the_nodes(rmpis, tmp_path, flags):
    there = "/diagnostics" if flags else "/boat/diagnostics"
    events = [(n / 10, "/bow/camera", text("cargo")) for n in range(20)]
    events.append((2, there, statuses(("camera", 2, ""))))
    path = write_model(tmp_path, sensors=[{"name": "camera", "groups": [], "topic": "/bow/camera"}])
    result = rmpis("check", path, write_bag(tmp_path / "b", events), *flags, "--json")
    (line,) = result.json["mismatches"]
    assert (result.code, line.endswith(f"try --diagnostics-topic {there}")) == (1, True)


@pytest.mark.parametrize(("levels", "count"), [((0, 2), 1), ((2, 0), 0)])
def test_a_sensor_that_still_reports_a_failure_brings_a_note(rmpis, tmp_path, levels, count):
    events = [(n / 10, "/bow/camera", text("cargo")) for n in range(20)]
    events += [(2 + n, "/diagnostics", statuses(("camera", x, ""))) for n, x in enumerate(levels)]
    path = write_model(tmp_path, sensors=[{"name": "camera", "groups": [], "topic": "/bow/camera"}])
    result = rmpis("check", path, write_bag(tmp_path / "b", events), "--json")
    assert sum("'camera' last reported a failure" in x for x in result.json["notes"]) == count


def test_a_sensor_that_stops_brings_a_note(rmpis, tmp_path):
    events = [(n / 10, "/bow/camera", text("cargo")) for n in range(3)]
    events += [(1 + n / 2, "/sensors/ranger", distance(1.0)) for n in range(20)]
    result = rmpis("check", model(tmp_path), write_bag(tmp_path / "b", events), "--json")
    assert result.json["notes"] == [
        "sensor 'camera': it stopped 10 s before the other sensors; check its driver"
    ]
