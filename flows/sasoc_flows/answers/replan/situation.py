"""The week that is to be replanned: its moment, its staffing and its absences. No log is read."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from numbers import Integral, Real
from zoneinfo import ZoneInfo

import numpy as np

from sasoc_engine.decisions.replan.cover import CoverLimits
from sasoc_engine.decisions.replan.shift_change import free_from
from sasoc_engine.model.system import DAY_MINUTES, ServiceSystem, Staffing
from sasoc_flows.answers.evaluate import workers_of
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.questions import Replan
from sasoc_flows.answers.rostered_week import rostered_week
from sasoc_flows.errors import InputError
from sasoc_flows.store.history import PlannedWeek, newest_plans
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import find, quote


@dataclass(frozen=True, eq=False)
class Situation:
    options: RunOptions
    moment: datetime  # on the wall clock
    staffing: Staffing
    published: PlannedWeek | None  # for that week
    is_published: bool  # whether the staffing is that plan's
    absent: Staffing
    last_absent: date  # on which a missed shift begins
    limits: CoverLimits
    is_rostered: bool = False  # whether the staffing is the published roster's, which goes before the plan

    @property
    def system(self) -> ServiceSystem:
        return self.options.systems[0]

    @property
    def minute(self) -> int:
        return (self.moment - datetime.combine(self.options.week_start, time())) // timedelta(minutes=1)

    @property
    def absent_until(self) -> int:
        """The midnight that ends the last day of the absences, as a minute of the week."""
        return ((self.last_absent - self.options.week_start).days + 1) * DAY_MINUTES


def situation_of(config: Config, question: Replan) -> Situation:
    name, staffing, until = question.system, question.staffing, question.until
    moment = _moment(question.start, config)
    monday = moment.date() - timedelta(days=moment.weekday())
    sunday = monday + timedelta(days=6)
    limits = _limits(question)
    options = resolve_options(config, replace(question.choices(), as_of=monday))
    system = options.systems[0]

    published = newest_plans(options.output, monday).get(name)
    published = published if published and published.week_start == monday else None
    planned = published.staffing_of(system) if published else None
    if rostered := staffing is None and rostered_week(options.output, system, monday):
        system, planned, _ = rostered
        options = replace(options, systems=(system,))
    workers = planned if staffing is None else workers_of(staffing, system)
    if workers is None:
        why = "has other shifts or skills than today's" if published else "is not published"
        raise InputError(
            f"The plan of {quote(name)} for the week of {monday} {why}. Give its staffing with --staffing, "
            f"or publish one with `sasoc run --as-of {monday}`."
        )
    absent = _absent(question.absent, system, workers)
    # This week's last requests may be served in the next.
    last_absent = min(until or sunday, sunday + timedelta(weeks=1))
    situation = Situation(
        options, moment, workers, published, staffing is None, absent, last_absent, limits, bool(rostered)
    )
    missed = [shift for shift, away in zip(system.shifts, absent, strict=True) if away.any()] or system.shifts
    if all(free_from(shift, situation.absent_until) <= situation.minute for shift in missed):
        raise InputError(f"The absences would end on {until}, before {moment:%Y-%m-%d}. Give their last day.")
    return situation


def _limits(question: Replan) -> CoverLimits:
    people, hours = question.max_extra_people, question.max_extra_hours
    if people is not None and not (isinstance(people, Integral) and people >= 0):
        raise InputError(f"The most extra people is {people!r}, and must be a whole number from 0 up.")
    if hours is not None and not (isinstance(hours, Real) and 0 <= hours < math.inf):
        raise InputError(f"The most extra hours is {hours!r}, and must be a number from 0 up.")
    return CoverLimits(None if people is None else int(people), hours)


def _moment(start: str, config: Config) -> datetime:
    try:
        moment = datetime.fromisoformat(start.strip())
    except ValueError:
        raise InputError(f'{quote(start)} is no date and time. Write it as "2026-07-08 09:30".') from None
    zone = ZoneInfo(config.timezone)
    shown = (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC).astimezone(zone)
    if not moment.tzinfo and shown.replace(tzinfo=None) != moment:
        raise InputError(
            f"The clocks of {config.timezone} skip {moment:%Y-%m-%d %H:%M}. "
            f"Give a time that they show, such as {shown:%H:%M}."
        )
    return shown.replace(second=0, microsecond=0, tzinfo=None)


def _absent(entries: Iterable[str], system: ServiceSystem, staffing: Staffing) -> Staffing:
    """Those of no stated skill are taken from the skills that have the most people left."""
    absent = np.zeros_like(staffing)
    cells = [(entry, *_absence(entry, system)) for entry in entries]
    for entry, shifts, skills, count in sorted(cells, key=lambda cell: len(cell[2])):
        if count > (there := (staffing - absent)[np.ix_(shifts, skills)].sum(axis=1).max()):
            raise InputError(
                f"Absence {quote(entry)}: the staffing has only {counted(int(there), 'person', 'people')} "
                "there who could be absent. Lower the number, or give the real roster with --staffing."
            )
        for shift in shifts:
            for _ in range(min(count, (staffing - absent)[shift, skills].sum())):
                absent[shift, skills[(staffing - absent)[shift, skills].argmax()]] += 1
    return absent


def _absence(entry: str, system: ServiceSystem) -> tuple[list[int], list[int], int]:
    """Its shift or that shift's days, the skills that it may be of, and how many."""
    if not (parts := re.fullmatch(r"(.+)=\s*(\d{1,9})\s*", entry)):
        raise InputError(
            f"Absence {quote(entry)} is not understood. Write SHIFT=N or SHIFT/SKILL=N, as in day=3."
        )
    shifts = list(dict.fromkeys(name for one in system.shifts for name in (one.stated_name, one.name)))
    who = parts[1].strip()
    shift, _, skill = (who, "", "") if who in shifts or "/" not in who else who.rpartition("/")
    try:
        skills = [find(skill, system.skills, "skill")] if skill else system.skills
        name = find(shift, shifts, "shift")
        places = [place for place, one in enumerate(system.shifts) if name in (one.stated_name, one.name)]
        return places, [*map(system.skills.index, skills)], int(parts[2])
    except ValueError as fault:
        raise InputError(f"Absence {quote(entry)}: {fault}") from None
