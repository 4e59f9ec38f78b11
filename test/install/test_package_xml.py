"""package.xml names all that rosdep has to install."""

import ast
import re
import sys
from xml.etree import ElementTree

from support.models import ROOT

DECLARED = {each.text for each in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
SOURCES = [*(ROOT / "rmpis_ros").rglob("*.py"), *(ROOT / "launch").glob("*.py")]
FROM_EXTRAS = {"rosbags", "lz4", "backports", "compression", "matplotlib"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_every_import():
    modules = {name.partition(".")[0] for path in SOURCES for name in imported(path)}
    needed = modules - sys.stdlib_module_names - FROM_EXTRAS - {"rmpis_ros"}
    assert {"rclpy", "launch_ros", "numpy"} <= needed
    assert {name for name in needed if not {name, f"python3-{name}"} & DECLARED} == set()


def test_every_message_type_in_a_shipped_file():
    text = "".join(path.read_text("utf-8") for path in (ROOT / "config").rglob("*.yaml"))
    needed = set(re.findall(r"(\w+_msgs)/", text))
    assert "sensor_msgs" in needed
    assert needed - DECLARED == set()


def test_the_player_of_replay_launch_and_both_kinds_of_storage():
    assert {"ros2bag", "rosbag2_storage_default_plugins", "rosbag2_storage_mcap"} <= DECLARED
