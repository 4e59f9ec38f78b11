"""Views: how long proofs take, and what cueing gains.

python benchmarks/views.py [proofs] [cueing]
"""

import cmath
import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from common import print_table
from detection_data import model_of
from missions import ratio

from rmpis_ros import Engine, Model, load_model, select
from rmpis_ros.engine.engine import TICK
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import assess
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.scenario import Course, Robot, Scenario, Target
from rmpis_ros.simulation.score import Score
from rmpis_ros.simulation.truth import nearest_pairs

CLASSES = [f"c{index}" for index in range(10)]
SLICE = 22.5  # degrees, which gives 16 zones
MISSIONS, DURATION, LANES = 16, 90.0, 3
STAY = 10.0, 30.0
TURN_RATE = 0.1  # radians a second


def all_round(sensors: int, seed: int, **keys: object) -> Model:
    """Noisy sensors that each tell some classes apart, and see 45° to 180°."""
    chance, declared = random.Random(seed), []
    for index in range(sensors):
        kinds, slices = [chance.randrange(4) for _ in CLASSES], chance.randint(2, 8)
        groups = [
            [x for x, kind in zip(CLASSES, kinds, strict=True) if kind == k] for k in set(kinds)
        ]
        view = {
            "facing_deg": SLICE * (index * 5 % 16 + slices / 2) % 360,
            "width_deg": SLICE * slices,
        }
        declared.append(
            {"name": f"s{index}", "groups": groups, "view": view, "rate": chance.choice([2, 5])}
        )
    penalties = [[(p != q) * chance.randint(1, 20) for q in CLASSES] for p in CLASSES]
    return model_of(CLASSES, declared, penalties=penalties, **keys)


def proofs() -> None:
    """Five problems of each kind, with the default limit of 2 s."""
    rows = []
    for sensors, budget, failures in ((24, 6, 1), (24, 8, 2), (24, 12, 2), (100, 12, 2)):
        for objective in ("total", "max"):
            figures = []
            for seed in range(5):
                model = all_round(
                    sensors, seed, budget=budget, failures=failures, objective=objective
                )
                choice, blind = select(model), select(replace(model, watch=None))
                before = assess(Problem.of(model), map(model.index, blind.selected)).worst_penalty
                shares = np.divide([choice.lower_bound, before], choice.worst_penalty)
                figures.append([choice.optimal, choice.seconds, *shares])
            proven, seconds, bound, worse = np.array(figures).T
            name = f"{sensors}, {budget}, {failures}, {objective}"
            rows.append(
                [
                    name,
                    int(proven.sum()),
                    np.median(seconds),
                    seconds.max(),
                    bound.min(),
                    worse.mean(),
                ]
            )
    headings = [
        "sensors, K, A, objective",
        "proven, of 5",
        "median s",
        "longest",
        "bound / penalty",
    ]
    print_table("10 classes and 16 zones", [*headings, "penalty if views are ignored"], rows)


def traffic(model: Model, seed: int) -> Scenario:
    """Three objects at a time from any side, each for a random stay, while the boat turns."""
    chance, targets = random.Random(seed), []
    for _ in range(LANES):
        start = 0.0
        while start < DURATION:
            place = cmath.rect(chance.uniform(100, 300), chance.uniform(0, math.tau))
            velocity = cmath.rect(chance.uniform(0, 3), chance.uniform(0, math.tau))
            end, course = start + chance.uniform(*STAY), Course(place - start * velocity, velocity)
            kind = chance.choice(model.classes)
            targets.append(Target(str(len(targets)), kind, start, end, course=course))
            start = end
    return Scenario(DURATION, tuple(targets), seed=seed, robot=Robot(turn_rate=TURN_RATE))


def sail(model: Model, seed: int, adapt: object, turn: float | None) -> float:
    """The realised penalty. With a `turn`, each camera has so many seconds, in order.

    An object with no track, or no reading of its class, has the label that the prior gives.
    """
    engine, scenario, score = Engine(model, adapt=adapt), traffic(model, seed), Score(model)
    cameras = [each.name for each in model.sensors if each.emission.tells_class]
    guess = model.classes[(model.prior @ model.penalties).argmin()]
    mission, looked = Mission(engine, scenario), 0.0
    for _ in mission:
        if engine.now < looked + TICK:
            continue
        if turn and engine.now // turn != looked // turn:
            mission.follow(
                engine.configure(require=[cameras[int(engine.now // turn) % len(cameras)]])
            )
        present, tracks = scenario.present(engine.now), engine.classifications()
        places = {each.track: each.course.at(engine.now) for each in present}
        found = nearest_pairs(
            places, {i: complex(*x.position) for i, x in enumerate(tracks)}, model.nearby
        )
        labels = {x: tracks[found[x]].label if x in found else guess for x in places}
        score.add(engine.now - looked, {each.track: each.true_class for each in present}, labels)
        looked = engine.now
    return score.mean_penalty


def cueing() -> None:
    """The shipped `lookout`, in a fixed frame. Every policy changes at most once a second."""
    model = replace(load_model("lookout"), frame="odom")
    policies = {"cueing": (1.0, None), "the fixed robust set": ("none", None)}
    policies |= {f"in turn, {turn:g} s each": ("none", turn) for turn in (1.0, 2.0)}
    with ProcessPoolExecutor() as pool:
        runs = {
            x: [pool.submit(sail, model, seed, *policy) for seed in range(MISSIONS)]
            for x, policy in policies.items()
        }
        penalties = {
            name: np.array([each.result() for each in some]) for name, some in runs.items()
        }
    rows = [[name, x.mean(), ratio(penalties["cueing"], x)] for name, x in penalties.items()]
    print_table(f"{MISSIONS} missions", ["policy", "penalty", "cueing / this"], rows)


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (proofs, cueing)}
    for chosen in sys.argv[1:] or benchmarks:
        benchmarks[chosen]()
