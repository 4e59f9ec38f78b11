"""Reading a model's `sensors` list."""

import glob
from dataclasses import dataclass, replace
from typing import Any

from rmpis_ros import limits
from rmpis_ros.errors import quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model import likelihood
from rmpis_ros.model.detectors import check_arrays, read_detector
from rmpis_ros.model.formats import Format
from rmpis_ros.model.keys import DETECTOR_KEYS, SENSOR_KEYS
from rmpis_ros.model.matrix_files import MatrixFiles
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.ros_names import default_topic
from rmpis_ros.model.sensor import Emission, Geometry, HealthRules, Sensor, Source
from rmpis_ros.model.view_reader import read_view

_CLASS_KEYS = ("groups", "likelihood", "symbols", "bins", "accuracy", "field", "other", "empty")


class _Topics:
    """Catches sensors whose topics collide."""

    def __init__(self) -> None:
        self._users: dict[str, tuple[str, str, bool]] = {}

    def claim(self, item: Value, key: str, topic: str, type_name: str, shared: bool) -> None:
        if topic not in self._users:
            self._users[topic] = item.key, type_name, shared
            return
        other, other_type, other_shared = self._users[topic]
        if other_type != type_name:
            raise item.error(
                f"{key} {quoted(topic)} has the type {other_type} in {other}; "
                "a topic has one type, so change either"
            )
        if not (shared or other_shared or other == item.key):
            raise item.error(f"its default topic {quoted(topic)} is that of {other}; set `topic`")


@dataclass(frozen=True)
class SensorReader:
    """Reads the sensors of one model, and adds to its `notices`."""

    classes: Choice
    modes: Modes
    defaults: Format
    files: MatrixFiles
    notices: list[str]

    def read(self, value: Value) -> tuple[Sensor, ...]:
        """Every sensor, checked alone and against the others."""
        items = value.items()
        most = min(limits.SENSORS, limits.SENSOR_PAIRS // len(self.modes) ** 2)
        if not items:
            raise value.error("the list is empty; declare at least one sensor")
        if len(items) > most:
            raise value.error(
                f"{len(items):,} sensors are more than the limit of {most:,} "
                f"for {len(self.modes)} {'classes' if self.modes.are_single else 'modes'}"
            )
        sensors: dict[str, Sensor] = {}
        topics = _Topics()
        for item in map(_named, items):
            sensor = self._sensor(item, topics)
            if sensor.name in sensors:
                raise item.error(f"the name {quoted(sensor.name)} is used twice; rename one sensor")
            sensors[sensor.name] = sensor
        return tuple(sensors.values())

    def _sensor(self, item: Value, topics: _Topics) -> Sensor:
        fields = item.fields(SENSOR_KEYS + DETECTOR_KEYS)
        tells_class = not fields["position_field"] or any(map(item.has, _CLASS_KEYS))
        has_groups = fields["groups"] is not None
        bins = fields["bins"] and likelihood.read_bins(fields["bins"])
        table = self._table(item, fields, bins) if tells_class else likelihood.blank(self.classes)
        fields.update(read_detector(item, fields, table), tells_class=tells_class)
        if not tells_class:
            fields["field"] = fields["position_field"]
        self.notices.extend(map(item.note, table.notices))
        if not table.likelihood.all():
            self.notices.append(
                item.note(f"a zero in its likelihood is floored to {likelihood.FLOOR:g}")
            )
        topic = fields["topic"] or default_topic(fields["name"])
        topics.claim(item, "topic", topic, fields["type"], shared=fields["topic"] is not None)
        for key, type_name in (
            ("enable_topic", "std_msgs/msg/Bool"),
            ("diagnostics_topic", "diagnostic_msgs/msg/DiagnosticArray"),
            ("camera_info_topic", "sensor_msgs/msg/CameraInfo"),
        ):
            if fields[key] is not None:
                topics.claim(item, key, fields[key], type_name, shared=True)

        rows = likelihood.floored(table.likelihood)
        if len(rows) < len(self.modes):
            rows = rows[self.modes.classes]
        own = [each.format(glob.escape(fields["name"])) for each in self.defaults.health]
        fields.update(
            is_given=fields["health"] is not None,
            symbols=table.symbols,
            columns=table.columns,
            likelihood=self.modes.mixed(rows),
            mode_likelihood=rows,
            has_groups=has_groups,
            bins=bins,
            topic=topic,
            view=read_view(fields["view"]),
            globs=(fields["health"],) if fields["health"] else tuple(own),
        )
        sensor = Sensor(
            *(fields[key] for key in ("name", "cost", "platform")),
            *(_part(kind, fields) for kind in (Emission, Source, HealthRules, Geometry)),
        )
        check_arrays(item, sensor)
        return sensor

    def _table(
        self, item: Value, fields: dict[str, Any], bins: tuple[float, ...] | None
    ) -> likelihood.Table:
        if (fields["groups"] is None) == (fields["likelihood"] is None):
            raise item.error("give either `groups` or `likelihood`, to say what it tells apart")
        if fields["groups"] is not None:
            for key in ("symbols", "bins"):
                if fields[key] is not None:
                    raise fields[key].error(
                        "a `groups` sensor reports class names; remove this or use `likelihood`"
                    )
            return likelihood.from_groups(fields["groups"], fields["accuracy"], self.classes)
        if item.has("accuracy"):
            raise item.error("`accuracy` goes with `groups`, not `likelihood`; remove it")
        rows, symbols = fields["likelihood"], None
        if fields["symbols"] is not None:
            symbols = fields["symbols"].names(limits.SYMBOLS)
        if rows.is_scalar:
            table = self.files.read(
                rows, lambda matrix: likelihood.from_matrix(matrix, symbols, bins, self.classes)
            )
            _check_bins(fields, bins, table.symbols)
            return table
        if symbols is None:
            if bins is None:
                raise item.error(
                    "`likelihood` needs `symbols` or `bins` to name its columns; add one"
                )
            symbols = likelihood.bin_names(bins)
        _check_bins(fields, bins, symbols)
        return likelihood.from_rows(rows, symbols, self.classes, self.modes)


def _part(kind: Any, fields: dict[str, Any]) -> Any:
    """One part of a sensor, from the fields that are its own."""
    return kind(**{name: fields[name] for name in kind.__dataclass_fields__})


def _named(item: Value) -> Value:
    """The same place, with the sensor's name in its key: easier to find than an index."""
    name = item.entries().get("name")
    if name is None or not name.is_scalar or not name.node.content:
        return item
    return replace(item, key=f"sensors[{name.node.content}]")


def _check_bins(
    fields: dict[str, Any], bins: tuple[float, ...] | None, symbols: tuple[str, ...]
) -> None:
    if bins is not None and len(symbols) != len(bins) + 1:
        raise fields["bins"].error(
            f"{len(bins)} edges make {len(bins) + 1} bins, but there are {len(symbols)} symbols; "
            "give one edge fewer than symbols"
        )
