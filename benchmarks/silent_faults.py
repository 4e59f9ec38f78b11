"""`adapt` and `cross_check` on real sensors, with models from the bare `rmpis fit`.

The test rows run in order through the node's engine. Errors count every class alike. Where the fit
leaves the cross-check off, it is switched on with the weight that the fit wrote.

    python benchmarks/silent_faults.py
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from common import print_table
from labelled_data import fit, held_out_rows
from tampering import spoofed, stuck

from rmpis_ros.evaluation.in_time import first_set, run_in_time
from rmpis_ros.model.reader import load_model

_SOLVE_LIMIT = 0.5
_ADAPT = 3.0  # seconds, each of which is a row

Rows = Iterator[list[Any]]


def adapting(folder: Path) -> Rows:
    """body_worn with no losses planned for: one model, with `adapt` off and on."""
    for budget in (3, 8):
        model = load_model(fit(folder, "body_worn", "--budget", budget, "--failures", 0))
        rows = held_out_rows(model, "body_worn")
        fixed, moving = (
            run_in_time(replace(model, adapt=adapt), rows, solve_time_limit=_SOLVE_LIMIT)
            for adapt in (None, _ADAPT)
        )
        yield [
            budget,
            "off" if model.adapt is None else "on",
            fixed.error,
            moving.error,
            moving.error / fixed.error,
            moving.changes / len(rows.labels),
        ]


def checking(folder: Path, name: str, budget: int, failures: int) -> Rows:
    """Each active sensor in turn is at fault from the first row to the last."""
    fitted = load_model(fit(folder, name, "--budget", budget, "--failures", failures))
    rows = held_out_rows(fitted, name)
    plain, checked = (replace(fitted, cross_check=on, adapt=None) for on in (False, True))
    active = first_set(plain, _SOLVE_LIMIT)
    run = partial(run_in_time, solve_time_limit=_SOLVE_LIMIT)
    clean, guarded = run(plain, rows).error, run(checked, rows)
    for fault in (stuck, spoofed):
        faulty = [fault(rows, sensor) for sensor in fitted.names(active)]
        before = [run(plain, each, active).error for each in faulty]
        runs = [run(checked, each) for each in faulty]
        after = [each.error for each in runs]
        accused = [next(iter(each.suspects), None) for each in runs]
        named = sum(a == b for a, b in zip(accused, fitted.names(active), strict=True))
        yield [
            f"{name} {budget}, {failures}, {fault.__name__}",
            f"{'on' if fitted.cross_check else 'off'}, {fitted.cross_check_weight:g}",
            f"{clean:.3f}, {guarded.error:.3f}",
            f"{fmean(before):.3f}, {fmean(after):.3f}",
            f"{max(before):.3f}, {max(after):.3f}",
            f"{(fmean(before) - fmean(after)) / (fmean(before) - clean):.0%}",
            f"{named} of {len(active)}",
            f"{guarded.warned:.0%}, {fmean(each.warned for each in runs):.0%}",
        ]


def main() -> None:
    """Print both tables."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        headings = ["K", "by fit", "fixed", "adapting", "ratio", "changes a row"]
        print_table("Error in time, on body_worn", headings, adapting(folder))
        print_table(
            "Error in time, without and with the cross-check",
            [
                "data, K, A, fault",
                "by fit",
                "no fault",
                "mean",
                "worst",
                "taken back",
                "rightly named",
                "at WARN: no fault, fault",
            ],
            (
                row
                for data in ("sonar_ring", "gas")
                for limits in ((5, 1), (8, 2))
                for row in checking(folder, data, *limits)
            ),
        )


if __name__ == "__main__":
    main()
