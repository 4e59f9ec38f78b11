import numpy as np
import pytest
import yaml

from rmpis_ros.engine.engine import Engine
from rmpis_ros.model.reader import load_model
from support.tables import FORMS, noisy_rows, saved, write_rows


@pytest.fixture
def fit(rmpis, tmp_path):
    """Fits to these rows. The result also has the `model`, and the file's `text`."""

    def run(rows, *flags):
        table, output = tmp_path / "log.csv", tmp_path / "fitted.yaml"
        table.write_bytes(rows if isinstance(rows, bytes) else FORMS["plain"](rows))
        result = rmpis("fit", table, "--label", "kind", "-o", output, *flags)
        if result.code == 0:
            result.model, result.text = load_model(output), output.read_text(encoding="utf-8")
        return result

    return run


def test_the_bare_command_gives_a_model_ready_for_select_and_the_node(fit, rmpis, tmp_path):
    result = fit(noisy_rows(900, seed=0), "--json")
    model = result.model
    assert result.json["sensors"] == ["heat", "echo", "noise"]
    assert (model.classes, model.objective, model.notices) == (
        ("boat", "buoy", "whale"),
        "total",
        (),
    )
    assert {(s.source.type, s.source.field.text) for s in model.sensors} == {
        ("std_msgs/msg/Float64", "data")
    }
    chosen = rmpis("select", tmp_path / "fitted.yaml", "--budget", 2, "--failures", 0, "--json")
    assert chosen.json["selected"] == ["heat", "echo"]
    engine = Engine(model)
    engine.message(0.0, "echo", {"data": 2.5})
    assert engine.classifications()[0].label == "whale"


def test_likelihoods_worked_by_hand_where_blanks_are_no_evidence(fit):
    seen = [["mast", "a"]] * 3 + [["", "a"]] * 4 + [["fin", "a"], ["fin", "b"], ["fin", "b"]]
    result = fit([["seen", "kind"], *seen])
    (sensor,) = result.model.sensors
    # Two pseudo-rows, shared as the pooled counts are: 3 fins to 3 masts.
    np.testing.assert_allclose(sensor.likelihood, [[2 / 6, 4 / 6], [3 / 4, 1 / 4]], atol=1e-4)
    assert (sensor.symbols, sensor.source.type, sensor.source.rate) == (
        ("fin", "mast"),
        "std_msgs/msg/String",
        0.6,
    )
    assert "too few rows to calibrate" in result.err
    assert "under 10 rows, so little is known of them: 'a', 'b'" in result.err


def test_copies_of_a_sensor_share_its_weight_and_belief_stays_honest(fit, rmpis, tmp_path):
    weights = [
        sensor.emission.weight for sensor in fit(noisy_rows(3000, 0, copies=4)).model.sensors
    ]
    assert sum(weights[:4]) == pytest.approx(1, abs=0.35)
    assert weights[4] > 2 * max(weights[:4])
    test = write_rows(tmp_path / "test.csv", noisy_rows(3000, 1, copies=4))
    found = rmpis("evaluate", tmp_path / "fitted.yaml", test, "--label", "kind", "--json").json
    assert found["calibration_error"] < found["unweighted_calibration_error"] / 2


def test_weights_do_not_shorten_the_horizon_of_selection(fit):
    model = fit(noisy_rows(900, 0, copies=4), "--rate", 10).model
    readings = [
        sensor.emission.weight * sensor.source.rate * model.horizon for sensor in model.sensors
    ]
    assert np.mean(readings) == pytest.approx(3, rel=0.02)


