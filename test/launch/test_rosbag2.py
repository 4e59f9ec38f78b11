"""The real `ros2 bag`: what it records, and what it plays."""

import signal
import subprocess
from itertools import groupby

import pytest

from support.launching import exit_code, installed, launch

# isort: split
from std_msgs.msg import String

from rmpis_ros import replay
from support.models import ROOT
from support.ros import LATCHED, SelectorView
from support.scenarios import write_scenario

pytestmark = pytest.mark.skipif(
    not installed("ros2bag"), reason="needs rosbag2, which only a ROS installation has"
)
with_each_storage = pytest.mark.parametrize("storage", ["mcap", "sqlite3"])

BOAT = ROOT / "docs" / "example" / "boat.yaml"
CLASSES = ["open_water", "boat", "shoal"]


def scenario(folder, each, **keys):
    targets = [{"class": name, "start": each * n} for n, name in enumerate(CLASSES)]
    return write_scenario(folder, duration=each * len(CLASSES), targets=targets, **keys)


@with_each_storage
def test_a_recording_of_a_live_run_is_fitted_checked_and_replayed(ros, rmpis, tmp_path, storage):
    bag, model = tmp_path / "bag", tmp_path / "fitted.yaml"
    recorder = ros.run("ros2", "bag", "record", "-a", "-s", storage, "-o", bag)
    ros.until(lambda: "Recording" in recorder.output)
    process = launch(ros, "maritime", model=BOAT, scenario=scenario(tmp_path, 3))
    live = SelectorView(ros).ready()
    ros.spin(19)
    assert (recorder.stop(), process.stop()) == (0, 0)

    fitted = rmpis("fit", bag, "--label", "/ground_truth", "--budget", 3, "-o", model, "--json")
    assert (fitted.json["classes"], len(fitted.json["sensors"])) == (sorted(CLASSES), 5)
    assert fitted.json["left"]["/sensor_selector/label"] == "a selector's output"
    for each in (BOAT, model):
        assert rmpis("check", each, bag, "--json").json["mismatches"] == []
    result = replay(BOAT, bag)
    assert set(result.selections[-1].selected) == live.active
    assert {each.label for each in result.classifications} >= set(CLASSES)


@with_each_storage
def test_what_simulate_writes_is_described_and_played(ros, rmpis, tmp_path, storage):
    bag = tmp_path / "bag"
    said = rmpis("simulate", BOAT, scenario(tmp_path, 1), "-o", bag, "--storage", storage).out
    info = subprocess.check_output(["ros2", "bag", "info", bag], text=True).split()
    assert info[info.index("Messages:") + 1] == said.split()[-5]
    heard = ros.listen(String, "/camera/label")
    player = ros.run("ros2", "bag", "play", bag, "--delay", 3, "--disable-keyboard-controls")
    ros.until(lambda: player.popen.poll() is not None)
    ros.spin(0.3)
    assert (player.popen.returncode, len(heard)) == (0, replay(BOAT, bag).received["camera"])


def test_looping_and_a_pause_at_five_times_give_the_labels_of_a_replay(ros, rmpis, tmp_path):
    from rosbag2_interfaces.srv import Pause, Resume

    bag, faults = tmp_path / "bag", [{"sensors": ["camera"], "start": 12, "end": 17}]
    rmpis("simulate", BOAT, scenario(tmp_path, 10, faults=faults), "-o", bag)
    expected = replay(BOAT, bag)
    view, labels = SelectorView(ros), ros.listen(String, "/sensor_selector/label", LATCHED)
    process = launch(ros, "replay", model=BOAT, bag=bag, speed=5, loop="true")

    def times():
        stamps = (each.header.stamp for each in view.classifications)
        return [each.sec - 10**9 + each.nanosec / 1e9 for each in stamps]

    def laps():
        found = [[]]
        for time, message in zip(times(), view.classifications, strict=True):
            if found[-1] and time < found[-1][-1][0] - 1:
                found.append([])
            found[-1].append((time, message.status[0].message))
        return found

    ros.until(lambda: labels and times() and times()[-1] > 3)
    ros.call(Pause, "/rosbag2_player/pause")
    ros.spin(0.5)
    before = view.tracks, view.sets
    ros.spin(2)
    assert (view.tracks, view.sets) == before
    ros.call(Resume, "/rosbag2_player/resume")
    ros.until(lambda: len(laps()) > 2)
    process.signal_group(signal.SIGINT)
    assert exit_code(ros, process) == 0

    def replayed(time):
        return [each.label for each in expected.classifications if each.time <= time][-1]

    for lap in laps()[:2]:
        # A tenth of a second of the bag passes in 20 ms, by which a message may be early or late.
        agree = [x in map(replayed, (t - 0.1, t, t + 0.1)) for t, x in lap if t > 1]
        assert (len(agree) > 50, sum(agree) > 0.93 * len(agree)) == (True, True), sum(agree)
    sets = [set(each.selected) for each in expected.selections]
    assert [each for each, _ in groupby(view.sets)][: len(sets)] == sets
