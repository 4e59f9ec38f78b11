"""Several tables as one dataset."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.datasets.dataset import Column, Dataset, can_hold_out
from rmpis_ros.datasets.tables.categories import in_order
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.notices import Notify, listed

_SAME_RATE = 1.25


def concatenated(parts: Sequence[Dataset[Column]], notify: Notify) -> Dataset[Column]:
    """Each is a group, unless it has groups of its own. Time breaks between them."""
    first, names = parts[0], dict.fromkeys(name for each in parts for name in each.columns)
    for each in parts:
        if lacking := [name for name in names if name not in each.columns]:
            notify(f"{each.path}: it has no readings of {listed(lacking)}, which another table has")
        rates = each.timing.rate or 1.0, first.timing.rate or 1.0
        if max(rates) > _SAME_RATE * min(rates):
            notify(
                f"{each.path}: it has {rates[0]:g} rows a second, but is taken to have {rates[1]:g}"
            )
    truth = _column("the label", [Column(x.labels.astype(float), x.classes) for x in parts])
    blanks = [Column(np.full(len(each), np.nan)) for each in parts]
    columns = {
        name: _column(
            name, [x.columns.get(name, blank) for x, blank in zip(parts, blanks, strict=True)]
        )
        for name in names
    }
    groups = _numbered(parts, [each.groups for each in parts])
    timing = replace(first.timing, runs=_numbered(parts, [each.timing.runs for each in parts]))
    if not (is_whole := can_hold_out(groups, truth.codes)):
        notify("few classes are in more than one table, so tables are not held out whole")
    return Dataset(
        first.path, truth.names or (), truth.codes, columns, groups if is_whole else None, timing
    )


def _column(name: str, parts: Sequence[Column]) -> Column:
    if all(each.names is None for each in parts):
        return Column(np.concatenate([each.values for each in parts]))
    if any(each.names is None and each.is_read.any() for each in parts):
        raise InputError(
            f"{quoted(name)} holds numbers in one table and text in another; name it in "
            "--categorical or --ignore"
        )
    starts = np.cumsum([0, *(len(each.names or ()) for each in parts)])
    values = np.concatenate([x.values + start for x, start in zip(parts, starts, strict=False)])
    return in_order(Column(values, tuple(text for each in parts for text in each.names or ())))


def _numbered(parts: Sequence[Dataset[Column]], numbers: Sequence[IntArray | None]) -> IntArray:
    """Each part's numbers, made distinct from the others'."""
    own = [
        np.zeros(len(x), np.intp) if n is None else n + 1
        for x, n in zip(parts, numbers, strict=True)
    ]
    return np.concatenate([len(parts) * each + index for index, each in enumerate(own)])
