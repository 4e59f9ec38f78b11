"""`rmpis play` into a real selector, over DDS."""

import signal
import sys
from itertools import pairwise

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")

from support.bags import HUMBLE, KILTED, RANGER, distance, failover, write_bag

# isort: split
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Range

from rmpis_ros.replaying.replay import replay
from support.models import write_model
from support.ros import values
from support.scenarios import write_scenario


def play(ros, *words):
    return ros.run(sys.executable, "-m", "rmpis_ros", "play", *words)


def finish(ros, process):
    ros.until(lambda: process.popen.poll() is not None)
    return process.popen.returncode


def live_belief(view, track="target"):
    prefix = "belief/"
    found = view.tracks[track].items()
    return {key.removeprefix(prefix): float(each) for key, each in found if key.startswith(prefix)}


def test_the_live_node_and_replay_agree_on_the_sets_and_the_final_belief(ros, rmpis, tmp_path):
    """Weak sensors and no forgetting, so that one reading more or less would show."""
    groups = [["cargo", "debris"], ["warship", "cargo"], ["warship", "debris"], ["cargo", "debris"]]
    sensors = [
        {"name": name, "groups": [group], "accuracy": 0.55 + n / 100, "rate": 0.2}
        for n, (name, group) in enumerate(zip("abcd", groups, strict=True))
    ]
    model = write_model(tmp_path, sensors=sensors, switch_rate=0, horizon=20, stale_after=100)
    # Readings come just after 0, 5, 10 and 15 s. The set changes well between, at 3, 8 and 13 s.
    faults = [
        {"kind": "error", "sensors": ["d"], "start": 3, "end": 6},
        {"kind": "error", "sensors": ["a"], "start": 13},
    ]
    scenario = write_scenario(tmp_path, duration=16, faults=faults)
    assert rmpis("simulate", model, scenario, "-o", tmp_path / "bag").code == 0
    offline = replay(model, tmp_path / "bag")

    view = ros.selector(model, use_sim_time="true").ready()
    assert finish(ros, play(ros, model, tmp_path / "bag", "--speed", 2.5)) == 0
    view.wait_for(used=offline.used)

    assert len(offline.selections) == 4
    assert view.sets == [set(change.selected) for change in offline.selections]
    assert live_belief(view) == pytest.approx(offline.final[0].belief, rel=5e-7)  # 7 digits
    assert 0.1 < max(offline.final[0].belief.values()) < 0.9


def test_a_bag_loops_and_the_second_pass_gives_the_decisions_of_the_first(ros, tmp_path):
    sensors = [
        {"name": "a", "groups": [["cargo", "debris"]], "accuracy": 0.6},
        {"name": "d", "groups": [["cargo", "debris"]], "accuracy": 0.55},
    ]
    model = write_model(tmp_path, sensors=sensors, switch_rate=0, budget=1, horizon=1)
    bag = write_bag(tmp_path / "bag", failover(seconds=3))
    view = ros.selector(model, use_sim_time="true").ready()

    def peaks():
        beliefs = [float(values(each.status[0])["belief/warship"]) for each in view.classifications]
        return [before for before, after in pairwise(beliefs) if after < before]

    player = play(ros, model, bag, "--loop", "--speed", 1.5)
    ros.until(lambda: len(view.sets) >= 5 and len(peaks()) >= 2)
    assert player.stop() == 0
    assert view.sets[:5] == [{"a"}, {"d"}, {"a"}, {"d"}, {"a"}]
    odds = 1.5**4 * (0.55 / 0.45) ** 2  # four readings of a, then two of d
    assert peaks()[:2] == pytest.approx([odds / (odds + 2)] * 2)


@pytest.mark.parametrize("store", [HUMBLE, KILTED], ids=["humble", "kilted"])
def test_a_bag_from_any_distribution_is_published_in_this_ones_layout(ros, tmp_path, store):
    events = [(n / 10, "/sensors/ranger", distance(n + 0.5, 77, store)) for n in range(3)]
    bag = write_bag(tmp_path / "bag", events, "sqlite3", "message", store)
    heard, clock = ros.listen(Range, "/sensors/ranger"), ros.listen(Clock, "/clock")
    assert finish(ros, play(ros, write_model(tmp_path, sensors=[RANGER]), bag)) == 0
    ros.until(lambda: len(heard) == 3)
    assert [(each.range, each.header.stamp.sec) for each in heard] == [
        (0.5, 77),
        (1.5, 77),
        (2.5, 77),
    ]
    times = [each.clock.sec - 1_700_000_000 + each.clock.nanosec / 1e9 for each in clock]
    assert times == sorted(times)
    assert times[-1] == 0.2


def test_a_table_plays_into_a_namespace_with_its_gaps_left_out(ros, tmp_path):
    sensors = [RANGER | {"rate": 20}, {"name": "eye", "groups": [["cargo", "debris"]]}]
    model = write_model(tmp_path, sensors=sensors, switch_rate=0, horizon=1)
    table = tmp_path / "log.csv"
    table.write_text("label,ranger,eye\nx,1,\nx,,cargo\nx,3,\n")
    view = ros.selector(model, namespace="/boat").ready()
    player = play(ros, model, table, "--namespace", "boat")
    assert finish(ros, player) == 0
    assert "published 3 messages" in player.output
    view.wait_for(used=3)
    weights = [0.2 * 0.1 * 0.8, 0.5 * 0.9 * 0.5, 0.9 * 0.9 * 0.1]
    assert list(live_belief(view).values()) == pytest.approx([w / sum(weights) for w in weights])


def test_with_nobody_listening_it_gives_up_or_can_be_stopped(ros, tmp_path):
    words = write_model(tmp_path), write_bag(tmp_path / "bag", failover(seconds=1))
    impatient, patient = play(ros, *words, "--wait", 0.2), play(ros, *words, "--wait", 600)
    assert finish(ros, impatient) == 2
    assert "nothing subscribed to /sensors/a" in impatient.output
    ros.until(lambda: "waiting" in patient.output)
    assert patient.stop(signal.SIGTERM) == 0
    assert "Traceback" not in patient.output


@pytest.mark.parametrize(
    ("content", "message"), [("x,y\n1,2\n", "'ranger'"), ("x,ranger\n1,\n", "no row has a reading")]
)
def test_a_table_that_does_not_fit_is_refused_before_any_wait(rmpis, tmp_path, content, message):
    (tmp_path / "log.csv").write_text(content)
    run = rmpis("play", write_model(tmp_path, sensors=[RANGER]), tmp_path / "log.csv")
    assert run.code == 2
    assert message in run.err
    assert "waiting" not in run.err
