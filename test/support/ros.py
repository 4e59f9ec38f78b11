"""Real nodes in processes of their own, and a probe that talks to them over DDS.

The `ros` fixture gives a `Probe`. Importing this module skips the test where there is no ROS.
"""

import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from support.domains import free_domain
from support.models import ROOT

PATIENCE = 30.0  # seconds; only a failing test ever waits this long
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_numbers = itertools.count()


def values(status):
    return {pair.key: pair.value for pair in status.values}


class Process:
    """A child process whose output goes to a file."""

    def __init__(self, command, log, environment):
        self.log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in command],
                stdout=output,
                stderr=subprocess.STDOUT,
                stdin=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def stop(self, how=signal.SIGINT):
        """Signal it, and return its exit code."""
        self.popen.send_signal(how)
        return self.popen.wait(PATIENCE)

    def kill(self):
        with suppress(ProcessLookupError):  # also if it has ended, and left a child behind
            self.signal_group(signal.SIGKILL)
        self.popen.wait()

    def signal_group(self, number):
        os.killpg(self.popen.pid, number)


class Probe:
    """A node in the test's process, on a DDS domain of its own. It spins only while it waits."""

    def __init__(self, folder):
        self.folder = folder
        self._domain = free_domain()
        self.domain = self._domain.__enter__()
        self.environment = os.environ | {
            "ROS_DOMAIN_ID": str(self.domain),
            "ROS_LOG_DIR": str(folder / "log"),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        }
        self.context = rclpy.Context()
        rclpy.init(
            args=[],
            context=self.context,
            domain_id=self.domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._publishers, self._clients, self.processes = {}, {}, []

    def close(self):
        for process in self.processes:
            process.kill()
            print(process.output)  # pytest shows this if the test failed
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)
        self._domain.__exit__(None, None, None)

    def run(self, *command):
        """Start any command on this domain. It is killed when the test ends."""
        log = self.folder / f"process_{next(_numbers)}.log"
        self.processes.append(Process(command, log, self.environment))
        return self.processes[-1]

    def start(self, executable, namespace="/", params_file=None, **parameters):
        """Start `selector` or `simulator`."""
        entry = f"from rmpis_ros.ros.executables import {executable} as e; raise SystemExit(e())"
        words = ["--ros-args", "-r", f"__ns:={namespace}"]
        words += ["--params-file", params_file] if params_file else []
        for name, value in parameters.items():
            words += ["-p", f"{name}:={value}"] if value is not None else []
        return self.run(sys.executable, "-c", entry, *words)

    def selector(self, model, namespace="/", **parameters):
        """Start a selector, and listen to all that it publishes."""
        view = SelectorView(self, namespace)
        view.process = self.start("selector", namespace, model=model, **parameters)
        return view

    def listen(self, kind, topic, qos=100):
        """A list that grows with each message."""
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def publisher(self, kind, topic, qos=100, listeners=1):
        """A publisher that is known to be connected."""
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
            self.until(lambda: self._publishers[topic].get_subscription_count() >= listeners)
            self.spin(0.2)  # the other side learns of the match a moment later
        return self._publishers[topic]

    def advertise(self, kind, *topics):
        """Stand for drivers that run and have yet to speak.

        A selector turns WARN a few seconds after it starts if nothing publishes a sensor's topic.
        """
        for topic in topics:
            self.node.create_publisher(kind, topic, 1)

    def publish(self, topic, message):
        self.publisher(type(message), topic).publish(message)

    def report(self, topic="/diagnostics", hardware_id="", **levels):
        """Publish a status for each keyword: its name, and its level as a number."""
        statuses = [
            DiagnosticStatus(name=name, level=bytes([level]), hardware_id=hardware_id)
            for name, level in levels.items()
        ]
        # A SelectorView listens on /diagnostics too.
        listeners = 1 + sum(each.topic_name == topic for each in self.node.subscriptions)
        self.publisher(DiagnosticArray, topic, listeners=listeners).publish(
            DiagnosticArray(status=statuses)
        )

    def set_clock(self, seconds):
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(round(seconds * 1e9), 10**9)
        self.publish("/clock", message)
        self.spin(0.03)

    def call(self, kind, name, request=None):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
            self.until(self._clients[name].service_is_ready)
            self.spin(0.2)  # a reply sent before both directions have matched is lost
        future = self._clients[name].call_async(request or kind.Request())
        self.until(future.done)
        return future.result()

    def spin(self, seconds):
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)

    def until(self, condition, meanwhile=None, patience=PATIENCE):
        """Spin until `condition()` is true, and return it. Calls `meanwhile` at 20 Hz."""
        end, next_call = time.monotonic() + patience, 0
        while not (result := condition()):
            assert time.monotonic() < end, "the condition never came true"
            if meanwhile is not None and time.monotonic() >= next_call:
                meanwhile()
                next_call = time.monotonic() + 0.05
            self._executor.spin_once(timeout_sec=0.02)
        return result


class SelectorView:
    """What one selector has published, and its services."""

    def __init__(self, probe, namespace="/", diagnostics="/diagnostics"):
        self._probe = probe
        self.name = f"{namespace.rstrip('/')}/sensor_selector"
        self.process = None
        self._sets = probe.listen(DiagnosticArray, f"{self.name}/active_sensors", LATCHED)
        self.classifications = probe.listen(DiagnosticArray, f"{self.name}/classification")
        self._diagnostics = probe.listen(DiagnosticArray, diagnostics)

    @property
    def sets(self):
        """Every active set so far."""
        return [{status.name for status in message.status} for message in self._sets]

    @property
    def active(self):
        return self.sets[-1] if self._sets else None

    @property
    def tracks(self):
        """The latest values of each track, with its `label`."""
        latest = self.classifications[-1].status if self.classifications else []
        return {status.name: values(status) | {"label": status.message} for status in latest}

    @property
    def state(self):
        """The latest values of its own diagnostics, with `level` and `message`."""
        for message in reversed(self._diagnostics):
            for status in message.status:
                if status.hardware_id.endswith(f" {self.name}"):
                    return values(status) | {"level": status.level[0], "message": status.message}
        return {}

    def ready(self):
        """Wait until it is heard on every topic, and has solved."""
        self._probe.until(lambda: self._sets and self.classifications)
        self.wait_for(solving="false")
        return self

    def wait_for(self, meanwhile=None, **expected):
        """Wait until its diagnostics have these values."""
        wanted = {key: str(value) for key, value in expected.items()}
        self._probe.until(
            lambda: wanted == {key: str(self.state.get(key)) for key in wanted}, meanwhile
        )

    def set(self, name, value):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self._probe.call(SetParameters, f"{self.name}/set_parameters", request).results[0]

    def get(self, name):
        request = GetParameters.Request(names=[name])
        reply = self._probe.call(GetParameters, f"{self.name}/get_parameters", request)
        return parameter_value_to_python(reply.values[0])

    def transition(self, name):
        """Ask for a lifecycle transition, as a manager would, and say whether it succeeded."""
        number = getattr(Transition, f"TRANSITION_{name.upper()}")
        request = ChangeState.Request(transition=Transition(id=number))
        return self._probe.call(ChangeState, f"{self.name}/change_state", request).success

    @property
    def lifecycle(self):
        return self._probe.call(GetState, f"{self.name}/get_state").current_state.label
