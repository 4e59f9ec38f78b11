"""The demo's two node processes: apart from any robot that is running, and never left behind."""

import ctypes
import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

# Relative, so that they stay inside the demo's namespace.
CLOCK_TOPIC = "clock"
DIAGNOSTICS_TOPIC = "diagnostics"

_GUARDS = "adapt:=2.0", "count_losses:=true", "cross_check:=true", "unknown:=0.02", "hold:=0.05"
SHOWS = {
    "maritime": {"selector": _GUARDS, "simulator": ("scenario:=demo_scenario",)},
    "lookout": {"selector": (), "simulator": ("scenario:=lookout_scenario",)},
}
"""For each model that the demo can show, the parameters of each node."""

_DOMAINS = range(215, 232)  # valid on Linux, and far from the 0 to 101 that robots use
_WAYS_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_SECURITY_ENABLE",
    "ROS_STATIC_PEERS",
)
_PR_SET_PDEATHSIG = 1
_GRACE = 5.0  # seconds for a node to exit
_LOG_LINES = 15


def isolate(environment: MutableMapping[str, str]) -> None:
    """Keep ROS on this host, in a domain other than the user's."""
    for name in _WAYS_OUT:
        environment.pop(name, None)
    others = [each for each in map(str, _DOMAINS) if each != environment.get("ROS_DOMAIN_ID")]
    environment["ROS_DOMAIN_ID"] = secrets.choice(others)
    environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if environment.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"


class Nodes:
    """The selector and the simulator on one model. Their output goes to files."""

    def __init__(self, folder: Path, model: str) -> None:
        self.namespace = f"/rmpis_demo_{secrets.token_hex(4)}"
        self._folder, self._model = folder, model
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str) -> None:
        """Start `selector` or `simulator`."""
        command = [sys.executable, "-m", f"rmpis_ros.ros.{name}", "--ros-args"]
        command += ["-r", f"__ns:={self.namespace}", "-p", f"model:={self._model}"]
        command += ["-p", f"diagnostics_topic:={DIAGNOSTICS_TOPIC}"]
        command += ["-p", "use_sim_time:=true", "-r", f"/clock:={CLOCK_TOPIC}"]
        command += [word for each in SHOWS[self._model][name] for word in ("-p", each)]
        # The scratch folder is the working directory, where no file can shadow a module or the
        # model. So the package has to be found by its absolute path.
        paths = [os.environ.get("PYTHONPATH", ""), str(Path(__file__).resolve().parents[3])]
        with (self._folder / f"{name}.log").open("wb") as log:
            self._processes[name] = subprocess.Popen(
                command,
                cwd=self._folder,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                preexec_fn=_end_with_parent,
            )

    def ended(self) -> dict[str, int]:
        """The exit code of each node that has ended."""
        codes = {name: process.poll() for name, process in self._processes.items()}
        return {name: code for name, code in codes.items() if code is not None}

    def last_words(self, name: str) -> list[str]:
        """The end of a node's output."""
        return (self._folder / f"{name}.log").read_text(errors="replace").splitlines()[-_LOG_LINES:]

    def stop(self) -> None:
        """End the nodes, and whatever they started."""
        for process in self._processes.values():
            process.terminate()
        for process in self._processes.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def running_nodes(model: str) -> Iterator[Nodes]:
    """Run both nodes for a block. This process joins their isolation, so call it before ROS."""
    with TemporaryDirectory(prefix="rmpis_demo_") as folder:
        isolate(os.environ)
        os.environ["ROS_LOG_DIR"] = folder
        nodes = Nodes(Path(folder), model)
        try:
            nodes.start("selector")
            nodes.start("simulator")
            yield nodes
        finally:
            nodes.stop()


def _end_with_parent() -> None:
    """Have Linux end the child even if the demo is killed outright, or its terminal closes."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
