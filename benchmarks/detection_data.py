"""The reference data's real detections, as the messages that a robot would publish."""

import csv
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from common import reference_file
from scipy.optimize import linear_sum_assignment

from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import Model

Row = dict[str, Any]


def rows(name: str) -> list[Row]:
    """A table, with numbers as floats and blanks as None."""

    def value(text: str) -> Any:
        try:
            return float(text)
        except ValueError:
            return text or None

    with reference_file(name).open(newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def runs_of(table: list[Row], key: str) -> Iterator[list[Row]]:
    """The rows in runs that share a column's value."""
    return (list(run) for _, run in groupby(table, lambda row: row[key]))


def model_keys(classes: list[str], sensors: list[Row], **keys: object) -> Row:
    """Those of a model in which every sensor is active, and every mistake costs 1."""
    penalties = (1 - np.eye(len(classes))).tolist()
    whole = {"format": 2, "classes": classes, "penalties": penalties, "budget": len(sensors)}
    return whole | {"horizon": 1, "sensors": sensors} | keys


def model_of(classes: list[str], sensors: list[Row], **keys: object) -> Model:
    """That model."""
    return parse_model(yaml.safe_dump(model_keys(classes, sensors, **keys)), Path("benchmark.yaml"))


def header(stamp: float, frame: str) -> Row:
    """A header on a clock that began 1000 s earlier."""
    seconds, nanoseconds = divmod(round((1000 + stamp) * 1e9), 10**9)
    return {"stamp": {"sec": seconds, "nanosec": nanoseconds}, "frame_id": frame}


def paired(truth: list[Any], tracks: list[Any], most: float) -> list[tuple[int, int, float]]:
    """The best pairing of two lists of places: each pair closer than `most`, with its distance."""
    if not truth or not tracks:
        return []
    distances = np.linalg.norm(np.array(truth)[:, None] - np.array(tracks), axis=2)
    pairs = zip(*linear_sum_assignment(np.minimum(distances, most) ** 2), strict=True)
    return [(i, j, float(distances[i, j])) for i, j in pairs if distances[i, j] < most]
