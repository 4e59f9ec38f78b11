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
        ("predicted \\ true,a,b,c\na,8,1,1\nb,2,16,2\nc,1,3,36\n", "transpose it"),
    ],
)
def test_a_doubtful_confusion_matrix_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"sensors\[s\]\.likelihood: .*{message}"):
        counted(tmp_path, text)
