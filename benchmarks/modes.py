"""What modes cost: a reading, and the fit, loading and proof of each reference model.

python benchmarks/modes.py [reading] [models] [growth]
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from common import print_table
from fit_speed import time_fit
from labelled_data import NAMES, reference_table

from rmpis_ros import Engine, load_model, select

SENSORS, CLASSES, BINS, READINGS, RUNS = 45, 10, 32, 40_000, 7
LIMITS = "--budget", "8", "--failures", "2"
COSTS = "modes", "fit", "its memory", "file", "loading", "proof"


def random_engine(folder: Path, modes: int) -> Engine:
    """An engine with 8 of 45 sensors active, and so many modes to a class."""
    random = np.random.default_rng(0)
    sensors = [
        {
            "name": f"s{index}",
            "bins": list(range(1, BINS)),
            "likelihood": random.dirichlet([0.5] * BINS, (CLASSES, modes)).round(6).tolist(),
        }
        for index in range(SENSORS)
    ]
    keys = {
        "format": 2,
        "classes": [f"c{index}" for index in range(CLASSES)],
        "penalties": (1 - np.eye(CLASSES)).tolist(),
        "modes": [[1] * modes] * CLASSES,
        "switch_rate": 0.1,
        "mode_rate": 1,
        "budget": 8,
        "horizon": 1,
        "sensors": sensors,
    }
    (folder / "model.yaml").write_text(yaml.dump(keys, Dumper=yaml.CSafeDumper))
    return Engine(load_model(folder / "model.yaml"), require=[f"s{index}" for index in range(8)])


def microseconds(engine: Engine) -> float:
    """The processor time of one reading. Each comes at its own time, as in the node."""
    random, sensors = np.random.default_rng(0), engine.model.sensors[:8]
    draws = [
        random.choice(BINS, READINGS // 8, p=each.emission.mode_likelihood[0]) for each in sensors
    ]
    values = (np.transpose(draws).ravel() + 0.5).tolist()
    engine.start(0.0)
    started = time.process_time()
    for number, value in enumerate(values):
        engine.observe(number / 80, sensors[number % 8].name, value)
    return (time.process_time() - started) / READINGS * 1e6


def reading(folder: Path) -> None:
    """A reading with 200 modes against one with 10 classes, the best of some runs in turn."""
    engines = [random_engine(folder, modes) for modes in (1, 20)]
    plain, rich = np.min([list(map(microseconds, engines)) for _ in range(RUNS)], axis=0)
    print(f"\na reading: {rich:.1f} us with 200 modes, {rich / plain:.2f} times that without")


def fitted(table: Path, model: Path, *flags: str) -> list[Any]:
    """The costs of one model, at K = 8 and A = 2."""
    seconds, megabytes = time_fit(table, model, *LIMITS, *flags)
    started = time.process_time()
    loaded = load_model(model)
    loading = time.process_time() - started
    choice = select(loaded)
    proof = f"{choice.seconds:.2f} s" if choice.optimal else "not in 2 s"
    size = f"{model.stat().st_size / 1e6:.1f} MB"
    return [
        len(loaded.modes),
        f"{seconds:.0f} s",
        f"{megabytes:.0f} MB",
        size,
        f"{loading:.2f} s",
        proof,
    ]


def models(folder: Path) -> None:
    """Each reference table as the fit chooses, and the widest with about 200 modes forced."""

    def rows() -> Iterator[list[Any]]:
        cases = [(name, ("--group", "run") * (name == "terrain")) for name in NAMES]
        for name, flags in (*cases, ("body_worn", ("--modes", "11"))):
            table = reference_table(f"{name}_train")
            yield [" ".join([name, *flags]), *fitted(table, folder / "model.yaml", *flags)]

    print_table("Reference models", ["data", *COSTS], rows())


def growth(folder: Path) -> None:
    """Ten times the rows: copies of the table with a little noise, so that no two are equal."""

    def rows() -> Iterator[list[Any]]:
        random = np.random.default_rng(0)
        for name in NAMES[:3]:
            table = pd.concat([pd.read_csv(reference_table(f"{name}_train"))] * 10)
            values = table.columns.drop("label")
            table[values] *= random.normal(1, 0.01, table[values].shape)
            table.to_csv(folder / "long.csv", index=False, float_format="%.6g")
            yield [
                f"{name}, {len(table):,} rows",
                *fitted(folder / "long.csv", folder / "model.yaml"),
            ]

    print_table("Ten times the rows", ["data", *COSTS], rows())


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (reading, models, growth)}
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[1:] or benchmarks:
            benchmarks[chosen](Path(scratch))
