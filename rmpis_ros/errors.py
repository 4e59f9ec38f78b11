"""The error that bad input raises, and helpers that make its message useful."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, argument or parameter is wrong. The message names the cause and the remedy."""


def quoted(value: object, width: int = 80) -> str:
    """Show a user's value on one line: quoted, control characters escaped, cut to `width`."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def printable(text: str) -> str:
    """Escape what would steer a terminal or forge a line in a log."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most resembles, ignoring letter case."""
    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    """Say that `word` is no known `kind`, and suggest the nearest or list the choices."""
    names = list(known)
    match = nearest(word, names)
    if match is not None:
        return f"unknown {kind} {quoted(word)}; did you mean {quoted(match)}?"
    shown = ", ".join(printable(name) for name in names[:25])
    return f"unknown {kind} {quoted(word)}; use one of: {shown}{', ...' if names[25:] else ''}"


def missing_extra(error: ModuleNotFoundError) -> str:
    """Say which extra provides a missing module. Raise the error again if none does."""
    package = (error.name or "").partition(".")[0]
    is_ros = package == "rclpy" or package.endswith(("_msgs", "_srvs", "_interfaces"))
    extra = "ros" if is_ros else {"rosbags": "bags", "matplotlib": "plot"}.get(package)
    if extra is None:
        raise error
    return (
        f"this needs {package}, from the extra rmpis_ros[{extra}]: run pip install '.[{extra}]' "
        f"in the checkout{', or source ROS 2' if is_ros else ''}"
    )
