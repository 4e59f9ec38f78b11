"""Keeping a sensor with positions through the worst loss, since bearings begin no track.

A set is allowed only if it has such *anchors* on one more platform than may be lost, or on as many
as the budget affords. Mostly the best set has them anyway. If not, each least choice of anchors
is required in turn; every allowed set holds one of those, so the best of them is the optimum.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice

from rmpis_ros.selection.problem import Problem, Solution, indices
from rmpis_ros.selection.repair import repair as repair_freely

Solver = Callable[[Problem, float], Solution]
"""Solves a problem that has no anchors, with a share of the limits."""

_MOST_CHOICES, _MOST_TRIED = 40, 2000
_FIRST_SHARE = 0.5


def anchored(problem: Problem, solve: Solver) -> Solution:
    """The best allowed set."""
    if not problem.anchors:
        return solve(problem, 1.0)
    best = _best(problem, solve)
    return replace(best, selected=_filled(problem, best.selected))


def repair(problem: Problem) -> tuple[int, ...]:
    """A quick allowed set, close to the current one."""
    if not problem.anchors:
        return repair_freely(problem)
    return _filled(problem, repair_freely(_requiring(problem, _first_choice(problem))))


def _filled(problem: Problem, selected: tuple[int, ...]) -> tuple[int, ...]:
    """Anchors that tell no class lower no penalty, but are worth whatever budget is left."""
    for each in sorted(problem.anchors & problem.usable - set(selected)):
        if (
            not problem.confusion.informative[each]
            and problem.spare(indices([*selected, each])) >= 0
        ):
            selected = tuple(sorted([*selected, each]))
    return selected


def _best(problem: Problem, solve: Solver) -> Solution:
    first = _first_choice(problem)
    if not first:
        return solve(problem, 1.0)
    free = solve(problem, _FIRST_SHARE)
    if problem.anchoring(free.selected) >= problem.anchoring({*first, *problem.required.tolist()}):
        return free
    choices, is_whole = _choices(problem, first)
    found = [
        solve(_requiring(problem, each), (1 - _FIRST_SHARE) / len(choices)) for each in choices
    ]
    best = min(
        found,
        key=lambda each: (
            -each.failures,
            float(f"{each.worst_penalty:.9g}"),
            float(f"{each.nominal_penalty:.9g}"),
            len(problem.current.symmetric_difference(each.selected)),
        ),
    )
    bound = min(each.lower_bound for each in found if each.failures == best.failures)
    if not is_whole:
        bound = min(free.lower_bound, bound) if free.failures == best.failures else 0.0
    return replace(
        best,
        lower_bound=bound,
        optimal=best.optimal and bound >= best.worst_penalty * (1 - 1e-9),
        seconds=free.seconds + sum(each.seconds for each in found),
    )


def _requiring(problem: Problem, sensors: tuple[int, ...]) -> Problem:
    return replace(problem, require=problem.require.union(sensors))


def _offered(problem: Problem) -> list[int]:
    """The anchors on platforms that have no required one: the active first, then the cheap."""
    platforms, costs = problem.confusion.platforms, problem.confusion.costs
    held = {platforms[each] for each in problem.anchors.intersection(problem.required.tolist())}
    offered = problem.anchors.intersection(problem.optional.tolist())
    return sorted(
        (each for each in offered if platforms[each] not in held),
        key=lambda each: (each not in problem.current, costs[each], each),
    )


def _first_choice(problem: Problem) -> tuple[int, ...]:
    """As many anchors as are wanted and affordable, and if it can be, those that are active."""
    offered = _offered(problem)
    cheap = sorted(offered, key=problem.confusion.costs.__getitem__)
    return max((tuple(_taken(problem, order)) for order in (offered, cheap)), key=len)


def _taken(problem: Problem, order: list[int]) -> Iterator[int]:
    chosen = problem.required.tolist()
    for each in order:
        more = [*chosen, each]
        if (
            problem.anchoring(more) > problem.anchoring(chosen)
            and problem.spare(indices(more)) >= 0
        ):
            chosen = more
            yield each


def _choices(problem: Problem, first: tuple[int, ...]) -> tuple[list[tuple[int, ...]], bool]:
    """Choices as large as the first, and whether they are all that there are."""
    required = problem.required.tolist()
    wanted = problem.anchoring([*required, *first])
    tried = list(islice(combinations(_offered(problem), len(first)), _MOST_TRIED))
    others = [
        each
        for each in tried
        if set(each) != set(first)
        and problem.anchoring([*required, *each]) == wanted
        and problem.spare(indices([*required, *each])) >= 0
    ]
    return [first, *others[:_MOST_CHOICES]], len(others) <= _MOST_CHOICES and len(
        tried
    ) < _MOST_TRIED
