"""One draw of readings in every form that they can take, beside what they are known to mean.

Each reading's symbol is drawn first, and then one of its spellings. So the right result owes
nothing to the code that reads them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from support.models import write_model
from support.tables import write_rows

CLASSES = ["buoy", "boat", "water"]
PENALTIES = np.array([[0, 1, 4], [3, 0, 9], [1, 2, 0]])
RATE, ROWS, SPAN = 4, 72, 12
LATE = 5.0  # seconds, by which a stamp falls behind
_SETTLING = 10  # rows, in which `max_age` learns the usual lag
_WORTH = {0.3: 0.25, 0.7: 1.0}
_MARKER = "visualization_msgs/msg/Marker"


def _float32(number):
    return float(np.float32(number))


# For each sensor its keys, and the spellings of each symbol. The last are of no symbol.
SENSORS = {
    "ranger": (
        {"type": "sensor_msgs/msg/Range", "field": "range", "bins": [0.7, 2.5], "max_age": 1},
        [[0.25, -math.inf], [_float32(0.7), 1.5], [2.5, math.inf], [math.nan]],
    ),
    "scanner": (
        {"type": "sensor_msgs/msg/LaserScan", "field": "ranges[0]", "bins": [1.3], "empty": 9},
        [[0.5], [_float32(1.3), None], [math.nan]],
    ),
    "camera": (
        {"symbols": ["hull", "none", "something"], "other": "something", "empty": "none"},
        [["hull", " HULL"], ["none", ""], ["something", "kayak", "7"], []],
    ),
    "words": ({"symbols": ["near", "far"]}, [["near", "Near"], ["far"], ["", "fog"]]),
    "code": (
        {"type": "std_msgs/msg/Int32", "symbols": ["1", "2", "rest"], "other": "rest"},
        [[1], [2], [3, 40], []],
    ),
    "switch": ({"type": "std_msgs/msg/Bool", "symbols": ["off", "on"]}, [[False], [True], []]),
    "detector": (
        {"type": _MARKER, "field": "text", "score_field": "color.a", "max_age": 1}
        | {"symbols": ["float", "ship"], "min_score": 0.3, "score_worth": _WORTH},
        [["float"], ["ship"], ["gull"]],
    ),
    "classifier": (
        {"type": f"{_MARKER}Array", "field": "markers[].text", "score_field": "markers[].color.a"}
        | {"symbols": ["float", "ship", "nothing"], "empty": "nothing"},
        [["float"], ["ship"], [None], []],
    ),
}
_SCORES = {
    "detector": [(0.2, 0.0), (0.3, 0.25), (0.7, 1.0), (0.9, 1.0), (math.nan, 0.0)],
    "classifier": [(0.0, 0.0), (0.25, 0.25), (0.5, 0.5), (1.0, 1.0)],
}
"""Each score, and what it is worth."""


class Reading(NamedTuple):
    row: int
    sensor: str
    value: Any
    """None is an empty array."""
    score: float | None
    is_late: bool
    symbol: int | None
    """None if it is no evidence."""
    worth: float

    @property
    def time(self):
        return self.row / RATE

    @property
    def fields(self):
        """Those of its message."""
        seconds, fraction = divmod(100 + self.time - LATE * self.is_late, 1)
        header = {"header": {"stamp": {"sec": int(seconds), "nanosec": int(fraction * 1e9)}}}
        marker = {"text": self.value, "color": {"a": self.score and _float32(self.score)}}
        return {
            "ranger": header | {"range": self.value},
            "scanner": {"ranges": [] if self.value is None else [self.value]},
            "detector": header | marker,
            "classifier": {"markers": [] if self.value is None else [marker]},
        }.get(self.sensor, {"data": self.value})

    @property
    def cell(self):
        """A table has no stamps, scores or empty messages, so it holds what those came to."""
        if self.is_late or not self.worth:
            return ""
        is_empty = self.value is None or self.value == ""
        return SENSORS[self.sensor][0].get("empty", "") if is_empty else self.value


class Draw:
    """A model, and a reading of most of its sensors in each row."""

    def __init__(self, seed, folder, switch_rate=0.4):
        self.folder, self.switch_rate = folder, switch_rate
        self._random = random = np.random.default_rng(seed)
        self.truth = np.tile(random.permutation(3), 2).repeat(SPAN)
        self.likelihoods = {
            name: random.dirichlet([12] * (len(spellings) - 1), 3)
            for name, (_, spellings) in SENSORS.items()
        }
        self.readings = [
            self._reading(row, name)
            for row in range(ROWS)
            for name in SENSORS
            if name == "switch" or row in (0, ROWS - 1) or (row + len(name)) % 13
        ]
        sensors = [
            {"name": name, "rate": RATE, "likelihood": self.likelihoods[name].tolist()} | keys
            for name, (keys, _) in SENSORS.items()
        ]
        self.model = write_model(
            folder, classes=CLASSES, penalties=PENALTIES.tolist(), normalize=False,
            decision="expected", plausible_ratio=0, budget=len(sensors), horizon=1,
            switch_rate=switch_rate, sensors=sensors,
        )  # fmt: skip

    def _reading(self, row, name):
        random, (keys, spellings) = self._random, SENSORS[name]
        symbol = random.choice(len(spellings) - 1, p=self.likelihoods[name][self.truth[row]])
        if spellings[-1] and random.random() < 0.15:
            symbol = -1
        value = spellings[symbol][random.integers(len(spellings[symbol]))]
        scores = [(None, 1.0)] if value is None else _SCORES.get(name, [(None, 1.0)])
        score, worth = scores[random.integers(len(scores))]
        is_late = "max_age" in keys and row > _SETTLING and row % 2 and random.random() < 0.4
        is_used = symbol >= 0 and worth and not is_late
        return Reading(row, name, value, score, is_late, symbol if is_used else None, worth)

    @property
    def used(self):
        return [each for each in self.readings if each.symbol is not None]

    def beliefs(self, in_time=True, scored=True):
        """After each row, by Bayes' rule. Unless it is `scored`, each reading counts in full."""
        evidence = np.ones((ROWS, 3))
        for each in self.used:
            likelihood = self.likelihoods[each.sensor][:, each.symbol]
            evidence[each.row] *= likelihood ** (each.worth if scored else 1)
        kept, beliefs = math.exp(-self.switch_rate / RATE) * in_time, [np.full(3, 1 / 3)]
        for row in evidence:
            belief = (kept * beliefs[-1] + (1 - kept) / 3) * row
            beliefs.append(belief / belief.sum())
        return np.array(beliefs[1:])

    def table(self):
        rows = [[row / RATE, CLASSES[true], *[""] * len(SENSORS)] for row, true in self._rows()]
        for each in self.readings:
            rows[each.row][2 + list(SENSORS).index(each.sensor)] = each.cell
        return write_rows(self.folder / "table.csv", [["time", "label", *SENSORS], *rows])

    def logbook(self):
        spans = [[row / RATE, "", CLASSES[true]] for row, true in self._rows() if not row % SPAN]
        return write_rows(self.folder / "logbook.csv", [["start", "end", "class"], *spans])

    def bag(self):
        from rmpis_ros.bags.encoding import Encoder
        from support.bags import write_bag

        types = {
            name: keys.get("type", "std_msgs/msg/String") for name, (keys, _) in SENSORS.items()
        }
        encoders = {name: Encoder(kind) for name, kind in types.items()}
        events = [
            (
                x.time,
                f"/sensors/{x.sensor}",
                (types[x.sensor], encoders[x.sensor].encode(x.fields, 0)),
            )
            for x in self.readings
        ]
        return write_bag(self.folder / "bag", events)

    def _rows(self):
        return enumerate(self.truth.tolist())


def labels(beliefs):
    """The cheapest for each belief."""
    return (beliefs @ PENALTIES).argmin(axis=1)
