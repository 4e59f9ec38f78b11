"""`rmpis fit` on 1,000,000 rows of 50 columns, against pandas merely reading the file.

Times are processor seconds: for `rmpis` those of the whole process, and for pandas those of the
call to `read_csv` alone.

    python benchmarks/fit_speed.py [KIND...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_table

ROWS, COLUMNS, CLASSES = 1_000_000, 50, 10
DISTINCT_ROWS = 50_000  # written over and over, which is quicker and no easier to parse
REPEATS = 2
KINDS = ("4 decimals", "17 digits", "0 to 1023", "blanks and text", "decimal commas")

READ = """
import sys, time, pandas
options = {"sep": ";", "decimal": ","} if sys.argv[2] == "decimal commas" else {}
start = time.process_time()
pandas.read_csv(sys.argv[1], **options)
print(time.process_time() - start)
"""


def write_table(path: Path, kind: str) -> None:
    """Write noisy readings of classes that last 100 rows each."""
    random = np.random.default_rng(0)
    labels = random.integers(CLASSES, size=DISTINCT_ROWS // 100).repeat(100)
    values = random.normal(size=(CLASSES, COLUMNS))[labels]
    values += 2 * random.normal(size=values.shape)
    table = pd.DataFrame(values if kind == "17 digits" else values.round(4)).add_prefix("s")
    if kind == "0 to 1023":
        table = (512 + 50 * table).clip(0, 1023).astype(int)
    if kind == "blanks and text":
        for column in table.columns[:5]:
            table[column] = pd.qcut(table[column], 3, ["low", "middle", "high"])
        table = table.mask(random.random(table.shape) < 0.05)
    table["label"] = [f"class_{label}" for label in labels]
    options = {"sep": ";", "decimal": ","} if kind == "decimal commas" else {}
    header, rows = table.to_csv(index=False, **options).split("\n", 1)
    with path.open("w") as file:
        file.writelines([header + "\n", *[rows] * (ROWS // DISTINCT_ROWS)])


def time_fit(path: Path, model: Path, *flags: str) -> tuple[float, float]:
    """The processor seconds and peak megabytes of one fit."""
    words = ["fit", str(path), "--label", "label", "-o", str(model), *flags]
    process = subprocess.Popen([sys.executable, "-m", "rmpis_ros", *words], stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the fit failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure(path: Path, kind: str) -> list[str]:
    """One row of the table, from the best of some runs of each, taken in turns."""
    write_table(path, kind)
    reads, fits = [], []
    for _ in range(REPEATS):
        reads.append(float(subprocess.check_output([sys.executable, "-c", READ, path, kind])))
        fits.append(time_fit(path, path.with_suffix(".yaml")))
    read, (fit, megabytes) = min(reads), min(fits)
    size = f"{path.stat().st_size / 2**20:.0f} MB"
    return [kind, size, f"{read:.1f} s", f"{fit:.1f} s", f"{fit / read:.1f}", f"{megabytes:.0f} MB"]


def main() -> None:
    """Measure each kind of table."""
    with tempfile.TemporaryDirectory() as folder:
        rows = (measure(Path(folder, "table.csv"), kind) for kind in sys.argv[1:] or KINDS)
        header = "cells", "file", "pandas", "`rmpis fit`", "ratio", "peak memory"
        print_table("Fitting a million rows", header, rows)


if __name__ == "__main__":
    main()
