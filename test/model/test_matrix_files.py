import numpy as np
import pytest

from rmpis_ros.errors import InputError
from support.models import make_model
from support.tables import FORMS

PENALTIES = [
    ["true", "debris", "warship", "cargo"],
    ["cargo", 4.5, 12, 0],
    ["debris", 0, 9, 3],
    ["warship", 22, 0, 18],
]
COUNTS = np.array([[8, 1, 1], [2, 16, 2], [1, 3, 36]])
SHARES = COUNTS / COUNTS.sum(axis=1, keepdims=True)
SORTED = ["a", "b", "c"]


def penalties(folder, content):
    (folder / "data").mkdir()
    (folder / "data" / "costs.csv").write_bytes(content)
    return make_model(folder, penalties="data/costs.csv", normalize=False).penalties.tolist()


def counted(folder, text, classes=SORTED, **keys):
    (folder / "counts.csv").write_text(text)
    sensors = [{"name": "s", "likelihood": "counts.csv"} | keys]
    return make_model(folder, classes=classes, horizon=1, sensors=sensors)


@pytest.mark.parametrize("form", FORMS)
def test_penalties_in_every_saved_form_are_matched_by_name(tmp_path, form):
    assert penalties(tmp_path, FORMS[form](PENALTIES)) == [[0, 18, 22], [12, 0, 4.5], [9, 3, 0]]


def test_letter_case_and_a_blank_diagonal(tmp_path):
    text = b",WARSHIP,Cargo,debris\nWarship,,1,2\nCARGO,3,-,4\ndebris,5,6,\n"
    assert penalties(tmp_path, text) == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "warship,0,,2\ncargo,3,0,4\ndebris,5,6,0",
            ":2: the penalty for reporting 'cargo' is blank",
        ),
        (
            "warship,0,1,2\ncargo,3,7,4\ndebris,5,6,0",
            ":3: reporting 'cargo' rightly has no penalty",
        ),
        ("warship,0,1,2\ncargo,-3,0,4\ndebris,5,6,0", ":3: expected a number of at least 0"),
        ("warship,0,1,2\ncrago,3,0,4\ndebris,5,6,0", ":3: unknown class 'crago'; did you mean"),
        ("warship,0,1,2\ncargo,3,0,4", "no row for the class 'debris'"),
        ("warship,0,1,2\ncargo,3,0,4\nCargo,5,6,0", ":4: 'cargo' appears twice"),
        ("warship,0,1,2\ncärgo,3,0,4\ndebris,5,6,0", ":3: .* legacy code page"),
    ],
)
def test_bad_penalties_name_the_key_the_file_and_the_line(tmp_path, rows, message):
    with pytest.raises(InputError, match=rf"model\.yaml:\d+: penalties: .*costs\.csv.*{message}"):
        penalties(tmp_path, f",warship,cargo,debris\n{rows}".encode("cp1252"))


LAYOUTS = {
    "savetxt": "".join(" ".join(f"{count:.18e}" for count in row) + "\n" for row in COUNTS),
    "savetxt with a header": "# a,b,c\n8,1,1\n2,16,2\n1,3,36\n",
    "bare": "8,1,1\n2,16,2\n1,3,36\n",
    "DataFrame": ",0,1,2\n0,8,1,1\n1,2,16,2\n2,1,3,36\n",
    "DataFrame with no index": "0,1,2\n8,1,1\n2,16,2\n1,3,36\n",
    "named": ",a,b,c\nc,1,3,36\na,8,1,1\nb,2,16,2\n",
    "named rows only": "a,8,1,1\nb,2,16,2\nc,1,3,36\n",
    "names last": "a,b,c,true\n8,1,1,a\n2,16,2,b\n1,3,36,c\n",
    "R": '"a","b","c"\n"a",8,1,1\n"b",2,16,2\n"c",1,3,36\n',
    "crosstab": "row_0,a,b,c,All\na,8,1,1,10\nb,2,16,2,20\nc,1,3,36,40\nAll,11,20,39,70\n",
    "captions": ",,Predicted,,\n,,a,b,c\nActual,a,8,1,1\n,b,2,16,2\n,c,1,3,36\n",
    "captions and totals": ",,a,b,c\nActual,a,8,1,1\n,b,2,16,2\n,c,1,3,36\nTotal,,11,20,39\n",
    "shares": ",a,b,c\na,.8,.1,.1\nb,.1,.8,.1\nc,.025,.075,.9\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_confusion_matrix_as_each_tool_saves_it(tmp_path, layout):
    model = counted(tmp_path, LAYOUTS[layout])
    assert (model.sensors[0].symbols, model.notices) == (("a", "b", "c"), ())
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)


