"""Replay's speed against rosbags merely decoding the same messages, and its memory.

    python benchmarks/replay.py [--seconds 200]

Each bag is simulated here. Figures are medians of several alternating runs, in CPU time. Replay's
includes opening the bag and solving; rosbags' includes opening it.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import yaml
from rosbags.highlevel import AnyReader

from rmpis_ros.bags.writer import write_bag
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.replay import replay
from rmpis_ros.simulation.reader import load_scenario
from rmpis_ros.simulation.simulation import Simulation

RUNS = 7
SENSORS = 12
CASES = [
    ("sensor_msgs/msg/Range", "range", 4),
    ("sensor_msgs/msg/Range", "range", SENSORS),
    ("sensor_msgs/msg/Imu", "linear_acceleration.x", 4),
    ("sensor_msgs/msg/Imu", "linear_acceleration.x", SENSORS),
    ("std_msgs/msg/Float32", "data", 4),
    ("std_msgs/msg/Float32", "data", SENSORS),
]
"""A type, its field, and how many sensors are active. Only their messages need decoding."""


def make_model(folder: Path, kind: str, field: str, active: int) -> Model:
    """Four classes, and sensors at 20 Hz that each favour one bin for each class."""
    classes = ["a", "b", "c", "d"]
    sensors = [
        {
            "name": f"s{number}",
            "type": kind,
            "field": field,
            "rate": 20,
            "bins": [1, 2, 3],
            "likelihood": {
                name: [0.55 if column == (row + number) % 4 else 0.15 for column in range(4)]
                for row, name in enumerate(classes)
            },
        }
        for number in range(SENSORS)
    ]
    penalties = [[abs(row - column) for column in range(4)] for row in range(4)]
    keys = {"format": 1, "classes": classes, "penalties": penalties, "sensors": sensors}
    (folder / "model.yaml").write_text(yaml.safe_dump(keys | {"budget": active, "horizon": 0.1}))
    return load_model(folder / "model.yaml")


def make_bag(folder: Path, model: Model, seconds: float, storage: str) -> Path:
    """Readings and diagnostics of a target that changes class every 20 s."""
    starts = range(0, int(seconds), 20)
    targets = [{"class": model.classes[n % 4], "start": start} for n, start in enumerate(starts)]
    scenario = folder / "scenario.yaml"
    scenario.write_text(yaml.safe_dump({"format": 1, "duration": seconds, "targets": targets}))
    simulation = Simulation(model, load_scenario(scenario, model))
    bag = folder / f"{storage}_{seconds:g}"
    write_bag(bag, simulation.topics, simulation.until(seconds), storage)
    return bag


def decode(bag: Path) -> int:
    """The baseline: read and decode every message, and do nothing with it."""
    with AnyReader([bag]) as reader:
        deserialize = reader.typestore.deserialize_cdr
        for connection, _, raw in reader.messages():
            deserialize(raw, connection.msgtype)
        return reader.message_count


def cpu_seconds(work: Callable[..., object], *arguments: object) -> float:
    """The CPU time of one call."""
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def peak_megabytes(model: Model, bag: Path) -> float:
    """The most that Python held during a replay of the bag's one file."""
    tracemalloc.start()
    replay(model, next(bag.glob("*.mcap")))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=200, help="the length of each bag")
    seconds = parser.parse_args().seconds
    print("| type | active | storage | rosbags, messages/s | replay, messages/s | ratio |")
    print("| --- | --- | --- | --- | --- | --- |")
    for kind, field, active in CASES:
        for storage in ("mcap", "sqlite3"):
            with TemporaryDirectory() as scratch:
                model = make_model(Path(scratch), kind, field, active)
                bag = make_bag(Path(scratch), model, seconds, storage)
                count = decode(bag)
                runs = [
                    (cpu_seconds(decode, bag), cpu_seconds(replay, model, bag)) for _ in range(RUNS)
                ]
            theirs, ours = map(median, zip(*runs, strict=True))
            ratio = median(baseline / own for baseline, own in runs)
            print(
                f"| {kind.rpartition('/')[2]} | {active} of {SENSORS} | {storage} "
                f"| {count / theirs:,.0f} | {count / ours:,.0f} | {ratio:.2f} |",
                flush=True,
            )
    with TemporaryDirectory() as scratch:
        model = make_model(Path(scratch), *CASES[0])
        for length in (seconds * 2, seconds * 6):
            bag = make_bag(Path(scratch), model, length, "mcap")
            print(f"peak memory for {decode(bag):,} messages: {peak_megabytes(model, bag):.1f} MB")


if __name__ == "__main__":
    main()
