"""Holds plans to account: runs a week's staffing on the requests that really arrived in that week."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from numbers import Integral
from threading import Lock

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.tables import ratio
from sasoc_engine.model.results import Progress, Replay
from sasoc_engine.model.system import Floats, ServiceSystem, Staffing
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.simulation.replay import RealRequests, replay
from sasoc_flows.answers.backtest.result import Backtests
from sasoc_flows.answers.backtest.weeks import PlayedWeek, UnplayedWeek, Weeks
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.answers.planners import each_system, where_idle
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Backtest
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration import search_settings, service_system
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError, history_of
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.store.history import PlannedWeek
from sasoc_flows.wording import reason_of
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import quote

_WEEK = timedelta(weeks=1)
_MOST_WEEKS = 104
_BASELINE_WEEKS = 8
_LEAST_COVERED = 0.95  # of a week's forecast; replayed in part, it would flatter the plan
_READING = Lock()  # the systems share the log, and pandas is not safe among threads

_Promises = dict[tuple[str, str, str], float]  # attainment, by customer, priority and measure


@dataclass(frozen=True, eq=False)
class ReplayedPlan:
    """A published plan on its week's real requests."""

    staffing: Staffing
    requests: RealRequests
    replay: Replay


def last_whole_week(as_of: date) -> date:
    """The Monday of the last week that had ended when that date began."""
    return as_of - timedelta(days=as_of.weekday()) - _WEEK


def weeks_to_read(config: Config, weeks: int) -> int:
    """How far back a backtest of so many weeks looks, with one to spare for an as-of date in mid-week."""
    return weeks + max(config.history_weeks, _BASELINE_WEEKS) + 1


def answer(config: Config, question: Backtest, report: TaskProgress = quiet) -> Backtests:
    """Backtest each system. It is an error if not one week can be replayed."""
    options = resolve_options(config, question.choices())
    weeks = question.weeks
    if not (isinstance(weeks, Integral) and 1 <= weeks <= _MOST_WEEKS):
        raise InputError(f"--weeks {weeks} is out of range; give a number from 1 to {_MOST_WEEKS}")
    as_of = options.as_of
    log = read_requests(config, as_of, weeks=weeks_to_read(config, weeks), progress=of_task(report, "Logs"))
    names = [system.name for system in options.systems]

    def played(name: str) -> Weeks:
        return list(backtest_system(config, name, log, as_of, weeks, of_task(report, name)))

    systems = dict(zip(names, each_system(played, names, options), strict=True))
    results = Backtests(as_of, systems, warnings=log.intake.warnings)
    if len(results.unplayed) == weeks * len(systems):
        name, week = (results.failed or results.unplayed)[-1]
        hint = "" if results.failed else " A backtest needs three whole weeks of logs before --as-of."
        raise InputError(
            f"no week before {as_of} can be replayed. System {quote(name)}, week of {week.week_start}: "
            f"{week.reason}{hint}"
        )
    return results


def backtest_system(
    config: Config, name: str, log: Log, as_of: date, weeks: int, progress: Progress | None = None
) -> Iterator[PlayedWeek | UnplayedWeek]:
    """Plan each of the last weeks on its Monday, starting from the plan before, as the weekly flow would."""

    def report(done: int, monday: date, stage: str, share: float) -> None:
        if progress:
            progress(f"{monday}: {stage}", (done + share) / weeks)

    previous = None
    for done in range(weeks):
        monday = last_whole_week(as_of) - (weeks - 1 - done) * _WEEK
        try:
            week = _play(config, name, log, monday, as_of, previous, partial(report, done, monday))
        except TooLittleHistoryError as short:
            week = UnplayedWeek(monday, "skipped", short.reason)
        except (SasocError, ValueError, RuntimeError) as failure:  # the other weeks and systems still count
            week = UnplayedWeek(monday, "failed", reason_of(failure))
        if isinstance(week, PlayedWeek):
            previous = week.recommendation.score.staffing
        yield week


