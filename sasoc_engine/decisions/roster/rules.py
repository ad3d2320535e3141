"""Names the rules that a roster breaks, and those that leave a person no roster at all."""

from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import OFF, SUNDAY, Person, Problem, Rules
from sasoc_engine.decisions.roster.solver.sequences import first_state, walk
from sasoc_engine.decisions.roster.team import Team, problem_of
from sasoc_engine.model.system import Ints

_OF_LONG_RUNS = ("max_days_in_a_row", "weekly_rest")
_OF_SHORT_RUNS = ("min_days_in_a_row", "min_days_off")


class Broken(NamedTuple):
    person: int
    day: date  # for a rule on a week's hours, its Monday
    rule: str


class ConflictError(Exception):
    """No row keeps all these rules on these dates. Without any one of them, there is a row."""

    def __init__(self, person: int, first: date, last: date, rules: list[str]) -> None:
        super().__init__(person, first, last, rules)
        self.person, self.first, self.last, self.rules = person, first, last, rules


def broken_rules(horizon: Horizon, team: Team, rows: Ints) -> list[Broken]:
    """Those across the join with the days after are named on the day that they break."""
    problem = problem_of(horizon, team, is_new=False)
    found = []
    for number, (member, person) in enumerate(zip(team.members, problem.people, strict=True)):
        breaches = set(_broken_by(problem, person, rows[number]))
        for day, rule in sorted(breaches):
            if rule in _OF_LONG_RUNS and (day - 1, rule) in breaches:  # the same run
                continue
            when = horizon.dates[0] + timedelta(day)
            if not (rule in _OF_SHORT_RUNS and {when, when - timedelta(1)} & member.absent):
                found.append(Broken(number, when, rule))
    return found


def _broken_by(problem: Problem, person: Person, row: Ints) -> Iterator[tuple[int, str]]:
    days = tuple(problem.work(day, shift) for day, shift in enumerate(row.tolist()))
    for day, (_, rules) in enumerate(walk(first_state(person), 0, days + person.after, person.rules)):
        yield from ((day, rule) for rule in rules)
    for day in np.flatnonzero(row != OFF).tolist():
        yield from ((day, rule) for rule, banned in person.bans.items() if banned[day, row[day]])
    [hours] = person.tallies
    for (last_day, least, most), minutes in zip(hours.periods, hours.totals(row), strict=True):
        if not least <= minutes <= most:
            yield last_day - SUNDAY, "max_hours" if minutes > most else "min_hours"


def conflict_of(horizon: Horizon, team: Team, number: int) -> ConflictError:
    """Lifts one rule after another, and leaves each lifted while there is still no row."""
    problem = problem_of(horizon, replace(team, members=(team.members[number],)))
    person = replace(problem.people[0], tallies=problem.people[0].tallies[:1])
    lifts = [("min_hours", week) for week in reversed(range(len(horizon.weeks)))]
    others = (
        "published_before",
        "published_after",
        *(one.name for one in fields(Rules)),
        *person.bans,
        "max_hours",
    )
    needed = []
    for rule, week in (*lifts, *((rule, None) for rule in others)):
        eased = _without(person, rule, week)
        if People(replace(problem, people=(eased,))).cheapest(0, np.zeros_like(person.costs)):
            needed.append((rule, week))
        else:
            person = eased
    weeks = [week for _, week in needed if week is not None] or [0]
    rules = list(
        dict.fromkeys(rule for rule, _ in needed if rule != "published_after" or team.members[number].after)
    )
    return ConflictError(number, horizon.dates[7 * min(weeks)], horizon.dates[7 * max(weeks) + SUNDAY], rules)


def _without(person: Person, rule: str, week: int | None) -> Person:
    [hours] = person.tallies
    match rule:
        case "min_hours":
            periods = [
                one._replace(least=0) if place == week else one for place, one in enumerate(hours.periods)
            ]
        case "max_hours":
            periods = [one._replace(most=7 * max(map(max, hours.amounts))) for one in hours.periods]
        case "published_before":
            return replace(person, before=())
        case "published_after":
            return replace(person, after=())
        case _ if rule in person.bans:
            return replace(person, bans={name: one for name, one in person.bans.items() if name != rule})
        case _:
            return replace(person, rules=replace(person.rules, **{rule: getattr(Rules(), rule)}))
    return replace(person, tallies=(replace(hours, periods=tuple(periods)),))
