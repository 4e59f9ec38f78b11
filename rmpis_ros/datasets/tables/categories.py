"""A column of names, with the spellings of each name merged."""

import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.dataset import Column
from rmpis_ros.errors import quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import fold, is_missing, not_a_number, read_number
from rmpis_ros.files.scalars import Choice
from rmpis_ros.files.table import Table
from rmpis_ros.files.vocabulary import Vocabulary

# A number, perhaps with a unit or an accountant's brackets.
_QUANTITY = re.compile(r"\W{0,2}\d+([.,]\d+)*(e[-+]?\d+)?\s?[^\d\s]{0,4}", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
_MOST_CODES = 20


class CategoryReader:
    """Collects one column, block by block."""

    def __init__(self, table: Table, column: int, declared: Sequence[str] = ()) -> None:
        """A name that a model has `declared` is one, even if it is `NA`."""
        self.name, self._declared = table.names[column], Choice(tuple(declared))
        self.vocabulary = Vocabulary(table, column)
        self._table = table
        self._column = column
        self._indices = array("i")
        self._present: list[bool] = []

    def add(self, block: Block) -> None:
        """Take in a block's cells."""
        self._keep(self.vocabulary.indices(block))

    def add_present(self, block: Block) -> IntArray:
        """Take in the cells that have a value, and return their rows."""
        indices = self.vocabulary.indices(block)
        new = self.vocabulary.texts[len(self._present) :]
        self._present += map(self._is_name, new)
        rows = np.flatnonzero(np.array(self._present)[indices])
        self._keep(indices[rows])
        return rows

    def add_numbers(self, numbers: FloatArray) -> None:
        """Take in rows that were read as numbers before the column proved to hold text."""
        cells = [f"{number:.15g}" for number in numbers.tolist()]
        self._keep(self.vocabulary.add(cells, np.zeros(len(cells), np.intp)))

    def refuse_broken_numbers(self) -> None:
        """Raise an error if these are measurements that some text has spoiled.

        A few whole numbers among words, as in `1, 2, many`, are categories.
        """
        texts, counts = self.vocabulary.texts, self._counts()
        present = [index for index, text in enumerate(texts) if not is_missing(text)]
        numbers = [read_number(text, self._table.mark) for text in texts]
        amounts = [i for i in present if numbers[i] is not None or _QUANTITY.fullmatch(texts[i])]
        if 2 * counts[amounts].sum() <= counts[present].sum():
            return
        index = next(index for index in present if numbers[index] is None)
        line, text = self.vocabulary.lines[index], texts[index]
        if len(amounts) > _MOST_CODES or any({".", ","} & set(fold(texts[i])) for i in amounts):
            raise self._table.error(
                line,
                self._column,
                f"{quoted(text)} {not_a_number(text)}; or name the column in --categorical "
                "or --ignore",
            )
        if any(numbers[index] is not None for index in present):
            self._notify(index, "is not a number, so the column is read as categories")

    def finish(self) -> Column:
        """The column. Its names are in natural order, each in its commonest spelling."""
        counts = self._counts()
        spellings = defaultdict(list)
        for index in np.argsort(-counts, kind="stable").tolist():
            if self._is_name(self.vocabulary.texts[index]):
                text = self.vocabulary.checked(index)
                spellings[self._declared.find(text) or fold(text)].append(index)
        merged = [spellings[name] for name in sorted(spellings, key=natural_order)]
        renumbered = np.full(len(counts), np.nan)
        for number, indices in enumerate(merged):
            renumbered[indices] = number
        self._mention([indices for indices in merged if len(indices) > 1])
        for name, (index, *_) in spellings.items():
            if name != name.rstrip(".,") and name.rstrip(".,") in spellings:
                self._notify(index, "is kept apart from the name without its last mark; a typo?")
        names = tuple(self._tidy(self.vocabulary.texts[indices[0]]) for indices in merged)
        return Column(renumbered[np.asarray(self._indices)], names)

    def _is_name(self, text: str) -> bool:
        return not is_missing(text) or self._declared.find(text) is not None

    def _keep(self, indices: IntArray) -> None:
        self._indices.frombytes(indices.astype(np.intc).tobytes())

    def _notify(self, index: int, message: str) -> None:
        line, text = self.vocabulary.lines[index], quoted(self.vocabulary.texts[index])
        self._table.notify(str(self._table.error(line, self._column, f"{text} {message}")))

    def _counts(self) -> IntArray:
        return np.bincount(np.asarray(self._indices), minlength=len(self.vocabulary.texts))

    def _tidy(self, text: str) -> str:
        if self._table.mark == "," and _DECIMAL_COMMA.fullmatch(text):
            return text.replace(",", ".")
        return unicodedata.normalize("NFC", text)

    def _mention(self, merged: list[list[int]]) -> None:
        if merged:
            usual, other = (quoted(self.vocabulary.texts[index]) for index in merged[0][:2])
            more = f", and {len(merged) - 1} more names are merged likewise" if merged[1:] else ""
            self._table.notify(
                f"{self._table.path}: column {quoted(self.name)}: {other} counts as {usual}{more}"
            )


def natural_order(name: str) -> tuple[float, str]:
    """Numbers by their size, and then words."""
    number = read_number(name, ".")
    return math.inf if number is None or math.isnan(number) else number, name


def in_order(column: Column, declared: Choice | None = None) -> Column:
    """With just the names that are used, in natural order, and the spellings of each made one."""
    names, codes = column.names or (), column.codes
    keys = [(declared and declared.find(name)) or fold(name) for name in names]
    spellings = {keys[each]: names[each] for each in np.unique(codes[codes >= 0])[::-1]}
    order = {key: number for number, key in enumerate(sorted(spellings, key=natural_order))}
    numbers = np.array([*(order.get(key, 0) for key in keys), np.nan])
    return Column(numbers[codes], tuple(spellings[key].strip() for key in order), column.scores)
