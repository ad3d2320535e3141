"""Looks at the rest of a running week. Nothing that happened after its moment is read."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from sasoc_engine.decisions.replan.rest_of_week import RunningWeek, replan
from sasoc_engine.decisions.replan.time_left import TimeLeft
from sasoc_engine.demand.stated import is_as_stated
from sasoc_engine.model.system import DAY_MINUTES, WEEK_HOURS, WEEK_MINUTES
from sasoc_flows.answers.evaluate import modelled
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Replan
from sasoc_flows.answers.replan.result import Replanned
from sasoc_flows.answers.replan.situation import Situation, situation_of
from sasoc_flows.answers.rostered_week import as_rostered, each_day_apart
from sasoc_flows.answers.validate import trust_of
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration.record import recorded
from sasoc_flows.inputs.fitting.fit import history_of
from sasoc_flows.inputs.fitting.record import record_of
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.ingest.forecast import read_forecast
from sasoc_flows.store.desks import FittedDesk
from sasoc_schemas.config import Config

_LONGEST_SILENCE = timedelta(days=4)  # that a closed desk explains
_SHORTEST_GAP_MINUTES = 30
_MOST_MISSING_REQUESTS = 10  # that chance explains, of those expected since the log's last row


def answer(config: Config, question: Replan, report: TaskProgress = quiet) -> Replanned:
    situation = situation_of(config, question)
    options, name = situation.options, question.system
    config = options.config
    log = read_requests(config, options.week_start, until=situation.moment, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    last_row = log.last_seen.astimezone(ZoneInfo(config.timezone)).replace(tzinfo=None)
    if situation.moment - last_row > _LONGEST_SILENCE:
        raise _not_reached(situation, last_row)
    log = replace(log, last_seen=situation.moment.replace(tzinfo=ZoneInfo(config.timezone)))

    desk = _desk(situation, log)
    if situation.is_rostered:
        desk = replace(desk, system=each_day_apart(desk.system), dates=as_rostered(desk.dates))
    if _misses_requests(situation, desk, last_row):
        raise _not_reached(situation, last_row)
    first = options.week_start - timedelta(weeks=config.history_weeks)
    tomorrow = situation.moment.date() + timedelta(days=1)
    history = history_of(config, name, log, first, tomorrow)
    record = record_of(config, name, log, history, first, tomorrow)
    minute = (options.week_start - history.start).days * DAY_MINUTES + situation.minute
    record = record and record.before(minute)
    week = RunningWeek(
        desk.system,
        desk.demand,
        situation.staffing,
        TimeLeft.of(config.timezone, options.week_start, situation.minute, bool(situation.moment.fold)),
        record.history if record else history,
        record,
        situation.absent,
        situation.absent_until,
        situation.limits,
        desk.dates,
    )
    rest = replan(week, options.search, of_task(report, name))
    return Replanned(situation, desk.trust, rest, warnings=desk.warnings)


def _desk(situation: Situation, log: Log) -> FittedDesk:
    """The published plan's own, unless the configuration or the planner's forecast has changed since."""
    published, config = situation.published, situation.options.config
    if published and published.desk and published.configuration in (recorded(config), config.text):
        forecast = read_forecast(config, published.desk.system.name)
        if is_as_stated(published.desk.stated, forecast, published.week_start):
            return published.desk
    desk = modelled(situation.options, log)
    check = trust_of(desk, log)
    warnings = (*log.intake.warnings, *desk.warnings)
    return FittedDesk(
        desk.system,
        desk.fit.demand,
        situation.options.search.seed,
        check.trust,
        check.real,
        warnings,
        dates=desk.fit.dates,
    )


def _misses_requests(situation: Situation, desk: FittedDesk, last_row: datetime) -> bool:
    zone = ZoneInfo(situation.options.config.timezone)
    now, then = (moment.replace(tzinfo=zone).astimezone(UTC) for moment in (situation.moment, last_row))
    gap = (now - then) // timedelta(minutes=1)
    hours = (situation.minute - 1 - np.arange(max(gap, 0))) % WEEK_MINUTES // 60
    expected = desk.demand.rates.reshape(-1, WEEK_HOURS).sum(axis=0)[hours].sum() / 60
    return gap > _SHORTEST_GAP_MINUTES and expected > _MOST_MISSING_REQUESTS


def _not_reached(situation: Situation, last_row: datetime) -> InputError:
    return InputError(
        f"The logs end at {last_row:%Y-%m-%d %H:%M}, and do not reach {situation.moment:%Y-%m-%d %H:%M}. "
        "Add a newer export or run `sasoc pull`, or replan from where they end."
    )
