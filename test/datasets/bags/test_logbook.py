"""Logbooks as people keep them. The bag begins at 2023-11-14 22:13:20 UTC."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros import limits
from rmpis_ros.datasets.bags.logbook import read_logbook
from rmpis_ros.datasets.bags.logbook_rows import Style
from rmpis_ros.datasets.bags.logbook_times import read_zone
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.truth import Truth
from rmpis_ros.errors import InputError
from support.tables import FORMS

START = 1_700_000_000


def leg(seconds=200, start=START, number=0):
    bag = SimpleNamespace(start=start * 10**9, end=(start + seconds) * 10**9)
    return Leg(number, Path(f"trip_{number}"), bag, 5000 * number)


@pytest.fixture
def read(tmp_path):
    """Gives the scene's class at some seconds, and the notices."""

    def run(content, at=(5, 15, 75, 125), legs=None, zone=None, ids=(), **style):
        path, truth, notices = tmp_path / "logbook.csv", Truth(), []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        style = Style(zone and read_zone(zone), **style)
        read_logbook(path, legs or [leg()], truth, style, ids, notices.append)
        run.subjects = [each.name for each in truth.subjects]
        found = truth.subjects[0].classes_at(np.array(at, float))
        return [[*truth.classes, None][each] for each in found], " ".join(notices)

    return run


def book(first, second, third):
    return f"start;end;class\n{first};{second};buoy\n{second};{third};kayak\n"


SPELLINGS = [
    ("10", "70", "120"),
    ("10,0", "70,0", "120,0"),
    ("10 s", "1 min 10 s", "2m"),
    ("0:10", "1:10", "2:00"),
    ("00:00:10", "00:01:10.0", "00:02:00"),
    (START + 10, START + 70, START + 120),
    *([(START + each) * 10**power for each in (10, 70, 120)] for power in (3, 6, 9)),
    ("2023-11-14T22:13:30Z", "2023-11-14t22:14:30.000z", "20231114T221520Z"),
    ("2023-11-15T00:13:30+02:00", "2023-11-14 17:14:30 -0500", "2023/11/14 22:15:20 UTC"),
    ("14.11.2023 23:13:30 UTC+1", "14 Nov 2023 22:14:30 GMT", "Nov 14, 2023 10:15:20 PM UTC"),
    ("22:13:30Z", "22:14:30Z", "22:15:20Z"),
]


@pytest.mark.parametrize("times", SPELLINGS, ids=str)
def test_any_spelling_of_time(read, times):
    assert read(book(*times)) == ([None, "buoy", "kayak", None], "")


@pytest.mark.parametrize("form", FORMS)
def test_any_way_to_save_it(read, form):
    rows = [
        ["Start (s)", "END", "Class", "notes"],
        [10.5, 70, "buoy", "red"],
        [70, 120.5, "kayak", "two"],
    ]
    assert read(FORMS[form](rows))[0] == [None, "buoy", "kayak", None]


@pytest.mark.parametrize("day", ["2023-11-14 ", "11/14/23 ", ""])
def test_a_missing_zone_is_told_of_where_only_one_fits_and_else_asked_for(read, day):
    text = book(*(f"{day}23:{x}" for x in ("13:30", "14:30", "15:20")))
    classes, notices = read(text)
    assert (classes[1:3], "no time zone; UTC+01:00 is taken" in notices) == (
        ["buoy", "kayak"],
        True,
    )
    with pytest.raises(InputError, match=r"no time zone, and several zones .* --timezone"):
        read(text, legs=[leg(seconds=9000)])
    assert read(text, legs=[leg(seconds=9000)], zone="+01:00") == (classes, "")


def test_an_hour_that_came_twice_is_refused(read):
    pytest.importorskip("zoneinfo").available_timezones() or pytest.skip(
        "needs a database of zones"
    )
    text = book(*(f"2023-10-29 02:{x}" for x in (30, 31, 32)))
    with pytest.raises(InputError, match="came twice in the time zone Europe/Oslo"):
        read(text, legs=[leg(9000, start=1_698_536_000)], zone="Europe/Oslo")


def test_a_blank_end_lasts_until_the_next_and_one_class_may_overlap_itself(read):
    text = "start,end,class\n70,,Kayak\n,30,buoy\n10,,BUOY\n"
    assert read(text, at=(0, 50, 199)) == (["buoy", "buoy", "Kayak"], "")


def test_a_row_with_no_class_ends_the_span_before_it(read):
    found, notices = read("start,end,class\n10,,a\n70,,?\n120,,b\nlunch,,\n")
    assert (found, "2 rows have no class" in notices) == ([None, "a", None, "b"], True)


def test_a_heading_gives_the_unit(read):
    assert read("Start (min);End [ms];class\n0,2;80000;a\n")[0] == [None, "a", "a", None]


def test_spans_outside_the_bag_are_told_of(read):
    classes, notices = read("start,end,class\n150,260,buoy\n300,400,kayak\n", at=(199, 350))
    assert classes == ["buoy", None]
    assert "logbook.csv:3: this span is outside the bag" in notices
    assert "logbook.csv:2: this span is partly outside the bag" in notices


