"""The selector against a bare rclpy node, with 200 sensors: failover, throughput and idling.

python benchmarks/node.py [failover] [failover_with_modes] [throughput] [idle]
"""

import sys
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import psutil
from diagnostic_msgs.msg import DiagnosticArray
from node_rig import SENSORS, Rig, model_text, open_rig, statuses
from rclpy.serialization import deserialize_message

from rmpis_ros.events import ERROR, OK

FLOOD = Path(__file__).with_name("node_flood.py")
FAILURES = 100
LOAD = 2000  # readings a second: every sensor at 10 Hz
PAUSE = 0.05  # seconds of quiet before each timed message, the same for both nodes


def failover_times(rig: Rig, model: str | None, load: float) -> list[float]:
    """Microseconds from publishing an ERROR to hearing the answer, for each of many failures."""
    times = []
    with rig.subject(model, 0.005), rig.running(FLOOD, load) if load else nullcontext():
        rig.spin(4.0 if load else 0.0)
        for trial in range(FAILURES):
            victim = SENSORS[0]
            if model is not None:
                rig.wait_for_plans()
                active = deserialize_message(rig.sets[-1][1], DiagnosticArray).status
                victim = active[trial % len(active)].name
            error = statuses({victim: ERROR})
            rig.spin(PAUSE)
            heard, started = len(rig.sets), time.perf_counter()
            rig.health.publish(error)
            rig.until(lambda heard=heard: len(rig.sets) > heard)
            arrived, raw = rig.sets[heard]
            times.append((arrived - started) * 1e6)
            answer = [each.name for each in deserialize_message(raw, DiagnosticArray).status]
            assert (victim in answer) == (model is None), "that was not the answer to the ERROR"
            rig.health.publish(statuses({victim: OK}))
    return times


def failover_with_modes(rig: Rig) -> None:
    """The same for 45 sensors and 200 modes, at K = 8."""
    failover(rig, count=45, modes=20, budget=8, switch_rate=1, mode_rate=1)


def failover(rig: Rig, **keys: float) -> None:
    """Target: a median of at most 3 times the echo's."""
    model = model_text({}, recover_after=0, stale_after=1e6, **keys)
    for load in (0, LOAD):
        echo = np.percentile(failover_times(rig, None, load), [50, 99])
        ours = np.percentile(failover_times(rig, model, load), [50, 99])
        for name, bare, selector in zip(("median", "99th percentile"), echo, ours, strict=True):
            print(
                f"failover at {load} readings/s, {name}: {selector:.0f} us against "
                f"{bare:.0f} us, ratio {selector / bare:.2f}"
            )


def reading_rate(rig: Rig, model: str | None) -> tuple[float, float]:
    """Readings taken from a flood, each second and each second of the node's CPU time."""
    with rig.subject(model) as process, rig.running(FLOOD, 1e9):
        rig.spin(6.0)
        (start, first), cpu = rig.next_report(), cpu_seconds(process)
        rig.spin(8.0)
        end, last = rig.next_report()
        readings = int(last["received"]) - int(first["received"])
        return readings / (end - start), readings / (cpu_seconds(process) - cpu)


def throughput(rig: Rig) -> None:
    """Target: at least 70% of the bare node's readings a second."""
    models = {"bare": None} | {
        f"{budget} active": model_text({}, budget=budget, failures=failures)
        for budget, failures in ((12, 2), (200, 0))
    }
    rounds = [[reading_rate(rig, model) for model in models.values()] for _ in range(3)]
    rates = np.median(rounds, axis=0)
    for name, (wall, cpu) in zip(models, rates, strict=True):
        print(
            f"throughput, {name}: {wall:,.0f} readings/s, {wall / rates[0, 0]:.0%} of bare; "
            f"by CPU time {cpu / rates[0, 1]:.0%}"
        )


def cpu_seconds(process: psutil.Process) -> float:
    """Of a process and its living children."""
    return sum(sum(each.cpu_times()[:2]) for each in [process, *process.children()])


def idle(rig: Rig) -> None:
    """Target: under 3% of a core, and under 150 MB."""
    for name, model in (("bare", None), ("selector", model_text({}))):
        with rig.subject(model) as process:
            started, cpu = time.monotonic(), cpu_seconds(process)
            rig.spin(20.0)
            share = (cpu_seconds(process) - cpu) / (time.monotonic() - started)
            sizes = [
                f"{each.memory_info().rss / 1e6:.0f}" for each in [process, *process.children()]
            ]
            print(f"idle, {name}: {share:.1%} of a core, {' + '.join(sizes)} MB resident")


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (failover, failover_with_modes, throughput, idle)}
    with open_rig() as the_rig:
        for chosen in sys.argv[1:] or benchmarks:
            benchmarks[chosen](the_rig)
