"""The page shows what happened, stays small, and keeps names as text."""

import re
from html.parser import HTMLParser

from support.bags import failover, statuses, text, write_bag

# isort: split
from rmpis_ros.replaying.steps import Steps
from rmpis_ros.report.replay.timeline import Paint, Timeline
from support.models import write_model

HOSTILE = "\"'><script>alert(1)</script><img src=x onerror=alert(1)>&amp;"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.titles, self.words = set(), set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)
        self.titles += [value for name, value in attrs if name == "title"]

    def handle_data(self, data):
        self.words += f"{data} "


def report(rmpis, folder, events, *flags, **model):
    bag = write_bag(folder / "bag", events)
    run = rmpis("replay", write_model(folder, **model), bag, "--report", folder / "r.html", *flags)
    assert run.code in (0, 1), run.err
    return Page(folder / "r.html")


def test_it_shows_health_activity_labels_truth_and_reasons(rmpis, tmp_path):
    page = report(rmpis, tmp_path, failover(), "--exclude", "c")
    row = page.titles.index("a")
    assert page.titles[row + 1 : row + 5] == [
        "ok, 0.000 to 2.000 s",
        "error, 2.000 to 6.000 s",
        "active, 0.000 to 2.000 s",
        "b",
    ]
    assert "label is not the truth, 0.000 to 1.200 s" in page.titles
    assert "80.0%" in page.words  # 4.8 s of 6
    assert "2 2.000 a failed (error) d a" in page.words
    assert {"polygon", "path"} <= page.tags


def test_names_stay_text_and_nothing_is_loaded(rmpis, tmp_path):
    sensors = [{"name": HOSTILE, "topic": "a", "groups": [["b", "c"]], "track_field": "data"}]
    events = [
        (0, "/ground_truth", statuses((HOSTILE, 0, f"truth{HOSTILE}"))),
        (0, "/a", text(HOSTILE)),
        (1, "/a", text(f"symbol{HOSTILE}")),
        (2, "/diagnostics", statuses((HOSTILE, 2, ""))),
    ]
    expect = tmp_path / "expect.yaml"
    quoted = HOSTILE.replace("'", "''")
    expect.write_text(f"format: 1\nexpect: [{{label: b, track: '{quoted}'}}]")
    classes = [HOSTILE, "b", "c"]
    page = report(rmpis, tmp_path, events, "--expect", expect, classes=classes, sensors=sensors)
    assert not page.tags & {"script", "img", "link"}
    assert not page.attributes & {"onerror", "src"}
    assert f"truth{HOSTILE}" in page.words
    assert f"{HOSTILE} failed (error)" in page.words
    assert HOSTILE in page.titles


def test_a_bag_of_one_instant(rmpis, tmp_path):
    assert "0.0 s replayed" in report(rmpis, tmp_path, [(0, "/sensors/a", text("cargo"))]).words


def test_a_long_and_restless_replay_makes_a_small_page(rmpis, tmp_path):
    events = [(n / 2, "/sensors/a", text(("warship", "cargo")[n % 2])) for n in range(4000)]
    page = report(rmpis, tmp_path, events, switch_rate=5)
    assert len(page.titles) < 500
    assert (tmp_path / "r.html").stat().st_size < 100_000


def test_thinning_keeps_the_briefest_fault_and_the_highest_peak():
    steps = Steps()
    for n in range(10_000):
        steps.set(n, 9 if n == 5000 else n % 2)
    timeline = Timeline(10_000)
    strip = timeline.strip(steps, lambda value: Paint("", f"level {value}"), lambda value: value)
    assert re.findall(r"level (\d), (\d+)", strip) == [("1", "0"), ("9", "5000"), ("1", "5025")]
    assert "M500.0 100v-100.0" in timeline.steps(steps, top=9)


def test_a_report_cannot_take_the_place_of_an_input(rmpis, tmp_path):
    bag = write_bag(tmp_path / "bag", failover())
    run = rmpis("replay", write_model(tmp_path), bag, "--report", bag / "bag.mcap")
    assert run.code == 2
    assert "end its name in .html" in run.err
