"""Several vessels, real networks between them, and peers that are not rclpy."""

import importlib.util
import json
import signal
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from rmpis_ros.events import ERROR, OK
from support.engines import sensors_with
from support.hosts import Network
from support.models import ROOT, write_model
from support.ros import SelectorView

PEERS = Path(__file__).parent / "peers"
EXAMPLE = ROOT / "config" / "fleet"
VESSELS = ("alpha", "bravo", "charlie")


def latest(process):
    """The last whole line of JSON that a peer has printed."""
    lines = [line for line in process.output.split("\n")[:-1] if line.startswith("{")]
    return json.loads(lines[-1]) if lines else {}


def test_one_vessels_fault_leaves_the_same_driver_on_another_alone(ros):
    views = {}
    for namespace, model in [("alpha", "vessel"), ("bravo", "vessel"), ("fleet", "fleet")]:
        views[namespace] = SelectorView(ros, f"/{namespace}", f"/{namespace}/diagnostics")
        ros.start(
            "selector",
            f"/{namespace}",
            model=EXAMPLE / f"{model}.yaml",
            diagnostics_topic="diagnostics",
        )

    def drivers():
        ros.report("/alpha/diagnostics", **{"radar_driver: link": ERROR})
        ros.report("/bravo/diagnostics", **{"radar_driver: link": OK})

    views["alpha"].wait_for(drivers, **{"health/radar": "error"})
    views["bravo"].wait_for(drivers, **{"health/radar": "ok"})
    views["fleet"].wait_for(drivers, **{"health/alpha_radar": "error", "health/bravo_radar": "ok"})


def test_hardware_ids_tell_two_vessels_apart_on_one_diagnostics_topic(ros, tmp_path):
    twins = {name: {"health": "driver: *", "hardware_id": f"hull-{name}"} for name in "ad"}
    node = ros.selector(write_model(tmp_path, sensors=sensors_with(**twins))).ready()
    ros.report(hardware_id="hull-a", **{"driver: link": ERROR})
    ros.report(hardware_id="hull-d", **{"driver: link": OK})
    node.wait_for(**{"health/a": "error", "health/d": "ok"})


def test_a_vessel_is_cut_off_replaced_and_restored_with_no_stale_backlog(ros):
    with Network("shore", *VESSELS) as network:
        alpha, *_ = [
            ros.run(*network.on(name), sys.executable, PEERS / "vessel.py", name)
            for name in VESSELS
        ]
        shore = ros.run(*network.on("shore"), sys.executable, PEERS / "shore.py")
        ros.run(
            *network.on("shore"),
            *(sys.executable, "-m", "rmpis_ros.ros.selector", "--ros-args", "-r", "__ns:=/fleet"),
            *("-p", f"model:={EXAMPLE / 'fleet.yaml'}", "-p", "diagnostics_topic:=diagnostics"),
            *("-p", "require:=[alpha_radar]"),
        )

        def all_well():
            return {text for key, text in latest(shore).items() if "health/" in key} == {"ok"}

        def count(key):
            return int(latest(shore)[key])

        def burst():
            """Have alpha send its readings, and wait for a report made well after."""
            bursts = alpha.output.count("burst")
            alpha.popen.send_signal(signal.SIGUSR1)
            ros.until(lambda: alpha.output.count("burst") > bursts)
            reports = shore.output.count("\n")
            ros.until(lambda: shore.output.count("\n") > reports + 1)

        ros.until(all_well, patience=90)
        ros.until(lambda: count("used") and count("reliable"), meanwhile=burst, patience=90)
        received, reliable = count("received"), count("reliable")

        network.cut("alpha")
        burst()
        ros.until(lambda: latest(shore)["health/alpha_radar"] == "stale")
        active = latest(shore)["active"].split(",")
        assert len([name for name in active if not name.startswith("alpha")]) == 4

        network.restore("alpha")
        ros.until(lambda: all_well() and count("reliable") == reliable + 20)
        assert count("received") == received
        used = count("used")
        burst()
        assert used < count("used") <= used + 20  # best effort may lose some


@pytest.mark.skipif(importlib.util.find_spec("cyclonedds") is None, reason="needs cyclonedds")
def test_an_independent_dds_client_feeds_it_and_reads_its_output(ros, tmp_path):
    ros.selector(write_model(tmp_path), require="[a,b]", exclude="[d]")
    client = ros.run(sys.executable, PEERS / "cyclone.py", ros.domain)
    ros.until(lambda: latest(client) == {"active": ["b", "c"], "label": "debris"})
