"""The manual says what the code does."""

import re

import pytest

import rmpis_ros
from rmpis_ros import limits
from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.settings import SETTING_KEYS
from support.docs import GUIDE, assert_documented, commands, is_offline
from support.models import ROOT, make_model

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")


def test_the_parameters():
    assert_documented("node.md", SETTING_KEYS)
    pytest.importorskip("rclpy")
    from rmpis_ros.ros.selector.parameters import WIRING_KEYS

    assert_documented("node.md", WIRING_KEYS)


def test_the_values_of_the_selectors_status(tmp_path):
    engine = Engine(make_model(tmp_path))
    engine.start(0)
    keys = {
        re.sub("health/.*", "health/<sensor>", key)
        for key in self_report(engine.snapshot(), NodeState()).values
    }
    table = page("node.md").partition("| value | meaning |")[2].partition("\n\n")[0]
    assert keys == {
        key for row in table.splitlines()[2:] for key in row.split("|")[1].split("`")[1::2]
    }


def test_the_limits():
    rows = re.findall(r"^\| .+ \| ([\d,]+) \|$", page("limits.md"), flags=re.MULTILINE)
    assert rows == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]


def test_the_python_example_runs_and_every_public_name_is_described():
    text = page("python.md")
    example = {}
    exec(re.search(r"```python\n(.+?)```", text, flags=re.DOTALL)[1], example)
    assert example["contact"].track == "contact_7"
    assert [name for name in rmpis_ros.__all__ if f"`{name}" not in text] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text("utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [path for path in PAGES[1:] if f"({path.relative_to(ROOT)})" not in readme] == []


@pytest.mark.parametrize(
    ("pages", "count"), [(GUIDE, 15), ([ROOT / "docs" / "reference" / "fit.md"], 2)]
)
def test_the_commands_that_need_no_node(rmpis, tmp_path, monkeypatch, pages, count):
    pytest.importorskip("rosbags", reason="needs the bags extra")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    results = [(words, rmpis(*words[1:])) for words in filter(is_offline, commands(*pages))]
    assert [result.code for _, result in results] == [0] * count
    warned = [words[1:3] for words, result in results if "warning" in result.err]
    assert [each for each in warned if each[1] not in ("lookout", "maritime")] == []


def test_the_guide_is_read_in_one_sitting():
    assert sum(len(x.read_text("utf-8").split()) for x in (ROOT / "docs").glob("*.md")) <= 8000


@pytest.mark.parametrize(
    ("name", "part"),
    [
        *((name, slice(None)) for name in ("helm.py", "driver.py", "expect.yaml", "costs.csv")),
        ("logbook.csv", slice(3)),
        ("trip.yaml", slice(-3, None)),
    ],
)
def test_the_example_files_are_as_shown(name, part):
    lines = (ROOT / "docs" / "example" / name).read_text("utf-8").splitlines(keepends=True)
    assert any(f"\n{''.join(lines[part])}```" in each.read_text("utf-8") for each in GUIDE)
