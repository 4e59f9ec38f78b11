"""Measure a model on a labelled table, or on bags, that it was not fitted to.

Each row is one decision. The error and penalty are given with nothing lost and after the worst
loss, beside those of the paper's algorithms, top mutual information and random choice. Then the
rows run in order through the node's engine.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from rmpis_ros.cli.address import address_of
from rmpis_ros.cli.common import add_json, add_model, checked, open_model, print_json, warn
from rmpis_ros.cli.datasets import add_dataset, open_bags, tables_of
from rmpis_ros.datasets.dataset import Column, Dataset
from rmpis_ros.datasets.tables.reader import Layout, read_tables
from rmpis_ros.errors import InputError
from rmpis_ros.evaluation.comparison import evaluate
from rmpis_ros.evaluation.rows import rows_for, with_strangers
from rmpis_ros.files.scalars import COUNT, POSITIVE
from rmpis_ros.model.keys import DECISION, MODEL_KEYS
from rmpis_ros.model.types import Model
from rmpis_ros.report.evaluation import as_json, show
from rmpis_ros.report.terminal import console, progress

EXAMPLE = "rmpis evaluate model.yaml test.csv --label class --budget 8 --failures 2 --plot test.png"

_MUCH_WORSE = 1.25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_model(parser)
    add_dataset(parser)
    add = parser.add_argument
    add("--budget", metavar="K", type=checked(POSITIVE), help="in place of the model's")
    add("--failures", metavar="A", type=checked(COUNT), help="in place of the model's")
    add("--decision", metavar="D", type=checked(DECISION), help=", ".join(DECISION.names))
    for key in MODEL_KEYS:
        if key.name in ("unknown", "hold") and key.kind:
            add(f"--{key.name}", type=checked(key.kind), help="in place of the model's, or none")
    add(
        "--sensors",
        metavar="S",
        nargs="+",
        action="extend",
        help="measure these, not the solver's choice; their cost is the default budget",
    )
    add("--plot", metavar="FILE", type=Path, help="draw the results to a .png, .svg or .pdf")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Evaluate, and report."""
    if arguments.plot is not None:
        from rmpis_ros.report.plots import evaluation as evaluation_plot
        from rmpis_ros.report.plots import figures

        figures.check_format(arguments.plot)
    model = open_model(arguments.model)
    selected = None
    if arguments.sensors is not None:
        selected = sorted(set(map(model.index, arguments.sensors)))
        cost = sum(model.sensors[index].cost for index in selected)
        if arguments.budget is not None and round(cost, 9) > arguments.budget:
            raise InputError(f"--sensors cost {cost:g}, which is over --budget; raise or omit it")
        model = replace(model, budget=cost)
    names = "budget", "failures", "decision", "unknown", "hold"
    given = {name: getattr(arguments, name) for name in names}
    model = replace(model, **{name: value for name, value in given.items() if value is not None})
    needed = model.names(range(len(model.sensors)) if selected is None else selected)
    dataset = _read(arguments, model, needed)
    rows, everything = (
        rows_for(model, dataset, needed, warn),
        with_strangers(model, dataset, needed),
    )
    del dataset  # its numbers take four times the room
    with progress("evaluating") as report:
        evaluation = evaluate(model, rows, selected, report, everything)
    if evaluation.failures < model.failures:
        warn(
            f"no set within the budget outlasts the loss of {model.failures}, "
            f"so the worst loss is of {evaluation.failures}"
        )
    if evaluation.in_time.error > evaluation.score.error * _MUCH_WORSE + 0.01:
        warn(
            "in time the error is well above that of single rows: either the rows are in no time "
            "order, or the model's `switch_rate` is too low for them"
        )
    if arguments.plot is not None:
        evaluation_plot.plot(evaluation, arguments.plot)
    if arguments.json:
        print_json(as_json(evaluation))
    else:
        show(evaluation, console())
    return 0


def _read(arguments: argparse.Namespace, model: Model, needed: tuple[str, ...]) -> Dataset[Column]:
    tables, address = tables_of(arguments), address_of(arguments, model)
    with progress("reading") as report:
        if tables:
            layout = Layout(arguments.label, time=arguments.time, model=model, required=needed)
            dataset = read_tables(tables, layout, arguments.encoding, warn, report)
        else:
            with open_bags(arguments, address) as bags:
                dataset, _ = bags.read(model, address, report)
    return dataset
