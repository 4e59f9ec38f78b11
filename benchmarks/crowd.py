"""Many objects, seen by two sensors with positions and two with bearings, each at 10 Hz.

    python benchmarks/crowd.py [engine] [node]

`engine` shows the growth to 1,000 objects. `node` sends 100 over DDS, and times failovers.
"""

import cmath
import math
import sys
import time
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
import yaml
from common import print_table
from detection_data import Row, model_keys, model_of, paired

from rmpis_ros import Engine

CLASSES = [f"c{index}" for index in range(10)]
NAMES = ["radar", "lidar", "camera", "infrared"]
KIND = "visualization_msgs/msg/MarkerArray"
_SPACING = 40.0  # metres
_FAILURES = 60


def _sensor(name: str) -> Row:
    keys = {"name": name, "type": KIND, "field": "markers[].text", "groups": [], "rate": 10}
    if name in NAMES[2:]:
        return keys | {"bearing_field": "markers[].scale.x", "bearing_error": 0.003}
    return keys | {"position_field": "markers[].pose.position", "position_error": 1}


def scene(objects: int, seconds: float) -> list[complex]:
    """Objects on a grid, each going round a circle of its own."""
    side = math.ceil(math.sqrt(objects))
    return [
        _SPACING * complex(n // side + 2, n % side - side / 2)
        + cmath.rect(10, n + seconds * math.tau / 20)
        for n in range(objects)
    ]


def scans(objects: int, frames: int) -> Iterator[tuple[float, str, Row]]:
    """Each message with its time and sensor."""
    random = np.random.default_rng(0)
    for frame in range(frames):
        for turn, name in enumerate(NAMES):
            seconds, markers = frame / 10 + turn / 40, []
            for number, place in enumerate(scene(objects, seconds)):
                x, y, bearing = random.normal(
                    (place.real, place.imag, cmath.phase(place)), (1, 1, 0.003)
                ).tolist()
                said = CLASSES[number % 10 if random.random() < 0.9 else random.integers(10)]
                markers.append(
                    {"text": said, "pose": {"position": {"x": x, "y": y}}, "scale": {"x": bearing}}
                )
            yield seconds, name, {"markers": markers}


def growth() -> Iterator[list[Any]]:
    """The engine alone, on messages that are decoded already."""
    for objects in (10, 100, 300, 1000):
        engine = Engine(model_of(CLASSES, list(map(_sensor, NAMES)), max_tracks=2 * objects))
        engine.start(0.0)
        messages = list(scans(objects, 40))
        started = time.process_time()
        for seconds, name, message in messages:
            engine.message(seconds, name, message)
            if name == NAMES[-1]:
                engine.tick(seconds)
        spent, tracks = time.process_time() - started, engine.classifications()
        truth = [(each.real, each.imag) for each in scene(objects, engine.now)]
        pairs = paired(truth, [each.position for each in tracks], 5)
        right = sum(tracks[j].label == CLASSES[i % 10] for i, j, _ in pairs)
        yield [objects, spent / 4, f"{spent / 160 / objects * 1e6:.0f}", len(tracks), right]


def send(objects: int) -> None:
    """Publish the scans in real time, round and round."""
    import rclpy
    from rclpy.serialization import serialize_message

    from rmpis_ros.ros import qos
    from rmpis_ros.ros.message_types import message_class
    from rmpis_ros.ros.messages import build

    kind = message_class(KIND)
    rclpy.init()
    node = rclpy.create_node("crowd")
    outlets = {
        name: node.create_publisher(kind, f"/sensors/{name}", qos.RELIABLE) for name in NAMES
    }
    raws = [(name, serialize_message(build(kind, x))) for _, name, x in scans(objects, 200)]
    started = time.monotonic()
    for step in count():
        time.sleep(max(started + step / 40 - time.monotonic(), 0))
        name, raw = raws[step % len(raws)]
        outlets[name].publish(raw)


def live() -> Iterator[list[Any]]:
    """A fifth sensor and a spare fail in turn, as the crowd goes on."""
    from node_rig import open_rig, statuses

    spares = [{"name": name, "groups": [], "track_field": "data"} for name in ("first", "second")]
    sensors = [each | {"diagnostics_topic": "/health"} for each in (*map(_sensor, NAMES), *spares)]
    keys = model_keys(CLASSES, sensors, budget=5, recover_after=0, stale_after=1e6, max_tracks=200)
    with open_rig() as rig:
        for objects in (0, 100):
            with (
                rig.subject(yaml.safe_dump(keys)) as process,
                rig.running(__file__, "send", objects),
            ):
                rig.until(lambda: int(rig.next_report()[1]["received"]) > 100)
                (start, first), cpu, times = rig.next_report(), sum(process.cpu_times()[:2]), []
                for trial in range(_FAILURES):
                    victim = "first" if b"first" in rig.sets[-1][1] else "second"
                    rig.spin(0.3 + trial % 10 / 400)
                    heard, started = len(rig.sets), time.perf_counter()
                    rig.health.publish(statuses({victim: 2}))
                    rig.until(lambda heard=heard: len(rig.sets) > heard)
                    times.append((rig.sets[heard][0] - started) * 1e3)
                    rig.health.publish(statuses({victim: 0}))
                end, last = rig.next_report()
                rate = (int(last["received"]) - int(first["received"])) / (end - start)
                share = (sum(process.cpu_times()[:2]) - cpu) / (end - start)
                yield [objects, rate, share, *np.percentile(times, [50, 100]).tolist()]


if __name__ == "__main__":
    if sys.argv[1:2] == ["send"]:
        send(int(sys.argv[2]))
    if "engine" in (sys.argv[1:] or ["engine"]):
        columns = ["objects", "share of a core", "µs a detection", "tracks", "with the right label"]
        print_table("The engine", columns, growth())
    if "node" in (sys.argv[1:] or ["node"]):
        columns = [
            "objects",
            "messages a second, of 40",
            "share of a core",
            "failover, median ms",
            "longest",
        ]
        print_table("The node", columns, live())
