"""docs/reference/replay.md stays true: its table of keys, its commands and its pytest example."""

import re
import shlex

import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros.replaying.expectations import EXPECTATION_KEYS
from support.docs import assert_documented
from support.models import ROOT


def blocks(language):
    page = (ROOT / "docs" / "reference" / "replay.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_keys():
    assert_documented("replay.md", EXPECTATION_KEYS)


def test_the_commands_and_the_pytest_example(rmpis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "expect.yaml").write_text(blocks("yaml")[0])
    lines = re.findall(r"^rmpis ((?:simulate|replay) .*)", "".join(blocks("sh")), re.MULTILINE)
    assert [rmpis(*shlex.split(line)).code for line in lines] == [0, 0, 0]
    example = {}
    exec(blocks("python")[0], example)
    tests = [test for name, test in example.items() if name.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        test()
