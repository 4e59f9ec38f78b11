"""Labelled tables for tests, and the forms in which people save them."""

import codecs
import csv
import io

import numpy as np


def saved(rows, separator=",", newline="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
    return text.getvalue()


def write_rows(path, rows):
    path.write_text(saved(rows), encoding="utf-8")
    return path


def _with_decimal_commas(rows):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


def _padded(rows, *above):
    return [[*row, *[""] * (len(rows[0]) - len(row))] for row in above] + rows


FORMS = {
    "plain": lambda rows: saved(rows).encode(),
    "byte-order mark": lambda rows: saved(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: saved(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + saved(rows).encode("utf-16-be"),
    "utf-16 with no mark": lambda rows: saved(rows).encode("utf-16-le"),
    "crlf": lambda rows: saved(rows, newline="\r\n").encode(),
    "old mac line ends": lambda rows: saved(rows, newline="\r").encode(),
    "no last line end": lambda rows: saved(rows).rstrip().encode(),
    "semicolons": lambda rows: saved(rows, ";").encode(),
    "decimal commas": lambda rows: saved(_with_decimal_commas(rows), ";").encode(),
    "decimal commas in quotes": lambda rows: saved(_with_decimal_commas(rows)).encode(),
    "tabs and decimal commas": lambda rows: saved(_with_decimal_commas(rows), "\t").encode(),
    "all quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL).encode(),
    "stray spaces": lambda rows: saved([[f"  {cell} " for cell in row] for row in rows]).encode(),
    "title": lambda rows: ("Sea trial, day 2\n\n" + saved(rows)).encode(),
    "padded title": lambda rows: saved(_padded(rows, ["Sea trial"], [])).encode(),
    "export details": lambda rows: ("# Exported: today\n# By: logger\n" + saved(rows)).encode(),
    "separator line": lambda rows: ("sep=;\n" + saved(rows, ";")).encode(),
    "empty rows": lambda rows: (saved(rows[:2]) + "\n  \n" + saved(rows[2:]) + ",,,\n\n").encode(),
    "trailing separator": lambda rows: saved([[*row, ""] for row in rows]).encode(),
    "nul padding": lambda rows: saved(rows).encode() + b"\0" * 50,
}
"""Each turns rows into the bytes of a file that must read as the plain one does."""


def noisy_rows(count, seed, copies=1, run=25):
    """A header and rows. `heat` marks out the boat, `echo` the whale, and `noise` nothing.

    `heat` comes `copies` times over. The class is drawn afresh every `run` rows.
    """
    random = np.random.default_rng(seed)
    labels = random.integers(3, size=count // run + 1).repeat(run)[:count]
    heat = (random.normal(size=count) + 2 * (labels == 0)).round(2)
    echo = (random.normal(size=count) + 2 * (labels == 2)).round(2)
    noise = random.normal(size=count).round(2)
    header = ["heat", *(f"heat{copy}" for copy in range(2, copies + 1)), "echo", "noise", "kind"]
    names = np.array(["boat", "buoy", "whale"])[labels]
    columns = [*[heat] * copies, echo, noise, names]
    return [header, *map(list, zip(*(column.tolist() for column in columns), strict=True))]
