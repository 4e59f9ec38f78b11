from statistics import fmean

import pytest

from support.models import reference_data, write_model
from support.tables import write_rows

# Sensors a and d tell the warship from the rest, b the debris, and c the cargo ship.
ROWS = [
    ["a", "b", "c", "d", "kind"],
    ["warship", "warship", "warship", "warship", "warship"],
    ["warship", "warship", "warship", "warship", "warship"],
    ["warship", "warship", "warship", "warship", "warship"],
    ["cargo", "cargo", "cargo", "cargo", "warship"],
    ["cargo", "cargo", "cargo", "cargo", "cargo"],
    ["debris", "debris", "debris", "debris", "debris"],
]


@pytest.fixture
def evaluate(rmpis, tmp_path):
    def run(*flags, rows=ROWS, **changes):
        model = write_model(tmp_path, **{"normalize": False} | changes)
        table = write_rows(tmp_path / "test.csv", rows)
        return rmpis("evaluate", model, table, "--label", "kind", *flags)

    return run


def test_figures_worked_by_hand(evaluate):
    found = evaluate(
        "--sensors", "b", "a", "--failures", 1, "--decision", "most_likely", "--json"
    ).json
    assert (found["selected"], found["rows"]) == (["a", "b"], 6)
    assert found["confusion"] == [[3, 1, 0], [0, 1, 0], [0, 0, 1]]
    assert (found["error"], found["penalty"]) == pytest.approx((1 / 12, 18 / 12))
    # Without b, debris ties with cargo; without a, cargo ties with warship.
    assert found["worst_loss"] == ["b"]
    assert found["worst_error"] == pytest.approx((1 / 4 + 1) / 3)
    assert found["worst_penalty"] == pytest.approx(12 / 3)


def test_it_selects_as_select_does_and_shows_the_baselines(evaluate, rmpis, tmp_path):
    flags = "--budget", 3, "--failures", 1, "--json"
    found = evaluate(*flags).json
    assert found["selected"] == rmpis("select", tmp_path / "model.yaml", *flags).json["selected"]
    names = ["robust-greedy", "surrogate-greedy", "mutual-information", "random"]
    assert list(found["baselines"]) == names


def test_rows_that_cannot_be_used_are_counted_aloud(evaluate):
    odd = [["x", "", "", "", "cargo"], ["", "", "", "", "whale"], ["cargo", "", "", "", ""]]
    result = evaluate("--json", rows=ROWS[:-1] + odd)
    assert result.json["rows"] == 6
    for notice in ("no label", "no such class: 'whale'", "no such symbol: 'x'", "means: 'debris'"):
        assert notice in result.err


def test_more_failures_than_can_be_survived(evaluate):
    result = evaluate("--failures", 5, "--json")
    assert (result.json["failures"], "the worst loss is of 1" in result.err) == (1, True)


def test_only_the_named_sensors_need_columns(evaluate):
    rows = [row[2:] for row in ROWS]
    assert evaluate("--sensors", "c", "--json", rows=rows).json["selected"] == ["c"]
    assert "unknown column 'a'" in evaluate(rows=rows).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sensors", "e"], "unknown sensor 'e'"),
        (["--sensors", "a", "b", "--budget", 1], "over --budget"),
        (["--decision", "minmax"], "did you mean 'minimax'"),
    ],
)
def test_bad_flags_exit_2(evaluate, flags, message):
    result = evaluate(*flags)
    assert (result.code, message in result.err) == (2, True)


def test_labels_from_another_model_exit_2(evaluate):
    result = evaluate(rows=[ROWS[0], ["", "", "", "", "warshp"]])
    assert (result.code, "did you mean 'warship'" in result.err) == (2, True)


AWKWARD = ["[red]$\\x$", "\x1b[2J", "c" * 90]


def awkward(evaluate, *flags):
    rows = [["[b]", "kind"], *([AWKWARD[0], name] for name in AWKWARD)]
    return evaluate(*flags, rows=rows, classes=AWKWARD, sensors=[{"name": "[b]", "groups": []}])


@pytest.mark.parametrize(
    ("width", "title"), [(200, "true \\ reported"), (70, "commonest mistakes")]
)
def test_the_terminal_view_fits_its_width_and_names_stay_text(evaluate, monkeypatch, width, title):
    monkeypatch.setenv("COLUMNS", str(width))
    out = awkward(evaluate).out
    assert all(text in out for text in (title, "Selected: [b]", AWKWARD[0]))
    assert "\x1b[2J" not in out


