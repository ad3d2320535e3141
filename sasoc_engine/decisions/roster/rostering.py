"""Makes a roster: first for the plan's headcounts, and where people are short, at the simulator's prices."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.fairness import evened
from sasoc_engine.decisions.roster.horizon import Horizon, places
from sasoc_engine.decisions.roster.limits import MOST_PEOPLE
from sasoc_engine.decisions.roster.pricing import Pricer, unit_of
from sasoc_engine.decisions.roster.rules import conflict_of
from sasoc_engine.decisions.roster.solver.people import NoLegalRowError, People
from sasoc_engine.decisions.roster.solver.problem import OFF, Rules
from sasoc_engine.decisions.roster.solver.search import cost_of, solve
from sasoc_engine.decisions.roster.team import Member, Team, problem_of
from sasoc_engine.decisions.roster.timetable import Timetable
from sasoc_engine.model.results import Progress, silent
from sasoc_engine.model.system import Ints
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Stream, generator

_EFFORT = 0.12  # of the first solution, in the solver's seconds, times the root of the people and weeks
_LATER_EFFORT = 0.6  # of that, for each later one
_EVENING_EFFORT = 2.0  # likewise, for fair shares
_REQUESTS = 2.5e5  # simulated for one set of a week's prices, times the root of the people
_LEAST_GAIN = 0.02  # of the loss, for another round to be worth its time
_ROUNDS = 5
_MORE_CAUTION = 2.5  # after prices have misled
_TOLERANCE = 0.25  # for each person and week: less than a change of shift
_PRICED_TOLERANCE = 1.0  # likewise; prices are not known so closely


def make_roster(horizon: Horizon, team: Team, settings: SearchSettings, progress: Progress = silent) -> Ints:
    """It raises ConflictError for a person who has no legal row."""
    people, rng = People(problem_of(horizon, team)), generator(settings.seed, Stream.REFINE)
    size = len(people) * len(horizon.weeks)
    cover = covers.together(covers.as_planned(horizon, horizon.need), covers.firm(horizon))
    try:
        rows = solve(
            people,
            cover,
            rng,
            _EFFORT * size**0.5,
            _TOLERANCE * size,
            tick=lambda: progress("rostering", 0.1),
        )
    except NoLegalRowError as failure:
        raise conflict_of(horizon, team, failure.person) from None
    if covers.gaps_of(horizon, horizon.headcounts(rows, people.skills)).any():
        rows = _at_prices(horizon, people, rows, rng, settings.threads, progress)
    return evened(horizon, people, rows, rng, _EVENING_EFFORT * _EFFORT * size**0.5)


def _at_prices(
    horizon: Horizon,
    people: People,
    rows: Ints,
    rng: np.random.Generator,
    threads: int | None,
    progress: Progress,
) -> Ints:
    """Prices, solves and simulates in turn. A roster is kept only if the simulator finds it better."""
    size = len(people) * len(horizon.weeks)
    planned, firm = covers.as_planned(horizon, horizon.need), covers.firm(horizon)
    can_work = np.zeros(horizon.need.shape, np.bool_)
    for person in people.problem.people:
        can_work[..., person.skill] |= ~np.any(list(person.bans.values()), axis=0)
    plan, requests = Timetable(horizon, *places(horizon.need)), _REQUESTS * len(people) ** 0.5
    pricers = [
        Pricer(horizon, week, plan, can_work, int(rng.integers(2**62)), requests, threads)
        for week in range(len(horizon.weeks))
    ]
    spare = np.unique(people.skills).repeat(unit_of(np.array(len(people))))

    def tried(rows: Ints) -> tuple[Timetable, list[float], float]:
        idle = np.full((len(spare), rows.shape[1]), OFF)
        timetable = Timetable(horizon, np.vstack([rows, idle]), np.r_[people.skills, spare])
        losses = [pricer.loss(timetable) for pricer in pricers]
        return timetable, losses, sum(losses) + cost_of(people, firm, rows, np.arange(len(rows)))

    timetable, losses, least = tried(rows)
    is_short = np.greater(losses, [pricer.good_enough for pricer in pricers])
    prices, caution = None, 1.0
    for turn in range(_ROUNDS if is_short.any() else 0):
        progress("pricing", 0.3 + 0.7 * turn / _ROUNDS)
        if prices is None:
            counts = horizon.headcounts(rows, people.skills)
            unit = np.broadcast_to(unit_of(counts.sum(axis=2, keepdims=True)), counts.shape)
            prices = covers.Prices(counts, unit, *np.zeros((2, *counts.shape)))
            for week in np.flatnonzero(is_short):
                pricers[week].price(timetable, prices)
        days = is_short.repeat(7)
        cover = covers.together(
            covers.on_days(covers.as_priced(horizon, prices, caution), days),
            covers.on_days(planned, ~days),
            firm,
        )
        candidate = solve(
            people, cover, rng, _LATER_EFFORT * _EFFORT * size**0.5, _PRICED_TOLERANCE * size, rows
        )
        if (horizon.headcounts(candidate, people.skills) == prices.counts).all():
            break
        its_timetable, _, total = tried(candidate)
        is_last = total > (1 - _LEAST_GAIN) * least and (total < least or caution > 1)
        if total < least:
            rows, timetable, least, prices = candidate, its_timetable, total, None
        else:
            caution *= _MORE_CAUTION
        if is_last:
            break
    return rows


def full_timers(
    horizon: Horizon,
    rules: Rules,
    member: Callable[[int, int], Member],
    seed: int,
    progress: Progress = silent,
) -> tuple[list[int], Ints] | None:
    """The skills of the fewest found who fill the plan, and their roster. None past the limit on people.

    `member` makes one from a number and a skill.
    """
    minutes = round(60 * horizon.system.contract_hours)
    fits = (horizon.minutes <= minutes)[..., None]  # nobody can work the others
    weekly = (horizon.need * fits * horizon.minutes[..., None]).reshape(
        len(horizon.weeks), -1, horizon.need.shape[2]
    )
    heads = np.maximum(
        -(-weekly.sum(axis=1).max(axis=0) // minutes), (horizon.need * fits).sum(axis=1).max(axis=0)
    )
    skills = np.arange(len(heads)).repeat(heads).tolist() or [0]
    cover = covers.together(covers.as_planned(horizon, horizon.need), covers.firm(horizon))
    rng, missing = generator(seed, Stream.REFINE), math.inf
    rows = np.empty((0, len(horizon.dates)), np.int64)
    while True:
        progress("sizing", 0.3)
        if len(skills) > MOST_PEOPLE:
            return None
        team = Team(tuple(member(*who) for who in enumerate(skills)), rules)
        people, size = People(problem_of(horizon, team)), len(skills) * len(horizon.weeks)
        start = np.pad(rows, [(0, len(skills) - len(rows)), (0, 0)], constant_values=OFF)
        more = solve(people, cover, rng, _EFFORT * size**0.5, _TOLERANCE * size, start)
        gaps = covers.gaps_of(horizon, horizon.headcounts(more, team.skills)) * fits
        if gaps.sum() >= missing:  # no number of people fills the rest
            break
        rows, missing = more, gaps.sum()
        if not missing:
            break
        lacking = (gaps * horizon.minutes[..., None]).sum(axis=(0, 1)) / len(horizon.weeks) / minutes
        skill = int(np.flatnonzero(lacking)[-1])  # on a ladder, the highest may also fill the others' gaps
        skills += [skill] * max(int(lacking[skill]), 1)
    problem = problem_of(horizon, replace(team, members=team.members[: len(rows)]))
    return skills[: len(rows)], evened(
        horizon, People(problem), rows, rng, _EVENING_EFFORT * _EFFORT * size**0.5
    )
