"""Makes a named roster, checks an edited one, or mends the published one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from numbers import Integral

import numpy as np

from sasoc_engine.decisions.roster.limits import MOST_PEOPLE, MOST_SHIFTS, MOST_WEEKS
from sasoc_engine.decisions.roster.rostering import full_timers, make_roster
from sasoc_engine.decisions.roster.rules import Broken, ConflictError
from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import Ints
from sasoc_flows.answers.logs import LogReader, read_log
from sasoc_flows.answers.options import RunOptions, resolve_options, writable
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Roster
from sasoc_flows.answers.roster.mending import mended
from sasoc_flows.answers.roster.result import Rostered
from sasoc_flows.answers.roster.scored import ScoredRoster
from sasoc_flows.answers.roster.team import Joins, rules_of, staff_of, standing_around, team_of, with_absences
from sasoc_flows.answers.roster.weeks import staffed_weeks
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.lists import Names, PrivateError
from sasoc_flows.inputs.ingest.roster import Entry, read_edited
from sasoc_flows.store.rosters import (
    NamedRoster,
    StaffedWeek,
    Standing,
    horizon_of,
    list_rosters,
    read_roster,
)
from sasoc_flows.text.formatting import listed
from sasoc_flows.wording.roster import ONE_SHIFT_A_DAY, rule_in_words
from sasoc_schemas.config import Config
from sasoc_schemas.config.roster import RosterConfig
from sasoc_schemas.spelling import quote
from sasoc_schemas.stored_roster import Person, Staff


def answer(
    config: Config,
    question: Roster,
    report: TaskProgress = quiet,
    *,
    read: LogReader | None = None,
    keeps_drafts: bool = True,
) -> Rostered:
    options = resolve_options(config, question.choices())
    _refuse_what_cannot_be(options, question)
    is_stored = question.publish or (keeps_drafts and question.check is None)
    if is_stored:
        writable(options.output)
    if question.absent is None:
        scored = _made(
            options, question, read or partial(read_log, report=report), of_task(report, question.system)
        )
        result = Rostered(scored, warnings=scored.roster.weeks[0].desk.warnings)
    else:
        result = Rostered(*mended(options, question), warnings=())
    report(question.system, "simulating", 0.95)
    assert result.scored.service, "it is simulated while the progress still shows"
    if not is_stored:
        return result
    try:
        run_id, files = result.scored.store(options.output, question.publish)
    except InputError as refusal:  # The broken rules are still worth showing.
        return replace(result, refusal=str(refusal))
    return replace(result, run_id=run_id, files=tuple(files), is_published=question.publish)


def _refuse_what_cannot_be(options: RunOptions, question: Roster) -> None:
    weeks, is_mending = question.weeks, question.absent is not None
    if weeks is not None and not (isinstance(weeks, Integral) and 1 <= weeks <= MOST_WEEKS):
        raise InputError(f"A roster cannot have {weeks!r} weeks. Give a whole number from 1 to {MOST_WEEKS}.")
    if is_mending != (question.start is not None) or (question.until and not is_mending):
        raise InputError(
            "An absence needs a person and a first day: --absent PERSON --from DATE [--until DATE]."
        )
    if is_mending and question.check is not None:
        raise InputError("--absent mends the published roster, and --check reads a file. Give one of them.")
    if (shifts := len(options.systems[0].stated_shifts)) > MOST_SHIFTS:
        raise InputError(
            f"{quote(question.system)} has {shifts} shifts, and a roster's limit is {MOST_SHIFTS}."
        )


def _made(options: RunOptions, question: Roster, read: LogReader, progress: Progress) -> ScoredRoster:
    """The small files are read first, so that a mistake in them is told at once."""
    [system], stated = options.systems, options.config.systems[question.system]
    staff, entries = staff_of(stated, system), None
    first, count = options.week_start, question.weeks or (stated.roster or RosterConfig()).weeks
    if question.check is not None:
        entries = read_edited(question.check, [shift.name for shift in system.stated_shifts], system.timezone)
        first, count = _weeks_of(entries, question.weeks)
        staff = staff if staff.people else _last_numbered(options, staff)
        if staff.people:
            _rows_of(entries, staff, first, count)
        if first < options.week_start:
            options = resolve_options(options.config, replace(question.choices(), as_of=first))
    weeks = staffed_weeks(
        options, read(options), [first + timedelta(weeks=week) for week in range(count)], progress
    )
    horizon, standing = horizon_of(weeks), standing_around(options.output, system.name, first)

    roster = None if staff.people else _numbered(staff, weeks, standing, progress)
    staff = roster.staff if roster else with_absences(staff, standing, first)
    team = team_of(staff, horizon, standing)
    if entries:
        rows, doubled = _rows_of(entries, staff, first, count)
        return ScoredRoster(NamedRoster(staff, tuple(weeks), rows), team, doubled)
    try:
        return ScoredRoster(
            roster or NamedRoster(staff, tuple(weeks), make_roster(horizon, team, options.search, progress)),
            team,
        )
    except ConflictError as conflict:
        raise _in_words(conflict, staff) from None


def _numbered(
    staff: Staff, weeks: Sequence[StaffedWeek], standing: Standing, progress: Progress
) -> NamedRoster:
    horizon = horizon_of(weeks)
    system, joins = horizon.system, Joins(horizon, standing)

    def person(number: int, skill: int) -> Person:
        hours = system.contract_hours
        return Person(name=f"Person {number + 1}", skill=system.skills[skill], hours=hours, max_hours=hours)

    found = full_timers(
        horizon, rules_of(staff), lambda *who: joins.member(person(*who)), weeks[0].desk.seed, progress
    )
    if found is None:
        raise InputError(
            f"The plan of {quote(system.name)} takes over {MOST_PEOPLE} people, which is a roster's limit. "
            "Split the system."
        )
    skills, rows = found
    people = tuple(person(*who) for who in enumerate(skills))
    return NamedRoster(staff.model_copy(update={"people": people, "are_numbered": True}), tuple(weeks), rows)


def _last_numbered(options: RunOptions, staff: Staff) -> Staff:
    """Without a people file, an edited roster is of the last roster's full-timers, if they are stored."""
    [system] = options.systems
    for one in list_rosters(options.output, system.name)[:1]:
        last = read_roster(options.output, one.run_id).staff
        if last.are_numbered and {person.skill for person in last.people} <= set(system.skills):
            return last.model_copy(update={"rules": staff.rules})
    return staff


