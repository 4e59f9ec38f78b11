"""On files of format 1, the commands give the JSON that the first release gave.

`stored/release_1/results.json` holds what commit 7b77e29 printed for each command, without the
time spent solving. Never edit that folder. A later release may add keys, and change none.
"""

import json

import pytest

from support.models import ROOT

FOLDER = ROOT / "test" / "stored" / "release_1"
RESULTS = json.loads((FOLDER / "results.json").read_text(encoding="utf-8"))


def assert_kept(released, found, place):
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in found, f"{place} lacks {key}"
            assert_kept(value, found[key], f"{place}.{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), place
        for index, pair in enumerate(zip(released, found, strict=True)):
            assert_kept(*pair, f"{place}[{index}]")
    elif isinstance(released, float):
        assert found == pytest.approx(released, rel=1e-9, abs=1e-15), place
    else:
        assert found == released, place


@pytest.mark.parametrize("command", RESULTS)
def test_a_command_gives_what_was_released(rmpis, monkeypatch, command):
    if command.startswith("replay"):
        pytest.importorskip("rosbags", reason="needs the bags extra")
    monkeypatch.chdir(FOLDER)
    result = rmpis(*command.split(), "--json")
    assert result.code == 0
    assert_kept(RESULTS[command], result.json, "json")
