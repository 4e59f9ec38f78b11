"""Writing a fitted model as a commented file that reads back as it was meant."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import yaml

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import printable
from rmpis_ros.files.document import NEWEST_FORMAT
from rmpis_ros.model.modes import Modes

_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_/.-]*")
_READABLE = 16  # bins
_REPRESENTER = yaml.representer.SafeRepresenter()
_RESOLVER = yaml.resolver.Resolver()

Scalar = str | float
Entry = Scalar | tuple[Any, ...] | Mapping[Any, Any]
"""Those may hold entries in turn."""


@dataclass(frozen=True)
class DraftSensor:
    """A sensor's keys in the order to write them, and its likelihood by mode or by class."""

    keys: Mapping[str, Entry]
    likelihood: FloatArray | None
    """None for one that gives places alone."""
    comments: Mapping[str, str] = field(default_factory=dict)
    """On some of the keys."""


@dataclass(frozen=True)
class Draft:
    """A model on its way to a file."""

    heading: tuple[str, ...]
    classes: tuple[str, ...]
    penalties: FloatArray
    settings: Mapping[str, tuple[Entry, str]]
    """Each key's value and comment."""
    sensors: tuple[DraftSensor, ...]
    modes: Modes
    format: int = NEWEST_FORMAT


def model_text(draft: Draft) -> str:
    """The file. Any YAML reader gets the same names and numbers from it."""
    keys = [f"{_scalar(name)}:" for name in draft.classes]
    keys = [key.ljust(min(max(map(len, keys)), 30)) for key in keys]
    lines = [f"# {printable(line)}" for line in draft.heading]
    lines += [f"format: {draft.format}", f"classes: {_entry(draft.classes)}", ""]
    lines.append(
        "penalties:  # the row is the true class; the columns, in that order, the reported"
    )
    for key, row in zip(keys, draft.penalties.tolist(), strict=True):
        lines.append(f"  {key} {_entry(tuple(row))}")
    lines.append("")
    for name, (value, comment) in draft.settings.items():
        line = f"{name}: {_entry(value)}"
        lines.append(f"{line:<22}  # {comment}" if comment else line)
    modes = draft.modes
    spans = [modes.span(index) for index in range(len(keys))]
    if not modes.are_single:
        lines += ["", "modes:  # for each class, the share of each of its modes"]
        for key, span in zip(keys, spans, strict=True):
            lines.append(f"  {key} {_probabilities(modes.weights[None, span])[0]}")
    lines += [
        "",
        "# weight: the exponent on the likelihood; below 1 where other sensors say the same.",
        "# selection_weight, if given: that in its place when sets are compared.",
        "# rate: readings a second. bins: an edge belongs to the bin above.",
        "# likelihood: for each class or each of its modes, the chance of each bin or symbol.",
        "sensors:",
    ]
    for sensor in draft.sensors:
        for index, (name, entry) in enumerate(sensor.keys.items()):
            comment = f"  # {sensor.comments[name]}" if name in sensor.comments else ""
            lines.append(f"  {' ' if index else '-'} {name}: {_entry(entry)}{comment}")
        if sensor.likelihood is not None:
            lines.append("    likelihood:")
            is_long = "bins" in sensor.keys and sensor.likelihood.shape[1] > _READABLE
            rows = _probabilities(sensor.likelihood, is_long or len(sensor.likelihood) > len(keys))
            # A class takes one line however many modes it has, so that the wiring stays in sight.
            for index, (key, span) in enumerate(zip(keys, spans, strict=True)):
                own = rows[span] if len(rows) == len(modes) else [rows[index]]
                lines.append(
                    f"      {key} [{','.join(own)}]" if own[1:] else f"      {key} {own[0]}"
                )
        lines.append("")
    return "\n".join(lines)


def _entry(entry: Entry) -> str:
    if isinstance(entry, Mapping):
        return f"{{{', '.join(f'{_scalar(key)}: {_entry(x)}' for key, x in entry.items())}}}"
    return _list(map(_entry, entry)) if isinstance(entry, tuple) else _scalar(entry)


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _scalar(value: Scalar) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        if value == int(value) and abs(value) < 1e15:
            return str(int(value))
        return str(_REPRESENTER.represent_float(float(value)).value)
    tag = _RESOLVER.resolve(yaml.ScalarNode, value, (True, False))  # type: ignore[no-untyped-call]
    if _WORD.fullmatch(value) and tag == _RESOLVER.DEFAULT_SCALAR_TAG:
        return value
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=2**30).strip()


def _probabilities(likelihood: FloatArray, is_terse: bool = False) -> list[str]:
    """Each row rounded, with no zero, so that it still sums to exactly 1.

    Those of modes or of many bins are most of a file, and nobody reads them, so they are terse.
    """
    decimals = 7 if likelihood.shape[1] > 64 else 3 if is_terse else 5
    units = np.maximum(np.rint(likelihood * 10**decimals), 1)
    units[np.arange(len(units)), units.argmax(axis=1)] += 10**decimals - units.sum(axis=1)
    rows = (
        _list(f"{cell:.{decimals}f}" for cell in row) for row in (units / 10**decimals).tolist()
    )
    return [row.replace("[0.", "[.").replace(", 0.", ",.") if is_terse else row for row in rows]
