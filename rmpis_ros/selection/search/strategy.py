"""The `auto` and `exact` solvers: local search for good sets, and a tree search for the proof."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.selection.attack import worst_attack
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.incumbent import Incumbent, above, below
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.paper.greedy import robust_greedy, surrogate_greedy
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.repair import fill, repair
from rmpis_ros.selection.search.local_search import stay_close, walk
from rmpis_ros.selection.search.lower_bound import lower_bound
from rmpis_ros.selection.search.swaps import AttackGuide, CoverGuide
from rmpis_ros.selection.search.tree import FullSets, NearSets, searchable

_FEW_SETS = 5000  # up to here the tree search needs no help
_MANY_ATTACKS = 100_000
_SETS_WITH_VIEWS = 1e8  # up to here the walks soon have the best set, and their steps are dear
_TOO_MANY_SETS = 1e12  # past here a proof is a rare piece of luck


class Strategy(NamedTuple):
    """How a solver divides its work."""

    proving: float
    """The tree search's share."""
    proving_large: float
    """Its share when there are so many sets that it can hardly finish."""
    ties: float
    """The work allowed for tie-breaks, or as much as the proof took if that is more."""


AUTO = Strategy(proving=0.6, proving_large=0.1, ties=0.25)
EXACT = Strategy(proving=0.9, proving_large=0.6, ties=2.0)


