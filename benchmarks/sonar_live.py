"""Real sonar data through the live node, with two active sonars failing on the way.

    python benchmarks/sonar_live.py [--speed 3]

Fits the training file, starts the selector, and has `rmpis play` publish the test file as 24
sensor_msgs/Range topics. Half-way, this script reports ERROR for the two sonars that the
selector itself names as its worst attack. A row's decision is the last label published before
the next row. The same rows also go through an engine here, with and without the failures, since
the two halves of the file are not equally hard. Needs ROS 2.

Data: Freire, Veloso and Barreto, UCI Wall-Following Robot Navigation.
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import rclpy
from common import print_table
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from labelled_data import reference_table, rmpis

from rmpis_ros.bags.records import EPOCH
from rmpis_ros.datasets.tables.rows import read_rows
from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import ERROR, OWN_HARDWARE_ID, Status
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.types import Model
from rmpis_ros.ros import qos

RATE = 9.0
PATIENCE = 60.0


class Observer:
    """Records what the selector publishes, by row, and fails its worst attack at `failing_row`."""

    def __init__(self, failing_row: int) -> None:
        self.node = rclpy.create_node("observer")
        self.labels: list[tuple[int, str]] = []
        self.sets: list[tuple[int, list[str]]] = []
        self.state: dict[str, str] = {}
        self.victims: list[str] = []
        self._failing_row = failing_row
        self._statuses = self.node.create_publisher(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        for topic, callback, profile in (
            ("/sensor_selector/classification", self._on_label, qos.RELIABLE),
            ("/sensor_selector/active_sensors", self._on_set, qos.LATCHED),
            ("/diagnostics", self._on_diagnostics, qos.RELIABLE),
        ):
            self.node.create_subscription(DiagnosticArray, topic, callback, profile)

    def until(self, condition: Callable[[], object], patience: float = PATIENCE) -> None:
        """Listen until the condition holds."""
        deadline = time.monotonic() + patience
        while not condition():
            if time.monotonic() > deadline:
                sys.exit("the selector or the player did not get there in time")
            rclpy.spin_once(self.node, timeout_sec=0.1)

    def _on_label(self, message: Any) -> None:
        row = row_of(message)
        self.labels.append((row, message.status[0].message))
        if row >= self._failing_row and not self.victims:
            self.victims = self.state["worst_attack"].split(",")
            level = bytes([ERROR])
            statuses = [DiagnosticStatus(name=name, level=level) for name in self.victims]
            self._statuses.publish(DiagnosticArray(status=statuses))

    def _on_set(self, message: Any) -> None:
        self.sets.append((row_of(message), [status.name for status in message.status]))

    def _on_diagnostics(self, message: Any) -> None:
        for status in message.status:
            if status.hardware_id.startswith(OWN_HARDWARE_ID):
                self.state = {pair.key: pair.value for pair in status.values}


def row_of(message: Any) -> int:
    """The row that was being played when the selector sent a message; -1 before the first."""
    stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
    return int((stamp - EPOCH + 1) * RATE / 1e9) if stamp else -1


def run_live(model: Path, table: Path, rows: int, speed: float) -> Observer:
    """Run the selector and the player as processes of their own."""
    with ExitStack() as stack:

        def start(*words: object) -> subprocess.Popen[bytes]:
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", *map(str, words)])
            )
            stack.callback(process.terminate)
            return process

        rclpy.init(args=[])
        stack.callback(rclpy.try_shutdown)
        observer = Observer(failing_row=rows // 2)
        parameters = "-p", f"model:={model}", "-p", "use_sim_time:=true"
        start("rmpis_ros.ros.selector", "--ros-args", *parameters)
        observer.until(lambda: observer.state.get("solving") == "false")
        player = start("rmpis_ros", "play", model, table, "--speed", speed)
        observer.until(lambda: player.poll() is not None, PATIENCE + 2 * rows / RATE / speed)
        observer.state = {}
        observer.until(lambda: observer.state)
    return observer


def run_offline(model: Model, table: Path, failing_row: int, victims: Sequence[str]) -> list[str]:
    """The label after each row."""
    engine, labels = Engine(model), []
    for row, readings in enumerate(read_rows(model, table)):
        if row == failing_row:
            engine.report(row / RATE, [Status(name, ERROR) for name in victims])
        for name, value in readings.items():
            engine.observe(row / RATE, name, value)
        labels.append(engine.classifications()[0].label)
    return labels


def errors(truth: Sequence[str], labels: Sequence[str]) -> tuple[float, float]:
    """The share of rows that are wrong, and the mean of that share over the true classes."""
    wrong: dict[str, list[bool]] = {}
    for true, label in zip(truth, labels, strict=True):
        wrong.setdefault(true, []).append(true != label)
    return sum(map(sum, wrong.values())) / len(truth), fmean(map(fmean, wrong.values()))


def main() -> None:
    """Print the errors before and after the failures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", type=float, default=3.0, help="times real time")
    speed = parser.parse_args().speed
    os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ.update(ROS_LOCALHOST_ONLY="1")
    train, test = reference_table("sonar_ring_train"), reference_table("sonar_ring_test")
    with test.open(newline="") as stream:
        truth = [row["label"] for row in csv.DictReader(stream)]
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "sonar.yaml")
        rmpis(
            *("fit", train, "--label", "label", "--rate", RATE, "--budget", 8, "--failures", 2),
            *("--type", "sensor_msgs/msg/Range", "--field", "range", "-o", path),
        )
        model = load_model(path)
        live = run_live(path, test, len(truth), speed)

    failed_at = next(row for row, active in live.sets if row >= 0 and live.victims[0] not in active)
    print(f"switch_rate {model.switch_rate:g}, decision {model.decision}")
    for row, active in live.sets:
        print(f"from row {max(row, 0)}: {' '.join(active)}")
    print(f"failed at row {failed_at} of {len(truth)}: {' '.join(live.victims)}")
    sent = len(truth) * len(model.sensors)
    print(f"the node received {int(live.state['received']):,} of {sent:,} messages")
    rows = [row for row, _ in live.labels]
    runs = {
        "live node": [live.labels[bisect_right(rows, row) - 1][1] for row in range(len(truth))],
        "engine, same failures": run_offline(model, test, failed_at, live.victims),
        "engine, no failures": run_offline(model, test, failed_at, ()),
    }
    halves = slice(failed_at), slice(failed_at, None)
    print_table(
        "Error over rows, and balanced over classes",
        ["run", "before", "before, balanced", "after", "after, balanced"],
        (
            [name, *(each for half in halves for each in errors(truth[half], labels[half]))]
            for name, labels in runs.items()
        ),
    )


if __name__ == "__main__":
    main()
