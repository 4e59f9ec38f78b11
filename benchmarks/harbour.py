"""Tracks and labels on a ferry's lidar, radar and two cameras, against Stone Soup.

Stone Soup's settings are the best on runs 2 and 13. Both trackers get the lidar's
and the radar's detections: ours as they arrived, and Stone Soup's sorted by their stamps.

The data has no classes, so readings are drawn: each vessel is one of four classes, of which the
cameras can tell one half and the range sensors the other, right 80% of the time. Clutter reads at
random.

    pip install stonesoup
    python benchmarks/harbour.py
"""

import math
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from common import print_table
from detection_data import Row, header, model_of, paired, rows, runs_of

from rmpis_ros import Classification, Engine

TUNING, HELD_OUT = (2, 13), (4, 6, 17)
RANGERS = {"lidar": (4.0, 2.0), "radar": (6.0, 0.6)}  # the error and the rate
CAMERAS = {"camera": (0.03, 5.0), "infrared": (0.03, 8.5)}
CLASSES = ["big_dark", "big_light", "small_dark", "small_light"]

_CUTOFF = 30.0  # metres, for GOSPA and for a vessel's track
_STEP = 0.5  # seconds between scores
_IN_VIEW = 3.0  # seconds since a range sensor last detected it
_ACCURACY = 0.8
_SEEDS = range(5)
_START = datetime(2021, 1, 1)


class Run:
    """One run of the ferry."""

    def __init__(self, number: int) -> None:
        self.scans = list(runs_of(rows(f"harbour/run{number}_detections.csv"), "scan"))
        truth = rows(f"harbour/run{number}_truth.csv")
        self._paths = [
            np.array(sorted((r["stamp"], r["x"], r["y"]) for r in truth if r["vessel"] == vessel))
            for vessel in sorted({row["vessel"] for row in truth})
        ]
        self.times = np.arange(_STEP, self.scans[-1][0]["stamp"], _STEP).tolist()

    def vessels(self, stamp: float) -> list[tuple[float, ...]]:
        """Where each truly is."""
        return [
            tuple(float(np.interp(stamp, path[:, 0], axis)) for axis in path.T[1:])
            for path in self._paths
        ]

    def source(self, row: Row) -> int | None:
        """The vessel that a detection is of, if any: the nearest within three errors."""
        places = [(x - row["own_x"], y - row["own_y"]) for x, y in self.vessels(row["stamp"])]
        if row["bearing"] is None:
            misses = [math.dist(each, (row["x"], row["y"])) for each in places]
        else:
            misses = [
                abs(math.remainder(math.atan2(y, x) - row["bearing"], math.tau)) for x, y in places
            ]
        error = (RANGERS | CAMERAS)[row["sensor"]][0]
        return int(np.argmin(misses)) if min(misses) < 3 * error else None


def seen(scan: list[Row]) -> list[Row]:
    """A scan without the row that stands for an empty one."""
    return [row for row in scan if row["x"] is not None or row["bearing"] is not None]


def gospa(run: Run, estimates: list[list[Any]]) -> float:
    """The root mean square over time of GOSPA, with p = 2 and alpha = 2."""
    squares = []
    for stamp, tracks in zip(run.times, estimates, strict=True):
        truth = run.vessels(stamp)
        pairs = paired(truth, tracks, _CUTOFF)
        alone = len(truth) + len(tracks) - 2 * len(pairs)
        squares.append(sum(distance**2 for *_, distance in pairs) + alone * _CUTOFF**2 / 2)
    return math.sqrt(fmean(squares))


class Ours(NamedTuple):
    """The tracks at each of a run's times, and the seconds that the engine took."""

    tracks: list[list[Classification]]
    seconds: float

    @property
    def places(self) -> list[list[Any]]:
        """The positions of those tracks."""
        return [[track.position for track in tracks] for tracks in self.tracks]


def _sensor(name: str, with_classes: bool) -> Row:
    error, rate = (RANGERS | CAMERAS)[name]
    kind = "position" if name in RANGERS else "bearing"
    halves = [CLASSES[:2], CLASSES[2:]] if name in RANGERS else [CLASSES[::2], CLASSES[1::2]]
    keys = {"groups": halves, "accuracy": _ACCURACY, "field": "objects[].kind"}
    return (keys if with_classes else {}) | {
        "name": name,
        "rate": rate,
        f"{kind}_field": "objects[].place",
        f"{kind}_error": error,
    }


def ours(run: Run, sensors: dict[str, Any], truth: list[int] | None = None, seed: int = 0) -> Ours:
    """The run through the engine, with the ferry's own position on /tf.

    With no `truth`, the sensors give places alone, and the engine does only what a tracker does.
    """
    declared = [_sensor(name, truth is not None) for name in sensors]
    engine = Engine(model_of(CLASSES, declared, frame="map"))
    random, events, arrival = np.random.default_rng(seed), [], 0.0
    for scan in run.scans:
        first, objects = scan[0], []
        arrival = max(arrival, first["stamp"])
        if first["sensor"] in sensors:
            for row in seen(scan):
                vessel = run.source(row)
                kind = random.integers(4) if vessel is None or truth is None else truth[vessel]
                kind ^= 3 * (random.random() > _ACCURACY)
                place = {"x": row["x"], "y": row["y"]} if row["bearing"] is None else row["bearing"]
                objects.append({"kind": CLASSES[kind], "place": place})
            pose = {
                "translation": {"x": first["own_x"], "y": first["own_y"]},
                "rotation": {"w": 1.0},
            }
            link = {
                "header": header(first["stamp"], "map"),
                "child_frame_id": "ferry",
                "transform": pose,
            }
            message = {"header": header(first["stamp"], "ferry"), "objects": objects}
            events.append((arrival, first["sensor"], {"transforms": [link]}, message))
    engine.start(0.0)
    tracks, seconds = [], 0.0
    events.reverse()
    for stamp in run.times:
        started = time.process_time()
        while events and events[-1][0] <= stamp:
            arrival, sensor, transforms, message = events.pop()
            engine.transforms(arrival, transforms)
            engine.message(arrival, sensor, message)
        engine.tick(stamp)
        seconds += time.process_time() - started
        tracks.append(engine.classifications())
    return Ours(tracks, seconds)


