"""What the node's benchmarks share: a model of 200 sensors, and processes to measure."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Range

from rmpis_ros.ros import qos
from rmpis_ros.ros.process import make_executor, ros_running

SENSORS = [f"s{index}" for index in range(200)]
CLASSES = 10
SYMBOLS = 4
_random = np.random.default_rng(0)
LIKELIHOODS = _random.dirichlet([1.0] * SYMBOLS, size=(len(SENSORS), CLASSES))
PENALTIES = _random.integers(1, 25, size=(CLASSES, CLASSES)) * (1 - np.eye(CLASSES))


def model_text(
    sensor_keys: dict[str, Any], count: int = len(SENSORS), modes: int = 1, **keys: Any
) -> str:
    """Range sensors, four to a platform, with K = 12 and A = 2 unless `keys` say otherwise.

    With several `modes` to a class, each mode's likelihood is drawn around that of its class.
    """
    random = np.random.default_rng(1)

    def rows(row: Any) -> Any:
        return (row if modes == 1 else random.dirichlet(0.5 + 8 * row, modes)).tolist()

    sensors = [
        {
            "name": name,
            "platform": f"p{index // 4}",
            "type": "sensor_msgs/msg/Range",
            "field": "range",
            "diagnostics_topic": "/health",
            "bins": list(range(1, SYMBOLS)),
            "likelihood": list(map(rows, LIKELIHOODS[index])),
        }
        | sensor_keys
        for index, name in enumerate(SENSORS[:count])
    ]
    model = {
        "format": 1,
        "classes": [f"c{index}" for index in range(CLASSES)],
        "penalties": PENALTIES.tolist(),
        "modes": [[1] * modes] * CLASSES,
        "budget": 12,
        "failures": 2,
        "horizon": 1.0,
        "sensors": sensors,
    }
    return yaml.safe_dump(model | keys)


def statuses(levels: dict[str, int]) -> bytes:
    """A serialised diagnostics message."""
    each = [DiagnosticStatus(name=name, level=bytes([level])) for name, level in levels.items()]
    return bytes(serialize_message(DiagnosticArray(status=each)))


class Rig:
    """A node that hears the process under test, whether the selector or the bare node."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.node = rclpy.create_node("rig")
        self._executor = make_executor()
        self._executor.add_node(self.node)
        self.report: dict[str, str] = {}
        self.reported_at = 0.0
        self.sets: list[tuple[float, Any]] = []
        self.health = self.node.create_publisher(DiagnosticArray, "/health", qos.RELIABLE)
        self.node.create_subscription(DiagnosticArray, "/report", self._on_report, 10)
        self.node.create_subscription(
            DiagnosticArray, "/sensor_selector/active_sensors", self._on_set, qos.LATCHED, raw=True
        )

    def sensor_publishers(self) -> list[Any]:
        """A best-effort publisher for each sensor."""
        return [
            self.node.create_publisher(Range, f"/sensors/{name}", qos.READINGS) for name in SENSORS
        ]

    def until(self, condition: Callable[[], object], patience: float = 120.0) -> None:
        """Spin until the condition holds."""
        end = time.monotonic() + patience
        while not condition():
            if time.monotonic() > end:
                raise TimeoutError("gave up waiting for the node under test")
            self._executor.spin_once(timeout_sec=0.01)

    def spin(self, seconds: float) -> None:
        """Spin for a while."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)

    def next_report(self) -> tuple[float, dict[str, str]]:
        """The time and the values of a report made after this call."""
        now = time.time()
        self.until(lambda: self.reported_at > now)
        return self.reported_at, self.report

    def wait_for_plans(self) -> None:
        """Wait until the solver process has nothing left to do."""
        self.until(lambda: self.next_report()[1].get("planning", "false") == "false")

    @contextmanager
    def running(self, *words: object) -> Iterator[psutil.Process]:
        """Run a Python program for a block."""
        with (self._folder / "output").open("w") as output:
            process = psutil.Popen(
                [sys.executable, *map(str, words)], stdout=output, stderr=subprocess.STDOUT
            )
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            process.wait()

    @contextmanager
    def subject(self, model: str | None, time_limit: float = 0.05) -> Iterator[psutil.Process]:
        """Run the selector on a model's text, or the bare node if there is none."""
        words: list[object] = [Path(__file__).with_name("node_bare.py")]
        if model is not None:
            (self._folder / "model.yaml").write_text(model)
            words = ["-m", "rmpis_ros.ros.selector", "--ros-args"]
            words += ["-p", f"model:={self._folder / 'model.yaml'}"]
            words += ["-p", f"solve_time_limit:={time_limit}", "-p", "diagnostics_topic:=/report"]
        with self.running(*words) as process:
            self.wait_for_plans()
            self.spin(2.0)  # for discovery to finish
            yield process

    def close(self) -> None:
        """Release the node."""
        self._executor.remove_node(self.node)
        self.node.destroy_node()

    def _on_report(self, message: Any) -> None:
        self.report = {pair.key: pair.value for pair in message.status[0].values}
        self.reported_at = message.header.stamp.sec + message.header.stamp.nanosec / 1e9

    def _on_set(self, raw: bytes) -> None:
        self.sets.append((time.perf_counter(), raw))


@contextmanager
def open_rig() -> Iterator[Rig]:
    """A rig on this host alone, on a domain that it shares with the processes that it starts."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ.setdefault("ROS_DOMAIN_ID", "101")
    with tempfile.TemporaryDirectory() as folder, ros_running([]):
        rig = Rig(Path(folder))
        try:
            yield rig
        finally:
            rig.close()
