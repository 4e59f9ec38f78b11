"""Logbooks as people keep them. The bag begins at 2023-11-14 22:13:20 UTC."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros.datasets.bags.logbook import read_logbook
from rmpis_ros.datasets.bags.time_zones import read_zone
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

    def run(content, at=(5, 15, 75, 125), legs=None, zone=None):
        path, truth, notices = tmp_path / "logbook.csv", Truth(), []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        read_logbook(path, legs or [leg()], truth, zone and read_zone(zone), None, notices.append)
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
