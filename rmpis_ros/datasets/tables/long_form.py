"""A table with a row for each reading, as one with a column for each sensor."""

from collections import Counter
from collections.abc import Collection, Iterator

from rmpis_ros import limits
from rmpis_ros.datasets.dataset import check_size
from rmpis_ros.datasets.screening import has_clock_name
from rmpis_ros.datasets.times import read_moment
from rmpis_ros.errors import quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import fold
from rmpis_ros.files.notices import listed
from rmpis_ros.files.table import Table

_KEYS = ("sensor", "topic", "signal", "variable", "channel", "parameter", "metric", "field", "name")
_VALUES = ("value", "reading", "data", "val", "measurement")
_UNITS = ("unit", "units", "")
_BLOCK = 10_000  # rows


def widen(
    table: Table, taken: Collection[int | None], ignored: Collection[int | None], time: int | None
) -> None:
    """Do so if the columns that are neither `taken` nor `ignored` only name a sensor and its value.

    Readings share a row if they agree in all those that are taken, and in their time.
    """
    used = {*taken, *ignored}
    names = {c: fold(x).strip("_") for c, x in enumerate(table.names) if c not in used}
    clocks = [c for c, name in names.items() if c == time or has_clock_name(name)]
    free = {name: c for c, name in names.items() if c not in clocks and name not in _UNITS}
    key, value = (next((free[x] for x in some if x in free), None) for some in (_KEYS, _VALUES))
    if key is None or value is None:
        return
    if others := [table.names[c] for c in free.values() if c not in (key, value)]:
        table.notify(
            f"if each row is one reading, of the sensor that {quoted(table.names[key])} names, "
            f"--ignore {listed(others)}; as it is, each column is read as a sensor"
        )
        return
    kept = [c for c in range(len(table.names)) if c in taken or c in clocks]
    sensors: dict[str, int] = {}
    spellings: dict[str, str] = {}
    rows: dict[tuple[tuple[str, ...], int], tuple[int, dict[int, str]]] = {}
    seen: Counter[tuple[tuple[str, ...], int]] = Counter()
    turns, last = 0, -1
    for block in table.blocks():
        for index, line in enumerate(block.lines.tolist()):
            cells = block.row(index)
            shared = tuple(cells[c] for c in kept)
            name = spellings.setdefault(fold(cells[key]), cells[key])
            sensor = sensors.setdefault(name, len(sensors))
            if sensor == limits.SENSORS:
                raise table.error(line, key, f"more than the limit of {limits.SENSORS:,} sensors")
            rows.setdefault((shared, seen[shared, sensor]), (line, {}))[1][sensor] = cells[value]
            seen[shared, sensor] += 1
            turns, last = turns + (sensor != last), sensor
        check_size(table.path, len(rows) * len(sensors))
    order = list(rows)
    # Where all of one sensor comes before all of the next, and their times differ.
    if (
        clocks
        and turns == len(sensors)
        and len(order) > max(Counter(x for _, x in seen.elements()).values())
    ):
        column = kept.index(time if time in clocks else clocks[0])
        moments = {x: read_moment(x[0][column], table.mark) for x in order}
        times = {x: moment.elapsed if moment else 0.0 for x, moment in moments.items()}
        order.sort(key=times.__getitem__)

    # Ignored columns stay, blank, since the reader checks that they exist.
    columns = [*sensors, *(table.names[c] for c in set(ignored) - set(kept) if c is not None)]

    def blocks() -> Iterator[Block]:
        for start in range(0, len(order), _BLOCK):
            some = [(x[0], *rows[x]) for x in order[start : start + _BLOCK]]
            cells = [[*x, *(own.get(i, "") for i in range(len(columns)))] for x, _, own in some]
            yield Block.of_rows(cells, [line for _, line, _ in some])

    table.recast([*(table.names[c] for c in kept), *columns], blocks())
