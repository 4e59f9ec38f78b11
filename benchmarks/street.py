"""Labels from a real camera detector and a real lidar detector, with no ids.

Likelihoods and the worth of scores are counted on the three training drives, and scored on the
three test drives. In each frame, tracks are paired with the labelled objects within 2 m.

    python benchmarks/street.py
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import print_table
from detection_data import Row, model_of, paired, rows

from rmpis_ros import Engine

TRAIN, TEST = ("train0000", "train0004", "train0013"), ("test0002", "test0015", "test0016")
CLASSES = ["car", "pedestrian", "cyclist"]
SAME = {"van": "car", "person": "pedestrian"}
MOTION = {"acceleration": 3, "top_speed": 30, "track_timeout": 0.35, "switch_rate": 0.1}

_NEAR = 2.0  # metres
_BANDS = 8
_WIDTH = 1242  # pixels

Track = tuple[Any, str | None]
"""A position and a label."""


class Drive:
    """One drive, by frame."""

    def __init__(self, name: str) -> None:
        self.focal, self.centre = (
            (707.05, 604.08) if name[-2:] in ("15", "16") else (721.54, 609.56)
        )
        detections, truth = (rows(f"street/{name}_{each}.csv") for each in ("detections", "truth"))
        self.frames = range(int(max(row["frame"] for row in truth + detections)) + 1)
        self.rows: dict[tuple[str, int], list[Row]] = {}
        for row in truth + detections:
            row["class"] = SAME.get(row["class"], row["class"])
            kind = row.get("sensor") or ("truth" if row["x"] is not None else "unlabelled")
            self.rows.setdefault((kind, int(row["frame"])), []).append(row)

    def of(self, kind: str, frame: int) -> list[Row]:
        """A sensor's detections, the `truth`, or the `unlabelled` columns."""
        return self.rows.get((kind, frame), [])

    def is_labelled(self, frame: int, row: Row) -> bool:
        """Whether a real object here would be in the truth."""
        if row["x"] is None:
            column = middle(row)
        else:
            column = self.centre - self.focal * row["y"] / max(row["x"], 1e-3)
        hidden = any(x["left"] <= column <= x["right"] for x in self.of("unlabelled", frame))
        return 0 <= column <= _WIDTH and not hidden

    def source(self, frame: int, row: Row) -> str | None:
        """The class of the object that a detection is of, if any."""
        truth = self.of("truth", frame)
        if row["x"] is None:
            misses = [
                2
                * (abs(x["left"] - row["left"]) + abs(x["right"] - row["right"]))
                / max(row["right"] - row["left"], 1)
                for x in truth
            ]
        else:
            misses = [2 * math.dist(place(x), place(row)) / _NEAR for x in truth]
        return truth[int(np.argmin(misses))]["class"] if min(misses, default=9) < 1 else None


def middle(row: Row) -> float:
    """The column of a box's centre."""
    return (row["left"] + row["right"]) / 2


def place(row: Row) -> tuple[float, float]:
    """Metres ahead and to the left."""
    return row["x"], row["y"]


def counted(sensor: str, drives: list[Drive], with_scores: bool) -> Row:
    """A sensor's keys. A band of scores is worth the share of its readings that are right."""
    found = [
        (row["score"], row["class"], source)
        for drive in drives
        for frame in drive.frames
        for row in drive.of(sensor, frame)
        if (source := drive.source(frame, row)) or drive.is_labelled(frame, row)
    ]
    scores = np.array([score for score, _, _ in found])
    edges = np.unique(np.quantile(scores, np.arange(_BANDS) / _BANDS))
    bands = np.searchsorted(edges, scores, "right") - 1
    worth = np.bincount(bands, [said == true for _, said, true in found]) / np.bincount(bands)
    counts = np.ones((3, 3))
    for (_, said, true), band in zip(found, bands, strict=True):
        if true in CLASSES:
            counts[CLASSES.index(true), CLASSES.index(said)] += worth[band] if with_scores else 1
    keys = {"name": sensor, "rate": 10, "field": "objects[].class", "symbols": CLASSES}
    keys["likelihood"] = (counts / counts.sum(axis=1, keepdims=True)).tolist()
    if with_scores:
        keys["score_field"] = "objects[].score"
        keys["score_worth"] = dict(zip(edges.tolist(), worth.tolist(), strict=True))
    if sensor == "lidar":
        return keys | {"position_field": "objects[].x", "position_error": 0.3}
    return keys | {
        "bearing_field": "objects[].column",
        "bearing_error": 0.01,
        "camera_info_topic": "info",
    }


def followed(sensors: list[Row], drive: Drive) -> list[list[Track]]:
    """The tracks in each frame."""
    engine, frames = Engine(model_of(CLASSES, sensors, **MOTION)), []
    names = [sensor["name"] for sensor in sensors]
    if "camera" in names:
        engine.camera_info(0.0, "camera", {"k": [drive.focal, 0, drive.centre]})
    for frame in drive.frames:
        for name in names:
            found = [
                x | {"column": x["left"] is not None and middle(x)} for x in drive.of(name, frame)
            ]
            engine.message(frame / 10, name, {"objects": found})
        engine.tick(frame / 10)
        frames.append(
            [(x.position, None if x.stale else x.label) for x in engine.classifications()]
        )
    return frames


def score_tracks(drives: list[tuple[Drive, list[list[Track]]]]) -> list[float]:
    """The shares of objects with no track and with no right label, and false tracks a frame."""
    objects = tracked = wrong = false = 0
    for drive, frames in drives:
        for frame, tracks in enumerate(frames):
            truth = drive.of("truth", frame)
            pairs = paired(list(map(place, truth)), [position for position, _ in tracks], _NEAR)
            objects += sum(row["class"] in CLASSES for row in truth)
            for true, label in ((truth[i]["class"], tracks[j][1]) for i, j, _ in pairs):
                tracked += true in CLASSES
                wrong += true in CLASSES and label != true
            for spare in set(range(len(tracks))) - {j for _, j, _ in pairs}:
                false += drive.is_labelled(frame, dict(zip("xy", tracks[spare][0], strict=True)))
    missed, count = 1 - tracked / objects, sum(len(frames) for _, frames in drives)
    return [
        missed,
        wrong / tracked if tracked else math.nan,
        missed + wrong / objects,
        false / count,
    ]


def results(names: tuple[str, ...] = TEST) -> Iterator[list[Any]]:
    """A row for each choice of sensors."""
    train, test = list(map(Drive, TRAIN)), list(map(Drive, names))
    lidar, camera = (counted(name, train, True) for name in ("lidar", "camera"))
    places = {k: v for k, v in lidar.items() if k not in ("field", "symbols", "likelihood")}
    for title, sensors in {
        "camera alone": [camera],
        "camera, on the lidar's places": [places, camera],
        "lidar alone": [lidar],
        "both, without scores": [counted(name, train, False) for name in ("lidar", "camera")],
        "both": [lidar, camera],
    }.items():
        yield [title, *score_tracks([(each, followed(sensors, each)) for each in test])]


if __name__ == "__main__":
    print_table(
        "The three test drives",
        ["sensors", "no track", "wrong, of those tracked", "either", "false tracks a frame"],
        results(),
    )
