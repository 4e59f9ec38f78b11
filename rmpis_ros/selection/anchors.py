"""Keeping a sensor with positions through the worst loss, since bearings begin no track.

A set is allowed only if, wherever its bearings look, it has such *anchors* on one more platform
than may be lost, or on as many as there are and the budget affords. Mostly the best set has them
anyway. If it lacks them somewhere, each least choice of anchors for that place is required in
turn, and then the bearings that look there are left out. Every allowed set is of one of those
kinds, so the best of them is the optimum.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice

from rmpis_ros.selection.problem import Need, Problem, Solution, indices
from rmpis_ros.selection.repair import repair as repair_freely

Solver = Callable[[Problem, float], Solution]
"""Solves a problem without regard to its needs, with a share of the limits."""

_Wants = Mapping[Need, int]
"""On how many platforms each need must have anchors."""

_MOST_CHOICES, _MOST_TRIED = 40, 2000
_FIRST_SHARE = 0.5
_LEAST_SHARE = 1e-3  # of the limits, from which a problem is repaired and not parted further


def anchored(problem: Problem, solve: Solver) -> Solution:
    """The best allowed set."""
    if not problem.needs:
        return solve(problem, 1.0)
    best = _best(problem, _wants(problem), solve, 1.0)
    if best is None:  # the required bearings need more anchors than the budget has room for
        scored = solve(replace(problem, usable=frozenset(repair(problem))), _LEAST_SHARE)
        best = replace(scored, lower_bound=0.0, optimal=False)
    return replace(best, selected=_filled(problem, best.selected))


def repair(problem: Problem) -> tuple[int, ...]:
    """A quick allowed set, close to the current one."""
    if not problem.needs:
        return repair_freely(problem)
    return _filled(problem, _repaired(problem, _wants(problem)))


def is_allowed(problem: Problem, selected: Collection[int]) -> bool:
    """Whether a set has the anchors that it must."""
    return _unmet(problem, _wants(problem), selected) is None


def _wants(problem: Problem) -> _Wants:
    required = problem.required.tolist()
    return {x: problem.anchoring(x, [*required, *_first_choice(problem, x)]) for x in problem.needs}


def _unmet(problem: Problem, wants: _Wants, selected: Collection[int]) -> Need | None:
    binding = (need for need in wants if need.binds(selected))
    return next((x for x in binding if problem.anchoring(x, selected) < wants[x]), None)


def _repaired(problem: Problem, wants: _Wants) -> tuple[int, ...]:
    """Meet the need that every set has, and then each that the repair brings."""
    open_wants = dict(wants)
    need = _unmet(problem, {x: n for x, n in wants.items() if x.bearings is None}, ())
    while True:
        if need is not None:
            problem = next(_parts(problem, need, open_wants.pop(need)), problem)
        selected = repair_freely(problem)
        if (need := _unmet(problem, open_wants, selected)) is None:
            return selected


def _filled(problem: Problem, selected: tuple[int, ...]) -> tuple[int, ...]:
    """Anchors that tell no class lower no penalty, but are worth whatever budget is left."""
    for each in sorted(problem.needs[-1].anchors & problem.usable - set(selected)):
        if (
            not problem.confusion.informative[each]
            and problem.spare(indices([*selected, each])) >= 0
        ):
            selected = tuple(sorted([*selected, each]))
    return selected


def _best(problem: Problem, wants: _Wants, solve: Solver, share: float) -> Solution | None:
    """None if no set of this problem is allowed."""
    required = problem.required.tolist()
    is_open = any(
        problem.anchoring(x, required) < n and x.binds(problem.usable) for x, n in wants.items()
    )
    free = solve(problem, share * _FIRST_SHARE if is_open else share)
    if (need := _unmet(problem, wants, free.selected)) is None:
        return free
    parts = list(islice(_parts(problem, need, wants[need]), _MOST_CHOICES + 2))
    is_whole = len(parts) <= _MOST_CHOICES + 1 and not _is_vast(problem, need, wants[need])
    if share < _LEAST_SHARE:
        parts, is_whole = parts[:1], is_whole and len(parts) < 2
    share *= (1 - _FIRST_SHARE) / max(len(parts), 1)
    found = [x for part in parts if (x := _best(part, wants, solve, share))]
    if not found:
        return None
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


def _parts(problem: Problem, need: Need, wanted: int) -> Iterator[Problem]:
    """Problems whose sets all meet a need, or do not have it. The likeliest comes first."""
    required, first = problem.required.tolist(), _first_choice(problem, need)
    missing = wanted - problem.anchoring(need, required)
    others = islice(combinations(_offered(problem, need), missing), _MOST_TRIED)
    for choice in (first[:missing], *(x for x in others if set(x) != set(first[:missing]))):
        chosen = [*required, *choice]
        if problem.anchoring(need, chosen) == wanted and problem.spare(indices(chosen)) >= 0:
            yield replace(problem, require=problem.require.union(choice))
    if need.bearings is not None and not need.binds(required):
        yield replace(problem, usable=problem.usable - need.bearings)


def _is_vast(problem: Problem, need: Need, wanted: int) -> bool:
    missing = wanted - problem.anchoring(need, problem.required.tolist())
    return math.comb(len(_offered(problem, need)), missing) > _MOST_TRIED


def _offered(problem: Problem, need: Need) -> list[int]:
    """The anchors on platforms that have no required one: the active first, then the cheap."""
    platforms, costs = problem.confusion.platforms, problem.confusion.costs
    held = {platforms[each] for each in need.anchors.intersection(problem.required.tolist())}
    offered = need.anchors.intersection(problem.optional.tolist())
    return sorted(
        (each for each in offered if platforms[each] not in held),
        key=lambda each: (each not in problem.current, costs[each], each),
    )


def _first_choice(problem: Problem, need: Need) -> tuple[int, ...]:
    """As many anchors as are wanted and affordable, and if it can be, those that are active."""
    offered = _offered(problem, need)
    cheap = sorted(offered, key=problem.confusion.costs.__getitem__)
    return max((tuple(_taken(problem, need, order)) for order in (offered, cheap)), key=len)


def _taken(problem: Problem, need: Need, order: list[int]) -> Iterator[int]:
    chosen = problem.required.tolist()
    for each in order:
        more = [*chosen, each]
        if (
            problem.anchoring(need, more) > problem.anchoring(need, chosen)
            and problem.spare(indices(more)) >= 0
        ):
            chosen = more
            yield each
