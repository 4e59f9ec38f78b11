"""`rmpis simulate` writes a bag that others can read, and that replays as it was simulated."""

import pytest

from support.bags import RANGER

# isort: split
from rosbags.highlevel import AnyReader

from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import SetChange
from rmpis_ros.replaying.replay import replay
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.reader import load_scenario
from support.maritime import MARITIME
from support.models import write_model
from support.scenarios import write_scenario


def simulate(rmpis, folder, *flags, sensor=RANGER, name="bag"):
    model = write_model(folder, sensors=[sensor], horizon=1)
    return rmpis("simulate", model, write_scenario(folder), "-o", folder / name, *flags)


def decoded(bag, topic):
    """Each message and its time, as rosbags reads them with the bag's own definitions."""
    with AnyReader([bag]) as reader:
        return [
            (time, reader.deserialize(raw, connection.msgtype))
            for connection, time, raw in reader.messages()
            if connection.topic == topic
        ]


def test_a_maritime_mission_replays_as_it_was_simulated(rmpis, tmp_path):
    targets = [{"track": "a", "class": "tanker"}, {"track": "b", "class": "submarine", "end": 2}]
    faults = [{"adversary": 2, "start": 1, "end": 2}]
    scenario = write_scenario(tmp_path, duration=5, targets=targets, faults=faults)
    assert rmpis("simulate", "maritime", scenario, "-o", tmp_path / "bag").code == 0
    engine = Engine(MARITIME)
    mission = Mission(engine, load_scenario(scenario, MARITIME))
    changes = [event for event in mission if isinstance(event, SetChange)]
    result = replay("maritime", tmp_path / "bag")
    assert result.warnings == ()
    assert list(result.received.values()) == engine.counts.received
    assert result.used == engine.counts.used
    assert [each.selected for each in result.selections] == [each.selected for each in changes]
    assert len(changes) >= 3


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_rosbags_reads_the_readings_and_the_truth(rmpis, tmp_path, storage):
    assert simulate(rmpis, tmp_path, "--storage", storage, "--json").json["messages"] == 30
    readings = decoded(tmp_path / "bag", "/sensors/ranger")
    assert len(readings) == 10
    assert {message.range > 2.5 for _, message in readings} == {False, True}
    for time, message in readings:
        assert message.header.stamp.sec * 10**9 + message.header.stamp.nanosec == time
    (truth,) = decoded(tmp_path / "bag", "/ground_truth")[0][1].status
    assert (truth.name, truth.message) == ("target", "warship")


def test_the_seed_decides_the_bytes(rmpis, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        simulate(rmpis, tmp_path, "--seed", seed, name=f"{name}/bag")
    a, b, c = ((tmp_path / name / "bag" / "bag.mcap").read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(("distro", "has_variance"), [("humble", False), ("jazzy", True)])
def test_types_are_laid_out_for_the_sourced_ros(rmpis, tmp_path, monkeypatch, distro, has_variance):
    monkeypatch.setenv("ROS_DISTRO", distro)
    simulate(rmpis, tmp_path)
    assert hasattr(decoded(tmp_path / "bag", "/sensors/ranger")[0][1], "variance") == has_variance


@pytest.mark.parametrize(
    ("kind", "field", "edge"),
    [
        ("std_msgs/Byte", "data", 200),
        ("std_msgs/ByteMultiArray", "data[]", 200),
        ("std_msgs/Int64", "data", -3),
        ("sensor_msgs/Imu", "orientation_covariance[-2]", 0.5),
        ("sensor_msgs/LaserScan", "ranges[3]", 2.5),
        ("sensor_msgs/JointState", "name[1]", 2.5),
        ("nav_msgs/Path", "poses[].pose.position.z", 2.5),
    ],
)
def test_any_field_carries_the_same_evidence(rmpis, tmp_path, kind, field, edge):
    def final(name, sensor):
        assert simulate(rmpis, tmp_path, sensor=sensor, name=name).code == 0
        return replay(tmp_path / "model.yaml", tmp_path / name).final

    other = RANGER | {"type": kind, "field": field, "bins": [edge]}
    assert final("other", other) == final("range", RANGER)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"field": "rnge"}, "did you mean 'range'"),
        ({"field": "header"}, "does not fit its type"),
        ({"type": "acme_msgs/Echo"}, "no definition of acme_msgs/msg/Echo"),
    ],
)
def test_a_model_that_cannot_be_simulated_leaves_nothing_behind(rmpis, tmp_path, change, message):
    run = simulate(rmpis, tmp_path, sensor=RANGER | change)
    assert run.code == 2
    assert message in run.err
    assert {each.name for each in tmp_path.iterdir()} == {"model.yaml", "scenario.yaml"}


def test_it_fills_an_empty_folder_but_never_overwrites(rmpis, tmp_path):
    (tmp_path / "bag").mkdir()
    assert simulate(rmpis, tmp_path).code == 0
    before = (tmp_path / "bag" / "bag.mcap").read_bytes()
    run = simulate(rmpis, tmp_path, "--seed", 5)
    assert run.code == 2
    assert "exists already" in run.err
    assert (tmp_path / "bag" / "bag.mcap").read_bytes() == before


def test_a_track_field_may_be_a_uuid(rmpis, tmp_path, monkeypatch):
    folder = tmp_path / "share" / "acme_msgs" / "msg"
    folder.mkdir(parents=True)
    (folder / "Contact.msg").write_text("uint8[16] id\nfloat32 range\n")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    sensor = RANGER | {"type": "acme_msgs/msg/Contact", "track_field": "id"}
    model = write_model(tmp_path, sensors=[sensor], horizon=1)
    scenario = write_scenario(tmp_path, targets=[{"track": "c0ffee", "class": "cargo"}])
    assert rmpis("simulate", model, scenario, "-o", tmp_path / "bag").code == 0
    assert [each.track for each in replay(model, tmp_path / "bag").final] == ["c0ffee".zfill(32)]
