"""Which sensors are down, and the adversary's choice of victims."""

from collections.abc import Iterable
from dataclasses import replace

from rmpis_ros.model.types import Model
from rmpis_ros.selection.api import pose
from rmpis_ros.selection.solvers import assess
from rmpis_ros.simulation.scenario import Fault

_HIDING = ("spoof", "stuck", "jam", "flapping", "error", "silence")  # each hides those before it


class Faults:
    """The faults now in force, each known by a number."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._indices = {sensor.name: index for index, sensor in enumerate(model.sensors)}
        self._active: tuple[int, ...] = ()
        self._in_force: dict[int, Fault] = {}
        self._down: dict[str, Fault] = {}

    def of(self, sensor: str) -> Fault | None:
        """The fault that the sensor suffers. Of several, the one that hides the others counts."""
        return self._down.get(sensor)

    @property
    def kinds(self) -> dict[str, str]:
        """That of each sensor which suffers one."""
        return {sensor: fault.kind for sensor, fault in self._down.items()}

    def begin(self, number: int, fault: Fault) -> None:
        """Put a fault in force. An adversary that strikes again lets its last victims go."""
        if fault.adversary:
            fault = replace(
                fault, sensors=worst_victims(self._model, self._active, fault.adversary)
            )
        self._in_force[number] = fault
        self._review()

    def end(self, number: int) -> None:
        """Lift a fault."""
        self._in_force.pop(number, None)
        self._review()

    def set_active(self, sensors: Iterable[str]) -> bool:
        """Note the active set. Says whether an adversary was waiting for one, and has struck."""
        # A selector may run another model, whose sensors are nothing to us.
        self._active = tuple(sorted({self._indices[s] for s in sensors if s in self._indices}))
        waiting = [(number, fault) for number, fault in self._in_force.items() if not fault.sensors]
        for number, fault in waiting:
            self.begin(number, fault)
        return bool(waiting and self._active)

    def _review(self) -> None:
        faults = sorted(self._in_force.values(), key=lambda fault: _HIDING.index(fault.kind))
        self._down = {sensor: fault for fault in faults for sensor in fault.sensors}


def worst_victims(model: Model, active: tuple[int, ...], platforms: int) -> tuple[str, ...]:
    """Every sensor on the `platforms` platforms whose loss leaves `active` the worst penalty."""
    ids = model.platform_ids
    spanned = list(dict.fromkeys(ids[index] for index in active))
    attack: tuple[int, ...] = ()
    if len(spanned) > platforms:
        # The selector's budget may differ from the model's, and must not limit the attack.
        budget = sum(sensor.cost for sensor in model.sensors)
        problem = replace(pose(model), failures=platforms, budget=budget)
        attack = assess(problem, active).worst_attack
    # Where fewer losses already do the worst, it still takes its full count.
    hit = list(dict.fromkeys([*(ids[index] for index in attack), *spanned]))[:platforms]
    return model.names(index for index, platform in enumerate(ids) if platform in hit)
