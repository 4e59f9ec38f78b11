"""A `Classification` as a status of `~/classification`, and back."""

from collections.abc import Iterable, Mapping
from typing import Any

from rmpis_ros.errors import InputError
from rmpis_ros.events import STALE, Classification
from rmpis_ros.sources.fields import member, plain

_BELIEF, _ID = "belief/", "id/"


def figure(number: float) -> str:
    """A number as the value of a status, short enough to read."""
    return repr(float(f"{number:.7g}")) if isinstance(number, float) else str(number)


def doubt(track: Classification) -> str:
    """In a few words, why its label cannot be acted on; empty if it can."""
    if track.stale:
        return "a guess"
    if track.unknown > 0.5:
        return "unknown"
    return f"disputed by {', '.join(track.accused)}" if track.accused else ""


def track_values(track: Classification) -> dict[str, str]:
    """All but the track's name, level and label, which the status has as fields."""
    values = {
        "max_penalty": figure(track.max_penalty),
        "worst_case": track.worst_case,
        "expected_penalty": figure(track.expected_penalty),
        "most_likely": track.most_likely,
        "minimax_label": track.minimax_label,
        "plausible": ",".join(track.plausible),
        "readings": str(track.readings),
        "age": "" if track.age is None else figure(round(track.age, 3)),
        "unknown": figure(track.unknown),
        "accused": ",".join(track.accused),
    }
    if track.position is not None:
        values |= {axis: f"{at:.3f}" for axis, at in zip("xy", track.position, strict=True)}
    values |= {_ID + sensor: text for sensor, text in track.ids.items()}
    return values | {_BELIEF + name: figure(belief) for name, belief in track.belief.items()}


def read_classification(status: Any) -> Classification:
    """The `Classification` in one status of `~/classification`, live or from a bag."""
    values = {member(x, "key"): member(x, "value") for x in member(status, "values", ())}
    try:
        belief = {name: float(text) for name, text in _under(_BELIEF, values).items()}
        return Classification(
            track=member(status, "name"),
            label=member(status, "message"),
            max_penalty=float(values["max_penalty"]),
            worst_case=values["worst_case"],
            expected_penalty=float(values["expected_penalty"]),
            most_likely=values["most_likely"],
            plausible=_listed(values["plausible"], belief),
            belief=belief,
            # Older selectors send none of what has a default.
            minimax_label=values.get("minimax_label", ""),
            readings=int(values.get("readings", 0)),
            age=float(values["age"]) if values.get("age") else None,
            stale=plain(member(status, "level")) == STALE,
            position=(float(values["x"]), float(values["y"])) if "x" in values else None,
            ids=_under(_ID, values),
            unknown=float(values.get("unknown", 0)),
            accused=tuple(filter(None, values.get("accused", "").split(","))),
        )
    except (KeyError, ValueError) as error:
        cause = f"it has no value {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"expected one element of `status` from a selector's ~/classification; {cause}"
        ) from None


def _under(prefix: str, values: Mapping[str, str]) -> dict[str, str]:
    return {key.removeprefix(prefix): x for key, x in values.items() if key.startswith(prefix)}


def _listed(text: str, names: Iterable[str]) -> tuple[str, ...]:
    """Those of the names that the text joins, in their order. A name may itself have a comma."""
    found, rest = [], f"{text},"
    for name in names:
        if rest.startswith(f"{name},"):
            found.append(name)
            rest = rest[len(name) + 1 :]
    return tuple(found)
