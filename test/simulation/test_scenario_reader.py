import math
import random

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rmpis_ros.errors import InputError
from rmpis_ros.simulation import reader
from rmpis_ros.simulation.scenario import Target
from rmpis_ros.simulation.simulation import Simulation
from support.docs import assert_documented
from support.maritime import MARITIME, SCENARIO, SCENARIO_FILE
from support.models import make_model
from support.scenarios import make_scenario, write_scenario


def test_a_later_entry_changes_the_class_of_its_track(tmp_path):
    targets = [{"class": "Cargo", "start": 4}, {"class": "warship"}]
    scenario = make_scenario(tmp_path, make_model(tmp_path), targets=targets)
    assert scenario.targets == (
        Target("target", "warship", 0, 4),
        Target("target", "cargo", 4, math.inf),
    )


def test_a_platform_stands_for_all_its_sensors(tmp_path):
    faults = [{"platform": "frigate"}, {"sensors": "infrared"}]
    scenario = make_scenario(tmp_path, MARITIME, faults=faults)
    assert [fault.sensors for fault in scenario.faults] == [
        ("surface_radar", "ais_receiver"),
        ("infrared",),
    ]


WARSHIP = {"class": "warship"}
MISTAKES = [
    ({"format": 3}, "format: this release reads formats up to 2"),
    ({"duration": 0}, "duration: expected a number"),
    ({"seed": -1}, "seed: expected a whole number"),
    ({"fault": []}, "did you mean 'faults'"),
    ({"targets": []}, "targets: the list is empty"),
    ({"targets": [{"class": "warshp"}]}, r"targets\[0\].class: .*did you mean 'warship'"),
    ({"targets": [{"track": "target"}]}, "the key 'class' is missing"),
    ({"targets": [WARSHIP, WARSHIP]}, r"targets\[1\]: the track 'target' is already"),
    ({"targets": [WARSHIP | {"end": 5}, WARSHIP | {"start": 4}]}, "is already a 'warship' at 4 s"),
    ({"targets": [WARSHIP | {"track": "b"}]}, "no sensor can report on the track 'b'"),
    ({"targets": [WARSHIP | {"start": 10}]}, "the scenario ends at 10 s"),
    ({"targets": [WARSHIP | {"start": 3, "end": 3}]}, "not after its start"),
    ({"targets": [WARSHIP | {"pose_topic": "sensors/a"}]}, "is a sensor's topic"),
    ({"faults": [{"kind": "error"}]}, "give one of `sensors`"),
    ({"faults": [{"sensors": ["a"], "adversary": 1}]}, "give one of `sensors`"),
    ({"faults": [{"sensors": ["z"]}]}, "unknown sensor 'z'"),
    ({"faults": [{"sensors": []}]}, "name a sensor"),
    ({"faults": [{"platform": "mast"}]}, "the model has no platforms"),
    ({"faults": [{"sensors": ["a"], "kind": "silent"}]}, "did you mean 'silence'"),
    ({"faults": [{"sensors": ["a"], "period": 1}]}, "`period` goes with"),
    ({"faults": [{"adversary": 1, "kind": "flapping"}]}, "does not flap"),
    ({"faults": [{"adversary": 1, "period": 1e-9}]}, "period: expected a number of at least"),
    ({"sensors": [{"name": "a"}, {"name": "a"}]}, "'a' appears twice"),
]


@pytest.mark.parametrize(("changes", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"scenario\.yaml:\d+: .*{message}"):
        make_scenario(tmp_path, make_model(tmp_path), **changes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_means_the_same(tmp_path, encoding):
    path = tmp_path / "scenario.yaml"
    path.write_bytes(SCENARIO_FILE.read_text().replace("\n", "\r\n").encode(encoding))
    assert reader.load_scenario(path, MARITIME) == SCENARIO


def runs_or_is_refused(path):
    """Whether the file was accepted. Any error but a refusal that names it fails the test."""
    try:
        scenario = reader.load_scenario(path, MARITIME)
    except InputError as error:
        refusal = str(error)
    else:
        times = [message.time for message in Simulation(MARITIME, scenario).until(0.2)]
        assert times == sorted(times)
        return True
    assert path.name in refusal
    return False


def test_a_damaged_file_runs_or_is_refused(tmp_path):
    rng, path, accepted = random.Random(0), tmp_path / "damaged.yaml", 0
    for _ in range(300):
        text = bytearray(SCENARIO_FILE.read_bytes())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            noise = rng.choices(b"{}[]:,-&*!#. \n019e\xff", k=rng.randint(0, 2))
            text[at : at + rng.randint(0, 4)] = noise
        path.write_bytes(text)
        accepted += runs_or_is_refused(path)
    assert 0 < accepted < 300


VALUES = st.recursive(
    st.sampled_from(["frigate", "infrared", "tanker", "flapping", "none", "", 0, 1, 0.05, 1e300])
    | st.floats()
    | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)
LISTS = {"targets": reader.TARGET_KEYS, "faults": reader.FAULT_KEYS, "sensors": reader.MOUNT_KEYS}
PLACES = [(name, key.name) for name, keys in LISTS.items() for key in keys]


@settings(max_examples=80)
@given(changes=st.lists(st.tuples(st.sampled_from(PLACES), VALUES), min_size=1, max_size=2))
def test_any_value_of_any_key_runs_or_is_refused(tmp_path, changes):
    keys = yaml.safe_load(SCENARIO_FILE.read_text()) | {"sensors": [{"name": "infrared"}]}
    for (name, key), value in changes:
        keys[name][0][key] = value
    runs_or_is_refused(write_scenario(tmp_path, **keys))


@pytest.mark.parametrize("keys", [reader.SCENARIO_KEYS, reader.ROBOT_KEYS, *LISTS.values()])
def test_the_manual_lists_every_key(keys):
    assert_documented("simulator.md", keys)
