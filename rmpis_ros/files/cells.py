"""What the text of one cell means: a number, a name, or nothing."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from rmpis_ros.arrays import FloatArray

TOTALS = frozenset({"total", "totals", "grand total", "sum"})
"""What spreadsheets call a row or column of sums, folded."""

_MISSING = frozenset({"", "?", "na", "n/a", "nan", "null", "<na>", "\\n"})
_SPREADSHEET_ERROR = re.compile(r"#(n/a|nv|[a-z/0]+[!?])")
# Among names these may be real readings: a detector may well report `none`.
_NO_NUMBER = frozenset({"none", "-", "--", "\N{EN DASH}", "\N{EM DASH}", ".", "-nan", "missing"})

_PLAIN = re.compile(r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf|infinity)")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
FOR_FLOAT = {".": str.maketrans("_", "!"), ",": str.maketrans("_.,", "!!.")}
"""For each decimal mark: makes it a point, and spoils what `float` would misread."""

_WHOLE = re.compile(r"(-?\d+)[.,]0+")


def fold(text: str) -> str:
    """What is left of a name without its letter case, stray spaces, or the `.0` of `60.0`."""
    folded = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = _WHOLE.fullmatch(folded)
    return whole[1] if whole else folded


def is_missing(text: str) -> bool:
    """Whether this is how programs write that there is no value."""
    folded = fold(text)
    return folded in _MISSING or _SPREADSHEET_ERROR.fullmatch(folded) is not None


@lru_cache(maxsize=1024)
def read_number(text: str, mark: str) -> float | None:
    """The number that `text` spells, NaN for no value, or None for anything else.

    Either decimal mark will do, except in a number such as 1,234 that reads both ways: that one
    must have the file's own `mark`.
    """
    spelled = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip().lower()
    if _EITHER.fullmatch(spelled):
        return float(spelled.replace(",", ".")) if mark in spelled else None
    if _PLAIN.fullmatch(spelled):
        return float(spelled.replace(",", "."))
    if grouped := _GROUPED.fullmatch(spelled):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return math.nan if spelled in _NO_NUMBER or is_missing(spelled) else None


def read_numbers(cells: Sequence[str], mark: str) -> tuple[FloatArray, list[int]]:
    """What `read_number` makes of each cell, with NaN for text; and the places of that text.

    It is many times as fast, as it leaves the ordinary numbers to `float`.
    """
    spelled, joined = cells, "\0".join(cells)
    if mark == "," or "_" in joined:
        spelled = joined.translate(FOR_FLOAT[mark]).split("\0")
    floats = map(float, [cell or "nan" for cell in spelled])
    numbers: list[float] = []
    texts = []
    while len(numbers) < len(cells):
        try:
            numbers.extend(floats)
        except ValueError:  # those before the odd cell are kept, and `floats` goes on after it
            number = read_number(cells[len(numbers)].strip(), mark)
            if number is None:
                texts.append(len(numbers))
            numbers.append(math.nan if number is None else number)
    return np.array(numbers, float), texts


def reads_both_ways(text: str) -> bool:
    """Whether the mark in this number could part either its decimals or its thousands."""
    return _EITHER.fullmatch(text) is not None


def not_a_number(text: str) -> str:
    """Why `read_number` refuses `text`, with the remedy, to follow the text in a message."""
    if reads_both_ways(text):
        return "may have a decimal mark or a thousands separator; use one mark and no separators"
    return "is not a number; correct or empty the cell, or remove a row of units or totals"


def decimal_mark(cells: Iterable[str], separator: str) -> tuple[str, str | None]:
    """The decimal mark of a file with these cells, and a cell that leaves it in doubt, if any."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    for cell in cells:
        mark = "," if "," in cell else "."
        if reads_both_ways(cell):
            doubtful.setdefault(mark, cell)
        elif mark in cell and _PLAIN.fullmatch(cell.lower()):
            votes[mark] += 1
    if any(votes.values()):
        return max(votes, key=votes.__getitem__), None
    usual, other = (",", ".") if separator == ";" else (".", ",")
    if separator != "," and list(doubtful) == [other]:
        return other, doubtful[other]
    return usual, None