def search(problem: Problem, effort: Effort, strategy: Strategy, beta: float) -> Incumbent:
    """The best set that the effort finds, with its lower bound."""
    count = len(problem.candidates)
    sets = math.comb(count, max(problem.sure_slots, min(problem.slots, count // 2)))
    seeds = _seeds(problem, effort, beta, with_paper=strategy is AUTO or sets > _FEW_SETS)
    best = Incumbent(problem, effort, next(seeds))
    with suppress(ExhaustedError):
        if problem.sure_slots == count:
            best.bound = best.worst  # the first seed has every sensor
        while best.beatable and (seed := next(seeds, None)) is not None:
            best.offer(seed)
        if best.beatable:
            best.bound = lower_bound(problem, problem.survivable, effort, quick=sets <= _FEW_SETS)
        if best.beatable:
            _lower_the_worst(best, sets, strategy)
        if best.proven:
            with effort.at_most(max(strategy.ties, effort.work)):
                _break_ties(best)
    return best


def _seeds(problem: Problem, effort: Effort, beta: float, with_paper: bool) -> Iterator[IntArray]:
    """The sets to start from: the current one repaired, and those of the paper's algorithms."""

    def each() -> Iterator[IntArray]:
        effort.work += 5e-4
        yield indices(repair(problem))
        if with_paper:
            yield _tidied(problem, surrogate_greedy(problem, effort))
            yield _tidied(problem, robust_greedy(problem, effort, beta))

    def estimate(seed: IntArray) -> float:
        return worst_attack(problem, seed, problem.survivable, effort, enough=0).penalty

    attacks = math.comb(len(problem.required) + problem.slots, problem.survivable)
    if problem.confusion.graded and attacks > _MANY_ATTACKS:
        # There may be time to prove one attack at most, so the most promising set goes first.
        return iter(sorted(each(), key=estimate))
    return each()


def _tidied(problem: Problem, selected: IntArray) -> IntArray:
    """The set without sensors that tell nothing, and with any room filled."""
    useful = {*problem.candidates.tolist(), *problem.required.tolist()}
    return fill(problem, indices(useful.intersection(selected.tolist())), problem.candidates)


def _lower_the_worst(best: Incumbent, sets: int, strategy: Strategy) -> None:
    """Share the work among the searches, in slices, until the worst penalty is proven."""
    problem, effort = best.problem, best.effort
    searches: dict[Iterator[None], float] = {}
    proving = strategy.proving_large if sets > _TOO_MANY_SETS else strategy.proving
    if len(problem.confusion.zones) > 1 and sets <= _SETS_WITH_VIEWS:
        proving = EXACT.proving
    if sets > _FEW_SETS or not searchable(problem):
        walking = 1 - proving
        if not problem.confusion.graded:
            searches[walk(best, CoverGuide(best), patience=400)] = 0.75 * walking
            walking *= 0.25
        searches[walk(best, AttackGuide(best), patience=25)] = walking
    # A good set makes the tree much smaller, so the walks get a head start.
    spent = dict.fromkeys(searches, 0.0)
    if searchable(problem):
        proof = _proof(best)
        searches[proof], spent[proof] = proving, min(0.05, 1e-5 * math.sqrt(min(sets, 1e9)))
    polished, next_polish = best.selected, effort.work + 0.01
    while best.beatable:
        turn = min(searches, key=lambda name: spent[name] / searches[name])
        before = effort.work
        if next(turn, "finished"):
            return  # only the proof ever finishes
        spent[turn] += effort.work - before
        if problem.current and best.selected is not polished and effort.work > next_polish:
            # A limit may end the search at any time, and needless changes must not remain.
            stay_close(best)
            polished, next_polish = best.selected, 1.5 * effort.work


def _proof(best: Incumbent) -> Iterator[None]:
    """Try every set that could have a lower worst penalty."""
    tree = FullSets(best.problem, _strongest_first(best), best.effort)
    cuts = tree.demand(best.problem.survivable, below(best.worst))
    cuts.learn(best.attack.evidence)
    complete = True
    for selected in tree.sets():
        if selected is not None:
            attack = best.offer(selected, ties=False)
            complete &= attack.exact or attack.penalty >= below(best.worst)
            if not best.beatable:
                return
            cuts.tighten(below(best.worst))
            if attack.penalty >= cuts.limit:
                cuts.learn(attack.evidence)
        yield
        cuts.tighten(below(best.worst))
    if complete:
        best.bound = max(best.bound, best.worst)


def _break_ties(best: Incumbent) -> None:
    """Among the sets with the least worst penalty, find the best by the other two measures."""
    problem, effort = best.problem, best.effort
    if problem.current:
        stay_close(best)
    if not searchable(problem):
        return
    if (
        problem.survivable
        and best.nominal > 0
        and below(best.nominal) > lower_bound(problem, 0, effort, quick=True)
    ):
        _lower_the_nominal(best, FullSets(problem, _strongest_first(best), effort))
    if best.changes:
        stay_close(best)
        _lower_the_changes(best, NearSets(problem, _strongest_first(best), effort))


def _lower_the_nominal(best: Incumbent, tree: FullSets) -> None:
    problem = best.problem
    worst = tree.demand(problem.survivable, above(best.worst))
    nominal = tree.demand(0, below(best.nominal))
    for selected in tree.sets():
        if selected is None:
            continue
        evidence = problem.confusion.evidence[selected].sum(axis=0)
        if problem.penalty(evidence) < nominal.limit:
            attack = best.offer(selected)
            if attack.penalty >= worst.limit:
                worst.learn(attack.evidence)
            if below(best.nominal) <= 0:
                return
            nominal.tighten(below(best.nominal))
        if problem.penalty(evidence) >= nominal.limit:
            nominal.learn(evidence)


def _lower_the_changes(best: Incumbent, tree: NearSets) -> None:
    if tree.changes >= best.changes:
        return
    problem = best.problem
    worst = tree.demand(problem.survivable, above(best.worst))
    nominal = tree.demand(0, above(best.nominal)) if best.worst > 0 else worst
    while tree.changes < best.changes:
        for selected in tree.sets():
            if selected is None:
                continue
            attack = best.offer(selected)
            if best.changes <= tree.changes:
                return
            evidence = problem.confusion.evidence[selected].sum(axis=0)
            if attack.penalty >= worst.limit:
                worst.learn(attack.evidence)
            elif problem.penalty(evidence) >= nominal.limit:
                nominal.learn(evidence)
        tree.changes += 1


def _strongest_first(best: Incumbent) -> IntArray:
    """The candidates in an order that leaves little to hope for from the later ones."""
    problem = best.problem
    confusion, candidates = problem.confusion, problem.candidates
    best.effort.spend(5e-5 + confusion.evidence.size * 4e-9)
    usable = np.zeros(len(confusion.costs))
    usable[candidates] = 1.0
    supply = dot(usable, confusion.evidence) * problem.slots / max(1, len(candidates))
    scarcity = problem.penalty.weights * np.exp(supply.min() - supply) / (supply + 1e-9)
    strength = dot(confusion.evidence, scarcity)[candidates]
    return candidates[np.argsort(-strength, kind="stable")]
