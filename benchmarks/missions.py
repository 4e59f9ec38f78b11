"""The realised penalty of ways to choose sensors, over seeded missions under the adversary.

    python benchmarks/missions.py [--missions N]

Every policy meets the same targets and the same readings, through the engine that the node
runs. The adversary strikes each policy where it is weakest.
"""

import argparse
import math
import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from common import print_table

from rmpis_ros.arrays import FloatArray
from rmpis_ros.cli.common import checked
from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import LabelChange, TrackEnd
from rmpis_ros.files.scalars import Number
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.shipped import config_folder
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.scenario import FaultKind, Scenario, Target, adversary
from rmpis_ros.simulation.score import Score

DURATION = 60.0
LANES = 3
STAY = (4.0, 12.0)
STRIKES = ((5.0, 25.0), (35.0, 55.0))
WARMUP = 3.0
ATTACKS: dict[str, FaultKind | None] = {
    "no attack": None,
    "errors": "error",
    "errors, slow spares": "error",
    "silence": "silence",
    "jam": "jam",
    "stuck": "stuck",
    "spoof": "spoof",
}
OURS, PEER = "ours, with all three", "plain greedy"


def random_scenario(model: Model, seed: int, kind: FaultKind | None) -> Scenario:
    """Three targets at a time, each of a random class for a random stay; and two strikes."""
    rng, targets = random.Random(seed), []
    for _ in range(LANES):
        start = 0.0
        while start < DURATION:
            end = start + rng.uniform(*STAY)
            targets.append(Target(str(len(targets)), rng.choice(model.classes), start, end))
            start = end
    faults = tuple(adversary(model.failures, start, end, kind) for start, end in STRIKES if kind)
    return Scenario(DURATION, tuple(targets), faults, seed)


def policies(model: Model) -> dict[str, dict[str, object]]:
    """The engine's settings for each policy. All but the last re-solve when a sensor fails."""
    ours = {"adapt": 1.0, "count_losses": True, "cross_check": True}
    paper = model.names(solve(Problem.of(model), "surrogate-greedy").selected)
    others = [sensor.name for sensor in model.sensors if sensor.name not in paper]
    return {
        OURS: ours,
        "without `adapt`": ours | {"adapt": None},
        "without `count_losses`": ours | {"count_losses": False},
        "without `cross_check`": ours | {"cross_check": False},
        "ours, with none": {},
        PEER: {"solver": "greedy"},
        "greedy, with all three": ours | {"solver": "greedy"},
        "paper's Algorithm 2, fixed": {"require": paper, "exclude": others},
    }


def with_slow_spares(model: Model) -> Model:
    """Each driver is off while on standby, and needs `WARMUP` to start."""
    sensors = (
        replace(s, health=replace(s.health, warmup=WARMUP, enable_topic=f"{s.name}/enable"))
        for s in model.sensors
    )
    return replace(model, sensors=tuple(sensors))


def fly(engine: Engine, scenario: Scenario) -> Score:
    """Score one mission exactly, from each change of a label or of the truth to the next."""
    changes: list[tuple[float, str | None, str | None]] = [(DURATION, None, None)]
    changes += [(target.start, None, None) for target in scenario.targets]
    for event in Mission(engine, scenario):
        if isinstance(event, LabelChange | TrackEnd):
            changes.append((event.time, event.track, getattr(event, "label", None)))
    score, since = Score(engine.model), 0.0
    labels: dict[str, str] = {}
    for time, track, label in sorted(changes, key=lambda change: change[0]):
        truth = {target.track: target.true_class for target in scenario.present(since)}
        score.add(time - since, truth, labels)
        since = time
        if track is not None and label is not None:
            labels[track] = label
        elif track is not None:
            del labels[track]
    return score


def penalties(attack: str, seed: int) -> list[float]:
    """The realised penalty of each policy in one mission."""
    model = load_model(config_folder() / "maritime.yaml")
    if "slow" in attack:
        model = with_slow_spares(model)
    scenario = random_scenario(model, seed, ATTACKS[attack])
    return [fly(Engine(model, **each), scenario).mean_penalty for each in policies(model).values()]


def ratio(ours: FloatArray, theirs: FloatArray) -> str:
    """The ratio of the means, and half the width of its 95% interval by the delta method."""
    mean = ours.mean() / theirs.mean()
    error = (ours - mean * theirs).std(ddof=1) / math.sqrt(len(ours)) / theirs.mean()
    return f"{mean:.2f} ± {1.96 * error:.2f}"


def main() -> None:
    """Print a row for each policy, and a column for each attack."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--missions", type=checked(Number(2, whole=True)), default=16)
    seeds = range(parser.parse_args().missions)
    names = list(policies(load_model(config_folder() / "maritime.yaml")))
    with ProcessPoolExecutor() as pool:
        columns = [np.array(list(pool.map(partial(penalties, a), seeds))).T for a in ATTACKS]
    rows = [[name, *(f"{each[n].mean():.4f}" for each in columns)] for n, name in enumerate(names)]
    ratios = [ratio(each[names.index(OURS)], each[names.index(PEER)]) for each in columns]
    print_table("Realised penalty", ["policy", *ATTACKS], [*rows, [f"ours / {PEER}", *ratios]])


if __name__ == "__main__":
    main()
