"""Several hosts on one machine: network namespaces on a bridge that reaches nothing else."""

import os
import shutil
import socket
import subprocess
import sys

import pytest


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


class Network:
    """Skips the test without the privilege to make one.

    The bridge has a namespace to itself. A host that held it would still accept packets from a
    port that was cut off, whenever the bridge happened to have that port's hardware address.
    """

    def __init__(self, *hosts):
        self._hub = f"rmpis-{os.getpid()}"
        self._spaces = {host: f"{self._hub}-{host}" for host in hosts}

    def __enter__(self):
        if shutil.which("ip") is None:
            pytest.skip("needs the ip command of iproute2")
        try:
            ip("netns", "add", self._hub)
        except subprocess.CalledProcessError:
            pytest.skip("needs the privilege to make network namespaces")
        try:
            self._wire()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for space in (*self._spaces.values(), self._hub):
            subprocess.run(["ip", "netns", "delete", space], check=False, capture_output=True)

    def _wire(self):
        ip("-n", self._hub, "link", "add", "lan", "type", "bridge", "mcast_snooping", "0")
        ip("-n", self._hub, "link", "set", "lan", "up")
        for number, (host, space) in enumerate(self._spaces.items(), start=1):
            ip("netns", "add", space)
            ip("-n", self._hub, "link", "add", host, "type", "veth", "peer", "lan", "netns", space)
            ip("-n", self._hub, "link", "set", host, "up")
            self.restore(host)
            ip("-n", space, "address", "add", f"10.77.0.{number}/24", "dev", "lan")
            for device in ("lo", "lan"):
                ip("-n", space, "link", "set", device, "up")
            ip("-n", space, "route", "add", "224.0.0.0/4", "dev", "lan")

    def on(self, host):
        """The words that run a command on a host. UDP only, as shared memory would bypass a cut."""
        settings = [
            "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET",
            "ROS_LOCALHOST_ONLY=0",
            "FASTDDS_BUILTIN_TRANSPORTS=UDPv4",
        ]
        return ["ip", "netns", "exec", self._spaces[host], "env", *settings]

    def cut(self, host):
        """Lose its packets without telling it, as a radio link would."""
        ip("-n", self._hub, "link", "set", host, "nomaster")

    def restore(self, host):
        ip("-n", self._hub, "link", "set", host, "master", "lan")


def in_a_namespace(request):
    """Say whether this process is in a network namespace with only a loopback device.

    If it is not, the test has by now passed again in one, in a process of its own.
    """
    if [name for _, name in socket.if_nameindex()] == ["lo"]:
        return True
    isolate = ["unshare", "--net", "--map-root-user"]
    if shutil.which("ip") is None or subprocess.run([*isolate, "true"], check=False).returncode:
        pytest.skip("needs iproute2, and the privilege to make a network namespace")
    script = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"'
    again = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", request.node.nodeid]
    subprocess.run(
        [*isolate, "sh", "-c", script, "-", *again], check=True, cwd=request.config.rootpath
    )
    return False
