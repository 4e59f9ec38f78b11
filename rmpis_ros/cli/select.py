"""Choose the sensors within the budget that best survive the worst loss, and explain the choice.

It shows the worst attack, the classes that are then confused, what each sensor contributes, and
the classes that no available sensor separates.
"""

import argparse
from pathlib import Path

from rmpis_ros.cli.common import add_json, add_model, checked, open_model, print_json, warn
from rmpis_ros.cli.problem_flags import add_problem_flags
from rmpis_ros.diagnostics.coverage import gaps
from rmpis_ros.files.scalars import COUNT, POSITIVE
from rmpis_ros.report.selection import SelectionReport
from rmpis_ros.report.terminal import console
from rmpis_ros.selection.api import AUTO_SECONDS, OTHER_SECONDS, beta_value, pose, select
from rmpis_ros.selection.explanation import explain
from rmpis_ros.selection.paper.greedy import DEFAULT_BETA
from rmpis_ros.selection.paper.theorems import theorem_2, theorem_3
from rmpis_ros.selection.problem import indices

EXAMPLE = "rmpis select maritime --budget 6 --failures 1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_model(parser)
    add = parser.add_argument
    add("--budget", metavar="K", type=checked(POSITIVE), help="in place of the model's")
    add(
        "--failures",
        metavar="A",
        type=checked(COUNT),
        help="platforms lost, in place of the model's",
    )
    add_problem_flags(
        parser, f"seconds (default: {AUTO_SECONDS:g} for auto, {OTHER_SECONDS:g} for exact)"
    )
    add(
        "--beta",
        metavar="B",
        type=checked(beta_value),
        default=DEFAULT_BETA,
        help=f"for robust-greedy (default: {DEFAULT_BETA}); `auto` tries every value",
    )
    add("--plot", metavar="FILE", type=Path, help="draw the views to a .png, .svg or .pdf")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Select, and explain."""
    if arguments.plot is not None:
        from rmpis_ros.report.plots import figures, views

        figures.check_format(arguments.plot)
    model = open_model(arguments.model)
    names = ("budget", "failures", "objective", "exclude", "require")
    changes = {name: getattr(arguments, name) for name in names}
    problem = pose(model, **changes)
    selection = select(
        model,
        **changes,
        solver=arguments.solver,
        time_limit=arguments.time_limit,
        work_limit=arguments.work_limit,
        beta=arguments.beta,
    )
    if not selection.selected:
        warn(_why_empty(affordable=len(problem.optional), usable=len(problem.usable)))
    elif selection.degraded:
        warn(
            f"no set within the budget spans the {problem.failures + 1} platforms that could "
            f"outlast the loss of {problem.failures}, so the plan is for {selection.failures}"
        )
    if not selection.keeps_positions:
        warn(
            "where this set's bearings look, a loss can take every sensor with positions, and "
            "bearings begin no track; the risk holds only for the tracks there are by "
            "then. Add such a sensor on another platform, or raise the budget"
        )
    if selection.selected and selection.uncovered:
        unseen = gaps(model, map(model.index, selection.selected))
        warn(f"no selected sensor reads a class in {unseen}")
    if not selection.attack_exact:
        warn(
            "the limit ended the search for the worst loss, so the risk is an "
            "estimate and may be higher; raise --time-limit"
        )
    bound = None
    if arguments.solver == "robust-greedy":
        bound = theorem_2(problem, selection.beta)
    elif arguments.solver == "surrogate-greedy":
        bound = theorem_3(problem)
    selected = indices(map(model.index, selection.selected))
    explanation = explain(problem, selected, indices(map(model.index, selection.worst_attack)))
    report = SelectionReport(model, problem, arguments.solver, selection, explanation, bound)
    if arguments.plot is not None:
        views.plot(model, *report.coverage, arguments.plot)
    if arguments.json:
        print_json(report.as_json())
    else:
        report.show(console())
    return 0


def _why_empty(affordable: int, usable: int) -> str:
    if not usable:
        return "every sensor is excluded, so none is selected"
    if not affordable:
        return "every sensor costs more than the budget, so none is selected"
    return "no sensor within the budget separates any two classes, so none is selected"
