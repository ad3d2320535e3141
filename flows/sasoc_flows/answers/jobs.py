"""Planning the systems of one run, as plain functions. What goes wrong with one system stays with it."""

import gc
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import chain

from sasoc_engine.calibration.results import Check
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Progress, part_of, silent
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.planning import plan_week
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.allowance import Experience
from sasoc_engine.week.steps.carried import SPELL_WEEKS, Weeks, past_weeks
from sasoc_flows.answers.backtest import last_whole_week
from sasoc_flows.answers.kept import Keeper, Kept
from sasoc_flows.answers.log_concerns import vetted_desk
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.outlook_job import NoOutlook, OutlookJob, refresh_outlook, weekly_outlook_job
from sasoc_flows.answers.planners import each_system, where_idle
from sasoc_flows.answers.promise import score_last_week
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.fitting.desk import Model
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.store.history import PlannedWeek, SeenHistory, newest_plans, seen_histories
from sasoc_flows.store.stated import stated_hours
from sasoc_flows.wording import reason_of

Logger = logging.Logger | logging.LoggerAdapter[logging.Logger]


@dataclass(frozen=True, eq=False)
class SystemJob:
    """One system's part of a run. It names no file and holds no request, so it can be sent to a cluster."""

    without_a_plan: SystemResult  # final already where there is no desk
    desk: Desk | None = None
    outlook: OutlookJob | NoOutlook | None = None
    earlier: str = ""  # as `EarlierPlans.basis` gives it

    @property
    def name(self) -> str:
        return self.without_a_plan.system.name

    def failed(self, failure: BaseException) -> SystemResult:
        return replace(self.without_a_plan, status="failed", error=reason_of(failure))


@dataclass(frozen=True)
class EarlierPlans:
    """What the database holds for each system."""

    previous: dict[str, PlannedWeek]  # the newest before the planned week, where the search starts
    last_week: dict[str, PlannedWeek]  # that of the last whole week, which is replayed
    seen: dict[str, SeenHistory]
    stated_hours: dict[str, dict[date, float]]

    @classmethod
    def of(cls, options: RunOptions) -> "EarlierPlans":
        monday = last_whole_week(options.as_of)
        up_to_last_week = newest_plans(options.output, monday)
        week_before = options.week_start - timedelta(weeks=1)
        return cls(
            previous=newest_plans(options.output, week_before),
            last_week={name: plan for name, plan in up_to_last_week.items() if plan.week_start == monday},
            seen=seen_histories(options.output, options.week_start),
            stated_hours=stated_hours(options.output, options.as_of),
        )

    def basis(self, name: str) -> str:
        """All of them that bears on a system's staffing."""
        before = self.previous.get(name)
        return repr(
            (before and sorted(before.staffing.items()), sorted(self.stated_hours.get(name, {}).items()))
        )


def plan_systems(options: RunOptions, log: Log) -> list[SystemResult]:
    def planned(job: SystemJob) -> SystemResult:
        try:
            return optimise(job)
        except Exception as failure:
            return job.failed(failure)

    return each_system(planned, prepare_jobs(options, log), options)


def prepare_jobs(
    options: RunOptions,
    log: Log,
    logger: Logger | None = None,
    failed: Mapping[str, str] | None = None,
    *,
    with_outlooks: bool = False,
    as_task: Callable[[str, Callable[[], SystemJob]], SystemJob] = lambda name, prepare: prepare(),
) -> Iterator[SystemJob]:
    """Model each system, and score its earlier plans. Those in `failed` fail, for the reason given there.

    Each job is given as soon as it is ready, so that its search runs beside the next one's fit.
    """
    earlier = EarlierPlans.of(options)
    mistakes: list[InputError] = []

    def prepare(system: ServiceSystem) -> SystemJob:
        try:
            if failed and system.name in failed:
                raise SasocError(failed[system.name])
            started = time.perf_counter()
            desk = desk_to_plan(options, log, system.name, earlier)
            result = replace(desk.without_a_plan(), seconds=time.perf_counter() - started)
            outlook = weekly_outlook_job(options, log, result) if with_outlooks else None
            return SystemJob(result, desk, outlook, earlier.basis(system.name))
        except TooLittleHistoryError as reason:
            return SystemJob(SystemResult(system, "skipped", str(reason)))
        except Exception as failure:
            if isinstance(failure, InputError):
                mistakes.append(failure)
            elif logger and not isinstance(failure, SasocError):
                logger.exception("%r could not be fitted.", system.name)
            return SystemJob(SystemResult(system, "failed", reason_of(failure)))

    jobs = (as_task(system.name, partial(prepare, system)) for system in options.systems)
    first: list[SystemJob] = []
    for job in jobs:
        first.append(job)
        if job.desk:
            break
    if mistakes and not first[-1].desk:
        raise mistakes[0]
    yield from chain(first, jobs)


