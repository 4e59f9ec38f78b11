"""A real Gazebo drives the live nodes. Opt-in: docs/gazebo.md says how to run it."""

import os
from pathlib import Path

import pytest

from support.gazebo import Harbour
from support.gazebo_classic import running_classic

CHROOT = os.environ.get("RMPIS_GAZEBO_CLASSIC")
TRUTH = {"freighter": "cargo_ship", "corvette": "warship", "runabout": "speedboat"}


@pytest.mark.skipif(not CHROOT, reason="opt-in: set RMPIS_GAZEBO_CLASSIC to a chroot of Gazebo 11")
def test_gazebo_classic_drives_the_live_nodes(ros):
    harbour = Harbour(ros)
    selector = harbour.selector
    with running_classic(Path(CHROOT), harbour) as gazebo:

        def until(condition):
            ros.until(condition, gazebo.relay)

        def labels():
            return {name: harbour.label_near(*gazebo.places[name]) for name in TRUTH}

        def command(*words, paused):
            gazebo.gz("world", *words)
            until(lambda: gazebo.paused is paused)

        until(lambda: gazebo.paused)
        selector.wait_for(message="waiting for /clock")
        usual = selector.active

        # The lidar alone, as the freighter's deck and then its containers pass 16 and 7 m below.
        assert selector.set(
            "exclude", ["hydrophone", "shore_radar", "camera", "ais_receiver"]
        ).successful
        command("--pause", "0", paused=False)
        until(lambda: gazebo.time > 6)
        assert {16, 7} <= {round(each) for each in gazebo.ranges if each < 20}
        assert harbour.labels == {"target": "cargo_ship"}
        assert harbour.belief("target", "cargo_ship") > 0.99

        # Every sensor, on Gazebo's poses, until the runabout has sailed beyond them all.
        assert selector.set("exclude", [""]).successful
        until(lambda: labels() == TRUTH)
        assert selector.active == usual
        until(lambda: gazebo.places["runabout"][0] > 380)
        assert labels()["runabout"]
        until(lambda: gazebo.places["runabout"][0] > 650 and not labels()["runabout"])

        command("--pause", "1", paused=True)
        harbour.assert_still()

        command("--reset-all", paused=True)
        until(lambda: gazebo.time == 0 and list(harbour.labels) == ["target"])
        assert harbour.belief("target", "cargo_ship") == pytest.approx(0.25)
        command("--pause", "0", paused=False)
        until(lambda: labels() == TRUTH)
        assert selector.active == usual
