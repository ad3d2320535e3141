"""Planning the systems of one run, as plain functions. What goes wrong with one system stays with it."""

import gc
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sasoc_engine.allocation.weekly import on_monday
from sasoc_engine.calibration.results import Check
from sasoc_engine.capped import under_limits
from sasoc_engine.evidence import explain
from sasoc_engine.intervals.week import intervals_of
from sasoc_engine.move import LastPlan, explain_move
from sasoc_engine.plan import SystemResult
from sasoc_engine.prospects.advice import with_doubted_waits
from sasoc_engine.prospects.survey import survey
from sasoc_engine.results import Progress
from sasoc_engine.search.open_hours import closing_advice
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.steps.allowance import Experience
from sasoc_engine.steps.carried import SPELL_WEEKS, Weeks, past_weeks
from sasoc_engine.steps.step import take_step, unanchored
from sasoc_engine.system import Staffing
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.ingest import Log
from sasoc_flows.planning.backtest import last_whole_week
from sasoc_flows.planning.desk import Desk
from sasoc_flows.planning.fit import TooLittleHistoryError
from sasoc_flows.planning.log_concerns import vetted_desk
from sasoc_flows.planning.options import RunOptions
from sasoc_flows.planning.outlook_job import NoOutlook, OutlookJob, refresh_outlook, weekly_outlook_job
from sasoc_flows.planning.promise import score_last_week, with_promise
from sasoc_flows.planning.validate import check_desk
from sasoc_flows.store.history import PlannedWeek, SeenHistory, newest_plans, seen_histories
from sasoc_flows.store.stated import stated_hours
from sasoc_flows.wording import reason_of

Logger = logging.Logger | logging.LoggerAdapter[logging.Logger]

_SEARCH_SHARE = 0.85  # of a system's time; the evidence takes the rest


@dataclass(frozen=True, eq=False)
class SystemJob:
    """All that optimising one system needs. It names no file and holds no request, so it can travel."""

    partial_result: SystemResult  # final already where there is no fit
    search: SearchSettings
    previous: Staffing | None = None
    current: Staffing | None = None
    outlook: OutlookJob | NoOutlook | None = None
    experience: Experience | None = None
    last_plan: LastPlan | None = None

    @property
    def name(self) -> str:
        return self.partial_result.system.name

    def failed(self, failure: BaseException) -> SystemResult:
        return replace(self.partial_result, status="failed", error=reason_of(failure))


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


def plan_systems(options: RunOptions, log: Log) -> list[SystemResult]:
    """Plan each system in turn, in this thread."""
    results = []
    for job in prepare_jobs(options, log):
        try:
            results.append(optimise(job, lambda stage, share: None))
        except Exception as failure:
            results.append(job.failed(failure))
    return results


def prepare_jobs(
    options: RunOptions,
    log: Log,
    logger: Logger | None = None,
    failed: Mapping[str, str] | None = None,
    *,
    with_outlooks: bool = False,
) -> list[SystemJob]:
    """Model each system, and score its earlier plans. Those in `failed` fail, for the reason given there."""
    earlier = EarlierPlans.of(options)
    jobs: list[SystemJob] = []
    mistakes: list[InputError] = []
    for system in options.systems:
        try:
            if failed and system.name in failed:
                raise SasocError(failed[system.name])
            job = prepare_job(options, log, system.name, earlier)
            if with_outlooks:
                job = replace(job, outlook=weekly_outlook_job(options, log, job.partial_result))
        except TooLittleHistoryError as reason:
            job = SystemJob(SystemResult(system, "skipped", str(reason)), options.search)
        except Exception as failure:
            if isinstance(failure, InputError):
                mistakes.append(failure)
            elif logger and not isinstance(failure, SasocError):
                logger.exception("%r could not be fitted.", system.name)
            job = SystemJob(SystemResult(system, "failed", reason_of(failure)), options.search)
        jobs.append(job)
    if mistakes and not any(job.partial_result.fit for job in jobs):
        raise mistakes[0]
    return jobs


