"""What every plot shares: the style, safe labels, and saving. Needs the `plot` extra."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from rmpis_ros.errors import InputError, printable
from rmpis_ros.files.atomic import replacing

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
"""The Okabe-Ito colours, which people with colour blindness can tell apart."""

_FORMATS = (".png", ".svg", ".pdf")
_STYLE = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "grid.color": "#e5e5e5",
    "legend.frameon": False,
    "savefig.dpi": 130,
}


def check_format(path: Path) -> None:
    """Refuse a file name that names no picture format. Call it before any long work."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: cannot tell the format; end the name in .png, .svg or .pdf")


@contextmanager
def figure(path: Path, width: float, height: float) -> Iterator[Figure]:
    """Yield a figure of this size in inches, and save it atomically when the block ends.

    It needs no display, and ignores the user's matplotlib settings.
    """
    check_format(path)
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn = Figure(figsize=(width, height), constrained_layout=True)
        yield drawn
        with replacing(path) as temporary:
            drawn.savefig(temporary, format=path.suffix[1:].lower())


def label(text: str) -> str:
    """A user's text for a plot, where `$` would otherwise start a formula."""
    return printable(text).replace("$", r"\$")