def _play(
    config: Config,
    name: str,
    log: Log,
    monday: date,
    as_of: date,
    previous: Staffing | None,
    progress: Progress,
) -> PlayedWeek | UnplayedWeek:
    with _READING:
        desk = model_desk(config, name, log, monday, in_hindsight=True)
        real = history_of(config, name, log, monday - _BASELINE_WEEKS * _WEEK, min(as_of, monday + 2 * _WEEK))
    demand = desk.fit.demand
    forecast = demand.rates.sum(axis=(0, 1))
    if not _covers(real, monday, forecast):
        return UnplayedWeek(monday, "skipped", "The logs do not cover that week.")
    system = desk.system
    settings = search_settings(config)
    plan = where_idle(partial(recommend, system, desk.fit.ordinary, settings, previous=previous), progress)
    promises: _Promises = {
        (sla.customer, sla.sla.priority, sla.sla.measure): sla.attainment
        for sla in plan.score.slas
        if sla.attainment is not None
    }
    return PlayedWeek(
        plan, _replay(system, demand, plan.score.staffing, promises, forecast, real, settings.seed)
    )


def replay_last_week(
    config: Config, desk: Model, log: Log, as_of: date, planned: PlannedWeek
) -> ReplayedPlan | None:
    """How a published plan did. None if the log lacks its week, or a shift or skill it staffed is gone."""
    name = desk.system.name
    monday = planned.week_start
    first = max(monday - _BASELINE_WEEKS * _WEEK, as_of - config.history_weeks * _WEEK)
    if not first <= monday <= last_whole_week(as_of):
        return None
    real = history_of(config, name, log, first, as_of)
    forecast = np.array(planned.hourly_forecast)
    # Today's desk, with the SLA clocks of that week, whose holidays it no longer knows.
    system = replace(desk.system, slas=service_system(config, name, monday).slas)
    cells = [
        planned.staffing.get((shift.name, skill), 0) for shift in system.shifts for skill in system.skills
    ]
    if sum(cells) < sum(planned.staffing.values()) or not _covers(real, monday, forecast):
        return None
    # A fit only fills in what the log lacks. The plan's own does, if it was stored and has today's classes.
    demand = replace(desk.fit.own.demand, week_start=monday)
    then = planned.desk
    if then and then.system.classes == system.classes:
        system = replace(system, behaviour=then.system.behaviour)
        demand = replace(demand, effort=then.demand.effort)
    staffing = np.array(cells, dtype=np.int64).reshape(system.shape)
    replayed = _replay(system, demand, staffing, planned.promised, forecast, real, config.search.seed)
    return ReplayedPlan(staffing, RealRequests(real, system, demand), replayed)


def _covers(real: History, monday: date, forecast: Floats) -> bool:
    week = (monday - real.start).days // 7
    observed = np.minimum(real.exposure[week], 1) @ forecast
    return bool(real.counts()[week].any() and observed >= _LEAST_COVERED * forecast.sum())


def _replay(
    system: ServiceSystem,
    demand: DemandModel,
    staffing: Staffing,
    promises: _Promises,
    forecast: Floats,
    real: History,
    seed: int,
) -> Replay:
    week = (demand.week_start - real.start).days // 7
    requests = RealRequests(real, system, demand)
    slas = tuple(
        replace(sla, promised=promises.get((sla.customer, sla.sla.priority, sla.sla.measure)))
        for sla in replay(requests, week, staffing, seed)
    )
    counts = real.counts()
    baseline = ratio(counts[:week].sum(axis=0), real.exposure[:week].sum(axis=0))
    has_baseline = real.exposure[:week].any(axis=0).all()

    def error(hourly: Floats) -> float:
        return float(np.abs(hourly - counts[week]).sum() / counts[week].sum())

    return Replay(
        week_start=demand.week_start,
        cost=system.cost(staffing),
        requests=int(counts[week].sum()),
        forecast_requests=float(forecast.sum()),
        baseline_requests=float(baseline.sum()) if has_baseline else None,
        forecast_error=error(forecast),
        baseline_error=error(baseline) if has_baseline else None,
        real_effort_share=float(
            np.isfinite(real.effort_minutes[requests.rows_of(range(week, week + 1))]).mean()
        ),
        slas=slas,
    )
