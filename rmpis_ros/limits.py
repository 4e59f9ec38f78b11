"""Ceilings on input, far above real use. `docs/reference/limits.md` lists them."""

FILE_BYTES = 16 * 2**20
"""Size of a model, scenario, expectation or matrix file."""

YAML_DEPTH = 32
"""Levels of nesting in a YAML file."""

YAML_VALUES = 2_000_000
"""Values in a YAML file, with every alias counted as the values that it stands for."""

TEXT_LENGTH = 1024
"""Characters in a name or any other single value, in a file or a message."""

CLASSES = 256
"""Classes in a model."""

MODES = 512
"""Modes of all the classes together."""

SENSORS = 5000
"""Sensors in a model."""

SYMBOLS = 1024
"""Symbols of one sensor."""

ZONES = 2000
"""Zones into which the views cut the watch."""

SENSOR_PAIRS = 30_000_000
"""Sensors times zones times modes squared, which sets the memory that selection needs."""

TRACKS = 10_000
"""The highest `max_tracks`, and the readings taken from one message."""

FRAMES = 1000
"""Frames kept from /tf and /tf_static."""

STATUSES = 64
"""Diagnostic statuses followed for one sensor."""

FIELD_DEPTH = 16
"""Steps in a field path."""

LINE_LENGTH = 2**20
"""Characters in a line of a table."""

COLUMNS = 20_000
"""Columns in a table."""

TABLE_CELLS = 250_000_000
"""Cells that fitting or evaluation holds in memory."""

SPANS = 100_000
"""Spans in a logbook, once neighbours of one class are merged."""

BAG_BLOCK = 2**30
"""Bytes that one chunk or message of a bag may unpack to."""
