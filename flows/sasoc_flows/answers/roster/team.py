"""From named people and published weeks to the engine's team, which knows people by number."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import count, takewhile
from pathlib import Path

from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.limits import MOST_WEEKS
from sasoc_engine.decisions.roster.solver.problem import Days, Rules, Work
from sasoc_engine.decisions.roster.team import Member, Team, Wish
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.inputs.ingest.people import read_people
from sasoc_flows.store.rosters import Standing, origin_of, read_standing
from sasoc_schemas import stored_roster
from sasoc_schemas.config import SystemConfig
from sasoc_schemas.config.roster import RosterConfig
from sasoc_schemas.spelling import fold
from sasoc_schemas.stored_roster import Person, Staff

_MINUTE = timedelta(minutes=1)


def staff_of(stated: SystemConfig, system: ServiceSystem) -> Staff:
    """It has no people where the configuration names no file."""
    roster = stated.roster or RosterConfig()
    return Staff(
        people=read_people(roster, system),
        rules=stored_roster.Rules(**roster.model_dump(include=set(stored_roster.Rules.model_fields))),
        overtime_cost=(stated.hiring and stated.hiring.overtime_cost) or Team.overtime_cost,
    )


def standing_around(output: Path, system: str, monday: date) -> Standing:
    """As far back as a rule can reach."""
    return read_standing(output, system, monday - timedelta(weeks=MOST_WEEKS))


def with_absences(staff: Staff, standing: Standing, since: date) -> Staff:
    """An absence for which a roster was mended holds for every later one."""
    known: dict[str, set[tuple[date, date]]] = defaultdict(set)
    for person in (person for one in (*standing.staffs.values(), staff) for person in one.people):
        known[fold(person.name)] |= {days for days in person.absences if days[1] >= since - timedelta(1)}
    people = (
        one.model_copy(update={"absences": tuple(sorted(known[fold(one.name)]))}) for one in staff.people
    )
    return staff.model_copy(update={"people": tuple(people)})


def rules_of(staff: Staff) -> Rules:
    return Rules(**staff.rules.model_dump())


def team_of(staff: Staff, horizon: Horizon, standing: Standing) -> Team:
    joins = Joins(horizon, standing)
    return Team(tuple(joins.member(person) for person in staff.people), rules_of(staff), staff.overtime_cost)


class Joins:
    """The published weeks that touch a roster, before it and after it."""

    def __init__(self, horizon: Horizon, standing: Standing) -> None:
        self._horizon = horizon
        first, days, origin = horizon.dates[0], len(horizon.dates), origin_of(horizon)

        def is_published(day: int) -> bool:
            return first + timedelta(weeks=day // 7) in standing.run_ids

        self._before = [*takewhile(is_published, count(-1, -1))][::-1]
        self._after = [*takewhile(is_published, count(days))]
        # Only a shift's times bear on another week, and the shift itself may be gone since.
        self._worked = {
            (fold(one.person), (one.date - first).days): Work(
                0, (one.starts_at - origin) // _MINUTE, (one.ends_at - origin) // _MINUTE
            )
            for one in standing.assignments
        }

    def member(self, person: Person) -> Member:
        horizon = self._horizon
        shifts = [shift.name for shift in horizon.shifts]
        return Member(
            skill=horizon.system.skills.index(person.skill),
            minutes=round(60 * person.hours),
            min_minutes=round(60 * person.min_hours),
            max_minutes=round(60 * person.max_hours),
            shifts=None if person.shifts is None else frozenset(map(shifts.index, person.shifts)),
            weekdays=None if person.days is None else frozenset(person.days),
            start=person.start or date.min,
            end=person.end or date.max,
            leave=self._dates_in(person.leave),
            absent=self._dates_in(person.absences),
            wishes=tuple(
                Wish(one.day, shifts.index(one.shift) if one.shift else None, one.wants)
                for one in person.wishes
            ),
            before=self._days(person, self._before),
            after=self._days(person, self._after),
        )

    def _days(self, person: Person, days: list[int]) -> Days:
        name = fold(person.name)
        return tuple(self._worked.get((name, day)) for day in days)

    def _dates_in(self, spans: Iterable[tuple[date, date]]) -> frozenset[date]:
        dates = self._horizon.dates
        near = dates[0] - timedelta(1), *dates, dates[-1] + timedelta(1)
        return frozenset(day for first, last in spans for day in near if first <= day <= last)
