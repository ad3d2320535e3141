"""Evens out the nights and weekends of equal contracts, where the search has left them two apart."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import Person, Problem, Tally
from sasoc_engine.decisions.roster.solver.search import solve, trade_among
from sasoc_engine.model.system import Floats, Ints

_WEEKEND_DAYS = 0.3  # the weight of their share, over that of the weekends'
_MOST_FAILURES = 200  # wishes or the rules may leave no way
_PARTNERS = 16
_MOST_SOLUTIONS = 2
_TOLERANCE = 5.0

_Equals = list[tuple[Tally, Ints]]  # the people of one skill who have the same share of a tally


def evened(horizon: Horizon, people: People, rows: Ints, rng: np.random.Generator, effort: float) -> Ints:
    """No headcount changes, and so neither does the service. Where trades do not do, it is solved again."""
    counts, equals = horizon.headcounts(rows, people.skills), _equals(people)
    rows = _traded(people.problem, rows, rng)
    for _ in range(_MOST_SOLUTIONS):
        if not (before := _unevenness(equals, rows).sum()):
            break
        solved = solve(people, covers.unchanged(counts), rng, effort, _TOLERANCE, rows)
        if (horizon.headcounts(solved, people.skills) == counts).all():
            solved = _traded(people.problem, solved, rng)
            rows = solved if _unevenness(equals, solved).sum() < before else rows
    return rows


def _equals(people: People) -> _Equals:
    groups: dict[tuple[int, Tally], list[int]] = defaultdict(list)
    for number, person in enumerate(people.problem.people):
        for tally in person.tallies[1:]:
            groups[person.skill, tally].append(number)
    return [(tally, np.array(group)) for (_, tally), group in groups.items()]


def _unevenness(equals: _Equals, rows: Ints) -> Floats:
    """Of each group. It is zero where no two differ by more than one."""
    return np.array(
        [
            tally.spread**3 * max(np.ptp(tally.added(rows[group]).sum(axis=1)) - 1, 0)
            for tally, group in equals
        ]
    )


def _traded(problem: Problem, rows: Ints, rng: np.random.Generator) -> Ints:
    """Somebody who cannot trade with the other extreme passes the difference on to a third, who may."""
    people = People(replace(problem, people=tuple(map(_with_weekend_days, problem.people))), most_states=0)
    equals, rows = _equals(people), rows.copy()
    best, least, failures = rows.copy(), (np.inf, np.inf), 0
    while failures < _MOST_FAILURES:
        weights, totals = (
            _unevenness(equals, rows),
            [tally.added(rows[group]).sum(axis=1) for tally, group in equals],
        )
        cost = sum(tally.cost(own).sum() for (tally, _), own in zip(equals, totals, strict=True))
        failures += 1
        if (weights.sum(), cost) < least:
            best, least, failures = rows.copy(), (weights.sum(), cost), 0
        if not weights.any():
            break
        chosen, sign = rng.choice(len(equals), p=weights / weights.sum()), rng.choice([1, -1])
        tally, group = equals[chosen]
        extreme, *others = group[np.argsort(rng.random(len(group)) - sign * totals[chosen])].tolist()
        if not any(people.trade(extreme, other, rows) for other in others[::-1][:_PARTNERS]):
            nudge = sign * tally.spread * np.pad(tally.amounts, [(0, 0), (0, 1)])
            any(
                people.trade(extreme, other, rows, nudge)
                for other in rng.permutation(others)[:_PARTNERS].tolist()
            )
    rows = best.copy()
    trade_among(people, rows, np.arange(len(rows)), rng)  # for what the nudges have cost in changes of shift
    return rows if _unevenness(equals, rows).sum() <= least[0] else best


def _with_weekend_days(person: Person) -> Person:
    """They are evened out too, as far as trades can."""
    days = [
        replace(one, once_a_weekend=False, usual=round(3 * one.usual) / 2, spread=_WEEKEND_DAYS * one.spread)
        for one in person.tallies
        if one.once_a_weekend
    ]
    return replace(person, tallies=(*person.tallies, *days))
