"""The selector's account of its own state, for the diagnostics topic."""

from collections.abc import Iterator
from typing import NamedTuple

from rmpis_ros.diagnostics.coverage import gaps, unseen_sectors
from rmpis_ros.diagnostics.track_status import figure
from rmpis_ros.engine.planning.adapter import most_weighty
from rmpis_ros.engine.planning.planner import PlanState
from rmpis_ros.engine.snapshot import Snapshot
from rmpis_ros.events import ERROR, OK, WARN
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import Model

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


def self_report(state: Snapshot, node: NodeState) -> SelfReport:
    """Describe the selection, the readings and each sensor. The manual lists the keys."""
    plan, sensors, (active, left) = state.plan, state.sensors, state.coverage
    unheard = dict.fromkeys(each.sensor.source.topic for each in sensors if not each.received)
    values = {
        "active": ",".join(state.active),
        "reason": state.reason,
        **_selection(state.model, plan),
        "uncovered": figure(state.model.uncovered(active)),
        "uncovered_after_attack": "" if left is None else figure(state.model.uncovered(left)),
        "uncovered_sectors": unseen_sectors(state.model, active),
        "uncovered_sectors_after_attack": "" if left is None else unseen_sectors(state.model, left),
        "solves": str(plan.solves),
        "planning": str(plan.planning).lower(),
        "plans_ready": str(plan.plans_ready),
        "solver_restarts": str(node.solver_restarts),
        "received": str(sum(each.received for each in sensors)),
        "used": str(state.used),
        **{f"dropped/{cause}": str(count) for cause, count in state.dropped.items()},
        "bad_transforms": str(state.intake.locator.frames.refused),
        "tracks_evicted": str(state.tracks_evicted),
        "never_heard": ",".join(unheard),
        "discounted": ",".join(each.sensor.name for each in sensors if each.discounted),
        "mismatches": ",".join(node.mismatches),
        **{f"health/{each.sensor.name}": each.state.value for each in sensors},
    }
    concerns = _concerns(state, node)
    level = ERROR if not state.active else WARN if concerns else OK
    summary = f"{len(state.active)} of {sum(each.usable for each in sensors)} usable sensors active"
    return SelfReport(level, "; ".join(concerns) or summary, values)


def _selection(model: Model, plan: PlanState) -> dict[str, str]:
    """The set's figures, which are empty for the moment between a repair and its solve."""
    solution, figures = (
        plan.solution,
        ("worst_penalty", "nominal_penalty", "lower_bound", "failures"),
    )
    return {
        **{name: figure(getattr(solution, name)) if solution else "" for name in figures},
        "worst_attack": ",".join(model.names(solution.worst_attack)) if solution else "",
        "optimal": str(plan.settled and solution is not None and solution.optimal).lower(),
        "weights": _weights(model, plan),
        "solving": str(not plan.settled).lower(),
    }


def _weights(model: Model, plan: PlanState) -> str:
    """Which weights on the pairs of classes the set's figures are for."""
    if plan.emphasis is None:
        return "prior"
    pairs = most_weighty(model, plan.emphasis, _PAIRS_SHOWN)
    return "beliefs: " + ",".join(f"{p}/{q} x{factor:.3g}" for p, q, factor in pairs)


def _concerns(state: Snapshot, node: NodeState) -> list[str]:
    plan, solution, active = state.plan, state.plan.solution, state.active
    concerns: list[str] = []
    if not active:
        concerns.append("no sensor is active: none is both usable and within the budget")
    elif plan.survivable < plan.failures:
        concerns.append(f"degraded: can survive {plan.survivable} of {plan.failures} failures")
    concerns += _blind_spots(state) if active else ()
    if node.mismatches:
        concerns.append(
            f"the model does not fit the traffic (see the log): {listed(node.mismatches)}"
        )
    if node.waiting_for_clock:
        concerns.append("waiting for /clock")
    elif active and not any(each.received for each in state.sensors):
        concerns.append("no sensor has been heard")
    if node.overloaded:
        concerns.append("overloaded: messages come faster than they can be read")
    if plan.refusal:
        concerns.append(f"the solver refused: {plan.refusal}")
    if solution is not None and not solution.attack_exact:
        concerns.append("the worst loss is an estimate")
    for name in plan.settings.require:
        if name not in active:
            concerns.append(f"the required sensor {name} is not usable")
    return concerns


def _blind_spots(state: Snapshot) -> Iterator[str]:
    model, (active, _) = state.model, state.coverage
    if model.uncovered(active):
        yield f"no class is read in {gaps(model, active)}"
    if not state.plan.keeps_positions:
        is_gone = not any(model.sensors[each].geometry.position_field for each in active)
        lack = "no active sensor gives" if is_gone else "a loss could leave no sensor with"
        yield f"{lack} positions, and bearings begin no track{' where they look' * model.has_views}"
