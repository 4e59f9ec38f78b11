import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.selection.api import select
from support.models import make_model


def test_names_go_in_and_come_out(tmp_path):
    selection = select(make_model(tmp_path), budget=3, failures=1, exclude="a", require=["d"])
    assert selection.selected == ("b", "c", "d")
    assert (selection.worst_penalty, selection.optimal, selection.degraded) == (0, True, False)


def test_too_many_failures_degrade(tmp_path):
    selection = select(make_model(tmp_path), failures=5)
    assert (selection.failures, selection.degraded) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": -1}, "budget: expected a number above 0"),
        ({"budget": float("nan")}, "budget: expected"),
        ({"failures": 1.5}, "failures: expected a whole number"),
        ({"objective": "totl"}, "did you mean 'total'"),
        ({"solver": "exakt"}, "did you mean 'exact'"),
        ({"time_limit": 0}, "time_limit: expected"),
        ({"work_limit": "lots"}, "work_limit: expected"),
        ({"beta": -2}, "beta: expected"),
        ({"exclude": ["e"]}, "unknown sensor 'e'"),
        ({"exclude": ["a"], "require": ["a"]}, "both required and excluded"),
        ({"require": ["a", "b", "c"]}, "more than the budget"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        select(make_model(tmp_path), **arguments)


def test_a_path_is_not_a_model():
    with pytest.raises(InputError, match="load_model"):
        select("model.yaml")
