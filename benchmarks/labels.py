"""Labels that can be acted on: flicker, liars against strangers, and what the keys cost.

python benchmarks/labels.py [flicker] [liars] [cost]
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import print_table
from labelled_data import rmpis
from missions import DURATION, random_scenario

import rmpis_ros
from rmpis_ros import Engine, HealthChange, Model
from rmpis_ros.events import OK, WARN
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.scenario import Fault, Target

EXAMPLE = Path(__file__).resolve().parents[1] / "docs" / "example"
MISSIONS = 24
ONSET = 10.0  # seconds, of the lie or the stranger


def changes_and_penalty(model: Model, bag: Path, hold: float) -> tuple[int, float]:
    """Of the label, from when the first readings have come."""
    result = rmpis_ros.replay(model, bag, hold=hold)
    track, index = result.history.tracks["target"], model.classes.index
    times = np.arange(0.5, result.duration, 0.01)
    costs = [model.penalties[index(track.truth.at(x)), index(track.label.at(x))] for x in times]
    return len(result.classifications) - 1, float(np.mean(costs))


def flicker() -> None:
    """The tutorial's model, on its later trip and on four more. The class changes 7 times."""
    with tempfile.TemporaryDirectory() as name:
        bags, path = [Path(name, str(seed)) for seed in range(6)], Path(name, "robot.yaml")
        for seed, bag in enumerate(bags):
            flags = ("--seed", seed) if seed else ()
            rmpis("simulate", EXAMPLE / "boat.yaml", EXAMPLE / "trip.yaml", "-o", bag, *flags)
        truth = "--logbook", EXAMPLE / "logbook.csv", "--penalties", EXAMPLE / "costs.csv"
        rmpis("fit", bags[0], *truth, "--budget", 3, "--failures", 1, "-o", path)
        model, rows = rmpis_ros.load_model(path), []
        for bag in bags[1:]:
            free, held = (changes_and_penalty(model, bag, hold) for hold in (0, model.hold))
            rows.append([bag.name, free[0], held[0], held[1] / free[1]])
    print_table(f"hold: {model.hold}", ["seed", "changes", "with hold", "penalty ratio"], rows)


def mission(is_lie: bool, unknown: float, seed: int) -> list[float]:
    """Whether a liar is named and when, honest sensors failed, and the share of time at WARN."""
    model = rmpis_ros.load_model("maritime")
    engine, scenario = (
        Engine(model, cross_check=True, unknown=unknown),
        random_scenario(model, seed, None),
    )
    engine.start(0)
    liar = random.Random(seed).choice(engine.active) if is_lie else None
    if liar:
        scenario = replace(scenario, faults=(Fault("spoof", (liar,), start=ONSET),))
    else:
        scenario = replace(
            scenario, targets=(*scenario.targets, Target("999", f"new {seed}", ONSET))
        )
    failed: dict[str, float] = {}
    levels, back, looked = [], np.nan, ONSET
    for event in Mission(engine, scenario):
        if isinstance(event, HealthChange) and event.state == "suspect":
            failed.setdefault(event.sensor, event.time)
        if engine.now >= looked + 0.1:
            looked, present = engine.now, {x.track for x in scenario.present(engine.now)}
            now = {x.track: x.level for x in engine.classifications() if x.track in present}
            levels += now.values() if liar else [now.get("999")]
            if liar in failed and np.isnan(back) and set(now.values()) == {OK}:
                back = looked - failed[liar]
    named = failed.pop(liar or "", np.nan) - ONSET
    return [named, back, len(failed), levels.count(WARN) / len(levels)]


def liars() -> None:
    """The missions' traffic, cross-checked; and from 10 s a spoofed sensor or a stranger."""
    rows = []
    with ProcessPoolExecutor() as pool:
        for is_lie in (True, False):
            for unknown in (0, 0.02):
                runs = pool.map(mission, [is_lie] * MISSIONS, [unknown] * MISSIONS, range(MISSIONS))
                named, back, slandered, warned = np.array(list(runs)).T
                times = [
                    f"{np.nanmedian(x):.1f}, {np.nanmax(x):.1f}" if is_lie else ""
                    for x in (named, back)
                ]
                caught = np.isfinite(named).sum() if is_lie else ""
                what = "a spoofed sensor" if is_lie else "an object of no class"
                rows.append(
                    [
                        what,
                        unknown or "none",
                        caught,
                        *times,
                        np.count_nonzero(slandered),
                        warned.mean(),
                    ]
                )
    headings = ["what comes", "unknown", "liar named", "after, s", "all OK after, s"]
    title = f"{MISSIONS} missions of {DURATION:g} s. Times are the median and the longest."
    print_table(title, [*headings, "an honest sensor failed", "time at WARN"], rows)


def cost() -> None:
    """Microseconds for one reading through the engine, the least of several turns."""
    plain, rows = rmpis_ros.load_model("maritime"), []
    keyed = replace(plain, unknown=0.02, hold=0.05)
    models = plain, keyed, replace(keyed, unknown_margin=0.5)
    for cross_check in (False, True):
        engines = [Engine(model, cross_check=cross_check) for model in models]
        engines[0].start(0)
        chance, active = (
            random.Random(0),
            [plain.sensors[plain.index(x)] for x in engines[0].active],
        )
        readings = [
            (x.name, chance.choices(x.symbols, x.likelihood[turn // 50 % 10])[0])
            for turn in range(500)
            for x in active
        ]
        least = np.full(len(engines), np.inf)
        for turn in range(15):
            for number, engine in enumerate(engines):
                started = time.perf_counter()
                for step, (name, symbol) in enumerate(readings, turn * len(readings)):
                    engine.observe(step / 30, name, symbol, "1")
                least[number] = min(least[number], time.perf_counter() - started)
        rows.append([cross_check, least[0] / len(readings) * 1e6, *(least[1:] / least[0])])
    headings = ["cross_check", "us", "times that, with `unknown` and `hold`", "and a margin"]
    print_table("One reading", headings, rows)


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (flicker, liars, cost)}
    for chosen in sys.argv[1:] or benchmarks:
        benchmarks[chosen]()
