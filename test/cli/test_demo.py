import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from rmpis_ros.ros.demo.processes import isolate
from support.models import ROOT

psutil = pytest.importorskip("psutil", reason="needs the test extra")
PATIENCE = 60


@contextmanager
def demo(*words, setup=""):
    """The running command. Its `family` is every process under it once `alpha` has a label."""
    pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")
    code = f"{setup}\nfrom rmpis_ros.cli.main import main\nraise SystemExit(main())"
    process = subprocess.Popen(
        [sys.executable, "-c", code, "demo", *words],
        cwd=ROOT,
        env=os.environ | {"ROS_DOMAIN_ID": "7"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def family_once_running(process):
    assert any("alpha arrives" in line for line in process.stdout), process.stderr.read()
    return psutil.Process(process.pid).children(recursive=True)


def assert_gone(family):
    def alive(member):
        with suppress(psutil.NoSuchProcess):
            return member.is_running() and member.status() != psutil.STATUS_ZOMBIE
        return False

    deadline = time.monotonic() + PATIENCE
    while left := list(filter(alive, family)):
        assert time.monotonic() < deadline, left
        time.sleep(0.05)


def test_off_a_terminal_it_prints_plain_lines_and_a_summary():
    with demo("--seconds", "3.5") as process:
        out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, "")
    assert "\x1b" not in out
    assert "the world breaks" in out
    assert "alpha is labelled cargo_ship" in out
    assert re.search(r"adversary.*: .*\n.* set: .*-\w+\n", out)
    assert re.search(r"Summary of 3 s\n +readings used +[1-9]", out)


@pytest.mark.parametrize(("how", "code"), [(signal.SIGINT, 0), (signal.SIGKILL, -9)])
def test_a_signal_leaves_no_process(how, code):
    with demo() as process:
        family = family_once_running(process)
        assert len(family) == 3, "the selector, its solver and the simulator"
        assert {member.environ()["ROS_DOMAIN_ID"] for member in family} != {"7"}
        process.send_signal(how)
        process.terminate()
        out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (code, "")
    assert ("Summary" in out) == (code == 0)
    assert_gone(family)


def test_the_death_of_a_node_is_an_error():
    with demo() as process:
        family = family_once_running(process)
        (selector,) = (each for each in family if "rmpis_ros.ros.selector" in each.cmdline())
        selector.kill()
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert "the selector ended with code -9" in err
    assert_gone(family)


def test_hearing_nothing_is_an_error():
    with demo(setup="import rmpis_ros.cli.demo as demo; demo._PATIENCE = 0.01") as process:
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert "nothing was heard from the selector" in err


def test_it_keeps_away_from_the_users_robot():
    for _ in range(100):
        environment = {
            "ROS_DOMAIN_ID": "220",
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
            "ROS_STATIC_PEERS": "robot",
            "ROS_DISTRO": "humble",
        }
        isolate(environment)
        assert environment.pop("ROS_DOMAIN_ID") != "220"
        assert environment == {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "ROS_LOCALHOST_ONLY": "1",
            "ROS_DISTRO": "humble",
        }


def test_a_bad_length_is_refused(rmpis):
    result = rmpis("demo", "--seconds", "0")
    assert result.code == 2
    assert "expected a number of at least 1" in result.err
