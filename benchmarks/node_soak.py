"""A long run with random faults, ever new tracks and bad readings, with every guard on.

It exits 1 if a promise breaks.

python benchmarks/node_soak.py [MINUTES]
"""

import bisect
import itertools
import math
import random
import sys
import time
from collections import defaultdict
from statistics import median

from diagnostic_msgs.msg import DiagnosticArray
from node_rig import SENSORS, SYMBOLS, Rig, model_text, open_rig, statuses
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Range

from rmpis_ros.events import ERROR, OK

STEP = 0.02  # seconds
READINGS_A_STEP = 20
IN_FLIGHT = 0.25  # seconds for which a set may have crossed an ERROR on the wire
RECOVER_AFTER = 2.0
FLAT = 1.02  # the most that memory may grow from the second quarter to the last


class Faults:
    """Fails sensors at random, active ones above all, and remembers when."""

    def __init__(self, rig: Rig, dice: random.Random) -> None:
        self._rig, self._dice = rig, dice
        self._until: dict[str, float] = {}
        self.errors: dict[str, list[float]] = defaultdict(list)

    def strike(self) -> None:
        """Fail one sensor or a few, and say so."""
        active = deserialize_message(self._rig.sets[-1][1], DiagnosticArray).status
        names = [each.name for each in active] if self._dice.random() < 0.7 else SENSORS
        for name in self._dice.sample(names, self._dice.choice([1, 1, 1, 3])):
            self._until[name] = time.perf_counter() + self._dice.uniform(0.1, 20)
        self.report()

    def report(self) -> None:
        """Publish every sensor's status."""
        now = time.perf_counter()
        levels = {name: ERROR if self._until.get(name, 0) > now else OK for name in SENSORS}
        self._rig.health.publish(statuses(levels))
        for name, level in levels.items():
            if level == ERROR:
                self.errors[name].append(now)

    def exposure(self, name: str, start: float, stop: float) -> float:
        """For how long after an ERROR was sent a set, heard at `start`, still held the sensor.

        An ERROR counts until the node could have seen it mended.
        """
        times = self.errors[name]
        index = bisect.bisect(times, start - RECOVER_AFTER)
        return max(stop - times[index], 0.0) if index < len(times) else 0.0


def soak(rig: Rig, seconds: float) -> bool:
    """Run, print the findings, and say whether all promises held."""
    dice, publishers = random.Random(0), rig.sensor_publishers()
    faults, memory, sent = Faults(rig, dice), [], 0
    guards = {"track_field": "header.frame_id", "max_age": 1, "blind_after": 5}
    model = model_text(guards, track_timeout=5, adapt=1, count_losses=True, cross_check=True)
    with rig.subject(model, time_limit=0.2) as process:
        end = time.monotonic() + seconds
        for step in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
            for publisher in dice.choices(publishers, k=READINGS_A_STEP):
                reading = Range(
                    range=dice.uniform(0, SYMBOLS) if dice.random() > 0.02 else math.nan
                )
                reading.header.frame_id = f"track{step // 2 + dice.randrange(10)}"
                reading.header.stamp.sec, reading.header.stamp.nanosec = divmod(
                    time.time_ns(), 10**9
                )
                publisher.publish(reading)
                sent += 1
            if dice.random() < STEP:
                faults.strike()
            if step % 40 == 0:
                faults.report()
                memory.append([each.memory_info().rss for each in [process, *process.children()]])
            rig.spin(STEP)
        finished = time.perf_counter()
        rig.spin(1.0)
        report = rig.next_report()[1]

    exposures = [
        faults.exposure(status.name, start, stop)
        for (start, raw), (stop, _) in itertools.pairwise([*rig.sets, (finished, None)])
        for status in deserialize_message(raw, DiagnosticArray).status
    ]
    wrong = sum(exposure > IN_FLIGHT for exposure in exposures)
    quarter = len(memory) // 4
    early, late = (
        median(map(sum, part)) for part in (memory[quarter : 2 * quarter], memory[-quarter:])
    )
    dropped = {key: int(n) for key, n in report.items() if key.startswith("dropped/") and n != "0"}
    unaccounted = int(report["received"]) - int(report["used"]) - sum(dropped.values())
    print(f"{len(rig.sets)} sets, {step // 2} tracks, {report['tracks_evicted']} evicted")
    print(f"memory with the solver: {early / 1e6:.1f} MB, then {late / 1e6:.1f} MB")
    print(f"known-failed sensors in a published set: {wrong}")
    print(f"longest from an ERROR to a set without its sensor: {max(exposures) * 1e3:.0f} ms")
    print(f"{sent} sent, {report['received']} received, {report['used']} used, {dropped}")
    print(f"unaccounted for: {unaccounted}")
    return late <= early * FLAT and not wrong and not unaccounted


if __name__ == "__main__":
    with open_rig() as the_rig:
        held = soak(the_rig, 60 * float(sys.argv[1]) if sys.argv[1:] else 600.0)
    sys.exit(0 if held else 1)