def test_a_column_that_only_names_the_group_loses_weight_when_groups_are_held_out(fit):
    header, *rows = noisy_rows(1500, 0, run=50)
    sizes = np.random.default_rng(0).permutation(30)
    table = [["vessel", "size", *header]]
    table += [[f"v{i // 50}", sizes[i // 50], *row] for i, row in enumerate(rows)]
    table[1:] = np.random.default_rng(0).permutation(table[1:]).tolist()
    by_time = fit(table, "--ignore", "vessel").model.sensors
    by_group = fit(table, "--group", "vessel").model.sensors
    assert [sensor.name for sensor in by_group] == ["size", "heat", "echo", "noise"]
    assert by_group[0].emission.weight < by_time[0].emission.weight / 2


def test_switch_rate_comes_from_the_order_of_the_labels_and_the_rate(fit):
    rows = noisy_rows(3000, seed=0, run=25)
    assert fit(rows, "--rate", 10).model.switch_rate == pytest.approx(10 / 25, rel=0.25)
    assert fit(rows[:200], "--switch-rate", 0).model.switch_rate == 0
    shuffled = fit(noisy_rows(200, seed=0, run=1))
    assert (shuffled.model.switch_rate, "no time order" in shuffled.err) == (0.001, True)


def test_flags_wire_the_sensors_to_a_robot(fit):
    flags = "--type", "sensor_msgs/Range", "--field", "range", "--rate", 9, "--budget", 3
    platforms = "--platform", "HEAT*", "keel=echo"
    model = fit(noisy_rows(200, 0, copies=2), *flags, "--failures", 2, *platforms).model
    assert (model.budget, model.failures) == (3, 2)
    assert [sensor.platform for sensor in model.sensors] == ["HEAT", "HEAT", "keel", None]
    wiring = {
        (sensor.source.type, sensor.source.field.text, sensor.source.rate)
        for sensor in model.sensors
    }
    assert wiring == {("sensor_msgs/msg/Range", "range", 9)}


def test_constant_columns_say_nothing(fit):
    header, *rows = noisy_rows(90, seed=0)
    table = [["stuck", "mode", *header], *([7, "on", *row] for row in rows)]
    result = fit(table)
    assert not any(
        np.ptp(each.emission.mode_likelihood, axis=0).any() for each in result.model.sensors[:2]
    )
    assert "never change: 'stuck', 'mode'" in result.err


CLOCKS = {
    "a repeated stamp": lambda row: 1.7e9 + max(row, 1) / 10,
    "whole seconds": lambda row: f"2024-03-05T10:00:{row // 10:02}Z",
    "a counter that wraps": lambda row: row % 16,
    "a draining battery": lambda row: 100 - row // 3,
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_clock_or_counter_is_no_sensor_unless_asked_for(fit, clock):
    header, *rows = noisy_rows(90, seed=0)
    table = [["t", *header], *([CLOCKS[clock](n), *row] for n, row in enumerate(rows))]
    result = fit(table, "--modes", 1)
    assert [sensor.name for sensor in result.model.sensors] == ["heat", "echo", "noise"]
    assert "column 't' is left out: a clock" in result.err
    assert [x.name for x in fit(table, "--sensors", "t", "e*").model.sensors] == ["t", "echo"]


def one_to_a_row(rows, labels, time=lambda seconds: f"{100 + seconds:.3f}"):
    """As PlotJuggler exports them, with the label `first`, `last` or on `every` row."""
    header, *rows = rows
    table = [["__time", *header]]
    for number, cells in enumerate(rows):
        order = {"first": (3, 0, 1, 2), "last": (0, 1, 2, 3), "every": (0, 1, 2)}[labels]
        for turn, column in enumerate(order):
            kept = {column, 3} if labels == "every" else {column}
            own = [cell if index in kept else "" for index, cell in enumerate(cells)]
            table.append([time(number / 10 + turn * 0.02 + number % 3 * 0.002), *own])
    return table


@pytest.mark.parametrize("labels", ["first", "last", "every"])
def test_one_message_a_row_gives_the_model_and_the_score_of_the_dense_table(
    fit, rmpis, tmp_path, labels
):
    def score():
        found = rmpis(
            "evaluate", tmp_path / "fitted.yaml", tmp_path / "log.csv", "--label", "kind", "--json"
        )
        return found.json

    rows = noisy_rows(150, seed=0)
    dense = fit(rows, "--rate", 10, "--modes", 1).text, score()
    assert (fit(one_to_a_row(rows, labels), "--modes", 1).text, score()) == dense


@pytest.mark.parametrize(
    "time",
    [
        lambda s: round((1.7e9 + s) * 1e9),
        lambda s: round((1.7e9 + s) * 1e3),
        lambda s: f"2024-03-05 10:00:{s:06.3f}",
    ],
)
def test_rates_are_measured_by_a_clock_in_any_unit(fit, time):
    table = one_to_a_row(noisy_rows(90, seed=0), "first", time)
    del table[3::8]  # echo speaks at half the rate
    sensors = fit(table, "--time", "__time", "--modes", 1).model.sensors
    assert [sensor.source.rate for sensor in sensors] == pytest.approx([10, 5, 10], rel=0.03)


def test_a_clock_that_may_be_in_milliseconds_is_read_so_by_its_name_or_told_of(fit):
    def fitted(name):
        header, *rows = noisy_rows(90, seed=0)
        table = [[name, *header], *([100 * n, *row] for n, row in enumerate(rows))]
        result = fit(table, "--time", name, "--modes", 1)
        return result.model.sensors[0].source.rate, "end its name with _ms" in result.err

    assert list(map(fitted, ("millis", "t_ms", "t"))) == [(10, False), (10, False), (0.01, True)]


@pytest.mark.parametrize("is_sorted", [False, True])
def test_a_table_with_a_row_for_each_reading_gives_the_wide_ones_model(fit, is_sorted):
    (*names, _), *rows = noisy_rows(90, seed=0)
    wide = [["time", *names, "kind"], *([n / 5, *row] for n, row in enumerate(rows))]
    long = [[x[0], name, x[1 + i], "V", x[-1]] for x in wide[1:] for i, name in enumerate(names)]
    long.sort(key=lambda row: is_sorted and names.index(row[1]))
    header = ["time", "variable", "value", "unit", "kind"]
    assert fit([header, *long], "--time", "time").text == fit(wide, "--time", "time").text


def test_such_a_table_may_spell_a_sensor_in_two_ways_and_have_a_column_to_ignore(fit):
    (*names, _), *rows = noisy_rows(90, seed=0)
    long = [
        [name.upper() if n % 2 else name, row[i], row[-1], f"seen {i} {n}"]
        for n, row in enumerate(rows)
        for i, name in enumerate(names)
    ]
    long.insert(0, ["sensor", "value", "kind", "notes"])
    assert "--ignore 'notes'" in fit(long).err
    assert fit(long, "--ignore", "notes").text == fit([[*names, "kind"], *rows]).text


@pytest.mark.parametrize("separator", [",", " "])
def test_the_names_that_r_gives_to_rows_are_left_out(fit, separator):
    header, *rows = noisy_rows(90, seed=0)
    text = saved([header, *([str(n + 1), *row] for n, row in enumerate(rows))], separator)
    assert fit(text.encode()).text == fit([header, *rows]).text


def test_several_tables_are_groups_whatever_the_order_of_their_columns(rmpis, tmp_path):
    tables = [noisy_rows(150, seed) for seed in range(3)]
    paths = [
        write_rows(tmp_path / f"{n}.csv", [row[:: (-1) ** n] for row in rows])
        for n, rows in enumerate(tables)
    ]
    whole = [[*row, n] for n, rows in enumerate(tables) for row in rows[1:]]
    one = write_rows(tmp_path / "all.csv", [[*tables[0][0], "run"], *whole])
    flags = "--label", "kind", "--json", "-o", tmp_path / "m.yaml"
    assert rmpis("fit", *paths, *flags).json == rmpis("fit", one, "--group", "run", *flags).json
    assert rmpis("evaluate", tmp_path / "m.yaml", *paths, *flags[:3]).json["rows"] == 450
    assert "given twice" in rmpis("fit", one, one, *flags).err


@pytest.mark.parametrize(
    ("time", "flags", "rate", "words"),
    [
        (lambda n: 45000.5 + 2 * n / 86400, (), 0.5, "a spreadsheet's dates"),
        (lambda n: 7e8 + 1e4 * n, (), 1e-4, "has no unit"),
        (lambda n: 7e8 + 1e4 * n, ("--rate", 100), 100, "at 100 Hz"),
    ],
)
def test_a_clocks_unit_is_never_guessed_in_silence(fit, time, flags, rate, words):
    header, *rows = noisy_rows(90, seed=0)
    table = [["t", *header], *([time(n), *row] for n, row in enumerate(rows))]
    result = fit(table, "--time", "t", *flags)
    assert (result.model.sensors[0].source.rate, words in result.err + result.out) == (rate, True)


def test_a_column_that_seems_to_be_a_command_is_told_of(fit):
    header, *rows = noisy_rows(90, seed=0)
    assert "'cmd_speed' seems to be a command" in fit([["cmd_speed", *header[1:]], *rows]).err


def test_a_slow_but_telling_sensor_beats_a_fast_one_that_tells_less(fit, rmpis, tmp_path):
    random, table = np.random.default_rng(0), [["fast", "slow", "kind"]]
    for row in range(1800):
        kind = row // 100 % 3
        slow = round(random.normal(5 * kind), 1) if row % 10 == 0 else ""
        table.append([round(random.normal(2 * (kind == 0)), 1), slow, "abc"[kind]])
    model = fit(table, "--rate", 10, "--budget", 1, "--modes", 1).model
    assert ([sensor.source.rate for sensor in model.sensors], model.horizon >= 1) == ([10, 1], True)
    assert rmpis("select", tmp_path / "fitted.yaml", "--json").json["selected"] == ["slow"]


def test_a_comma_in_a_columns_index_is_part_of_its_name(fit):
    content = FORMS["plain"](noisy_rows(60, seed=0)).replace(b"echo", b"cov[0,1]")
    assert [sensor.name for sensor in fit(content).model.sensors] == ["heat", "cov[0,1]", "noise"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"17,500,base,0,0,1.5\n17,600,base,0,0,1.7\n", "has no header, as from `ros2 topic echo"),
        (bytes(range(256)) * 40, "this is a binary file"),
    ],
)
def test_what_is_no_table_is_named_as_such(fit, content, words):
    result = fit(content)
    assert (result.code, words in result.err, len(result.err) < 300) == (2, True, True)


def test_like_keeps_wiring_and_settings_and_what_the_log_lacks(fit, tmp_path):
    (tmp_path / "old.yaml").write_text(
        """
        format: 1
        classes: [whale, boat, buoy]
        penalties: [[0, 9, 9], [1, 0, 1], [2, 2, 0]]
        prior: [1, 1, 2]
        budget: 2.5
        horizon: 4
        adapt: none
        sensors:
          - {name: Echo, topic: /keel, type: sensor_msgs/Range, field: range, cost: 1.5, rate: 4,
             health: "keel: *", timeout: 2, bins: [9], likelihood: [[1, 0], [1, 0], [1, 0]]}
          - {name: lookout, platform: mast, groups: [[boat, buoy]], accuracy: 0.8}
        """
    )
    old, result = (
        load_model(tmp_path / "old.yaml"),
        fit(noisy_rows(300, 0), "--like", tmp_path / "old.yaml"),
    )
    new = result.model
    for key in ("classes", "budget", "horizon", "adapt", "decision", "objective", "failures"):
        assert getattr(new, key) == getattr(old, key), key
    assert (new.penalties.tolist(), new.prior.tolist()) == (
        old.penalties.tolist(),
        [0.25, 0.25, 0.5],
    )
    for key in ("name", "source", "cost", "health", "platform"):
        assert [getattr(x, key) for x in new.sensors] == [getattr(x, key) for x in old.sensors], key
    echo, lookout = new.sensors
    assert echo.likelihood[0, -1] > 5 * echo.likelihood[1, -1]
    assert lookout.likelihood[:, lookout.emission.columns["whale"]] == pytest.approx(
        [0.8, 0.2, 0.2]
    )
    assert "no reading of 'lookout', which stays as it was" in result.err


def test_awkward_names_get_topics_of_their_own(fit):
    names = ["a b", "a-b", "a_b_2", "雷达", "声纳", "[b]no"]
    _, *rows = noisy_rows(90, 0, copies=4)
    sensors = fit([[*names, "kind"], *rows]).model.sensors
    assert [sensor.name for sensor in sensors] == names
    assert len({sensor.source.topic for sensor in sensors}) == len(names)


def test_penalties_are_matched_by_name_and_may_cover_more_classes(fit, tmp_path):
    penalties = [
        ["", "Whale", "sub", "boat", "buoy"],
        ["buoy", 1, 9, 2, 0],
        ["whale", 0, 9, 3, 4],
        ["sub", 9, 0, 9, 9],
        ["boat", 5, 9, 0, 6.5],
    ]
    result = fit(noisy_rows(300, 0), "--penalties", write_rows(tmp_path / "costs.csv", penalties))
    written = yaml.safe_load(result.text)["penalties"]
    assert written == {"boat": [0, 6.5, 5], "buoy": [2, 0, 1], "whale": [3, 4, 0]}
    assert "no rows of 'sub'" in result.err


@pytest.mark.parametrize("form", ["utf-16", "decimal commas", "padded title", "stray spaces"])
def test_a_saved_form_gives_the_very_same_model(fit, form):
    rows = noisy_rows(90, seed=0)
    assert fit(FORMS[form](rows)).text == fit(rows).text


def test_a_code_page_is_asked_for_and_then_read(fit):
    content = "höjd;kind\n1,5;båt\n2,5;val\n".encode("cp1252")
    assert "--encoding cp1252" in fit(content).err
    assert fit(content, "--encoding", "cp1252").model.classes == ("båt", "val")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--label", "knd"], "did you mean 'kind'"),
        (["--ignore", "heet"], "did you mean 'heat'"),
        (["--ignore", "heat", "echo", "noise"], "no column is left"),
        (["--group", "kind"], "--group names the label"),
        (["--platform", "mast_*"], "matches no sensor"),
        (["--platform", "*e*", "heat"], "narrow one pattern"),
        (["--type", "sensor_msgs/Range"], "needs --field"),
        (["--rate", "0"], "above 0"),
        (["--penalties", "absent.csv"], "cannot read"),
        (["-o", "log.csv"], "this is an input"),
    ],
)
def test_bad_input_exits_2_and_overwrites_nothing(fit, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fitted.yaml").write_text("earlier")
    result = fit(rows := noisy_rows(90, seed=0), *flags)
    assert (result.code, message in result.err) == (2, True)
    assert (tmp_path / "fitted.yaml").read_text() == "earlier"
    assert (tmp_path / "log.csv").read_bytes() == FORMS["plain"](rows)


@pytest.mark.parametrize(
    ("heading", "cell", "rate"),
    [
        ("timestamp", lambda row: f"2024-03-05T{row // 6:02}:{row % 6}0:00Z", 0.00167),
        ("time_ms", lambda row: f"{row // 60}:{row % 60:02}", 1),
        ("time (min)", lambda row: row / 10, 0.167),
        ("Time [hours]", lambda row: row / 7200, 2),
        ("elapsedMillis", lambda row: row * 250, 4),
        ("t_µs", lambda row: row * 100_000, 10),
    ],
)
def test_a_heading_gives_the_unit_of_numbers_and_never_of_dates(
    rmpis, tmp_path, heading, cell, rate
):
    rows = [[cell(row), row // 30 % 2 + row % 3, "ab"[row // 30 % 2]] for row in range(120)]
    table, path = (
        write_rows(tmp_path / "t.csv", [[heading, "x", "kind"], *rows]),
        tmp_path / "m.yaml",
    )
    assert rmpis("fit", table, "--label", "kind", "--time", heading, "-o", path).code == 0
    assert load_model(path).sensors[0].source.rate == rate