def kept_desks(options: RunOptions) -> dict[str, Kept]:
    """Those that a run would come to again, with the search that is asked for."""
    keeper, earlier = Keeper(options), EarlierPlans.of(options)
    loaded = {system.name: keeper.load(system.name) for system in options.systems}
    return {
        name: kept
        for name, kept in loaded.items()
        if kept and kept.earlier == earlier.basis(name) and kept.desk.settings == options.search
    }


def desk_to_plan(options: RunOptions, log: Log, name: str, earlier: EarlierPlans) -> Desk:
    """It may raise TooLittleHistoryError."""
    model, concerns = vetted_desk(options, name, log, earlier.seen.get(name))
    return desk_of_model(options, log, model, concerns, earlier)


def desk_of_model(
    options: RunOptions, log: Log, model: Model, concerns: tuple[Finding, ...], earlier: EarlierPlans
) -> Desk:
    name = model.system.name
    system = options.what_if.system(model.system)
    last_week = scorecard = None
    if name in earlier.last_week:
        last_week, scorecard = score_last_week(
            options.config, model, log, options.as_of, earlier.last_week[name]
        )
    check = check_desk(model, log)
    before = earlier.previous.get(name)
    max_cut = options.config.systems[name].max_cut
    return Desk(
        system,
        replace(model.fit, demand=options.what_if.demand(model.fit.demand)),
        check,
        options.search,
        today=model.current,
        experience=_experience(model, check, max_cut, earlier.stated_hours.get(name, {}), bool(concerns)),
        previous=before.staffing_of(system) if before else None,
        last_plan=before.as_last_plan() if before and not options.what_if.changes() else None,
        last_week=last_week,
        scorecard=scorecard,
        log_findings=concerns,
    )


def _experience(
    desk: Model, check: Check, max_cut: float | None, stated: Mapping[date, float], log_is_doubted: bool
) -> Experience | None:
    """None where today's people are unknown."""
    if desk.current is None or not desk.current.any():
        return None
    fit = desk.fit
    weeks = Weeks.none()
    if desk.outcomes:
        weeks = past_weeks(desk.outcomes.record, desk.outcomes.inputs, fit.own.demand, stated)
    effort, behaviour = max(fit.own.demand.mean_effort_minutes, 1e-9), desk.system.behaviour
    return Experience(
        weeks,
        max_cut,
        time_per_work=(1 + behaviour.minutes_beyond(effort) / effort) / max(behaviour.concurrency),
        effort_is_recorded=fit.effort_source == "recorded",
        is_confirmed=check.trust == "matches" and desk.effort_is_measured,
        differs=check.trust == "differs",
        is_doubted=desk.is_doubted or log_is_doubted,
        today_is_stated=not check.current_is_estimated,
        recent_work_hours=fit.recent_requests(SPELL_WEEKS) * effort / 60,
        forecast_error=fit.demand.week_cv,
    )


def optimise(job: SystemJob, progress: Progress = silent) -> SystemResult:
    """Plans the week, and refreshes the outlook from it."""
    result = job.without_a_plan
    if result.status == "skipped":
        return result
    if job.desk is None:
        raise SasocError(result.error)
    started = time.perf_counter() - result.seconds
    result = where_idle(partial(plan_week, job.desk), progress)
    result = refresh_outlook(job.outlook, result, job.desk.settings, part_of(progress, 1, 1))
    gc.collect()  # the search's traces are large, and would otherwise pile up from system to system
    return replace(result, seconds=time.perf_counter() - started)
