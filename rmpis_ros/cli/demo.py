"""Watch the selector and the simulator at work, as two processes talking over DDS.

The set follows what is in doubt, while an adversary breaks, spoofs and jams the active sensors.
The nodes keep to this host and to a ROS domain of their own, apart from any running robot.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from rmpis_ros.cli.common import checked
from rmpis_ros.errors import printable
from rmpis_ros.files.scalars import Number
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.shipped import config_folder
from rmpis_ros.report import demo as report
from rmpis_ros.report.terminal import console
from rmpis_ros.ros import signals
from rmpis_ros.ros.demo.processes import SHOWS, Nodes, running_nodes
from rmpis_ros.ros.demo.state import DemoState

if TYPE_CHECKING:
    from rmpis_ros.ros.demo.listener import Listener

EXAMPLE = "rmpis demo --seconds 10"

_FRAME = 0.1  # seconds
_PATIENCE = 20.0  # seconds for which a node may say nothing, as when it starts on a busy machine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.add_argument(
        "model",
        nargs="?",
        choices=list(SHOWS),
        default="maritime",
        help="maritime: sensors fail and lie; lookout: a radar cues one of six cameras",
    )
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=checked(Number(1)),
        default=30.0,
        help="how long to run; the scenario lasts 30 s and then repeats (default: 30)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Run the demo. The exit code is 1 if a node dies or is not heard."""
    from rmpis_ros.ros.demo.listener import listening

    signals.catch()
    state, out = DemoState(load_model(config_folder() / f"{arguments.model}.yaml")), console()
    with (
        running_nodes(arguments.model) as nodes,
        listening(nodes.namespace, state) as listener,
        report.showing(out, state, arguments.seconds) as show,
    ):
        trouble = _watch(nodes, listener, state, arguments.seconds, show)
    if trouble:
        print("\n  ".join(map(printable, trouble)), file=sys.stderr)
        return 1
    out.print(report.summary(state), soft_wrap=not out.is_terminal)
    return 0


def _watch(
    nodes: Nodes, listener: "Listener", state: DemoState, seconds: float, show: Callable[[], None]
) -> list[str]:
    """Watch until the time is up or a signal comes. Returns the lines that tell of a failure."""
    stop_at = seconds - 0.05  # short of the end, where the scenario would start again
    while not signals.stop_requested() and not (listener.working and state.time >= stop_at):
        listener.listen(_FRAME, stop_at if listener.working else math.inf)
        show()
        for name, code in nodes.ended().items():
            return [f"rmpis: error: the {name} ended with code {code}", *nodes.last_words(name)]
        for name, last in listener.last_heard.items():
            if time.monotonic() > last + _PATIENCE:
                return [
                    f"rmpis: error: nothing was heard from the {name} for {_PATIENCE:g} s; "
                    "check that DDS may use the loopback interface and shared memory",
                    *nodes.last_words(name),
                ]
    return []
