"""Failover and re-solving. The engine runs in the background mode that the node uses."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.planning import jobs, planner
from rmpis_ros.errors import InputError
from rmpis_ros.events import ERROR, OK, SetChange
from support.engines import finish_solving, hard_model_keys, only, report, sensors_with
from support.models import make_model

DEGRADED = "degraded: can survive 0 of 1 failures; no sensor has been heard"


def fleet(folder, seed, **keys):
    """Nine noisy sensors on five platforms."""
    random = np.random.default_rng(seed)
    sensors = [
        {
            "name": f"s{i}",
            "platform": f"p{i // 2}",
            "symbols": ["x", "y"],
            "likelihood": random.dirichlet([1, 1], size=3).tolist(),
        }
        for i in range(9)
    ]
    keys = {"budget": 4, "failures": 1, "horizon": 2, "stale_after": 1e6} | keys
    return make_model(folder, sensors=sensors, **keys)


def worst_penalty(model, names):
    """Straight from the definition, for the loss of one platform."""
    sensors = [sensor for sensor in model.sensors if sensor.name in names]
    penalties = []
    for lost in {sensor.platform for sensor in sensors}:
        confusion = model.penalties.copy()
        for sensor in sensors:
            if sensor.platform != lost:
                root = np.sqrt(sensor.likelihood)
                confusion *= (root @ root.T) ** model.horizon
        penalties.append(confusion.max(axis=1).sum())
    return max(penalties)


def optimum(model, failed):
    names = [sensor.name for sensor in model.sensors if sensor.name not in failed]
    return min(worst_penalty(model, each) for each in itertools.combinations(names, 4))


def settled(model, **overrides):
    engine = Engine(model, background=True, **overrides)
    engine.start(0)
    finish_solving(engine, 0)
    return engine


def forbid_solving(monkeypatch):
    for module in (planner, jobs):
        monkeypatch.setattr(module, "solve", lambda *_, **__: pytest.fail("it waited for a solve"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("whole_platform", [False, True])
def test_a_foreseen_loss_gets_the_optimum_without_a_solve(
    tmp_path, monkeypatch, seed, whole_platform
):
    model = fleet(tmp_path, seed)
    engine = settled(model)
    victim = model.sensors[model.index(engine.active[seed])]
    failed = [
        each.name
        for each in model.sensors
        if each is victim or (whole_platform and each.platform == victim.platform)
    ]
    forbid_solving(monkeypatch)
    report(engine, 1, **dict.fromkeys(failed, ERROR))
    assert worst_penalty(model, engine.active) == pytest.approx(optimum(model, failed))
    assert engine.planner.settled


@pytest.mark.parametrize("seed", range(4))
def test_any_other_loss_gets_a_valid_set_at_once_and_the_optimum_later(tmp_path, monkeypatch, seed):
    model = fleet(tmp_path, seed)
    engine = settled(model)
    failed = engine.active[:3]
    with monkeypatch.context() as patch:
        forbid_solving(patch)
        report(engine, 1, **dict.fromkeys(failed, ERROR))
    assert len(set(engine.active) - set(failed)) == 4
    assert self_report(engine.snapshot(), NodeState()).values["optimal"] == "false"
    finish_solving(engine, 1)
    assert worst_penalty(model, engine.active) == pytest.approx(optimum(model, failed))
    assert self_report(engine.snapshot(), NodeState()).values["optimal"] == "true"


def test_an_answer_that_events_have_overtaken_is_discarded(tmp_path):
    engine = settled(fleet(tmp_path, 0), exclude="s8")
    report(engine, 1, **dict.fromkeys(engine.active[:3], ERROR))
    job = engine.planner.next_job()
    answer = job.run()
    victim = engine.model.names(answer.best.selected)[0]
    report(engine, 2, **{victim: ERROR})
    assert engine.answer(3, job, answer) == []
    assert victim not in engine.active


def test_a_plan_that_needs_a_sensor_since_failed_is_not_used(tmp_path):
    model = fleet(tmp_path, 1)
    rehearsal, engine = settled(model), settled(model)
    victim = engine.active[0]
    report(rehearsal, 1, **{victim: ERROR})
    newcomers = set(rehearsal.active) - set(engine.active)
    report(engine, 1, **dict.fromkeys(newcomers, ERROR))
    report(engine, 2, **{victim: ERROR})
    assert not set(engine.active) & {victim, *newcomers}


@pytest.mark.parametrize("margin", [0.99, 1.01])
def test_a_healthy_set_changes_only_for_a_real_gain(tmp_path, margin):
    model = fleet(tmp_path, 2)
    best = Engine(model)
    best.start(0)
    victim = best.active[0]
    second = Engine(model, exclude=victim)
    second.start(0)
    gain = 1 - min(
        optimum(model, []) / optimum(model, [victim]),
        best.planner.solution.nominal_penalty / second.planner.solution.nominal_penalty,
    )
    engine = Engine(model, min_gain=gain * margin)
    report(engine, 1, **{victim: ERROR})
    report(engine, 2, **{victim: OK})
    engine.tick(5)
    assert (engine.active == best.active) == (margin < 1)
    assert engine.planner.solution.optimal == (margin < 1)
    assert engine.planner.solution.lower_bound <= optimum(model, []) * (1 + 1e-9)
    engine.configure(solve_time_limit=2)
    assert (engine.active == best.active) == (margin < 1)
    engine.resolve(6)
    assert engine.active == best.active


@pytest.mark.parametrize("seed", range(6))
def test_replay_chooses_what_a_node_with_time_to_plan_chooses(tmp_path, seed):
    model, random = fleet(tmp_path, seed, recover_after=0), np.random.default_rng(seed)
    live, offline = Engine(model, background=True), Engine(model)
    sets_live, sets_offline = live.start(0) + finish_solving(live, 0), offline.start(0)
    for time in range(1, 15):
        names = random.choice(9, size=random.integers(1, 3), replace=False)
        levels = {f"s{i}": int(random.choice([OK, ERROR])) for i in names}
        sets_live += report(live, time, **levels) + finish_solving(live, time)
        sets_offline += report(offline, time, **levels)
    assert only(SetChange, sets_live) == only(SetChange, sets_offline)
    assert len(only(SetChange, sets_live)) > 3


def test_too_few_platforms_degrade_and_a_recovery_mends(tmp_path):
    engine = Engine(fleet(tmp_path, 0, recover_after=0))
    report(engine, 0, **{f"s{i}": ERROR for i in range(2, 9)})
    level, message, _ = self_report(engine.snapshot(), NodeState())
    assert (level, message) == (1, DEGRADED)
    report(engine, 1, s8=OK)
    assert engine.active == ("s0", "s1", "s8")
    engine.observe(1, "s0", engine.model.classes[0])
    assert self_report(engine.snapshot(), NodeState()).level == OK


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"budget": -1}, "budget: expected a number above 0"),
        ({"failures": 1.5}, "failures: expected a whole number"),
        ({"budget": 3, "solver": "exakt"}, "did you mean 'exact'"),
        ({"exclude": ["s77"]}, "exclude: unknown sensor 's77'"),
        ({"exclude": ["s1"], "require": ["s1"]}, "both require and exclude"),
        ({"require": ["s0", "s1", "s2", "s3", "s4"]}, "budget"),
        ({"bugdet": 1}, "did you mean 'budget'"),
    ],
)
def test_a_refused_setting_changes_nothing(tmp_path, change, cause):
    engine = Engine(fleet(tmp_path, 0))
    report(engine, 0, s0=ERROR)  # a failed sensor may come back, so it counts against the budget
    before = engine.active, replace(engine.planner.settings)
    with pytest.raises(InputError, match=cause):
        engine.configure(**change)
    engine.configure(decision="minimax")
    assert (engine.active, engine.planner.settings) == before


def test_new_settings_give_a_valid_set_at_once(tmp_path):
    engine = settled(fleet(tmp_path, 0))
    dropped = engine.active[0]
    (change,) = only(SetChange, engine.configure(budget=2.0, exclude=dropped))
    assert len(change.selected) == 2
    assert dropped not in change.selected
    assert change.reason == "budget, exclude changed"


def test_a_plan_that_is_not_proven_is_solved_in_full_once_it_is_used(tmp_path):
    model = make_model(tmp_path, **hard_model_keys() | {"budget": 6, "failures": 1})
    engine = settled(model, solve_time_limit=0.05)
    report(engine, 1, **{engine.active[0]: ERROR})
    planned = engine.planner.solution
    job = engine.planner.next_job()
    assert (planned.optimal, job.loss, job.limit) == (False, frozenset(), 0.05)
    engine.answer(1, job, job.run())
    assert engine.planner.settled
    assert engine.planner.solution.worst_penalty <= planned.worst_penalty


def test_a_set_on_too_few_platforms_is_degraded_even_if_useless_sensors_could_pad_it(tmp_path):
    sensors = [sensors_with()[0], {"name": "blind", "groups": [["warship", "cargo", "debris"]]}]
    engine = Engine(make_model(tmp_path, sensors=sensors, failures=1))
    engine.start(0)
    assert self_report(engine.snapshot(), NodeState()).message == DEGRADED