@pytest.mark.parametrize("corner", ["", "row_0"])
def test_classes_that_are_numbers_are_still_names(tmp_path, corner):
    text = f"{corner},0,1,2\n0,8,1,1\n1,2,16,2\n2,1,3,36\n"
    sensor = counted(tmp_path, text, classes=[2, 1, 0]).sensors[0]
    assert sensor.symbols == ("0", "1", "2")
    np.testing.assert_allclose(sensor.likelihood, SHARES[::-1])


def test_rows_with_no_names_follow_the_header(tmp_path):
    sensor = counted(tmp_path, "a,b,c\n8,1,1\n2,16,2\n1,3,36\n", classes=SORTED[::-1]).sensors[0]
    np.testing.assert_allclose(sensor.likelihood, SHARES[::-1])


def test_no_names_and_unsorted_classes_bring_a_warning_about_the_order(tmp_path):
    (notice,) = counted(tmp_path, LAYOUTS["bare"], classes=["b", "a", "c"]).notices
    assert "scikit-learn sorts them" in notice


def test_columns_may_be_symbols_which_bins_then_order(tmp_path):
    text = ",far,near\na,1,3\nb,1,1\nc,3,1\n"
    sensor = counted(tmp_path, text, symbols=["near", "far"], bins=[2.5]).sensors[0]
    assert sensor.likelihood.tolist() == [[0.75, 0.25], [0.5, 0.5], [0.25, 0.75]]


def test_a_count_of_zero_is_rare_and_not_impossible(tmp_path):
    model = counted(tmp_path, ",x,y\na,2,\nb,0,2\nc,1,1\n")
    assert model.sensors[0].likelihood.tolist() == [[0.8, 0.2], [0.2, 0.8], [0.5, 0.5]]
    assert "floored to 0.5" in model.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("8,1\n2,16\n1,3\n", "2 columns; give one for each of the 3 classes"),
        (",a,b,c\na,8,1,1\nb,16,2\nc,1,3,36\n", ":3: other rows have 4 cells"),
        (",a,b,c\na,8,1,1\nb,0,0,0\nc,1,3,36\n", ":3: the class 'b' has no counts"),
        (";a;b;c\na;1.200;1;1\nb;2;16;2\nc;1;3;36\n", "thousands separator"),
        (";a;b;c\na;1,200;1;1\nb;2;16;2\nc;1;3;36\n", "thousands separator"),
        ("predicted vs true,a,b,c\na,8,1,1\nb,2,16,2\nc,1,3,36\n", "which axis is which"),
        (",pred_a,pred_b,pred_c\npred_a,8,1,1\npred_b,2,16,2\npred_c,1,3,36\n", "either axis"),
        (",Actual\ntrue\\pred,a,b,c\na,8,1,1\nb,2,16,2\nc,1,3,36\n", "either axis"),
        ("pred\\true,a,b,x\na,8,1,1\nb,2,16,2\nc,1,3,36\n", ":1: unknown class 'x'"),
    ],
)
def test_a_doubtful_confusion_matrix_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"sensors\[s\]\.likelihood: .*{message}"):
        counted(tmp_path, text)


