"""An evaluation, for the terminal and as JSON."""

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from rmpis_ros.errors import printable
from rmpis_ros.evaluation.comparison import RANDOM_SETS, Evaluation
from rmpis_ros.evaluation.scores import Score
from rmpis_ros.model.types import Model

TITLES = {
    "robust-greedy": "the paper's Algorithm 1",
    "surrogate-greedy": "the paper's Algorithm 2",
    "mutual-information": "top mutual information",
    "random": f"random (mean of {RANDOM_SETS})",
}
_COMMONEST = 10


def titled_scores(evaluation: Evaluation) -> dict[str, Score]:
    """Every score under the title to show for it, the evaluated set first."""
    others = {TITLES[name]: score for name, score in evaluation.baselines.items()}
    return {"this selection": evaluation.score} | others


def as_json(evaluation: Evaluation) -> dict[str, object]:
    """What `--json` prints."""
    model, in_time = evaluation.model, evaluation.in_time
    return _score_json(model, evaluation.score) | {
        "rows": evaluation.rows,
        "failures": evaluation.failures,
        "calibration_error": evaluation.reliability.calibration_error,
        "unweighted_calibration_error": evaluation.unweighted.calibration_error,
        "in_time": {
            "error": in_time.error,
            "penalty": in_time.penalty,
            "calibration_error": in_time.reliability.calibration_error,
            "changes": in_time.changes,
            "suspects": in_time.suspects,
            "label_changes": in_time.label_changes,
            "unknown": in_time.unknown,
            "unknown_found": in_time.unknown_found,
        },
        "classes": model.classes,
        "confusion": evaluation.confusion.tolist(),
        "baselines": {name: _score_json(model, s) for name, s in evaluation.baselines.items()},
    }


def _score_json(model: Model, score: Score) -> dict[str, object]:
    return {
        "selected": model.names(score.selected),
        "error": score.error,
        "worst_error": score.worst_error,
        "penalty": score.penalty,
        "worst_penalty": score.worst_penalty,
        "worst_loss": model.names(score.worst_loss),
        "worst_exact": score.exact,
    }


def show(evaluation: Evaluation, console: Console) -> None:
    """Print the evaluation."""
    model, score = evaluation.model, evaluation.score

    def names(sensors: tuple[int, ...]) -> str:
        return printable(", ".join(model.names(sensors))) or "none"

    console.print(f"Selected: {names(score.selected)}")
    console.print(f"Worst loss of {evaluation.failures}, on these rows: {names(score.worst_loss)}")
    console.print(
        f"{evaluation.rows:,} rows, each decided alone by {model.decision}; "
        "every class counts alike.\n"
    )
    table = _table(
        "choice", "error", "after the\nworst loss", "mean\npenalty", "after the\nworst loss"
    )
    for title, each in titled_scores(evaluation).items():
        figures = each.error, each.worst_error, each.penalty, each.worst_penalty
        table.add_row(title, *(f"{x:.3f}" for x in figures), style="bold" if each is score else "")
    console.print(table)
    if not all(each.exact for each in titled_scores(evaluation).values()):
        console.print("There are too many losses to try them all: the true worst may be worse.")
    console.print(
        f"\nCalibration error: {evaluation.reliability.calibration_error:.3f} "
        f"({evaluation.unweighted.calibration_error:.3f} with every weight at 1)"
    )
    in_time = evaluation.in_time
    console.print(
        f"In time, as the node runs: error {in_time.error:.3f}, "
        f"mean penalty {in_time.penalty:.3f}, "
        f"calibration error {in_time.reliability.calibration_error:.3f}, "
        f"{in_time.label_changes:,} changes of label"
    )
    if model.unknown:
        found = in_time.unknown_found
        console.print(
            f"Taken for none of the classes: {in_time.unknown:.1%} of their rows"
            + ("" if found is None else f", and {found:.1%} of the others")
            + f". At WARN in all: {in_time.warned:.1%} of theirs"
            * (in_time.warned > in_time.unknown)
        )
    console.print()
    matrix = _confusion_matrix(evaluation)
    roomy = console.options.update_width(10**6)
    fits = console.measure(matrix, options=roomy).maximum <= console.width
    console.print(matrix if fits else _commonest_mistakes(evaluation))


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(first, overflow="fold")
    for title in others:
        table.add_column(title, justify="right", overflow="fold")
    return table


def _confusion_matrix(evaluation: Evaluation) -> Table:
    classes = [printable(name) for name in evaluation.model.classes]
    table = _table("true \\ reported", *(str(number + 1) for number in range(len(classes))))
    for number, (name, counts) in enumerate(zip(classes, evaluation.confusion, strict=True), 1):
        table.add_row(f"{number} {name}", *(str(count) if count else "." for count in counts))
    return table


def _commonest_mistakes(evaluation: Evaluation) -> Table:
    """What stands in for a confusion matrix that is wider than the terminal."""
    classes, counts = evaluation.model.classes, evaluation.confusion
    mistakes = counts * (1 - np.eye(len(counts), dtype=int))
    table = _table("commonest mistakes (all: --plot, --json)", "rows", "of its class")
    for place in np.argsort(-mistakes, axis=None, kind="stable")[:_COMMONEST].tolist():
        true, reported = divmod(place, len(counts))
        if count := mistakes[true, reported]:
            mistake = printable(f"{classes[true]} reported as {classes[reported]}")
            table.add_row(mistake, f"{count:,}", f"{count / counts[true].sum():.0%}")
    return table
