"""Looks at the rest of a running week. Nothing that happened after its moment is read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from os import PathLike
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sasoc_engine.decisions.replan.rest_of_week import RestOfWeek, RunningWeek, replan
from sasoc_engine.model.system import DAY_MINUTES, WEEK_HOURS, WEEK_MINUTES, ServiceSystem, Staffing
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.evaluate import modelled, workers_of
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.validate import trust_of
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration.record import recorded
from sasoc_flows.inputs.fitting.fit import history_of
from sasoc_flows.inputs.fitting.record import record_of
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.store.desks import FittedDesk
from sasoc_flows.store.history import PlannedWeek, newest_plans
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import find, quote

Absences = Mapping[str, int] | Iterable[str]  # by SHIFT or SHIFT/SKILL; or each written SHIFT[/SKILL]=N

_LONGEST_SILENCE = timedelta(days=4)  # that a closed desk explains
_SHORTEST_GAP_MINUTES = 30
_MOST_MISSING_REQUESTS = 10  # that chance explains, of those expected since the log's last row


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked, checked as far as it can be without the logs."""

    options: RunOptions
    moment: datetime  # on the wall clock
    staffing: Staffing
    published: PlannedWeek | None  # for that week
    is_published: bool  # whether the staffing is that plan's
    absent: Staffing
    last_absent: date

    @property
    def system(self) -> ServiceSystem:
        return self.options.systems[0]

    @property
    def minute(self) -> int:
        return (self.moment - datetime.combine(self.options.week_start, time())) // timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Replanned:
    question: Question
    desk: FittedDesk
    rest: RestOfWeek


def ask(
    config: Config,
    name: str,
    start: datetime | str,
    staffing: str | PathLike[str] | pd.DataFrame | None = None,
    absent: Absences = (),
    until: date | None = None,
    seed: int | None = None,
) -> Question:
    moment = _moment(start, config)
    monday = moment.date() - timedelta(days=moment.weekday())
    sunday = monday + timedelta(days=6)
    if until and until < moment.date():
        raise InputError(f"The absences would end on {until}, before {moment:%Y-%m-%d}. Give their last day.")
    options = resolve_options(config, Choices(as_of=monday, systems=[name], seed=seed))
    system = options.systems[0]

    published = newest_plans(options.output, monday).get(name)
    published = published if published and published.week_start == monday else None
    planned = published.staffing_of(system) if published else None
    workers = planned if staffing is None else workers_of(staffing, system)
    if workers is None:
        why = "has other shifts or skills than today's" if published else "is not published"
        raise InputError(
            f"The plan of {quote(name)} for the week of {monday} {why}. Give its staffing with --staffing, "
            f"or publish one with `sasoc run --as-of {monday}`."
        )
    last_absent = min(until or sunday, sunday)
    return Question(
        options, moment, workers, published, staffing is None, _absent(absent, system, workers), last_absent
    )


