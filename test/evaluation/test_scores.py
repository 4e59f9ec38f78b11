from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.datasets.tables.rows import read_rows
from rmpis_ros.engine.engine import Engine
from rmpis_ros.evaluation import scores
from rmpis_ros.evaluation.comparison import evaluate, information
from rmpis_ros.evaluation.metrics import Reliability
from rmpis_ros.evaluation.rows import rows_for
from rmpis_ros.evaluation.scores import Scorer
from support.models import make_model
from support.tables import write_rows

UNEQUAL = [[0, 18, 22], [12, 0, 4], [9, 3, 0]]
EQUAL = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


def random_case(folder, **changes):
    """Five sensors on four platforms, and rows with blanks, unknown symbols and exact edges."""
    random = np.random.default_rng(1)
    sensors = [
        {
            "name": f"s{index}",
            "likelihood": random.dirichlet([0.8] * 3, 3).tolist(),
            "weight": 0.4 + 0.3 * index,
            "platform": f"p{min(index, 3)}",
        }
        | ({"bins": [0.3, 0.7]} if index else {"symbols": ["x", "y", "z"]})
        for index in range(5)
    ]
    keys = {"sensors": sensors, "budget": 5, "horizon": 1, "prior": [3, 2, 1]}
    model = make_model(folder, **keys | {"plausible_ratio": 0.2} | changes)
    rows = [
        [
            random.choice(["x", "Y", "z", "w", ""]),
            *random.choice(["0.1", "0.3", "0.5", "0.7", "inf", "-inf", ""], 4),
            random.choice(model.classes, p=[0.6, 0.3, 0.1]),
        ]
        for _ in range(120)
    ]
    path = write_rows(folder / "rows.csv", [[*(s["name"] for s in sensors), "kind"], *rows])
    return model, path, rows_for(model, read_table(path, Layout("kind", model=model)))


def engine_labels(model, path, sensors):
    """The label that the node's engine gives each row, from a fresh belief."""
    engine = Engine(model, require=[sensor.name for sensor in model.sensors])
    labels = []
    for row in read_rows(model, path):
        engine.reset(0.0)
        for name in set(model.names(sensors)) & set(row):
            engine.observe(0.0, name, row[name])
        tracks = engine.classifications()
        labels.append(model.classes.index(tracks[0].label) if tracks else None)
    return labels


@pytest.mark.parametrize("penalties", [UNEQUAL, EQUAL], ids=["unequal", "equal"])
@pytest.mark.parametrize("rule", ["minimax", "expected", "most_likely"])
def test_labels_agree_with_the_engine_row_by_row(tmp_path, rule, penalties):
    model, path, dataset = random_case(tmp_path, decision=rule, penalties=penalties)
    log_beliefs = Scorer(model, dataset).log_beliefs(range(5))
    labels = Scorer(model, dataset).labels(log_beliefs)
    assert labels.tolist() == engine_labels(model, path, range(5))
    rule_matters = penalties is UNEQUAL and rule != "most_likely"
    assert (labels != log_beliefs.argmax(axis=1)).any() == rule_matters


def test_the_worst_loss_is_that_of_trying_each_in_turn(tmp_path, monkeypatch):
    monkeypatch.setattr(scores, "_CELLS", 500)  # so that the rows come in several parts
    model, _, dataset = random_case(tmp_path)
    scorer = Scorer(model, dataset)

    def measures(lost):
        kept = [sensor for sensor in range(5) if sensor not in lost]
        labels = scorer.labels(scorer.log_beliefs(kept))
        by_class = [(true, labels[dataset.labels == true]) for true in range(3)]
        error = np.mean([np.mean(said != true) for true, said in by_class])
        return error, np.mean([model.penalties[true, said].mean() for true, said in by_class])

    losses = [sum(pair, ()) for pair in combinations([(0,), (1,), (2,), (3, 4)], 2)]
    worst = np.max([measures(loss) for loss in losses], axis=0)
    score = scorer.score(range(5), 2)
    assert (score.error, score.penalty) == pytest.approx(measures(()))
    assert (score.worst_error, score.worst_penalty) == pytest.approx(worst)
    assert measures(score.worst_loss)[0] == pytest.approx(score.worst_error)
    assert score.exact

    monkeypatch.setattr(scores, "MOST_LOSSES", 5)
    estimate = scorer.score(range(5), 2)
    assert not estimate.exact
    assert estimate.worst_loss in losses
    assert measures(estimate.worst_loss)[0] == pytest.approx(estimate.worst_error)


def test_every_baseline_keeps_to_the_budget(tmp_path):
    model, _, dataset = random_case(tmp_path, budget=4, failures=1)
    costly = tuple(replace(s, cost=1 + index % 3) for index, s in enumerate(model.sensors))
    evaluation = evaluate(replace(model, sensors=costly), dataset)
    del evaluation.baselines["random"]
    for score in (evaluation.score, *evaluation.baselines.values()):
        assert 0 < sum(costly[index].cost for index in score.selected) <= 4


def test_mutual_information_worked_by_hand(tmp_path):
    sensors = [{"name": "s", "groups": [["cargo", "debris"]], "accuracy": 0.9}]
    nats = information(make_model(tmp_path, sensors=sensors), np.array([0.5, 0.25, 0.25]))
    assert nats[0] == pytest.approx(np.log(2) + 0.9 * np.log(0.9) + 0.1 * np.log(0.1))


def test_calibration_error_worked_by_hand():
    beliefs = np.array([[0.95, 0.05], [0.05, 0.95], [0.65, 0.35], [0.35, 0.65]])
    reliability = Reliability.of(np.log(beliefs) + 7, np.array([0, 0, 0, 1]))
    assert reliability.calibration_error == pytest.approx((0.45 + 0.35) / 2)
