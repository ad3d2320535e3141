"""Evens out the nights and weekends of equal contracts, where the search has left them two apart."""

from collections import defaultdict

import numpy as np

from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import Tally
from sasoc_engine.decisions.roster.solver.search import improve
from sasoc_engine.model.system import Ints

_AT_EACH_END = 5  # people who are freed: of those with the most, and of those with the fewest
_MOST_FAILURES = 8  # wishes or the rules may leave no way
_TOLERANCE = 2.0


def evened(horizon: Horizon, people: People, rows: Ints, rng: np.random.Generator) -> Ints:
    """No headcount changes, and so neither does the service."""
    rows = rows.copy()
    cover = covers.unchanged(horizon.headcounts(rows, people.skills))
    equals: dict[tuple[int, Tally], list[int]] = defaultdict(list)
    for number, person in enumerate(people.problem.people):
        for tally in person.tallies[1:]:
            equals[person.skill, tally].append(number)

    failures, before = 0, np.inf
    while failures < _MOST_FAILURES:
        totals = {
            key: np.array([key[1].totals(rows[one])[0] for one in group]) for key, group in equals.items()
        }
        uneven = [key for key, counts in totals.items() if np.ptp(counts) > 1]
        if not uneven:
            break
        spread = sum(counts.var() * len(counts) for counts in totals.values())
        failures, before = failures + (spread >= before), min(spread, before)
        key = uneven[rng.integers(len(uneven))]
        order = np.array(equals[key])[np.argsort(totals[key] + rng.random(len(totals[key])))]
        improve(people, cover, rows, np.union1d(order[:_AT_EACH_END], order[-_AT_EACH_END:]), rng, _TOLERANCE)
    return rows
