"""The reference data written as bags, and fitted from those.

    python benchmarks/round_trip.py [tables] [street] [memory]

`tables` compares each table's error with that from its bag, which has five message types, and
sensors at the table's rate, at three times that, and at half. `street` goes from `fit` to `replay`
with no edit. `memory` fits a bag, and one whose camera images make it ten times the size.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from common import print_table, reference_file
from detection_data import rows
from labelled_data import rmpis
from street import CLASSES, TEST, TRAIN, Drive, middle, score_tracks

from rmpis_ros import replay
from rmpis_ros.bags.writer import write_bag
from rmpis_ros.model.field_types import Message

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.message_types import install_types

_TYPES = (
    ("std_msgs/msg/Float64", lambda x: {"data": x}),
    ("sensor_msgs/msg/Range", lambda x: {"range": x, "max_range": 5.0}),
    ("sensor_msgs/msg/Temperature", lambda x: {"temperature": x}),
    ("geometry_msgs/msg/TwistStamped", lambda x: {"twist": {"linear": {"x": x}}}),
    ("std_msgs/msg/Float32MultiArray", lambda x: {"data": [x]}),
)
_RATE = 10.0
_OPTICAL = {"x": -0.5, "y": 0.5, "z": -0.5, "w": 0.5}


def save(path: Path, messages: list[Message]) -> Path:
    """Write a bag of messages in any order."""
    write_bag(path, {x.topic: x.type for x in messages}, sorted(messages, key=lambda x: x.time))
    return path


def table_bag(folder: Path, name: str, with_slow: bool, image_bytes: int = 0) -> list[object]:
    """A table as a bag and a logbook, and the words that name both."""
    table, random = rows(f"tables/{name}.csv"), np.random.default_rng(0)
    sensors = [key for key in table[0] if key not in ("label", "run")]
    messages = [Message(0.0, "/start", "std_msgs/msg/Empty", {})]
    for row, cells in enumerate(table):
        for number, sensor in enumerate(sensors):
            kind, fields = _TYPES[number % len(_TYPES)]
            is_fast, is_slow = number % 4 == 1, with_slow and number % 4 == 2
            start = row + 0.05 + 0.2 * number / len(sensors) + random.uniform(0, 0.02)
            for repeat in range(0 if is_slow and row % 2 else 3 if is_fast else 1):
                messages.append(
                    Message((start + repeat / 3) / _RATE, f"/{sensor}", kind, fields(cells[sensor]))
                )
        if image_bytes:
            image = {"encoding": "x" * image_bytes}  # text is far quicker to write than pixels
            messages.append(Message(row / _RATE, "/image", "sensor_msgs/msg/Image", image))
    lines, row = ["start,end,class"], 0
    for label, run in groupby(table, lambda cells: cells["label"]):
        start, row = row, row + len(list(run))
        lines.append(f"{start / _RATE},{row / _RATE},{label}")
    bag = folder / f"{name}_{with_slow}_{image_bytes}"
    bag.with_suffix(".csv").write_text("\n".join(lines))
    return [save(bag, messages), "--logbook", bag.with_suffix(".csv")]


def tables(folder: Path) -> Iterator[list[Any]]:
    """The error by row and in time, at K=8 and A=2."""
    model, flags = folder / "model.yaml", ("--budget", 8, "--failures", 2)
    for name in ("sonar_ring", "gas"):
        train, test = (reference_file(f"tables/{name}_{x}.csv") for x in ("train", "test"))
        logs = [[(x, "--label", "label") for x in (train, test)]]
        logs += [
            [table_bag(folder, f"{name}_{x}", slow) for x in ("train", "test")]
            for slow in (False, True)
        ]
        for title, (learnt, tried) in zip(
            ("table", "bag", "bag, a quarter at half rate"), logs, strict=True
        ):
            rmpis("fit", *learnt, *flags, "-o", model)
            found = rmpis("evaluate", model, *tried)
            yield [
                f"{name}: {title}",
                found["error"],
                found["worst_error"],
                found["in_time"]["error"],
            ]


def street_bag(folder: Path, name: str) -> Path:
    """A drive in the types of vision_msgs, with its truth on a topic."""
    drive = Drive(name)
    link = {
        "header": {"frame_id": "car"},
        "child_frame_id": "lens",
        "transform": {"rotation": _OPTICAL},
    }
    messages = [Message(0.0, "/tf_static", "tf2_msgs/msg/TFMessage", {"transforms": [link]})]
    lens = {"header": {"frame_id": "lens"}, "k": [drive.focal, 0, drive.centre]}
    for frame in drive.frames:
        messages.append(
            Message(frame / 10, "/camera/camera_info", "sensor_msgs/msg/CameraInfo", lens)
        )
        for source in ("truth", "lidar", "camera"):
            found = [
                {
                    "id": f"{row['id']:g}" if source == "truth" else "",
                    "results": [
                        {"hypothesis": {"class_id": row["class"], "score": row.get("score", 1.0)}}
                    ],
                    "bbox": {
                        "center": {
                            "position": {"x": middle(row)}
                            if source == "camera"
                            else {"x": row["x"], "y": row["y"]}
                        }
                    },
                }
                for row in drive.of(source, frame)
                if row["class"] in CLASSES
            ]
            kind, frame_id = ("2D", "lens") if source == "camera" else ("3D", "car")
            fields = {"header": {"frame_id": frame_id}, "detections": found}
            messages.append(
                Message(
                    frame / 10,
                    f"/{source}/detections",
                    f"vision_msgs/msg/Detection{kind}Array",
                    fields,
                )
            )
    return save(folder / name, messages)


def street(folder: Path) -> Iterator[list[Any]]:
    """The bare fit on the training drives, replayed on each test drive."""
    os.environ["AMENT_PREFIX_PATH"] = str(install_types(folder))
    model = folder / "street.yaml"
    rmpis(
        "fit", *(street_bag(folder, x) for x in TRAIN), "--label", "/truth/detections", "-o", model
    )
    for name in TEST:
        result, drive = replay(model, street_bag(folder, name)), Drive(name)
        history, frames = result.history, []
        for frame in drive.frames:
            at = frame / 10 + 1e-6
            trails = {
                x: each.points
                for x, each in history.trails.items()
                if history.tracks[x].label.at(at)
            }
            frames.append(
                [
                    (
                        tuple(np.interp(at, points[:, 0], axis) for axis in points.T[1:]),
                        history.tracks[x].label.at(at),
                    )
                    for x, points in trails.items()
                ]
            )
        yield [name, *score_tracks([(drive, frames)]), len(result.warnings)]


def memory(folder: Path) -> Iterator[list[Any]]:
    """The peak of a whole `rmpis fit`."""
    for image_bytes in (0, 27_000):
        words = table_bag(folder, "sonar_ring_train", False, image_bytes)
        command = [
            sys.executable,
            "-m",
            "rmpis_ros",
            "fit",
            *words,
            "--modes",
            1,
            "-o",
            folder / "m.yaml",
        ]
        probe = "import resource, subprocess, sys;"
        probe += "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        probe += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        started = time.monotonic()
        peak = json.loads(
            subprocess.check_output([sys.executable, "-c", probe, *map(str, command)])
        )
        size = sum(each.stat().st_size for each in Path(str(words[0])).iterdir())
        yield [f"{size / 1e6:.0f}", f"{peak / 1e3:.0f}", f"{time.monotonic() - started:.0f}"]


if __name__ == "__main__":
    parts = {
        tables: ["data", "error", "worst error", "error in time"],
        street: [
            "drive",
            "no track",
            "wrong, of those tracked",
            "either",
            "false tracks a frame",
            "warnings",
        ],
        memory: ["bag, MB", "memory, MB", "seconds"],
    }
    for part, columns in parts.items():
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                print_table(part.__doc__ or "", columns, part(Path(scratch)))
