"""Tabulate the worst penalty against the budget and the failures: how many sensors are needed?"""

import argparse
from functools import partial
from pathlib import Path

from rmpis_ros.cli.common import add_json, add_model, checked, open_model, print_json
from rmpis_ros.cli.problem_flags import add_problem_flags
from rmpis_ros.files.scalars import COUNT, NON_NEGATIVE, POSITIVE
from rmpis_ros.report.sweep import as_json, show, write_table
from rmpis_ros.report.terminal import console, progress
from rmpis_ros.selection.api import pose
from rmpis_ros.selection.solvers import solve
from rmpis_ros.selection.sweep import sweep, usual_budgets, usual_failures

EXAMPLE = "rmpis sweep maritime --failures 0 1 2 --plot sweep.png"

_CELL_WORK = 0.3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_model(parser)
    add = partial(parser.add_argument, nargs="+", action="extend")
    add("--budget", metavar="K", type=checked(POSITIVE), help="default: up to twice the model's")
    add("--failures", metavar="A", type=checked(COUNT), help="default: up to the model's plus 1")
    add_problem_flags(parser, f"seconds for each cell (default: a work limit of {_CELL_WORK})")
    parser.add_argument(
        "--target",
        metavar="RISK",
        type=checked(NON_NEGATIVE),
        help="a risk that is good enough "
        "(default: that with every sensor on, plus 1%% of that with none)",
    )
    parser.add_argument("--csv", metavar="FILE", type=Path, help="write a row for each cell")
    parser.add_argument("--plot", metavar="FILE", type=Path, help="draw to a .png, .svg or .pdf")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Sweep, and report."""
    if arguments.plot is not None:
        from rmpis_ros.report.plots import figures
        from rmpis_ros.report.plots import sweep as sweep_plot

        figures.check_format(arguments.plot)
    model = open_model(arguments.model)
    problem = pose(
        model, objective=arguments.objective, exclude=arguments.exclude, require=arguments.require
    )
    solver = partial(
        solve,
        solver=arguments.solver,
        time_limit=arguments.time_limit,
        work_limit=arguments.work_limit or (None if arguments.time_limit else _CELL_WORK),
    )
    budgets = arguments.budget or usual_budgets(problem)
    failures = arguments.failures or usual_failures(problem)
    with progress("sweeping") as report:
        result = sweep(problem, budgets, failures, arguments.target, solver, report)
    # The table comes first, so that a file that cannot be written does not lose it.
    if not arguments.json:
        show(result, console())
    if arguments.csv is not None:
        write_table(result, model, arguments.csv)
    if arguments.plot is not None:
        sweep_plot.plot(result, arguments.plot)
    if arguments.json:
        print_json(as_json(result, model))
    return 0
