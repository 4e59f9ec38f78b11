"""An object of no class is said to be so, and is told from a sensor that lies."""

import math
import random

import pytest

from rmpis_ros import Engine, InputError
from rmpis_ros.events import OK, WARN, HealthChange
from support.engines import only
from support.models import make_model

CLASSES = ["water", "buoy", "boat"]
PENALTIES = [[0, 1, 2], [8, 0, 1], [20, 6, 0]]
ROWS = [[0.86, 0.07, 0.07], [0.07, 0.86, 0.07], [0.07, 0.07, 0.86]]
SWIMMER = {"a": "water", "b": "water", "c": "buoy", "d": "boat"}  # as each sensor sees it


def engine_of(folder, **keys):
    sensor = {"symbols": CLASSES, "likelihood": ROWS, "rate": 5, "track_field": "id"}
    sensors = [sensor | {"name": name} for name in "abcd"]
    keys = {
        "normalize": False,
        "decision": "expected",
        "budget": 4,
        "failures": 0,
        "horizon": 1,
        "switch_rate": 0.02,
        "unknown": 0.02,
    } | keys
    return Engine(make_model(folder, classes=CLASSES, penalties=PENALTIES, sensors=sensors, **keys))


def run(engine, start, end, objects, seed=0, liar=None):
    """Each round's classifications, and the sensors that were failed. A liar always sees a boat."""
    chance, rounds, outputs = random.Random(f"{seed} {start}"), [], []
    for step in range(round(start * 5), round(end * 5)):
        outputs += engine.tick(step / 5)
        for name in engine.active:
            for track, kind in objects.items():
                seen = "boat" if name == liar else SWIMMER[name] if kind == "swimmer" else kind
                (symbol,) = chance.choices(CLASSES, ROWS[CLASSES.index(seen)])
                outputs += engine.observe(step / 5, name, symbol, track)
        rounds.append({each.track: each for each in engine.classifications()})
    return rounds, [each.sensor for each in only(HealthChange, outputs) if not each.usable]


def test_with_a_fixed_truth_it_is_bayes_rule_with_one_more_class(tmp_path):
    engine = engine_of(tmp_path, switch_rate=0, unknown=0.1)
    readings = ["water", "boat", "buoy", "water"]
    for name, symbol in zip("abcd", readings, strict=True):
        engine.observe(0, name, symbol, "x")
    each = [0.3 * math.prod(row[CLASSES.index(x)] for x in readings) for row in ROWS]
    other = 0.1 / 3**4
    (track,) = engine.classifications()
    assert track.unknown == pytest.approx(other / (other + sum(each)))
    assert list(track.belief.values()) == pytest.approx([x / sum(each) for x in each])


def test_with_a_margin_the_background_learns_the_object(tmp_path):
    engine = engine_of(tmp_path, switch_rate=0, unknown=0.5, unknown_margin=0.25)
    for _ in range(2):
        engine.observe(0, "a", "buoy", "x")
    known = (0.86**2 + 2 * 0.07**2) / 3
    other = 1 / 3 * (2.5 / 3 + 1) / 3.5 * math.exp(-0.5)
    assert engine.classifications()[0].unknown == pytest.approx(other / (other + known))


@pytest.mark.parametrize("cross_check", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_new_object_is_warned_of_while_it_stays_and_no_sensor_is_failed(
    tmp_path, cross_check, seed
):
    engine = engine_of(tmp_path, cross_check=cross_check)
    before, _ = run(engine, 0, 5, {"x": "water", "y": "boat"}, seed)
    during, failed = run(engine, 5, 25, {"x": "swimmer", "y": "boat"}, seed)
    after, also_failed = run(engine, 25, 32, {"x": "water", "y": "boat"}, seed)
    assert {(each["x"].level, each["x"].unknown > 0.5) for each in during[15:]} == {(WARN, True)}
    worst = {name: max(row[i] for row in PENALTIES) for i, name in enumerate(CLASSES)}
    assert all(each["x"].max_penalty == worst[each["x"].label] for each in during[15:])
    assert (before[-1]["x"].level, after[-1]["x"].level, during[-1]["y"].level) == (OK, OK, OK)
    assert failed + also_failed == []


@pytest.mark.parametrize("seed", range(4))
def test_two_new_objects_of_one_kind_convict_nobody(tmp_path, seed):
    engine = engine_of(tmp_path, cross_check=True)
    rounds, failed = run(engine, 0, 20, {"x": "swimmer", "y": "swimmer", "z": "buoy"}, seed)
    assert ([each.level for each in rounds[-1].values()], failed) == ([WARN, WARN, OK], [])


@pytest.mark.parametrize("seed", range(4))
def test_one_track_alone_accuses_until_its_class_changes(tmp_path, seed):
    engine = engine_of(tmp_path, cross_check=True, retry_after=100)
    alone, failed = run(engine, 0, 15, {"x": "water"}, seed, liar="d")
    track = alone[-1]["x"]
    assert (track.level, track.accused, failed) == (WARN, ("d",), [])
    assert (track.label, track.max_penalty, track.worst_case) == ("water", 20, "boat")
    changed, failed = run(engine, 15, 25, {"x": "buoy"}, seed, liar="d")
    assert (changed[-1]["x"].level, changed[-1]["x"].label, failed) == (OK, "buoy", ["d"])


@pytest.mark.parametrize("seed", range(4))
def test_two_tracks_convict_a_liar_and_get_their_labels_back(tmp_path, seed):
    engine = engine_of(tmp_path, cross_check=True, retry_after=100)
    rounds, failed = run(engine, 0, 8, {"x": "water", "y": "water"}, seed, liar="d")
    assert failed == ["d"]
    assert {(each.level, each.label) for each in rounds[-1].values()} == {(OK, "water")}


def test_an_accusation_outlasts_a_change_of_set(tmp_path):
    engine = engine_of(tmp_path, cross_check=True)
    run(engine, 0, 5, {"x": "water"}, liar="d")
    engine.configure(exclude=["a"])
    assert engine.classifications()[0].accused == ("d",)
    engine.configure(exclude=["d"])
    assert engine.classifications()[0].accused == ()


def test_only_readings_end_a_doubt(tmp_path):
    engine = engine_of(tmp_path, switch_rate=2)
    rounds, _ = run(engine, 0, 10, {"x": "swimmer"})
    engine.tick(20)
    assert engine.classifications()[0].unknown == rounds[-1]["x"].unknown > 0.5


def test_a_sensor_that_is_always_right_raises_no_doubt(tmp_path):
    engine = engine_of(tmp_path)
    for step in range(500):
        engine.observe(step / 5, "a", "buoy", "x")
    assert engine.classifications()[0].unknown < 0.001


def test_it_can_be_switched_while_running_and_the_belief_stays(tmp_path):
    engine = engine_of(tmp_path, cross_check=True)
    rounds, _ = run(engine, 0, 5, {"x": "swimmer"})
    engine.configure(unknown="none")
    (track,) = engine.classifications()
    assert (track.unknown, track.level) == (0, OK)
    assert track.belief == pytest.approx(rounds[-1]["x"].belief)


@pytest.mark.parametrize("value", [1, -0.1, True, "2%"])
def test_what_is_no_share_is_refused(tmp_path, value):
    with pytest.raises(InputError, match="unknown: expected a"):
        engine_of(tmp_path).configure(unknown=value)