def _weeks_of(entries: Sequence[Entry], weeks: int | None) -> tuple[date, int]:
    """The Monday of its first date, and the weeks up to its last."""
    earliest, latest = (pick(entries, key=lambda entry: entry.day) for pick in (min, max))
    monday = earliest.day - timedelta(earliest.day.weekday())
    count = (latest.day - monday).days // 7 + 1
    with latest.line.blamed():
        if count > (most := weeks or MOST_WEEKS):
            raise ValueError(
                f"{latest.day} is beyond the {most} weeks from {monday}, "
                f"the week of line {earliest.line.number}; check both dates"
            )
    return monday, weeks or count


def _rows_of(
    entries: Sequence[Entry], staff: Staff, monday: date, weeks: int
) -> tuple[Ints, tuple[Broken, ...]]:
    names, rows = Names(staff.names, "person"), np.full((len(staff.people), 7 * weeks), OFF)
    doubled = []
    for line, day, shift in entries:
        with line.blamed():
            person = names.place(line.cells["person"])
        if shift is not None and rows[person, (day - monday).days] != OFF:
            doubled.append(Broken(person, day, ONE_SHIFT_A_DAY))
        elif shift is not None:
            rows[person, (day - monday).days] = shift
    return rows, tuple(doubled)


def _in_words(conflict: ConflictError, staff: Staff) -> PrivateError:
    person = staff.people[conflict.person]
    rules = listed([f"{rule_in_words(rule, person, staff.rules)} ({rule})" for rule in conflict.rules])
    return PrivateError(
        f"{quote(person.name)} has no legal roster from {conflict.first} to {conflict.last}. "
        f"These cannot all hold: {rules}. Ease one of them.",
        f"the rules of person number {conflict.person + 1} in the people file",
    )