def grid(values, corner="", rows="{}", columns="{}", above="", below=""):
    header = ",".join([corner, *map(columns.format, SORTED)])
    lines = [
        ",".join([rows.format(name), *map(str, row)])
        for name, row in zip(SORTED, values, strict=True)
    ]
    return "\n".join(filter(None, [above, header, below, *lines])) + "\n"


# Each has {r} where it speaks of the rows, and {c} where of the columns.
MARKS = [
    {"corner": "{r}"},
    {"corner": "y_{r}"},
    {"corner": "{r} vessel type"},
    {"corner": "{r}\\{c}"},
    {"corner": "{r} / {c}"},
    {"corner": "class\\{c}"},
    {"corner": "{c} → / {r} ↓"},
    {"corner": "{r}", "above": "{c}"},
    {"corner": "{r}", "above": "Count of id,{c},,"},
    {"corner": "{c}", "below": "{r},,,"},
    {"above": ",{c} class,,"},
    {"above": ",{c},{c},{c}"},
    {"above": "{r},{c},,"},
    {"above": "Harbour trial (rows: {r}; columns: {c})"},
    {"corner": ",", "rows": "{r},{{}}"},
    {"rows": "{r}_{{}}"},
    {"columns": "{{}}_{c}"},
    {"rows": "{r}: {{}}", "columns": "{c}: {{}}"},
    {"rows": "{{}} ({r})", "columns": "{{}} ({c})"},
    {"corner": "{c}", "rows": "{r} {{}}"},
]


@pytest.mark.parametrize("marks", MARKS, ids=str)
@pytest.mark.parametrize("words", [("true", "pred"), ("Reference", "Prediction")])
@pytest.mark.parametrize("is_turned", [False, True])
def test_marks_orient_likelihoods_and_penalties(tmp_path, marks, words, is_turned):
    rows, columns = words[::-1] if is_turned else words
    marks = {place: text.format(r=rows, c=columns) for place, text in marks.items()}
    costs = COUNTS * (1 - np.eye(3))
    for name, values in (("counts", COUNTS), ("costs", costs)):
        text = grid(values.T if is_turned else values, **marks)
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    sensors = [{"name": "s", "likelihood": "counts.csv"}]
    model = make_model(
        tmp_path, classes=SORTED, horizon=1, sensors=sensors, penalties="costs.csv", normalize=False
    )
    assert model.sensors[0].symbols == ("a", "b", "c")
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)
    np.testing.assert_allclose(model.penalties, costs)
    assert sum("transposed" in notice for notice in model.notices) == 2 * is_turned


def test_a_title_is_no_caption_in_a_sheet_with_a_margin(tmp_path):
    lines = grid(COUNTS, above="Reference camera").splitlines(keepends=True)
    model = counted(tmp_path, "".join(f",{line}" for line in lines))
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)


def test_a_matrix_as_caret_prints_it(tmp_path):
    text = "     Reference\nPrediction a b c\n  a 8 2 1\n  b 1 16 3\n  c 1 2 36\n"
    np.testing.assert_allclose(counted(tmp_path, text).sensors[0].likelihood, SHARES)


@pytest.mark.parametrize(
    "marks",
    [
        {"above": "Reference camera"},
        {"above": "Actual costs,,,"},
        {"corner": "reported as"},
        {"corner": "col_0", "below": "row_0,,,"},
    ],
    ids=str,
)
def test_words_that_mark_no_axis_change_nothing(tmp_path, marks):
    model = counted(tmp_path, grid(COUNTS, **marks))
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)
    assert model.notices == ()


@pytest.mark.parametrize(
    "marks",
    [
        {"above": "Predicted vs actual"},
        {"corner": "actual vs predicted"},
        {"corner": "Predicted", "above": "Predictions"},
        {"corner": "Predicted", "columns": "{0}{0}"},
    ],
    ids=str,
)
def test_a_doubt_about_the_axes_is_told(tmp_path, marks):
    model = counted(tmp_path, grid(COUNTS, **marks))
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)
    assert "its rows are read as the true classes" in model.notices[0]


