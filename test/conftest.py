"""Settings for the whole suite."""

import json
import os
import re
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from rmpis_ros.cli.main import main

# No ROS process that a test starts may talk beyond this host. The second is Humble's switch.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

if os.environ.get("RMPIS_REQUIRE_ROS"):
    import rclpy  # noqa: F401  (so that a broken ROS fails the run, and is not skipped)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

PROGRESS_LINE = re.compile(r"^\w+ing: \d+%\n", re.MULTILINE)


@pytest.fixture
def rmpis(capsys):
    """Run the command in this process. The result has `code`, `out`, `err` and `json`.

    `err` leaves out the progress lines, since whether they appear depends on the machine's speed.
    """

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        err = PROGRESS_LINE.sub("", err)
        parsed = json.loads(out) if "--json" in words and out else None
        return SimpleNamespace(code=code, out=out, err=err, json=parsed)

    return run


@pytest.fixture
def ros(tmp_path):
    """A `support.ros.Probe`. Every process that it starts ends with the test."""
    from support.ros import Probe

    probe = Probe(tmp_path)
    yield probe
    probe.close()
