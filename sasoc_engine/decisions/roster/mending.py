"""Mends a roster after an absence, with few changes to other people's days."""

from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_engine.decisions.roster.solver.search import solve
from sasoc_engine.decisions.roster.team import WAGE, Team, problem_of
from sasoc_engine.model.system import Ints
from sasoc_engine.simulation.replications import Stream, generator

MOST_CHANGES = 3  # for each lost shift; beyond that it is left as a gap
_CHANGE = 20 * WAGE
_EFFORT = 0.004  # for each person and week


def mend(horizon: Horizon, team: Team, published: Ints, absent: int, first_day: int, seed: int) -> Ints:
    """The days before the first stay as they are, and so does a row that already breaks a rule."""
    problem = problem_of(horizon, team, is_new=False)
    rows = published.copy()
    rows[absent, problem.people[absent].bans["absent"][:, 0]] = OFF
    lost = int((rows != published).sum())
    as_they_are = People(problem)
    free = [one for one in range(len(rows)) if one != absent and as_they_are.cost(one, rows[one]) < np.inf]
    if not (lost and free):
        return rows

    choices = np.r_[: len(horizon.shifts), OFF]
    change = np.where(np.arange(rows.shape[1]) < first_day, np.inf, _CHANGE)[:, None]
    changing = [
        replace(
            problem.people[one],
            costs=problem.people[one].costs + np.where(rows[one, :, None] == choices, 0, change),
        )
        for one in free
    ]
    people = People(replace(problem, people=tuple(changing)))
    # An absent person who was spare is not replaced.
    wanted = horizon.headcounts(published, team.skills)
    missed = wanted - horizon.headcounts(rows, team.skills)
    wanted -= np.minimum(
        missed,
        (wanted.sum(axis=2) - horizon.need.sum(axis=2)).clip(min=0)[..., None] * (wanted > horizon.need),
    )
    wanted -= horizon.headcounts(np.delete(rows, free, axis=0), np.delete(team.skills, free))

    # A head that several bottlenecks lose could buy more changes, so a second try shares its worth out.
    sets = len(horizon.system.routing.bottlenecks)
    for weight in dict.fromkeys([1, 1 / sets]):
        cover = covers.as_published(horizon, wanted, np.full(sets, (MOST_CHANGES + 0.5) * _CHANGE * weight))
        effort = max(_EFFORT * len(free) * len(horizon.weeks), 1)
        mended = solve(people, cover, generator(seed, Stream.REFINE), effort, WAGE, rows[free])
        if (mended != rows[free]).sum() <= MOST_CHANGES * lost:
            rows[free] = mended
            break
    return rows
