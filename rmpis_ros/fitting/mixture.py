"""A model's likelihoods from some rows. Each class's rows are sorted into modes by k-means."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.cluster.vq import kmeans2

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.likelihood import likelihood, ranks
from rmpis_ros.model.likelihood import bin_names
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model

_CELLS = 90_000  # probabilities, which keep a file under 500 KB
_BINS = 16, 32  # the fewest and the most; modes come first
_FEWEST_ROWS = 4  # to a mode, on average
_NAME_DISTANCE = 0.4  # as far apart as two ranks are on average


def most_modes(model: Model, features: Mapping[str, Feature]) -> int:
    """To a class, that keep the file small, and the model within the limits."""
    by_cells = _CELLS / _symbols(features, _BINS[0])
    by_pairs = (limits.SENSOR_PAIRS / len(model.sensors) / len(model.zones)) ** 0.5
    return max(1, int(min(limits.MODES, by_cells, by_pairs)) // len(model.classes))


def bins_for(features: Mapping[str, Feature], modes: int) -> int:
    """As many as there is room for, beside so many modes in all."""
    fitting = (n for n in range(_BINS[1], _BINS[0], -4) if modes * _symbols(features, n) <= _CELLS)
    return next(fitting, _BINS[0])


def estimate(
    features: Mapping[str, Feature], rows: Sequence[IntArray], modes: int, seed: int
) -> tuple[Modes, dict[str, FloatArray]]:
    """From these rows of each class, so many modes to a class on average, and the likelihoods."""
    roots, chance = np.sqrt([len(each) for each in rows]), np.random.default_rng(seed)
    # Each class has one, and the rest are shared out, so that the total is never over.
    wanted = 1 + (modes - 1) * len(rows) * roots / roots.sum()
    clusters = [
        _clusters(features, each, int(min(count, len(each) / _FEWEST_ROWS)), chance)
        for each, count in zip(rows, wanted, strict=True)
    ]
    found = Modes.of([np.bincount(each).tolist() if len(each) else [1] for each in clusters])
    members = np.concatenate([x + start for x, start in zip(clusters, found.starts, strict=True)])
    every, bins, tables = np.concatenate(rows), bins_for(features, modes * len(rows)), {}
    for name, feature in features.items():
        size = feature.size + 1
        counts = np.bincount(members * size + feature.symbols[every], minlength=len(found) * size)
        tables[name] = likelihood(
            feature, counts.reshape(-1, size)[:, :-1].astype(float), found, bins
        )
    return found, tables


def with_estimate(
    model: Model, features: Mapping[str, Feature], rows: Sequence[IntArray], modes: int, seed: int
) -> Model:
    """The model with that estimate. A sensor that has no feature keeps its likelihood."""
    found, tables = estimate(features, rows, modes, seed)
    bins = bins_for(features, modes * len(rows))

    def estimated(sensor: Sensor) -> Sensor:
        table = tables.get(sensor.name, sensor.likelihood[found.classes])
        sensor = sensor.with_emission(mode_likelihood=table, likelihood=found.mixed(table))
        if sensor.name not in features or not (edges := features[sensor.name].edges_of(bins)):
            return sensor
        names = bin_names(edges)
        columns = {name: index for index, name in enumerate(names)}
        return sensor.with_emission(bins=edges, symbols=names, columns=columns)

    return replace(model, modes=found, sensors=tuple(map(estimated, model.sensors)))


def _symbols(features: Mapping[str, Feature], bins: int) -> int:
    return sum(len(each.gaps(bins)) + 1 for each in features.values())


def _clusters(
    features: Mapping[str, Feature], rows: IntArray, count: int, chance: np.random.Generator
) -> IntArray:
    """Each row's, numbered from 0."""
    if count < 2:
        return np.zeros(len(rows), np.intp)
    points = np.hstack([_places(each)[each.symbols[rows]] for each in features.values()])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of empty clusters, which get no number
        _, clusters = kmeans2(points, _seeds(points, count, chance), minit="matrix")
    return np.unique(clusters, return_inverse=True)[1]


def _places(feature: Feature) -> FloatArray:
    """A point for each symbol, and last for no reading, such that like readings lie near."""
    if feature.edges is not None:
        points = ranks(feature)[:, None]
    else:  # the commonest names get an axis each
        commonest = np.argsort(-feature.totals, kind="stable")[: _BINS[0]]
        points = _NAME_DISTANCE * (np.arange(feature.size)[:, None] == commonest)
    return np.vstack([points, feature.totals @ points / feature.totals.sum()])


def _seeds(points: FloatArray, count: int, chance: np.random.Generator) -> FloatArray:
    """k-means++. That of scipy takes time in the square of the count, and fails on equal points."""
    seeds: list[FloatArray] = []
    distances = np.ones(len(points))
    while len(seeds) < count and distances.any():
        seeds.append(points[chance.choice(len(points), p=distances / distances.sum())])
        to_new = ((points - seeds[-1]) ** 2).sum(axis=1)
        distances = np.minimum(distances, to_new) if seeds[1:] else to_new
    return np.array(seeds)
