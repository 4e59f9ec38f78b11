"""Gazebo Classic 11 from a chroot, in a network namespace of its own, relayed to a `Harbour`."""

import os
import queue
import re
import signal
import subprocess
import threading
from contextlib import contextmanager
from xml.etree import ElementTree

from support.gazebo import BRIDGE, WORLD

# Gazebo wants an address other than loopback. Both ends of this link stay inside the namespace.
_NETWORK = (
    "ip link set lo up && ip link add near type veth peer name far && "
    "ip address add 192.0.2.1/24 dev near && ip link set near up && ip link set far up && "
    "echo ready && exec sleep infinity"
)
_ENVIRONMENT = ("HOME=/tmp", "PATH=/usr/bin", "GAZEBO_MODEL_DATABASE_URI=", "GAZEBO_IP=127.0.0.1")
_TOPICS = ("world_stats", "pose/info", "gantry/frame/height_gauge/scan")
_POSE = re.compile(r'name: "(\w+)" id: \d+ position \{ x: (\S+) y: (\S+)')


def classic_world():
    """The shipped world in Classic's dialect, where vessels hold a straight course."""
    sdf = ElementTree.parse(WORLD).getroot()
    sdf.set("version", "1.6")
    world = sdf.find("world")
    world.find("physics").set("type", "ode")
    ElementTree.SubElement(world.find("physics"), "real_time_update_rate").text = "100"
    sensor = world.find(".//sensor")
    sensor.set("type", "ray")  # on the CPU, as nothing renders here
    sensor.find("lidar").tag = "ray"
    sensor.remove(sensor.find("topic"))
    for parent in (world, *world.findall("model")):
        speed = parent.findtext("plugin/initial_linear")
        for plugin in parent.findall("plugin"):
            parent.remove(plugin)
        if speed is not None:
            plugin = ElementTree.SubElement(
                parent, "plugin", name="course", filename="libInitialVelocityPlugin.so"
            )
            ElementTree.SubElement(plugin, "linear").text = speed
            # That velocity is in the world's frame, so head along its x axis.
            x, y = parent.findtext("pose").split()[:2]
            parent.find(
                "pose"
            ).text = f"{x} {0 if parent.get('name') == 'freighter' else y} 0 0 0 0"
    return ElementTree.tostring(sdf, encoding="unicode")


class Classic:
    """A paused gzserver. `relay` does the work of ros_gz_bridge."""

    def __init__(self, root, harbour):
        self._root, self._harbour = root, harbour
        self._processes, self._lines = [], queue.SimpleQueue()
        self.time, self.paused, self.ranges, self.places = 0.0, None, [], {}

    def start(self, world):
        holder = self._spawn("unshare", "--net", "sh", "-c", _NETWORK)
        assert holder.stdout.readline() == "ready\n"
        self._inside = ["nsenter", "-t", str(holder.pid), "--net", "chroot", self._root]
        self._inside += ["env", "-i", *_ENVIRONMENT]
        server = self._spawn(*self._inside, "gzserver", "--verbose", "--pause", world)
        assert any("Publicized address" in line for line in server.stdout)
        while _TOPICS[-1] not in self.gz("topic", "--list"):
            assert server.poll() is None
        for topic in _TOPICS:
            words = ("gz", "topic", "--unformatted", "--echo", f"/gazebo/harbour/{topic}")
            echo = self._spawn(*self._inside, "stdbuf", "-oL", *words)
            threading.Thread(target=self._read, args=(topic, echo), daemon=True).start()

    def gz(self, *words):
        command = [*self._inside, "gz", *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout

    def relay(self):
        while not self._lines.empty():
            topic, line = self._lines.get()
            if topic == "pose/info":
                for name, x, y in _POSE.findall(line):
                    if f"/model/{name}/pose" in BRIDGE:
                        self.places[name] = float(x), float(y)
                        self._harbour.pose(name, float(x), float(y))
            elif clock := re.match(r"sim_time \{ sec: (\d+) nsec: (\d+)", line):
                self.time, self.paused = int(clock[1]) + int(clock[2]) / 1e9, "paused: true" in line
                self._harbour.clock(self.time)
            elif ranges := [float(each) for each in re.findall(r"ranges: (\S+)", line)]:
                self.ranges.append(ranges[1])
                self._harbour.scan(ranges)

    def stop(self):
        for process in reversed(self._processes):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _spawn(self, *command):
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        self._processes.append(process)
        return process

    def _read(self, topic, echo):
        for line in echo.stdout:
            self._lines.put((topic, line))


@contextmanager
def running_classic(root, harbour):
    world = root / "tmp" / f"harbour_{os.getpid()}.world"
    world.write_text(classic_world())
    classic = Classic(root, harbour)
    try:
        classic.start(f"/{world.relative_to(root)}")
        yield classic
    finally:
        classic.stop()
        world.unlink()