def test_the_plot_has_its_panels_and_names_stay_text(evaluate, tmp_path):
    pytest.importorskip("matplotlib", reason="plots need the `plot` extra")
    assert awkward(evaluate, "--plot", tmp_path / "result.svg").code == 0
    picture = (tmp_path / "result.svg").read_text(encoding="utf-8")
    assert all(text in picture for text in ("Reliability", "Confusion", "[red]"))


def test_on_real_sensors_the_worst_error_is_well_below_top_ks(rmpis, tmp_path):
    ratios = []
    for name in ("sonar_ring", "body_worn"):
        train, test = (reference_data(f"tables/{name}_{part}.csv") for part in ("train", "test"))
        flags = "--label", "label", "--budget", 5, "--failures", 1, "--json"
        rmpis("fit", train, "-o", tmp_path / "m.yaml", *flags)
        found = rmpis("evaluate", tmp_path / "m.yaml", test, *flags).json
        ratios.append(
            found["worst_error"] / found["baselines"]["mutual-information"]["worst_error"]
        )
    assert fmean(ratios) <= 0.85


def test_labels_with_no_readings_are_not_measured(rmpis, tmp_path):
    (tmp_path / "t.csv").write_text("a,b,c,d,kind\ncargo,,,,\n,,,,cargo\n,,,,debris\n")
    result = rmpis("evaluate", write_model(tmp_path), tmp_path / "t.csv", "--label", "kind")
    assert (result.code, "there is nothing to measure" in result.err) == (2, True)


def test_in_time_worked_by_hand(evaluate):
    rows = [["a", "kind"], *[["warship", "warship"]] * 2, *[["cargo", "cargo"]] * 3]
    flags = "--sensors", "a", "--decision", "most_likely", "--json"
    result = evaluate(*flags, rows=rows, switch_rate=0, prior=[3, 2, 2])
    # The odds of the warship against each other class go 27/2, 243/2, 27/2, 3/2, 1/6.
    tops, right = [27 / 31, 243 / 247, 27 / 31, 3 / 7, 6 / 13], [1, 1, 0, 0, 1]
    gaps = sum(abs(sum(tops[i] - right[i] for i in band)) for band in ([0, 2], [1], [3, 4]))
    assert result.json["error"] == 0
    in_time = result.json["in_time"]
    assert in_time.pop("suspects") == {}
    assert [in_time.pop(key) for key in ("label_changes", "unknown", "unknown_found")] == [
        1,
        0,
        None,
    ]
    assert in_time == pytest.approx(
        {"error": 1 / 3, "penalty": 12 / 3, "calibration_error": gaps / 5, "changes": 0}
    )
    assert "`switch_rate` is too low" in result.err


def test_rows_of_another_class_measure_unknown_and_nothing_else(evaluate):
    known, new = ["cargo"] * 4, ["warship", "debris", "cargo", "whale"]
    rows = [["a", "b", "c", "kind"], *[known] * 10, *[new] * 10]
    flags = "--sensors", "a", "b", "c", "--json"
    without = evaluate(*flags, rows=rows, switch_rate=0.1).json
    result = evaluate(*flags, "--unknown", 0.02, rows=rows, switch_rate=0.1)
    assert (without["in_time"]["unknown"], without["in_time"]["unknown_found"]) == (0, 0)
    assert (result.json["in_time"]["unknown"], result.json["rows"]) == (0, 10)
    assert 0.7 <= result.json["in_time"]["unknown_found"] < 1
    assert result.json["in_time"]["error"] == without["in_time"]["error"]
    assert "10 rows serve only to measure `unknown`" in result.err


def test_a_hold_spares_changes_of_label(evaluate):
    rows = [["a", "kind"], *[[x, "warship"] for x in ("warship", "warship", "cargo") * 5]]
    keys = {"switch_rate": 9, "hold": 3, "decision": "most_likely"}
    changes = [
        evaluate("--sensors", "a", "--json", "--hold", hold, rows=rows, **keys).json
        for hold in ("none", 50)
    ]
    assert [each["in_time"]["label_changes"] for each in changes] == [9, 0]


def test_modes_are_summed_before_the_label_is_chosen(evaluate):
    table = {"warship": [0.4, 0.6], "cargo": [[0.5, 0.5]] * 3, "debris": [0.1, 0.9]}
    sensors = [{"name": "a", "symbols": ["x", "y"], "likelihood": table}]
    rows = [["a", "kind"], ["x", "cargo"], ["y", "debris"]]
    found = evaluate(
        "--decision", "most_likely", "--json", rows=rows, sensors=sensors, modes={"cargo": [1] * 3}
    )
    assert found.json["error"] == 0