def stone_soup(run: Run, noise: float, hits: int, patience: float) -> tuple[list[list[Any]], float]:
    """Its global nearest-neighbour tracker: the places at each time, and the seconds taken."""
    from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
    from stonesoup.deleter.time import UpdateTimeDeleter
    from stonesoup.hypothesiser.distance import DistanceHypothesiser
    from stonesoup.initiator.simple import MultiMeasurementInitiator
    from stonesoup.measures import Mahalanobis
    from stonesoup.models.measurement.linear import LinearGaussian
    from stonesoup.models.transition import linear
    from stonesoup.predictor.kalman import KalmanPredictor
    from stonesoup.tracker.simple import MultiTargetTracker
    from stonesoup.types.detection import Detection
    from stonesoup.types.state import GaussianState
    from stonesoup.updater.kalman import KalmanUpdater

    models = {
        name: LinearGaussian(4, (0, 2), error**2 * np.eye(2))
        for name, (error, _) in RANGERS.items()
    }
    scans = sorted((s for s in run.scans if s[0]["sensor"] in RANGERS), key=lambda s: s[0]["stamp"])
    feed = []
    for scan in scans:
        when = _START + timedelta(seconds=scan[0]["stamp"])
        places = [[row["x"] + row["own_x"], row["y"] + row["own_y"]] for row in seen(scan)]
        feed.append((when, {Detection(each, when, models[scan[0]["sensor"]]) for each in places}))
    motion = linear.CombinedLinearGaussianTransitionModel([linear.ConstantVelocity(noise)] * 2)
    updater = KalmanUpdater(None)
    associator = GNNWith2DAssignment(
        DistanceHypothesiser(KalmanPredictor(motion), updater, Mahalanobis(), 3)
    )
    initiator = MultiMeasurementInitiator(
        prior_state=GaussianState([0, 0, 0, 0], np.diag([0, 25.0, 0, 25.0])),
        deleter=UpdateTimeDeleter(timedelta(seconds=2)),
        data_associator=associator,
        updater=updater,
        min_points=hits,
    )
    deleter = UpdateTimeDeleter(timedelta(seconds=patience))
    started, states = time.process_time(), []
    for _, tracks in MultiTargetTracker(initiator, deleter, feed, associator, updater):
        states.append([np.array(track.state_vector, float).ravel() for track in tracks])
    seconds, stamps = time.process_time() - started, [scan[0]["stamp"] for scan in scans]
    latest = np.searchsorted(stamps, run.times, "right") - 1
    return [
        [each[::2] + (stamp - stamps[index]) * each[1::2] for each in states[index] if index >= 0]
        for stamp, index in zip(run.times, latest, strict=True)
    ], seconds


def labels(run: Run, sensors: dict[str, Any]) -> float:
    """The share of a vessel's time in view for which its nearest track has its class."""
    detected: list[list[float]] = [[], []]
    for row in (row for scan in run.scans for row in seen(scan) if row["sensor"] in RANGERS):
        if (vessel := run.source(row)) is not None:
            detected[vessel].append(row["stamp"])
    right = []
    for seed in _SEEDS:
        truth = np.random.default_rng(seed).choice(4, 2, replace=False).tolist()
        for stamp, tracks in zip(run.times, ours(run, sensors, truth, seed).tracks, strict=True):
            for vessel, place in enumerate(run.vessels(stamp)):
                if any(0 <= stamp - each <= _IN_VIEW for each in detected[vessel]):
                    near = [(math.dist(x.position, place), x.label) for x in tracks if not x.stale]
                    distance, label = min(near, default=(math.inf, ""))
                    right.append(distance < _CUTOFF and label == CLASSES[truth[vessel]])
    return fmean(right)


def results() -> Iterator[list[Any]]:
    """A row for each run."""
    run_of = cache(Run)
    best = min(
        product((0.1, 0.5, 2.0), (3, 4, 6), (2.5, 4.0, 6.0)),
        key=lambda each: sum(gospa(run_of(n), stone_soup(run_of(n), *each)[0]) for n in TUNING),
    )
    for number in (*TUNING, *HELD_OUT):
        run = run_of(number)
        places, seconds = stone_soup(run, *best)
        own, everything = ours(run, RANGERS), ours(run, RANGERS | CAMERAS, [0, 3])
        yield [
            f"{number}{' (tuning)' * (number in TUNING)}",
            gospa(run, places),
            gospa(run, own.places),
            gospa(run, everything.places),
            seconds / own.seconds,
            labels(run, RANGERS),
            labels(run, RANGERS | CAMERAS),
        ]
    print(f"\nStone Soup's noise, hits to confirm and seconds to delete: {best}")


if __name__ == "__main__":
    print_table(
        "GOSPA in metres, and the share of right labels",
        [
            "run",
            "Stone Soup",
            "ours",
            "ours with cameras",
            "times as fast",
            "labels, no cameras",
            "labels",
        ],
        results(),
    )