def replan_week(question: Question, report: TaskProgress = quiet) -> Replanned:
    options = question.options
    config = options.config
    name = question.system.name
    log = read_requests(config, options.week_start, until=question.moment, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    last_row = log.last_seen.astimezone(ZoneInfo(config.timezone)).replace(tzinfo=None)
    if question.moment - last_row > _LONGEST_SILENCE:
        raise _not_reached(question, last_row)
    log = replace(log, last_seen=question.moment.replace(tzinfo=ZoneInfo(config.timezone)))

    desk = _desk(question, log)
    if _misses_requests(question, desk, last_row):
        raise _not_reached(question, last_row)
    first = options.week_start - timedelta(weeks=config.history_weeks)
    tomorrow = question.moment.date() + timedelta(days=1)
    history = history_of(config, name, log, first, tomorrow)
    record = record_of(config, name, log, history, first, tomorrow)
    minute = (options.week_start - history.start).days * DAY_MINUTES + question.minute
    record = record and record.before(minute)
    week = RunningWeek(
        desk.system,
        desk.demand,
        question.staffing,
        question.minute,
        record.history if record else history,
        record,
        question.absent,
        absent_until=((question.last_absent - options.week_start).days + 1) * DAY_MINUTES,
    )
    return Replanned(question, desk, replan(week, options.search, of_task(report, name)))


def _desk(question: Question, log: Log) -> FittedDesk:
    """The published plan's own, unless the configuration has changed since."""
    published, config = question.published, question.options.config
    if published and published.desk and published.configuration in (recorded(config), config.text):
        return published.desk
    desk = modelled(question.options, log)
    check = trust_of(desk, log)
    warnings = (*log.intake.warnings, *desk.warnings)
    return FittedDesk(
        desk.system, desk.fit.demand, question.options.search.seed, check.trust, check.real, warnings
    )


def _misses_requests(question: Question, desk: FittedDesk, last_row: datetime) -> bool:
    gap = (question.moment - last_row) // timedelta(minutes=1)
    hours = (question.minute - 1 - np.arange(max(gap, 0))) % WEEK_MINUTES // 60
    expected = desk.demand.rates.reshape(-1, WEEK_HOURS).sum(axis=0)[hours].sum() / 60
    return gap > _SHORTEST_GAP_MINUTES and expected > _MOST_MISSING_REQUESTS


def _not_reached(question: Question, last_row: datetime) -> InputError:
    return InputError(
        f"The logs end at {last_row:%Y-%m-%d %H:%M}, and do not reach {question.moment:%Y-%m-%d %H:%M}. "
        "Add a newer export or run `sasoc pull`, or replan from where they end."
    )


def _moment(start: datetime | str, config: Config) -> datetime:
    try:
        moment = start if isinstance(start, datetime) else datetime.fromisoformat(str(start).strip())
    except ValueError:
        raise InputError(
            f'{quote(str(start))} is no date and time. Write it as "2026-07-08 09:30".'
        ) from None
    if moment.tzinfo:
        moment = moment.astimezone(ZoneInfo(config.timezone))
    return datetime.combine(moment.date(), time(moment.hour, moment.minute))


def _absent(absences: Absences, system: ServiceSystem, staffing: Staffing) -> Staffing:
    """Those of no stated skill are taken from the skills that have the most people left."""
    entries = (
        [f"{who}={count}" for who, count in absences.items()] if isinstance(absences, Mapping) else absences
    )
    absent = np.zeros_like(staffing)
    cells = [
        (entry, *_absence(entry, system)) for entry in ([entries] if isinstance(entries, str) else entries)
    ]
    for entry, shift, skills, count in sorted(cells, key=lambda cell: len(cell[2])):
        if count > (there := (staffing - absent)[shift, skills].sum()):
            raise InputError(
                f"Absence {quote(entry)}: the staffing has only {counted(int(there), 'person', 'people')} "
                "there who could be absent. Lower the number, or give the real roster with --staffing."
            )
        for _ in range(count):
            absent[shift, skills[(staffing - absent)[shift, skills].argmax()]] += 1
    return absent


def _absence(entry: str, system: ServiceSystem) -> tuple[int, list[int], int]:
    """Its shift, the skills that it may be of, and how many."""
    if not (parts := re.fullmatch(r"(.+)=\s*(\d{1,9})\s*", entry)):
        raise InputError(
            f"Absence {quote(entry)} is not understood. Write SHIFT=N or SHIFT/SKILL=N, as in day=3."
        )
    shifts = [shift.name for shift in system.shifts]
    who = parts[1].strip()
    shift, _, skill = (who, "", "") if who in shifts or "/" not in who else who.rpartition("/")
    try:
        skills = [find(skill, system.skills, "skill")] if skill else system.skills
        return shifts.index(find(shift, shifts, "shift")), [*map(system.skills.index, skills)], int(parts[2])
    except ValueError as fault:
        raise InputError(f"Absence {quote(entry)}: {fault}") from None
