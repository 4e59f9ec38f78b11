"""An evaluation as a picture: the errors, the reliability and the confusion matrix."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from rmpis_ros.evaluation.comparison import Evaluation
from rmpis_ros.report.evaluation import titled_scores
from rmpis_ros.report.plots.figures import COLOURS, figure, label

_MOST_NAMED = 40  # classes whose names fit on an axis
_MOST_COUNTED = 12  # classes whose counts fit in the cells
_NAME_WIDTH = 20
_FEWEST_IN_BAND = 10  # rows; the accuracy of fewer is mostly chance


def plot(evaluation: Evaluation, path: Path) -> None:
    """Draw the three panels into one file."""
    with figure(path, 14, 4.6) as drawn:
        errors, reliability, confusion = drawn.subplots(1, 3)
        _draw_errors(errors, evaluation)
        _draw_reliability(reliability, evaluation)
        _draw_confusion(confusion, evaluation)


def _draw_errors(axes: Axes, evaluation: Evaluation) -> None:
    scores = titled_scores(evaluation)
    places = np.arange(len(scores))
    for shift, title, errors in (
        (-0.2, "nothing lost", [score.error for score in scores.values()]),
        (0.2, f"worst loss of {evaluation.failures}", [s.worst_error for s in scores.values()]),
    ):
        bars = axes.barh(places + shift, errors, 0.4, label=title)
        axes.bar_label(bars, fmt="%.3f", padding=3, fontsize="small")
    axes.set_yticks(places, list(scores))
    axes.set_ylim(len(scores) - 0.4, -1.1)
    axes.set_xlim(0, 1.2 * max(max(s.error, s.worst_error, 0.01) for s in scores.values()))
    axes.set(title="Error", xlabel="class-balanced error")
    axes.legend(loc="upper center", ncol=2)


def _draw_reliability(axes: Axes, evaluation: Evaluation) -> None:
    axes.plot([0, 1], [0, 1], color=COLOURS[-1], linestyle=":", label="ideal")
    for title, bands, style in (
        ("row by row", evaluation.reliability, "-"),
        ("every weight at 1", evaluation.unweighted, "--"),  # which may lie on the first
        ("in time", evaluation.in_time.reliability, "-."),
    ):
        shown = bands.rows >= min(_FEWEST_IN_BAND, bands.rows.max())
        rows = bands.rows[shown]
        belief, right = bands.belief[shown] / rows, bands.right[shown] / rows
        (line,) = axes.plot(belief, right, style, label=f"{title}: {bands.calibration_error:.3f}")
        sizes = 10 + 300 * rows / evaluation.rows
        axes.scatter(belief, right, sizes, color=line.get_color(), clip_on=False)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="highest belief")
    # A large marker at the top would cover a title that stood closer.
    axes.set_title("Reliability and calibration error (area: rows)", pad=14)
    axes.set(ylabel="how often that class was the true one")
    axes.legend(loc="best", fontsize="small")


def _draw_confusion(axes: Axes, evaluation: Evaluation) -> None:
    counts = evaluation.confusion
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    image = axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    axes.figure.colorbar(image, ax=axes, label="share of the true class")
    axes.set(title="Confusion, with nothing lost", xlabel="reported", ylabel="true")
    if len(counts) <= _MOST_NAMED:
        names = [label(_shortened(name)) for name in evaluation.model.classes]
        size = min(9, 200 / len(names))
        axes.set_yticks(range(len(names)), names, fontsize=size)
        axes.set_xticks(
            range(len(names)), names, fontsize=size, rotation=45, ha="right", rotation_mode="anchor"
        )
    if len(counts) <= _MOST_COUNTED:
        for true, reported in np.argwhere(counts).tolist():
            colour = "white" if shares[true, reported] > 0.55 else "black"
            count = str(counts[true, reported])
            axes.text(reported, true, count, color=colour, ha="center", va="center", fontsize=8)


def _shortened(name: str) -> str:
    return name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 3] + "..."
