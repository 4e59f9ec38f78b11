"""Every command, with each dependency at the minimum that setup.py declares."""

import os
import pty
import subprocess
from contextlib import suppress
from importlib.metadata import version

import pytest
from packaging.version import Version

from rmpis_ros.cli.main import COMMANDS
from support.models import ROOT
from support.oldest import only_oldest, requirements

# In a folder that has `bag`, `robot.yaml` and the manual's `example/`.
RUNS = {
    "check": "maritime bag",
    "demo": "--seconds 2",
    "evaluate": "robot.yaml example/later.csv --label ahead --plot evaluation.png",
    "fit": "example/log.csv --label ahead --time time --budget 3 -o robot.yaml",
    "play": "maritime bag --speed 100 --wait 0",
    "replay": "maritime bag --report report.html",
    "select": "lookout --plot views.png",
    "simulate": "maritime maritime_scenario -o bag",
    "study": "--instances 2 -o study",
    "sweep": "maritime --budget 3 4 --plot sweep.png",
}


def command(name):
    return ["rmpis", name, *RUNS[name].split()]


def on_a_terminal(words, **options):
    """The exit code and output. Only on a terminal does rich draw bars and live views."""
    screen, terminal = pty.openpty()
    with subprocess.Popen(words, stdout=terminal, stderr=terminal, **options) as process:
        os.close(terminal)
        output = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while block := os.read(screen, 2**16):
                output += block
    os.close(screen)
    return process.returncode, output.decode()


def in_a_pipe(words, **options):
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "example").symlink_to(ROOT / "docs" / "example")
    for name in ("simulate", "fit"):
        subprocess.run(command(name), cwd=folder, check=True)
    return folder


def test_every_command_has_a_run():
    assert [name for name in COMMANDS if name not in RUNS] == []


@only_oldest
def test_every_dependency_declares_a_minimum_and_is_installed_at_it():
    declared = {
        each.name: [Version(bound.version) for bound in each.specifier if bound.operator == ">="]
        for each in requirements("bags", "plot", "test")
    }
    assert {"rich", "rosbags", "matplotlib"} <= set(declared)
    assert declared == {name: [Version(version(name))] for name in declared}


@only_oldest
@pytest.mark.parametrize("run", [in_a_pipe, on_a_terminal])
@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_runs(ros, inputs, tmp_path, name, run):
    for path in inputs.iterdir():
        if f"-o {path.name}" not in RUNS[name]:
            (tmp_path / path.name).symlink_to(path)
    code, output = run(command(name), cwd=tmp_path, env=ros.environment | {"TERM": "xterm"})
    assert code == 0, output
    assert output.strip()
    assert "Traceback" not in output
