"""A status board for RViz and Foxglove: a lamp for each sensor, and bars for each track.

The board lies flat at the frame's origin, to be seen from above. A track that has a position is
drawn there instead, and the views about the robot. Markers have no stamp, which tells a viewer to
use the latest transform.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from geometry_msgs.msg import Point, Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from rmpis_ros.diagnostics.track_status import doubt
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.engine.snapshot import SensorState, Snapshot
from rmpis_ros.errors import printable
from rmpis_ros.events import OK, STALE, WARN, Classification
from rmpis_ros.model import plan

_Colour = tuple[float, float, float]
_ACTIVE, _STANDBY, _FAILED, _DOUBTFUL = (
    (0.1, 0.75, 0.3),
    (0.5, 0.5, 0.55),
    (0.9, 0.2, 0.15),
    (0.95, 0.7, 0.1),
)
_TEXT, _BAR = (0.95, 0.95, 0.95), (0.25, 0.55, 0.9)

_ROWS = 25  # to a column
_COLUMN = 14.0  # metres; a row is 1 m
_BARS = 3  # classes shown for a track
_BAR_LENGTH = 4.0
_SPACE, _TEXT_HEIGHT = 0.2, 0.55  # RViz takes a text's scale in x and z as these


def draw(state: Snapshot, tracks: Sequence[Classification], frame: str) -> Any:
    """The whole board, which replaces the last one."""
    markers = [Marker(action=Marker.DELETEALL), *_sensors(state.sensors)]
    pins: list[Any] = []
    for index, track in enumerate(each for each in tracks if each.position is None):
        markers += _track(index, track)
    for index, track in enumerate(tracks):
        if track.position is not None:
            pins += _pin(index, track, track.position, state.model.nearby / 5)
    views = list(_views(state))
    about = state.model.base_frame if state.model.frame else state.frame or frame
    for some, where in ((markers, frame), (pins, state.frame or frame), (views, about)):
        header = Header(frame_id=where)
        for marker in some:
            marker.header = header
    return MarkerArray(markers=markers + pins + views)


def _views(state: Snapshot) -> Iterator[Any]:
    """The edge of each view, and of what is uncovered."""
    model, (active, _) = state.model, state.coverage
    outlines = [
        (x.outline, _ACTIVE if x.is_active else _STANDBY) for x in plan.wedges(model, active)
    ]
    outlines += [(each, _FAILED) for each in plan.holes(model, active) if model.has_views]
    for index, (points, colour) in enumerate(outlines):
        width = plan.reach(model) / (400 if colour == _STANDBY else 150)
        marker = _marker("views", index, Marker.LINE_STRIP, (0, 0), (width, 0, 0), colour)
        marker.points = [Point(x=each.real, y=each.imag) for each in points]
        yield marker


def _pin(index: int, track: Classification, at: tuple[float, float], size: float) -> Iterator[Any]:
    """A ball as wide as two errors of position, and the track's heading beside it."""
    colour = {OK: _BAR, WARN: _DOUBTFUL, STALE: _STANDBY}[track.level]
    yield _marker("places", index, Marker.SPHERE, at, (2 * size, 2 * size, 2 * size), colour)
    yield _text("place_names", index, (at[0], at[1] + 2.5 * size), _heading(track), 3 * size)


def _heading(track: Classification) -> str:
    if track.stale:
        return f"{track.track}: no evidence"
    said = track.label if track.level == OK else doubt(track)
    return f"{track.track}: {said} (max penalty {track.max_penalty:.2g})"


def _sensors(sensors: Sequence[SensorState]) -> Iterator[Any]:
    """Columns that grow to the left of the origin."""
    for index, each in enumerate(sensors):
        column, row = divmod(index, _ROWS)
        x = -_COLUMN * (column + 1)
        colour, state = _appearance(each)
        yield _marker("sensors", index, Marker.SPHERE, (x, -row), (0.7, 0.7, 0.7), colour)
        yield _text(
            "sensor_names", index, (x + _COLUMN * 0.4, -row), f"{each.sensor.name}: {state}"
        )


def _appearance(health: SensorState) -> tuple[_Colour, str]:
    if not health.usable:
        return _DOUBTFUL if health.state is State.RECOVERING else _FAILED, health.state.value
    colour, role = (_ACTIVE, "active") if health.active else (_STANDBY, "standby")
    return colour, f"{role}, warn" if health.state is State.WARN else role


def _track(index: int, track: Classification) -> Iterator[Any]:
    """A heading and its bars, in columns that grow to the right of the origin."""
    height = _BARS + 2
    column, slot = divmod(index, _ROWS // height)
    x, y = _COLUMN * 1.5 * column, -slot * height
    yield _text("tracks", index, (x + _COLUMN / 2, y), _heading(track))
    likeliest = sorted(track.belief.items(), key=lambda item: -item[1])[:_BARS]
    for rank, (name, belief) in enumerate(likeliest):
        number, row = index * _BARS + rank, y - rank - 1
        length = max(belief, 0.01) * _BAR_LENGTH  # RViz objects to a scale of 0
        yield _marker(
            "beliefs", number, Marker.CUBE, (x + length / 2, row), (length, 0.6, 0.1), _BAR
        )
        yield _text("belief_names", number, (x + _BAR_LENGTH * 2, row), f"{name} {belief:.0%}")


def _text(group: str, number: int, centre: tuple[float, float], text: str, scale: float = 1) -> Any:
    size = _SPACE * scale, 0.0, _TEXT_HEIGHT * scale
    marker = _marker(group, number, Marker.TEXT_VIEW_FACING, centre, size, _TEXT)
    marker.text = printable(text)
    return marker


def _marker(
    group: str,
    number: int,
    shape: int,
    centre: tuple[float, float],
    size: tuple[float, float, float],
    colour: _Colour,
) -> Any:
    return Marker(
        ns=group,
        id=number,
        type=shape,
        pose=Pose(position=Point(x=float(centre[0]), y=float(centre[1]))),
        scale=Vector3(x=float(size[0]), y=float(size[1]), z=float(size[2])),
        color=ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0),
    )
