"""What each format of the model file means where the file is silent. They differ in no more."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rmpis_ros.files.document import Key
from rmpis_ros.model.keys import MODEL_KEYS, PLACE_KEYS
from rmpis_ros.model.types import DEFAULT_TRACK


@dataclass(frozen=True)
class Format:
    """The defaults of one format."""

    defaults: Mapping[str, object]
    """Those that differ from `MODEL_KEYS`."""
    health: tuple[str, ...]
    """The globs of a sensor that gives no `health`, with {} for its name."""
    empty_track: str | None
    """The track that an empty id means. With None, such a reading is dropped."""

    @property
    def keys(self) -> list[Key]:
        """The model's keys, with this format's defaults."""
        return [
            replace(key, default=self.defaults.get(key.name, key.default))
            for key in MODEL_KEYS + PLACE_KEYS
        ]


FORMATS = {
    1: Format({"normalize": True, "decision": "minimax"}, ("{}",), DEFAULT_TRACK),
    2: Format({}, ("{}", "{}: *"), None),
}
