import shlex
import subprocess
import sys
from importlib import import_module

import pytest

from rmpis_ros.cli.main import COMMANDS, _parser
from support.models import ROOT


def run_without(modules, *words):
    """Run `rmpis` in a Python that cannot import these."""
    program = (
        f"import sys; sys.modules.update(dict.fromkeys({modules!r}));"
        "from rmpis_ros.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


EXTRAS = ["rclpy", "diagnostic_msgs", "rosbags", "lz4", "matplotlib"]


def test_help_imports_nothing_slow():
    result = run_without(["numpy", "yaml", "rich"], "--help")
    assert result.returncode == 0
    assert all(name in result.stdout for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_needs_no_extra_and_has_an_example_that_parses(name):
    example = import_module(f"rmpis_ros.cli.{name}").EXAMPLE
    assert example in run_without(EXTRAS, name, "--help").stdout
    assert _parser(name).parse_args(shlex.split(example)[1:]).run.__module__.endswith(name)


def test_select_needs_no_extra():
    assert "proven optimal" in run_without(EXTRAS, "select", "maritime").stdout


@pytest.mark.parametrize(
    ("words", "extra"),
    [
        ("demo", "ros"),
        ("play maritime log.csv", "ros"),
        ("replay maritime bag", "bags"),
        ("study", "plot"),
    ],
)
def test_a_missing_extra_is_named_in_one_line(words, extra):
    result = run_without(EXTRAS, *words.split())
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert f"rmpis_ros[{extra}]" in line
