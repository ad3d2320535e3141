"""The search: each person's best reply, trades between two, and dives for groups, while the work lasts."""

from collections.abc import Callable

import numpy as np

from sasoc_engine.decisions.roster.solver.master import Master
from sasoc_engine.decisions.roster.solver.people import NoLegalRowError, People
from sasoc_engine.decisions.roster.solver.problem import OFF, Cover
from sasoc_engine.model.system import Ints

_WORK_OF_A_SECOND = 1e9  # roughly, on one core
_MOST_IN_A_DIVE = 60
_GROUP = 8, 32  # the fewest and the most people that a later dive frees
_PARTNERS = 12  # with whom a person tries to trade in one pass
_MOST_FAILURES = 200  # dives in a row without a gain
_MOST_PASSES = 6
_LEAST_GAIN = 1e-3


def solve(
    people: People,
    cover: Cover,
    rng: np.random.Generator,
    effort: float,
    tolerance: float,
    start: Ints | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Ints:
    """`effort` is about seconds, counted in work. It stops early once it is within `tolerance` of a bound."""
    until = people.work + effort * _WORK_OF_A_SECOND
    everybody = np.arange(len(people))
    rows = np.full((len(people), len(cover.steps)), OFF) if start is None else start.copy()
    _descend(people, cover, rows, everybody, rng, until)
    bound, failures = -np.inf, 0
    if len(people) <= _MOST_IN_A_DIVE:
        bound = _improve(people, cover, rows, everybody, rng, tolerance, until - people.work)
    best = cost_of(people, cover, rows, everybody)
    while people.work < until and best - bound > tolerance and failures < _MOST_FAILURES:
        tick()
        free = np.sort(rng.permutation(everybody)[: rng.integers(*_GROUP)])
        _improve(people, cover, rows, free, rng, tolerance * len(free) / len(people), until - people.work)
        before, best = best, cost_of(people, cover, rows, everybody)
        failures = 0 if best < before - _LEAST_GAIN else failures + 1
    _descend(people, cover, rows, everybody, rng, until)
    return rows


def _improve(
    people: People,
    cover: Cover,
    rows: Ints,
    free: Ints,
    rng: np.random.Generator,
    tolerance: float,
    work: float,
) -> float:
    """Dives for these people, and keeps their new rows unless they cost more. Returns the dive's bound."""
    now, until = cost_of(people, cover, rows, free), people.work + work
    master = Master(people, cover, rows, free, tolerance / 2)
    bound = master.relax(until - work / 2)
    if now - bound > tolerance and (dived := master.dive(now, until)) is not None:
        _descend(people, cover, dived, free, rng, until)
        if cost_of(people, cover, dived, free) <= now:
            rows[:] = dived
    return bound


def cost_of(people: People, cover: Cover, rows: Ints, some: Ints) -> float:
    """That of the cover, and these people's own."""
    own = sum(people.cost(person, rows[person]) for person in some.tolist())
    return own + cover.cost(cover.counts(rows, people.skills))


def _descend(
    people: People, cover: Cover, rows: Ints, some: Ints, rng: np.random.Generator, until: float
) -> None:
    """The first pass makes every row legal, whatever work it takes."""
    for turn in range(_MOST_PASSES):
        replied = _reply(people, cover, rows, rng.permutation(some))
        traded = trade_among(people, rows, some, rng)
        if not (replied or traded) or (turn and people.work > until):
            return


def _reply(people: People, cover: Cover, rows: Ints, order: Ints) -> bool:
    counts = cover.counts(rows, people.skills)
    sets = np.pad(cover.sets, [(0, 0), (0, 1), (0, 0)])  # which a day off is in none of
    days, has_changed = np.arange(rows.shape[1]), False
    for person in order.tolist():
        skill, row = people.skills[person], rows[person]
        counts -= sets[:, row, skill].T
        prices = cover.prices(cover.next_costs(counts), skill)
        now = people.cost(person, row) + prices[days, row].sum()
        found = people.cheapest(person, prices)
        if found and found[1] + prices[days, found[0]].sum() < now - _LEAST_GAIN:
            row[:], has_changed = found[0], True
        elif now == np.inf:
            raise NoLegalRowError(person)
        counts += sets[:, row, skill].T
    return has_changed


def trade_among(people: People, rows: Ints, some: Ints, rng: np.random.Generator) -> bool:
    """Within a skill, so that the cover stays as it is."""
    trades = 0
    for person in some.tolist():
        partners = rng.permutation(some[(people.skills[some] == people.skills[person]) & (some != person)])
        trades += sum(people.trade(person, other, rows) for other in partners[:_PARTNERS].tolist())
    return trades > 0