@pytest.mark.parametrize("symbols", [("near", "far"), ("10", "20")])
def test_the_rows_of_a_transposed_matrix_may_be_symbols(tmp_path, symbols):
    text = "reported,a,b,c\n{},1,1,3\n{},3,1,1\n".format(*symbols)
    sensor = counted(tmp_path, text).sensors[0]
    assert sensor.symbols == symbols
    assert sensor.likelihood.tolist() == [[0.25, 0.75], [0.5, 0.5], [0.75, 0.25]]


DETECTOR = (
    "Predicted,a,sea_b,background\na,6.0,1.0,7.0\nsea_b,2.0,3.0,9.0\nbackground,8.0,4.0,0.0\n"
)


def test_a_detector_sends_no_reading_for_the_background(tmp_path):
    (tmp_path / "counts.csv").write_text(DETECTOR)
    keys = {"classes": ["a", "sea b"], "penalties": [[0, 1], [1, 0]], "horizon": 1}
    sensor = {"name": "s", "likelihood": "counts.csv"}
    model = make_model(tmp_path, sensors=[sensor], **keys)
    assert model.sensors[0].symbols == ("a", "sea b")
    assert model.sensors[0].likelihood.tolist() == [[0.75, 0.25], [0.25, 0.75]]
    assert "missed objects" in model.notices[1]
    sensor["symbols"] = ["a", "sea b", "background"]
    likelihood = make_model(tmp_path, sensors=[sensor], **keys).sensors[0].likelihood
    assert likelihood[0].tolist() == [6 / 16, 2 / 16, 8 / 16]


def test_background_may_be_a_class(tmp_path):
    sensor = counted(tmp_path, DETECTOR, classes=["a", "sea_b", "background"]).sensors[0]
    assert sensor.likelihood[0].tolist() == [6 / 16, 2 / 16, 8 / 16]


def test_background_with_no_marks_brings_a_doubt(tmp_path):
    text = ",a,b,c,background\na,8,1,1,5\nb,2,16,2,5\nc,1,3,36,5\nbackground,1,1,1,0\n"
    model = counted(tmp_path, text)
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)
    assert "Ultralytics puts predictions in rows" in model.notices[1]


@pytest.mark.parametrize(
    ("columns", "keys", "symbols"),
    [
        ("cam.a,cam.b,cam.c", {}, "a,b,c"),
        ("PredA,PredB,PredOther", {}, "a,b,Other"),
        ("is_x,is_y,is_z", {"symbols": ["x", "y", "z"]}, "x,y,z"),
        ("pred_a,pred_b,pred_c", {"symbols": ["pred_a", "pred_b", "pred_c"]}, None),
        ("bin0,bin1,bin2", {"classes": [0, 1, 2]}, None),
        ("level_a,level_b,level_c", {}, None),
        ("zone_a,zone_x,zone_y", {}, None),
        ("target_near,target_mid,target_far", {}, None),
        ("ta,tb,tc", {}, None),
        ("a,b,background", {}, None),
    ],
)
def test_an_affix_goes_only_if_it_hides_known_names(tmp_path, columns, keys, symbols):
    text = "row_0,{}\n{},8,1,1\n{},2,16,2\n{},1,3,36\n".format(
        columns, *keys.get("classes", SORTED)
    )
    model = counted(tmp_path, text, **keys)
    assert ",".join(model.sensors[0].symbols) == (symbols or columns)
    np.testing.assert_allclose(model.sensors[0].likelihood, SHARES)
    assert len(model.notices) == bool(symbols)


def test_a_mark_on_only_some_names_is_told(tmp_path):
    model = counted(tmp_path, ",pred_a,pred_b,other\na,8,1,1\nb,2,16,2\nc,1,3,36\n")
    assert model.sensors[0].symbols == ("pred_a", "pred_b", "other")
    assert "so it is a symbol of its own, and not 'a'" in model.notices[0]
