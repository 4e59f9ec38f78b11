"""The set follows the beliefs, and losses count against `failures`."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from rmpis_ros import Engine
from rmpis_ros.classification.doubt import Doubt, emphasis
from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.events import ERROR, OK, SetChange
from rmpis_ros.simulation.mission import Mission
from support.engines import finish_solving, only, report
from support.maritime import MARITIME
from support.models import make_model
from support.scenarios import make_scenario

CLASSES = ["ship", "boat", "seal", "whale"]


def two_stages(folder, **fine):
    """`coarse` tells vessels from animals. Each of the others tells one such pair apart."""
    sure, even = [[0.9, 0.1], [0.1, 0.9]], [[0.5, 0.5]] * 2
    tables = {"coarse": np.repeat(sure, 2, 0).tolist(), "hull": sure + even, "fin": even + sure}
    sensors = [
        {"name": name, "symbols": ["x", "y"], "likelihood": rows} | (fine if name == "fin" else {})
        for name, rows in tables.items()
    ]
    penalties = (1 - np.eye(4)).tolist()
    keys = {"budget": 1, "horizon": 3, "objective": "total", "adapt": 1, "switch_rate": 0}
    return make_model(folder, classes=CLASSES, penalties=penalties, sensors=sensors, **keys)


def see(engine, symbol):
    outputs = engine.start(0)
    for step in range(1, 9):
        outputs += engine.observe(step / 10, "coarse", symbol) + engine.tick(step / 10)
    return outputs


def values(engine):
    return self_report(engine.snapshot(), NodeState(False, False, 0, ())).values


def test_the_emphasis_worked_by_hand():
    # sqrt(0.5 * 0.5) * 3 classes = 1.5 for the pair in doubt, and 0 for the others.
    doubt, rest = 0.02 + 0.98 * 1.5, 0.02
    mean = (doubt + 2 * rest) / 3
    assert emphasis([Doubt([2, 2, 0])], 3, np.ones(1))[0, 0].tolist() == pytest.approx(
        [0, doubt / mean, rest / mean]
    )
    assert emphasis([], 3, np.ones(1))[0] == pytest.approx(1 - np.eye(3))


@pytest.mark.parametrize(
    ("symbol", "sensor", "pair"), [("x", "hull", "ship or boat"), ("y", "fin", "seal or whale")]
)
def test_the_budget_goes_to_the_doubt_that_is_left(tmp_path, symbol, sensor, pair):
    engine = Engine(two_stages(tmp_path))
    see(engine, symbol)
    assert (engine.active, values(engine)["weights"]) == (("coarse",), "prior")
    engine.tick(1.0)
    assert (engine.active, engine.snapshot().reason) == (
        (sensor,),
        f"adapting: {pair} matters most now",
    )
    assert values(engine)["weights"].startswith(f"beliefs: {pair.replace(' or ', '/')} x")
    engine.configure(adapt="none")
    assert (engine.active, values(engine)["weights"]) == (("coarse",), "prior")


@pytest.mark.parametrize(("warmup", "min_gain"), [(1000, 0.01), (0, 0.99)])
def test_a_long_warmup_or_a_small_gain_keeps_the_set(tmp_path, warmup, min_gain):
    engine = Engine(two_stages(tmp_path, warmup=warmup), min_gain=min_gain)
    see(engine, "y")
    engine.tick(5)
    assert engine.active == ("coarse",)


def test_a_failover_waits_neither_for_adapt_nor_for_its_solve(tmp_path):
    engine = Engine(two_stages(tmp_path), background=True)
    see(engine, "x")
    finish_solving(engine, 0.8)
    engine.tick(1.0)
    job = engine.planner.next_job()
    assert job.adapting
    report(engine, 1.01, coarse=ERROR)
    assert len(engine.active) == 1
    assert "coarse" not in engine.active
    assert engine.planner.overtaken(job)


def test_in_a_mission_it_keeps_its_pace_stays_robust_and_repeats(tmp_path):
    targets = [{"class": name, "start": 3 * n} for n, name in enumerate(MARITIME.classes[:4])]
    scenario = make_scenario(tmp_path, MARITIME, duration=12, targets=targets)
    engines = [Engine(MARITIME, adapt=1.5) for _ in range(2)]
    first, second = (only(SetChange, Mission(engine, scenario)) for engine in engines)
    assert first == second
    times = [change.time for change in first if change.time]
    assert len(times) > 2
    assert min(b - a for a, b in pairwise([0, *times])) >= 1.5 - 1e-6

    planner, sensors = engines[0].planner, MARITIME.sensors
    weights = MARITIME.penalties * planner.state().emphasis[0]
    roots = [np.sqrt(each.likelihood) for each in sensors]
    rho = [
        (r @ r.T) ** (s.emission.weight * s.source.rate * MARITIME.horizon)
        for r, s in zip(roots, sensors, strict=True)
    ]

    def worst(chosen):
        return max(
            (
                weights * np.prod([rho[i] for i in chosen if sensors[i].platform not in lost], 0)
            ).sum()
            for lost in combinations({each.platform for each in sensors}, 2)
        )

    assert planner.solution.worst_penalty == pytest.approx(worst(planner.active))
    assert planner.solution.lower_bound <= min(map(worst, combinations(range(14), 6))) * 1.000001


def test_platforms_that_are_down_count_against_failures():
    engine = Engine(MARITIME, count_losses=True)

    def planned(time, **levels):
        report(engine, time, **{f"{name}: Link": level for name, level in levels.items()})
        return int(values(engine)["failures"])

    def of(platform, level):
        return {each.name: level for each in MARITIME.sensors if each.platform == platform}

    assert planned(0, surface_radar=ERROR) == 2, "its platform still has a sensor"
    assert planned(0.1, **of("frigate", ERROR)) == 1
    assert planned(0.2, **of("high_uav", ERROR)) == 0
    assert planned(0.3, **of("high_uav", OK)) == 0
    assert planned(2.4, **of("frigate", ERROR)) == 1