def prepare_job(options: RunOptions, log: Log, name: str, earlier: EarlierPlans) -> SystemJob:
    started = time.perf_counter()
    desk, concerns = vetted_desk(options, name, log, earlier.seen.get(name))
    system = options.what_if.system(desk.system)
    last_week = scorecard = None
    if name in earlier.last_week:
        last_week, scorecard = score_last_week(
            options.config, desk, log, options.as_of, earlier.last_week[name]
        )
    check = check_desk(desk, log)
    partial_result = SystemResult(
        system,
        "failed",  # until it is optimised
        fit=replace(desk.fit, demand=options.what_if.demand(desk.fit.demand)),
        last_week=last_week,
        scorecard=scorecard,
        log_findings=concerns,
        check=check,
        seconds=time.perf_counter() - started,
    )
    before = earlier.previous.get(name)
    previous = before.staffing_of(system) if before else None
    max_cut = options.config.systems[name].max_cut
    experience = _experience(desk, check, max_cut, earlier.stated_hours.get(name, {}), bool(concerns))
    last_plan = before.as_last_plan() if before and not options.what_if.changes() else None
    return SystemJob(
        partial_result, options.search, previous, desk.current, experience=experience, last_plan=last_plan
    )


def _experience(
    desk: Desk, check: Check, max_cut: float | None, stated: Mapping[date, float], log_is_doubted: bool
) -> Experience | None:
    """None where today's people are unknown."""
    if desk.current is None or not desk.current.any():
        return None
    fit = desk.fit
    weeks = Weeks.none()
    if desk.outcomes:
        weeks = past_weeks(desk.outcomes.record, desk.outcomes.inputs, fit.demand, stated)
    effort = max(fit.demand.mean_effort_minutes, 1e-9)
    return Experience(
        weeks,
        max_cut,
        time_per_work=1 + desk.system.behaviour.minutes_beyond(effort) / effort,
        effort_is_recorded=fit.effort_source == "recorded",
        is_confirmed=check.trust == "matches" and desk.effort_is_measured,
        differs=check.trust == "differs",
        is_doubted=desk.is_doubted or log_is_doubted,
        today_is_stated=not check.current_is_estimated,
        recent_work_hours=fit.recent_requests(SPELL_WEEKS) * effort / 60,
        forecast_error=fit.demand.week_cv,
        holiday_factors=fit.holiday_factors,
    )


def staff(job: SystemJob, progress: Progress) -> SystemResult:
    """Search for the model's staffing, and take it as far as the real desk's evidence reaches."""
    result = job.partial_result
    if result.fit is None:
        raise SasocError(result.error)
    system = result.system
    demand = result.fit.demand
    model = recommend(system, demand, job.search, previous=job.previous, progress=progress)
    evidence = job.search, job.experience, job.current
    capped = under_limits(system, demand, model, *evidence, _part(progress, 1, 1))
    recommendation, step = capped or take_step(system, demand, model, *evidence)
    if job.experience is None:
        step = replace(step, findings=(*step.findings, *unanchored(result.fit)))
    result = replace(result, status=recommendation.status, step=step)
    if result.may_be_short:
        recommendation = replace(recommendation, score=with_doubted_waits(recommendation.score))
    return replace(result, recommendation=recommendation)


def optimise(job: SystemJob, progress: Progress) -> SystemResult:
    """Staff the system, and gather the evidence for that staffing."""
    if job.partial_result.status == "skipped":
        return job.partial_result
    started = time.perf_counter()
    result = staff(job, _part(progress, 0, _SEARCH_SHARE))
    system, fit, check, recommendation = result.system, result.fit, result.check, result.recommendation
    assert fit and check and recommendation, "`staff` raises where there is no fit"

    search = job.search
    explaining = _part(progress, _SEARCH_SHARE, 1)
    finishing = _part(progress, 1, 1)
    evidence = explain(system, fit.demand, recommendation, search, current=job.current, progress=explaining)
    prospects = survey(
        check,
        system,
        fit.demand,
        recommendation.score,
        evidence.current,
        search,
        finishing,
        storm=fit.lone_storm,
    )
    move = explain_move(job.last_plan, system, fit.demand, recommendation.score.staffing, search, finishing)
    monday = on_monday(system, fit.demand, recommendation.score, evidence.current, search)
    closing = closing_advice(system, fit.demand, recommendation.score, search)
    result = replace(
        result, evidence=evidence, prospects=prospects, move=move, monday=monday, closing=closing
    )
    simulator = Simulator(system, fit.demand, search.threads)
    result = replace(result, intervals=intervals_of(simulator, recommendation.score, search.seed))
    result = with_promise(result, search.seed)
    result = refresh_outlook(job.outlook, result, search, finishing)
    gc.collect()  # the search's traces are large, and would otherwise pile up from system to system
    return replace(result, seconds=result.seconds + time.perf_counter() - started)


def _part(progress: Progress, start: float, end: float) -> Progress:
    return lambda stage, share: progress(stage, start + share * (end - start))
