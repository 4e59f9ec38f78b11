"""How the time and memory of `rmpis select` grow from 100 to 1,000 sensors, with 50 classes.

Each figure is of a whole command, reading the model included, with K = 14, A = 3 and a work
limit of 1.

    python benchmarks/solver_growth.py
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from common import print_table

CLASSES = [f"c{index}" for index in range(50)]


def write_model(path: Path, sensors: int, horizon: float | None) -> None:
    """A model whose sensors each put every class in one of two random groups."""
    chance = random.Random(0)

    def groups() -> list[list[str]]:
        shuffled, cut = chance.sample(CLASSES, len(CLASSES)), chance.randint(1, len(CLASSES) - 1)
        return [shuffled[:cut], shuffled[cut:]]

    model = {
        "format": 1,
        "classes": CLASSES,
        "penalties": [[(p != q) * chance.randint(1, 25) for q in CLASSES] for p in CLASSES],
        "budget": 14,
        "failures": 3,
        "sensors": [{"name": f"s{index}", "groups": groups()} for index in range(sensors)],
    }
    path.write_text(json.dumps(model | ({"horizon": horizon} if horizon else {})))


def run(path: Path, solver: str) -> tuple[dict[str, float], float, float]:
    """The command's JSON, its CPU seconds, and its peak memory in MB."""
    words = ["select", str(path), "--solver", solver, "--work-limit", "1", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "rmpis_ros", *words], stdout=subprocess.PIPE
    ) as child:
        result = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    return result, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def rows(folder: Path) -> Iterator[list[object]]:
    """A row for each size, without and with a horizon."""
    path = folder / "model.yaml"
    for horizon, sensors in product((None, 2.0), (100, 200, 500, 1000)):
        write_model(path, sensors, horizon)
        row: list[object] = [f"{horizon:g}" if horizon else "none", sensors]
        for solver in ("robust-greedy", "auto"):
            result, seconds, memory = run(path, solver)
            row += [f"{seconds:.1f}", f"{result['worst_penalty']:.3g}"]
        yield [*row, round(memory)]


def main() -> None:
    """Print the table."""
    header = ("horizon", "sensors", "Algorithm 1, CPU s", "its penalty")
    header += ("`auto`, CPU s", "its penalty", "`auto`, peak MB")
    with tempfile.TemporaryDirectory() as folder:
        print_table("Growth (target: 300 MB)", header, rows(Path(folder)))


if __name__ == "__main__":
    main()
