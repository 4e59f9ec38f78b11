"""The manual says what the code does."""

import re
import shlex

import pytest

import rmpis_ros
from rmpis_ros import limits
from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.settings import SETTING_KEYS
from support.docs import assert_documented
from support.models import ROOT, make_model

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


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
    assert [path.name for path in PAGES[1:] if f"(docs/{path.name})" not in readme] == []


@pytest.mark.parametrize(("name", "count"), [("robot.md", 7), ("data.md", 2)])
def test_the_way_from_a_log_to_a_model(rmpis, tmp_path, monkeypatch, name, count):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    text = page(name).replace("\\\n", "")
    commands = re.findall(r"^rmpis (?!play)(.+)", text, flags=re.MULTILINE)
    results = [rmpis(*shlex.split(command)) for command in commands]
    assert [(result.code, "warning" in result.err) for result in results] == [(0, False)] * count


def test_the_example_files_are_as_shown():
    assert page("example/helm.py") in page("acting.md")
    assert page("example/expect.yaml") in page("robot.md")
    assert page("example/logbook.csv").startswith(
        page("robot.md").split("```csv\n")[1].split("`")[0]
    )
