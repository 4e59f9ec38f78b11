"""The truth from a topic of the bag: a class, or objects with their classes and places."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rmpis_ros.datasets.bags.detector_fields import shape_of
from rmpis_ros.datasets.bags.fields import fields_of
from rmpis_ros.datasets.bags.object_keys import Keys, object_keys
from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.bags.truth import Truth
from rmpis_ros.datasets.patterns import plain_name
from rmpis_ros.datasets.screening import COMMAND, SETTING
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.model.field_check import slot_at
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.simulation.truth import read_truth
from rmpis_ros.sources.ids import track_name
from rmpis_ros.sources.routes import DIAGNOSTIC_ARRAY


class LabelTopic:
    """It is read as a sensor is, unless it is a DiagnosticArray as the simulator sends."""

    def __init__(self, text: str, topics: Mapping[str, Topic]) -> None:
        """`text` is a topic, perhaps with a field after it."""
        found = [x for x in topics if f"{plain_name(text)}/".startswith(f"{plain_name(x)}/")]
        if not found:
            raise InputError(f"--label: {unknown('topic', text, topics)}")
        self.topic = topic = topics[max(found, key=len)]
        if topic.decoder is None or not topic.samples:
            raise InputError(f"--label: {topic.name} has no message that can be read as a label")
        self.keys: Keys | None = None
        """Those of a sensor that reads it."""
        if topic.type == DIAGNOSTIC_ARRAY:
            objects = [each for sample in topic.samples for each in read_truth(sample).items()]
            self.is_scene = all(name == DEFAULT_TRACK and x.place is None for name, x in objects)
            return
        path = text.strip("/")[len(topic.name) :].replace("/", ".")
        slots_of = topic.decoder.slots_of
        self.keys = {"topic": topic.name, "type": topic.type}
        shape = shape_of(topic.type, slots_of)
        if shape is not None and shape.class_field:
            self.keys |= object_keys(topic, shape._replace(bearing=None), {}, lambda notice: None)
            if "[]" in shape.class_field.partition("[]")[2] or not shape.is_list:
                self.keys |= {"score_field": shape.score} if shape.score else {}
            path = path or shape.class_field
        fields = fields_of("", topic.type, topic.samples[0], slots_of)
        plain = [each.path for each in fields if each.unfit in ("", COMMAND, SETTING)]
        if not path and len(plain) != 1:
            example = f"{topic.name}.{plain[0] if plain else 'FIELD'}"
            raise InputError(f"--label: say which field has the class, as in {quoted(example)}")
        slot_at(topic.type, FieldPath.parse(path or plain[0]), slots_of)
        self.keys["field"] = path or plain[0]
        self.is_scene = not self.keys.keys() & {"track_field", "position_field"}

    def hear(self, truth: Truth, leg: Leg, time: float, message: Any) -> None:
        """With the truth and the bag given, a tap on a DiagnosticArray."""
        truth.hear(leg.offset + time, leg.number, read_truth(message), is_whole=True)

    def tell(self, truth: Truth, trace: Trace, leg: Leg) -> None:
        """Pass on what was recorded of it during a leg."""
        first, texts = int(trace.times.searchsorted(leg.offset - 1)), list(trace.texts)
        names, sensor = list(trace.id_numbers), trace.sensor
        scans: dict[float, dict[str, tuple[str, complex | None]]] = {}
        for row in range(first, len(trace)):
            value, scan = trace.values[row], scans.setdefault(float(trace.times[row]), {})
            text = "" if np.isnan(value) else texts[int(value)] if texts else str(track_name(value))
            name = DEFAULT_TRACK if self.is_scene else f"object {row}"
            if sensor.source.track_field and trace.ids[row] >= 0:
                name = names[trace.ids[row]]
            scan[name] = (
                text,
                complex(trace.places[row, 0]) if sensor.geometry.position_field else None,
            )
        period = 1 / trace.rate
        for (time, scan), following in zip(scans.items(), [*list(scans)[1:], np.inf], strict=False):
            truth.hear(time, leg.number, scan, is_whole=sensor.lists_objects)
            if sensor.lists_objects and following > time + 1.5 * period:  # the next list was empty
                truth.hear(time + period, leg.number, {}, is_whole=True)
