"""With views, every claim of the solver holds against trying every set on a grid of places."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest
import yaml

from rmpis_ros import load_model, select
from rmpis_ros.selection.anchors import is_allowed
from rmpis_ros.selection.explanation import explain
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import repair, solve
from support.models import make_model
from support.selection import Oracle, close, random_model, random_problem

# Every edge that is drawn below lies between the places of this grid.
GRID = [
    (bearing + 7.5, metres + 25) for bearing in range(0, 360, 15) for metres in range(0, 400, 50)
]


def random_sector(chance):
    near, far = sorted(chance.sample(range(0, 401, 50), 2))
    span = chance.choice([{}, {}, {"range": far}, {"range": [near, far]}])
    return {
        "facing_deg": 15 * chance.randint(-24, 24),
        "width_deg": 30 * chance.randint(1, 12),
    } | span


def ranges_of(sector):
    span = sector.get("range", math.inf)
    return span if isinstance(span, list) else [0, span]


def holds(sector, place):
    (bearing, metres), (near, far) = place, ranges_of(sector)
    off = math.cos(math.radians(bearing - sector["facing_deg"]))
    return near < metres < far and off > math.cos(math.radians(sector["width_deg"] / 2))


def sights(keys):
    """For each set of sensors that see some place of the grid, the weight of those places."""
    everywhere = {"facing_deg": 0, "width_deg": 360}
    views = [sensor.get("view", everywhere) for sensor in keys["sensors"]]
    watch = keys.get("watch", [everywhere])
    fars = [far for sector in views + watch if (far := ranges_of(sector)[1]) < math.inf]
    found, whole = Counter(), sum(sector.get("weight", 1) for sector in watch)
    for sector in watch:
        places = [x for x in GRID if holds(sector, x) and x[1] < max(fars, default=math.inf)]
        for place in places:
            seeing = frozenset(index for index, view in enumerate(views) if holds(view, place))
            found[seeing] += sector.get("weight", 1) / whole / len(places)
    return found


class GridOracle(Oracle):
    def __init__(self, model, problem, keys):
        self.sights, self._plain = sights(keys), Oracle(model, problem).penalty
        super().__init__(model, problem)

    def _penalty(self, sensors):
        return math.fsum(x * self._plain(sensors & seeing) for seeing, x in self.sights.items())


def with_views(folder, seed, change=lambda chance, sensor: None, **more):
    chance, path = random.Random(seed), folder / "model.yaml"
    random_model(folder, seed, chance.randint(2, 7), with_modes=seed % 3 == 0, **more)
    keys = yaml.safe_load(path.read_text())
    for sensor in keys["sensors"]:
        change(chance, sensor)
        sensor |= {"view": random_sector(chance)} if chance.random() < 0.8 else {}
    if chance.random() < 0.5:
        keys["watch"] = [
            random_sector(chance) | {"weight": x + 1} for x in range(chance.randint(1, 3))
        ]
    path.write_text(yaml.safe_dump(keys))
    return load_model(path), keys


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_every_set_on_a_grid(tmp_path, seed):
    model, keys = with_views(tmp_path, seed)
    problem = random_problem(model, seed)
    oracle = GridOracle(model, problem, keys).solve()
    assert sorted(model.zones.weights) == pytest.approx(sorted(oracle.sights.values()))
    for solver in ("auto", "exact", "robust-greedy"):
        solution = solve(problem, solver)
        oracle.check_claims(solution)
        assert solution.optimal or solver == "robust-greedy"
    unseen = (x for seeing, x in oracle.sights.items() if seeing.isdisjoint(solution.selected))
    assert model.uncovered(solution.selected) == pytest.approx(sum(unseen))
    explanation = explain(problem, indices(solution.selected), indices(solution.worst_attack))
    assert sum(each.penalty for each in explanation.mistakes) == close(solution.worst_penalty)


def place_it(chance, sensor):
    is_radar = sensor["name"] == "s0" or chance.random() < 0.4
    sensor["position_field" if is_radar else "bearing_field"] = "place"


class AnchoredOracle(GridOracle):
    """With a budget that always affords the anchors that are wanted for one place."""

    def allows(self, sensors):
        radars = {i for i, x in enumerate(self.model.sensors) if x.geometry.position_field}
        cameras = set(range(len(self.model.sensors))) - radars
        places = [seeing for seeing in self.sights if seeing & cameras & sensors]
        places += [radars] if cameras else []
        return super().allows(sensors) and all(
            len(self.platforms(sensors & radars & seeing))
            >= min(self.problem.failures + 1, len(self.platforms(radars & seeing)))
            for seeing in places
        )


@pytest.mark.parametrize("seed", range(60))
def test_positions_are_kept_wherever_the_bearings_look(tmp_path, seed):
    def change(chance, sensor):
        place_it(chance, sensor)
        sensor.update(cost=1, platform=sensor["name"])

    model, keys = with_views(tmp_path, seed, change, budget=2 + seed % 3, failures=seed % 2)
    problem = Problem.of(model)
    oracle, solution = AnchoredOracle(model, problem, keys).solve(), solve(problem)
    assert oracle.allows(frozenset(solution.selected))
    assert oracle.allows(frozenset(repair(problem)))
    assert is_allowed(problem, solution.selected)
    if solution.failures == oracle.failures:
        assert (solution.worst_penalty, solution.optimal) == (close(oracle.best[0]), True)


def test_a_camera_astern_brings_the_radar_astern(tmp_path):
    fore, aft = ({"view": {"facing_deg": x, "width_deg": 180}} for x in (0, 180))
    radar, camera = {"position_field": "place"}, {"bearing_field": "place", "groups": []}
    sensors = [radar | fore, radar | aft, camera | fore, camera | aft]
    sensors = [each | {"name": name} for name, each in zip("abcd", sensors, strict=True)]
    watch = [aft["view"] | {"weight": 2}, fore["view"]]
    model = make_model(tmp_path, sensors=sensors, budget=2, watch=watch)
    choice = select(model)
    assert (choice.selected, choice.uncovered) == (("b", "d"), pytest.approx(1 / 3))
    assert (choice.keeps_positions, select(model, exclude=["b"]).keeps_positions) == (True, False)
    crowded = solve(replace(Problem.of(model), require=frozenset({2, 3}), budget=3))
    assert (len(crowded.selected), crowded.optimal) == (3, False)
