import numpy as np
import pytest

from rmpis_ros.classification.decision import Decider, Decision

PENALTIES = np.array([[0, 18, 22], [12, 0, 4], [9, 3, 0]], dtype=float)


@pytest.mark.parametrize(
    ("rule", "belief", "decision"),
    [
        # The columns' worst are 12, 18 and 22.
        ("minimax", [0.1, 0.3, 0.6], Decision(0, 12, 1)),
        # Expected: 0.3*12 + 0.6*9 = 9;  0.1*18 + 0.6*3 = 3.6;  0.1*22 + 0.3*4 = 3.4.
        ("expected", [0.1, 0.3, 0.6], Decision(2, 22, 0)),
        ("most_likely", [0.1, 0.5, 0.4], Decision(1, 18, 0)),
        # The first class is no longer plausible, which leaves 3 against 4.
        ("minimax", [0.005, 0.095, 0.9], Decision(1, 3, 2)),
        ("minimax", [0.001, 0.001, 0.998], Decision(2, 0, 2)),
        # Exactly at the ratio is plausible.
        ("minimax", [1 / 101, 1e-9, 100 / 101], Decision(0, 9, 2)),
    ],
)
def test_decisions_worked_by_hand(rule, belief, decision):
    assert Decider(PENALTIES, rule, 0.01).decide(belief) == decision


@pytest.mark.parametrize("rule", ["minimax", "expected", "most_likely"])
@pytest.mark.parametrize("ratio", [0, 0.2, 1])
def test_each_rule_agrees_with_its_definition_in_whole_numbers(rule, ratio):
    random = np.random.default_rng(0)
    for _ in range(20):
        penalties = random.integers(4, size=(5, 5)) * (1 - np.eye(5, dtype=int))
        weights = random.integers(1, 11, size=(15, 5))  # small numbers, for many ties
        expected = []
        for row in weights:
            plausible = [p for p in range(5) if 5 * row[p] >= 5 * ratio * row.max()]
            scores = [
                (max(penalties[p, q] for p in plausible), row @ penalties[:, q], -row[q], q)
                for q in plausible
            ]
            first = ["minimax", "expected", "most_likely"].index(rule)
            expected.append(min(score[first:] for score in scores)[-1])
        decider = Decider(penalties / 7, rule, ratio)
        assert [decider.decide(row).label for row in weights.tolist()] == expected
        assert decider.labels(np.log(weights)).tolist() == expected
