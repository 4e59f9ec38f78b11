"""The selector's account of its own state, for the diagnostics topic."""

from typing import NamedTuple

from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.planning.adapter import most_weighty
from rmpis_ros.events import ERROR, OK, WARN
from rmpis_ros.files.notices import listed

_PAIRS_SHOWN = 5


class NodeState(NamedTuple):
    """What the node knows of itself, and the engine does not."""

    waiting_for_clock: bool = False
    overloaded: bool = False
    solver_restarts: int = 0
    mismatches: tuple[str, ...] = ()


class SelfReport(NamedTuple):
    """The content of a diagnostic status."""

    level: int
    message: str
    values: dict[str, str]


def figure(number: float) -> str:
    """A number as the value of a status, short enough to read."""
    return repr(float(f"{number:.7g}")) if isinstance(number, float) else str(number)


def self_report(engine: Engine, node: NodeState) -> SelfReport:
    """Describe the selection, the readings and each sensor. `docs/node.md` lists the keys."""
    model, planner, counts = engine.model, engine.planner, engine.counts
    sensors = list(zip(model.sensors, engine.health.sensors, counts.received, strict=True))
    check = engine.tracks.check
    unheard = dict.fromkeys(sensor.source.topic for sensor, _, received in sensors if not received)
    values = {
        "active": ",".join(engine.active),
        "reason": engine.reason,
        **_selection(engine),
        "solves": str(planner.solves),
        "planning": str(planner.next_job() is not None).lower(),
        "plans_ready": str(planner.plans_ready),
        "solver_restarts": str(node.solver_restarts),
        "received": str(sum(counts.received)),
        "used": str(counts.used),
        **{f"dropped/{cause.value}": str(count) for cause, count in counts.dropped.items()},
        "bad_transforms": str(engine.sighter.locator.frames.refused),
        "tracks_evicted": str(engine.tracks.evicted),
        "never_heard": ",".join(unheard),
        "discounted": ",".join(model.names(check.discounted if check else ())),
        "mismatches": ",".join(node.mismatches),
        **{f"health/{sensor.name}": health.state.value for sensor, health, _ in sensors},
    }
    concerns = _concerns(engine, node)
    level = ERROR if not engine.active else WARN if concerns else OK
    summary = f"{len(engine.active)} of {len(engine.health.usable)} usable sensors active"
    return SelfReport(level, "; ".join(concerns) or summary, values)


def _selection(engine: Engine) -> dict[str, str]:
    """The set's figures, which are empty for the moment between a repair and its solve."""
    solution, settled = engine.planner.solution, engine.planner.settled
    figures = ("worst_penalty", "nominal_penalty", "lower_bound", "failures")
    return {
        **{name: figure(getattr(solution, name)) if solution else "" for name in figures},
        "worst_attack": ",".join(engine.model.names(solution.worst_attack)) if solution else "",
        "optimal": str(settled and solution is not None and solution.optimal).lower(),
        "weights": _weights(engine),
        "solving": str(not settled).lower(),
    }


def _weights(engine: Engine) -> str:
    """Which weights on the pairs of classes the set's figures are for."""
    factors = engine.planner.emphasis
    if factors is None:
        return "prior"
    pairs = most_weighty(engine.model, factors, _PAIRS_SHOWN)
    return "beliefs: " + ",".join(f"{p}/{q} x{factor:.3g}" for p, q, factor in pairs)


def _concerns(engine: Engine, node: NodeState) -> list[str]:
    planner, solution = engine.planner, engine.planner.solution
    concerns = []
    if not engine.active:
        concerns.append("no sensor is active: none is both usable and within the budget")
    elif planner.survivable < planner.failures:
        concerns.append(
            f"degraded: can survive {planner.survivable} of {planner.failures} failures"
        )
    if engine.active and not planner.keeps_positions:
        is_gone = not any(
            engine.model.sensors[index].geometry.position_field for index in planner.active
        )
        state = "no active sensor gives" if is_gone else "a loss could leave no sensor with"
        concerns.append(f"{state} positions, and bearings begin no track")
    if node.mismatches:
        concerns.append(
            f"the model does not fit the traffic (see the log): {listed(node.mismatches)}"
        )
    if node.waiting_for_clock:
        concerns.append("waiting for /clock")
    elif engine.active and not any(engine.counts.received):
        concerns.append("no sensor has been heard")
    if node.overloaded:
        concerns.append("overloaded: messages come faster than they can be read")
    if planner.refusal:
        concerns.append(f"the solver refused: {planner.refusal}")
    if solution is not None and not solution.attack_exact:
        concerns.append("the worst attack is an estimate")
    for name in planner.settings.require:
        if name not in engine.active:
            concerns.append(f"the required sensor {name} is not usable")
    return concerns
