"""The realised penalty of ways to choose sensors, over seeded missions under the adversary.

    python benchmarks/missions.py [--missions N]

Every policy meets the same targets and the same readings, through the engine that the node
runs. The adversary strikes each policy where it is weakest.
"""

import argparse
import math
import random
from statistics import fmean, stdev

from rich.table import Table

from rmpis_ros.cli.common import checked
from rmpis_ros.files.scalars import Number
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.shipped import config_folder
from rmpis_ros.model.types import Model
from rmpis_ros.report.terminal import console, progress
from rmpis_ros.runtime.engine import Engine
from rmpis_ros.runtime.events import LabelChange, TrackEnd
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.scenario import FaultKind, Scenario, Target, adversary
from rmpis_ros.simulation.score import Score

DURATION = 60.0
LANES = 3
STAY = (4.0, 12.0)
STRIKES = ((5.0, 25.0), (35.0, 55.0))
ATTACKS: dict[str, FaultKind | None] = {
    "victims report errors": "error",
    "victims die silently": "silence",
    "no attack": None,
}
OURS = "ours, re-solving"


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
    """The engine's settings for each policy. A fixed set still drops the sensors that fail."""
    names = [sensor.name for sensor in model.sensors]

    def fixed(solver: str) -> dict[str, object]:
        chosen = model.names(solve(Problem.of(model), solver).selected)
        return {"require": chosen, "exclude": [name for name in names if name not in chosen]}

    return {
        OURS: {},
        "ours, re-solving with `failures: 0`": {"failures": 0},
        "ours, fixed": fixed("exact"),
        "paper's Algorithm 1, fixed": fixed("robust-greedy"),
        "paper's Algorithm 2, fixed": fixed("surrogate-greedy"),
        "plain greedy, fixed": fixed("greedy"),
        "plain greedy, re-solving": {"solver": "greedy"},
        "every sensor on": {"require": names, "budget": sum(each.cost for each in model.sensors)},
    }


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


def interval(values: list[float], sign: str = "") -> str:
    """The mean, and half the width of its 95% confidence interval."""
    return f"{fmean(values):{sign}.4f} ± {1.96 * stdev(values) / math.sqrt(len(values)):.4f}"


def compare(model: Model, kind: FaultKind | None, missions: int, title: str) -> Table:
    """A row for each policy."""
    settings = policies(model)
    scores: dict[str, list[Score]] = {name: [] for name in settings}
    with progress(title) as report:
        for seed in range(missions):
            scenario = random_scenario(model, seed, kind)
            for name, overrides in settings.items():
                scores[name].append(fly(Engine(model, **overrides), scenario))
            report((seed + 1) / missions)
    table = Table("policy", "realised penalty", "minus ours", "labels right", title=title)
    ours = [score.mean_penalty for score in scores[OURS]]
    for name, results in scores.items():
        penalties = [score.mean_penalty for score in results]
        gaps = [theirs - own for theirs, own in zip(penalties, ours, strict=True)]
        right = fmean(score.share_right for score in results)
        table.add_row(
            name, interval(penalties), "" if name == OURS else interval(gaps, "+"), f"{right:.1%}"
        )
    return table


def main() -> None:
    """Print a table for each kind of attack."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--missions", type=checked(Number(2, whole=True)), default=60)
    missions = parser.parse_args().missions
    model = load_model(config_folder() / "maritime.yaml")
    for title, kind in ATTACKS.items():
        console().print(compare(model, kind, missions, title))


if __name__ == "__main__":
    main()
