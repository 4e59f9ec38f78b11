"""On stored files, the commands give the JSON that the release which made them gave.

Each `stored/release_*/results.json` holds what that release printed for each command, without the
time spent solving: commit 7b77e29 for format 1, and b3aca81 for format 2. Never edit those folders.
A later release may add keys, and change none.
"""

import json
import re

import pytest

from support.models import ROOT

RELEASED = [
    pytest.param(path.parent, command, result, id=f"{path.parent.name}: {command}")
    for path in sorted((ROOT / "test" / "stored").glob("release_*/results.json"))
    for command, result in json.loads(path.read_text(encoding="utf-8")).items()
]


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
    elif place.endswith(".reason"):  # corrected: a sensor that is only tried is not "usable again"
        assert re.sub(r"trying (\S+) again", r"\1 usable again", found) == released, place
    else:
        assert found == released, place


@pytest.mark.parametrize(("folder", "command", "released"), RELEASED)
def test_a_command_gives_what_was_released(rmpis, monkeypatch, folder, command, released):
    if ".mcap" in command:
        pytest.importorskip("rosbags", reason="needs the bags extra")
    monkeypatch.chdir(folder)
    result = rmpis(*command.split(), "--json")
    assert result.code == 0
    assert_kept(released, result.json, "json")


@pytest.mark.parametrize("name", ["guarded", "ferry"])
def test_a_scenario_of_format_2_still_meets_its_expectations(rmpis, monkeypatch, tmp_path, name):
    pytest.importorskip("rosbags", reason="needs the bags extra")
    monkeypatch.chdir(ROOT / "test" / "stored" / "release_2")
    model, bag = f"{name}.yaml", tmp_path / "bag"
    assert rmpis("simulate", model, f"{name}_scenario.yaml", "-o", bag).code == 0
    result = rmpis("replay", model, bag, "--expect", f"{name}_expect.yaml", "--json")
    released = rmpis("replay", model, f"{name}.mcap.zstd", "--json")
    assert (result.code, result.json["received"]) == (0, released.json["received"])