def test_several_bags_by_name_or_by_absolute_time(read):
    legs, at = [leg(), leg(start=START + 900, number=1)], (15, 5015)
    assert read("start,end,class,bag\n0,20,a,trip_0\n0,20,b,TRIP_1\n", at, legs)[0] == ["a", "b"]
    assert read(f"start,end,class\n{START},{START + 20},a\n{START + 900},,b\n", at, legs)[0] == [
        "a",
        "b",
    ]
    with pytest.raises(InputError, match="seconds into which bag"):
        read(book(1, 2, 3), legs=legs)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "start,end,class\n0,50,buoy\n40,60,kayak\n",
            ":3: this span of 'kayak' overlaps that of 'buoy' on line 2",
        ),
        (
            book(900, 950, 990),
            "every span is outside the bag; trip_0 begins at 2023-11-14T22:13:20Z",
        ),
        (book(10, 5, 20), ":2: the span does not end after it starts"),
        (book(10, "noon", 20), ":2: 'noon' is no time"),
        ("start,end,class\n10,?,a\n90,99,b\n", r":2: '\?' is no time"),
        ("start,end,class\n90,99,a\n,150,a\n", ":3: only the first span may have no start"),
        (book(*(f"2021-01-01 10:0{x}" for x in "123")), "no zone puts all of them inside the bag"),
        ("start,finnish,class\n1,2,a\n", "has no 'end' among 'start', 'finnish'"),
    ],
)
def test_a_mistake_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_hours_or_minutes_are_not_guessed(read):
    with pytest.raises(InputError, match="could be h:mm or m:ss"):
        read(book("10:20", "10:30", "10:40"), legs=[leg(seconds=3600)])


LAYOUTS = {
    "a duration": "start,duration,class\n10,60,buoy\n70,0:50,kayak\n",
    "starts alone": "time,label\n10,buoy\n70,kayak\n120,\n",
    "points": "start,end,class\n10,10,buoy\n70,70,kayak\n120,120,\n",
    "a point among spans": "start,end,class\n10,70,buoy\n30,30,gull\n70,120,kayak\n",
    "events": "Time,Behavior,Status\n10,buoy,START\n70,kayak,START\n70,buoy,STOP\n120,kayak,STOP\n",
    "a slip of the mouse": "start,end,class\n10,70.2,buoy\n70,120,kayak\n",
    "no header": "10.0\t70.0\tbuoy\n\\\t100\t900\n70.0\t120.0\tkayak\n",
    "each time twice": (
        "sea\t\t00:00:10.000\t10000\t00:01:10.000\t70000\t00:01:00.000\t60000\tbuoy\n"
        "sea\t\t00:01:10.000\t70000\t00:02:00.000\t120000\t00:00:50.000\t50000\tkayak\n"
    ),
    "a tier": "Begin Time - ss.msec\tEnd Time - msec\tsea\n10\t70000\tbuoy\n70\t120000\tkayak\n",
    "two views": (
        "Selection\tView\tBegin Time (s)\tEnd Time (s)\tSpecies\n"
        "1\tWave\t10\t70\tbuoy\n1\tSpectrum\t10\t70\tbuoy\n2\tWave\t70\t120\tkayak\n"
    ),
    "the recording's start in each row": (
        "Start time,Stop time,Behavior,Start (s),Stop (s)\n0,200,buoy,10,70\n0,200,kayak,70,120\n"
    ),
    "spans in a cell": (
        'id,audio,what\n1,a/trip_0.wav,"[{""start"":70,""end"":120,""labels"":[""kayak""]},'
        '{""start"":10,""end"":70,""labels"":[""buoy""]}]"\n'
        '2,a/other.wav,"[{""start"":0,""end"":99,""labels"":[""gull""]}]"\n'
    ),
    "timecodes": book("00:00:10:00", "00:01:10:00", "00:02:00:00"),
    "numbered rows": "id,start,end,class\n1,10,70,buoy\n2,70,120,kayak\n",
    "a spreadsheet's dates": book(*(45244 + (80000 + x) / 86400 for x in (10, 70, 120))),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(read, layout):
    assert read(LAYOUTS[layout])[0] == [None, "buoy", "kayak", None]


def test_a_flag_names_columns_that_are_not_recognised(read):
    text = "on,for,what\n10,60,buoy\n70,50,kayak\n"
    with pytest.raises(InputError, match="--logbook-columns"):
        read(text)
    columns = {"start": "on", "duration": "for", "class": "what"}
    assert read(text, columns=columns) == ([None, "buoy", "kayak", None], "")


def test_a_frame_needs_its_rate(read):
    text = book("00:00:10:20", "00:01:10:00", "00:02:00:00")
    with pytest.raises(InputError, match="--frame-rate"):
        read(text)
    assert read(text, at=(10.79, 10.81), frame_rate=25)[0] == [None, "buoy"]


def test_an_id_that_a_sensor_has_is_a_track(read):
    read(LAYOUTS["numbered rows"], ids={"1", "9"})
    assert read.subjects == ["1", "2"]


def test_with_a_zone_two_numbers_are_hours_and_minutes(read):
    legs = [leg(seconds=1700, start=START - 800)]  # from 22:00
    text = book("22:00", "22:10", "22:30")
    assert read(text, (599, 601), legs, "UTC")[0] == ["buoy", "kayak"]
    with pytest.raises(InputError, match="could be h:mm or m:ss"):
        read(text, legs=legs)


@pytest.mark.parametrize("date", ["", "2023-11-14"])
def test_times_of_day_roll_over_at_midnight(read, date):
    text = f"date,start,end,class\n{date},23:59:10,00:00:10,buoy\n,00:00:10,00:01:00,kayak\n"
    assert read(text, legs=[leg(start=START + 6340)], zone="UTC") == (
        [None, "buoy", "kayak", None],
        "",
    )


def test_neighbours_of_one_class_count_as_one_span(read, monkeypatch):
    monkeypatch.setattr(limits, "SPANS", 3)
    rows = (f"{x},{x + 1},{'buoy' if x < 70 else 'kayak'}\n" for x in range(10, 120))
    assert read("start,end,class\n" + "".join(rows))[0] == [None, "buoy", "kayak", None]
    with pytest.raises(InputError, match=":5: over the limit of 3 spans"):
        read("start,end,class\n" + "".join(f"{x},{x + 1},a\n" for x in range(0, 20, 2)))
