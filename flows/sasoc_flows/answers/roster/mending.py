"""Mends the published roster for an absence. No log is read, as a roster keeps its weeks' desks."""

from datetime import date, timedelta
from functools import cache, partial
from itertools import count, takewhile

import numpy as np

from sasoc_engine.decisions.roster.limits import MOST_WEEKS
from sasoc_engine.decisions.roster.mending import mend
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.questions import Roster
from sasoc_flows.answers.roster.result import Change
from sasoc_flows.answers.roster.scored import ScoredRoster
from sasoc_flows.answers.roster.team import staff_of, standing_around, team_of, with_absences
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.lists import Names, PrivateError
from sasoc_flows.store.rosters import NamedRoster, StaffedWeek, Standing, read_roster
from sasoc_schemas.spelling import fold, quote

_WEEK = timedelta(weeks=1)


def mended(options: RunOptions, question: Roster) -> tuple[ScoredRoster, tuple[Change, ...]]:
    assert question.absent is not None
    assert question.start
    name, start, until = question.system, question.start, question.until or question.start
    if until < start:
        raise InputError(f"The absence would end on {until}, before it starts on {start}. Give its last day.")
    monday = start - timedelta(start.weekday())
    standing = standing_around(options.output, name, monday - MOST_WEEKS * _WEEK)
    if monday not in standing.run_ids:
        raise InputError(
            f"No roster of {quote(name)} is published for {start}. Publish one with `sasoc roster --publish`."
        )
    weeks = _weeks(options, standing, monday, until)
    first = weeks[0].desk.demand.week_start

    # The files may have changed since. Somebody who has left them is still in the published weeks.
    staff = staff_of(options.config.systems[name], weeks[0].desk.system)
    published = {standing.run_ids[week.desk.demand.week_start] for week in weeks}
    staffs = [*(one for run_id, one in standing.staffs.items() if run_id in published), staff]
    people = list({fold(person.name): person for one in staffs for person in one.people}.values())
    try:
        absent = Names([person.name for person in people], "person").place(question.absent)
    except ValueError as fault:
        raise PrivateError(f"--absent: {fault}", "--absent") from None
    people[absent] = people[absent].model_copy(update={"absences": ((start, until),)})
    staff = staff.model_copy(
        update={"people": tuple(people), "are_numbered": not staff.people and staffs[0].are_numbered}
    )
    before = NamedRoster.of(with_absences(staff, standing, first), weeks, standing.assignments)

    horizon, team = before.horizon, team_of(before.staff, before.horizon, standing)
    rows = mend(horizon, team, before.rows, absent, (start - first).days, options.search.seed)
    shifts = [*(shift.name for shift in horizon.shifts), None]
    changes = tuple(
        Change(
            people[person].name,
            horizon.dates[day],
            shifts[before.rows[person, day]],
            shifts[rows[person, day]],
        )
        for day, person in np.argwhere((rows != before.rows).T).tolist()
    )
    return ScoredRoster(NamedRoster(before.staff, before.weeks, rows), team), changes


def _weeks(options: RunOptions, standing: Standing, monday: date, until: date) -> list[StaffedWeek]:
    """Those that still stand of the roster in which the absence begins, and any more that it reaches."""
    roster_of = cache(partial(read_roster, options.output))
    run_ids, own = standing.run_ids, standing.run_ids[monday]
    first = [*takewhile(lambda day: run_ids.get(day) == own, (monday - back * _WEEK for back in count()))][-1]
    mondays = takewhile(
        lambda day: day in run_ids and (run_ids[day] == own or day <= until),
        (first + on * _WEEK for on in count()),
    )
    weeks = [
        roster_of(run_ids[day]).weeks[roster_of(run_ids[day]).horizon.dates.index(day) // 7]
        for day in mondays
    ]
    for desk, _ in weeks:
        if (desk.system.shifts, desk.system.skills) != (
            weeks[0].desk.system.shifts,
            weeks[0].desk.system.skills,
        ):
            day = desk.demand.week_start
            raise InputError(
                f"The roster from {day} has other shifts or skills. "
                "Mend the absence up to that day, and then from it."
            )
    return weeks
