import pytest

from rmpis_ros.selection.solvers import SOLVERS
from support.models import model_keys, write_model


@pytest.mark.parametrize("solver", SOLVERS)
def test_json_has_the_contract_keys(rmpis, tmp_path, solver):
    result = rmpis("select", write_model(tmp_path), "--solver", solver, "--budget", 4, "--json")
    assert (result.code, result.err) == (0, "")
    assert result.json["selected"] == ["a", "b", "c", "d"]
    assert result.json["worst_attack"] == []
    assert result.json["worst_penalty"] == result.json["lower_bound"] == 0
    assert result.json["optimal"] is True
    assert result.json["seconds"] > 0


def test_it_explains_the_answer(rmpis, tmp_path):
    words = ("select", write_model(tmp_path), "--failures", 1, "--exclude", "b", "--exclude", "c")
    told = rmpis(*words, "--json").json
    assert told["confused"] == [
        {"true": "cargo", "reported": "debris", "confusion": 1, "penalty": 0.25},
        {"true": "debris", "reported": "cargo", "confusion": 1, "penalty": 0.25},
    ]
    assert [part["worst_penalty"] for part in told["without"]] == pytest.approx([2.05, 2.05])
    assert told["inseparable"] == [{"classes": ["cargo", "debris"], "confusion": 1}]
    text = rmpis(*words).out
    assert "0.5, proven optimal" in text
    assert "cargo and debris" in text


def test_the_papers_algorithms_come_with_their_theorems(rmpis, tmp_path):
    words = ("select", write_model(tmp_path), "--budget", 3, "--failures", 1, "--solver")
    assert "does not apply: beta is not above 1" in rmpis(*words, "robust-greedy", "--beta", 1).out
    assert rmpis(*words, "robust-greedy", "--beta", "auto", "--json").json["beta"] > 1
    bound = rmpis(*words, "surrogate-greedy", "--objective", "total", "--json").json["paper_bound"]
    assert (bound["theorem"], round(bound["fraction"], 3)) == (3, 0.316)


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        (["--failures", 3], "the plan is for 1"),
        (["--budget", 0.5], "costs more than the budget"),
        (["--exclude", *"abcd"], "every sensor is excluded"),
    ],
)
def test_a_poor_answer_comes_with_a_warning(rmpis, tmp_path, words, warning):
    result = rmpis("select", write_model(tmp_path), *words)
    assert result.code == 0
    assert warning in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--budget", "many"], "expected a number"),
        (["--solver", "exacct"], "did you mean 'exact'"),
        (["--beta", "0"], "--beta"),
        (["--require", "x"], "unknown sensor 'x'"),
        (["--require", "a", "--exclude", "a"], "both required and excluded"),
        (["--require", "a", "b", "c"], "raise the budget"),
    ],
)
def test_bad_flags_exit_2(rmpis, tmp_path, words, message):
    result = rmpis("select", write_model(tmp_path), *words, "--json")
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_names_stay_text(rmpis, tmp_path):
    sensors = model_keys()["sensors"][:2]
    sensors[0] |= {"name": "[red]x[/]", "topic": "x", "platform": ":boat:"}
    text = rmpis("select", write_model(tmp_path, sensors=sensors)).out
    assert text.count("[red]x[/]") == 2
    assert ":boat:" in text


def test_it_says_what_is_not_seen_and_draws_it(rmpis, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    flags = "--budget", 3, "--exclude", "stern", "--plot", tmp_path / "views.svg"
    found = rmpis("select", "lookout", *flags, "--json").json
    assert (len(found["zones"]), found["uncovered"]) == (12, pytest.approx(1 - 2 * 66 / 360))
    assert "stern" in (tmp_path / "views.svg").read_text()
    assert "63.3% of the watch" in " ".join(rmpis("select", "lookout", *flags).out.split())
