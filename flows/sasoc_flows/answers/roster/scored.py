"""A named roster with the rules that it breaks and the service that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.rules import Broken, broken_rules
from sasoc_engine.decisions.roster.service import DayOfService, Service, service_of
from sasoc_engine.decisions.roster.solver.problem import OFF, SATURDAY
from sasoc_engine.decisions.roster.team import Team
from sasoc_flows.answers.roster.files import write_roster_files
from sasoc_flows.errors import InputError
from sasoc_flows.store.rosters import NamedRoster, store_roster
from sasoc_flows.store.tables.roster import Day, Gap
from sasoc_flows.text.formatting import counted
from sasoc_flows.wording.roster import rule_in_words


class BrokenRule(NamedTuple):
    person: str
    date: date
    rule: str
    asks: str


class Totals(NamedTuple):
    person: str
    skill: str
    paid_hours: float
    contract_hours: float
    nights: int
    weekends: int
    wishes_refused: int


def on_time(days: Sequence[DayOfService], late: str = "late") -> float | None:
    deadlines = sum(day.deadlines for day in days)
    return float(1 - sum(getattr(day, late) for day in days) / deadlines) if deadlines else None


@dataclass(frozen=True, eq=False)
class ScoredRoster:
    """Nothing is simulated until it is asked for."""

    roster: NamedRoster
    team: Team
    doubled: tuple[Broken, ...] = ()  # the second shifts of a day, which a file can hold and a roster cannot

    @cached_property
    def broken(self) -> list[BrokenRule]:
        staff, found = self.roster.staff, broken_rules(self.roster.horizon, self.team, self.roster.rows)
        return [
            BrokenRule(
                staff.people[person].name, day, rule, rule_in_words(rule, staff.people[person], staff.rules)
            )
            for person, day, rule in sorted([*found, *self.doubled])
        ]

    @cached_property
    def service(self) -> Service:
        return service_of(self.roster.horizon, self.team, self.roster.rows, self.roster.weeks[0].desk.seed)

    @property
    def weeks(self) -> list[Sequence[DayOfService]]:
        return [self.service.days[first : first + 7] for first in range(0, len(self.service.days), 7)]

    @property
    def days(self) -> list[Day]:
        return [
            Day.of(
                day,
                attainment=on_time([day]),
                planned_attainment=on_time([day], "late_as_planned"),
                abandoned=day.abandoned / day.requests if day.requests else None,
            )
            for day in self.service.days
        ]

    @property
    def gaps(self) -> list[Gap]:
        horizon, gaps = self.roster.horizon, self.service.gaps
        return [
            Gap(
                date=horizon.dates[day],
                shift=horizon.shifts[shift].name,
                skill=horizon.system.skills[skill],
                workers=int(gaps[day, shift, skill]),
                hours=float(gaps[day, shift, skill] * horizon.minutes[day, shift] / 60),
            )
            for day, shift, skill in np.argwhere(gaps).tolist()
        ]

    @cached_property
    def totals(self) -> list[Totals]:
        horizon, rows = self.roster.horizon, self.roster.rows
        works, dates = rows != OFF, horizon.dates
        hours = (horizon.minutes[np.arange(len(dates)), rows] * works).sum(axis=1) / 60
        nights = (horizon.is_night[rows] & works).sum(axis=1)
        weekends = works.reshape(len(rows), -1, 7)[..., SATURDAY:].any(axis=2).sum(axis=1)
        return [
            Totals(
                person.name,
                person.skill,
                float(hours[place]),
                person.hours * len(horizon.weeks),
                int(nights[place]),
                int(weekends[place]),
                sum(
                    not one.is_granted(int(rows[place, dates.index(one.day)]))
                    for one in member.wishes
                    if one.day in dates
                ),
            )
            for place, (person, member) in enumerate(
                zip(self.roster.staff.people, self.team.members, strict=True)
            )
        ]

    def store(self, output: Path, publish: bool) -> tuple[str, list[Path]]:
        """Returns its id, and its files."""
        if publish and self.broken:
            raise InputError(
                f"The roster is not published, as it breaks {counted(len(self.broken), 'rule')}. "
                "Mend it, and publish again."
            )
        run_id = store_roster(
            output, self.roster, list(map(on_time, self.weeks)), self.days, self.gaps, publish
        )
        return run_id, write_roster_files(output, run_id)
