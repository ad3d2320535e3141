"""The outlook of a configuration's systems: for the command, the flow and the API."""

from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.outlook.forecast import MOST_WEEKS
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.decisions.outlook.size import MOST_REQUESTS
from sasoc_engine.demand.stated import with_stated
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Progress
from sasoc_engine.week.planning import staff
from sasoc_flows.answers import questions
from sasoc_flows.answers.changed_history import compare_history
from sasoc_flows.answers.jobs import EarlierPlans, desk_to_plan, kept_desks
from sasoc_flows.answers.kept import Kept
from sasoc_flows.answers.log_concerns import refuse_a_late_date
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.outlook.result import Outlooks
from sasoc_flows.answers.outlook_job import OutlookJob, prepare_outlook, refuse_if_too_large
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError, fit_system
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.ingest.forecast import read_forecast
from sasoc_flows.store.history import SeenHistory, seen_histories
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import quote

_PLAN_SHARE = 0.4  # of an outlook's time


def answer(config: Config, question: questions.Outlook, report: TaskProgress = quiet) -> Outlooks:
    """The outlook of each system. One system's failure is recorded, and raised only if no system is left."""
    options = resolve_options(config, question.choices())
    weeks, forecast_only = question.weeks, question.forecast_only
    if not (isinstance(weeks, int | np.integer) and 1 <= weeks <= MOST_WEEKS):
        raise InputError(
            f"An outlook of {weeks!r} weeks is out of range; give a number from 1 to {MOST_WEEKS}."
        )
    log = read_requests(
        options.config, options.as_of, forecast_only=forecast_only, progress=of_task(report, "Logs")
    )
    if not forecast_only:
        refuse_a_late_date(options, log)
    results = Outlooks(
        options, forecast_only, systems={}, skipped={}, failed={}, warnings=log.intake.warnings
    )
    seen = seen_histories(options.output, options.week_start) if len(log.requests) else {}
    kept = {} if forecast_only else kept_desks(options)
    for name in (system.name for system in options.systems):
        try:
            changes = _log_changes(options, name, log, seen[name]) if name in seen else ()
            job = prepare_outlook(options, name, log, weeks, changes)
            if forecast_only:
                results.systems[name] = _forecast_alone(options, log, job.outlook)
            else:
                results.systems[name] = _plan_and_finish(
                    options, log, job, kept.get(name), of_task(report, name)
                )
        except TooLittleHistoryError as short:
            results.skipped[name] = short.reason
        except SasocError as failure:
            if len(options.systems) == 1:
                raise
            results.failed[name] = str(failure)
        report(name, "done", 1)  # out here, a cancellation cannot pass for one system's failure
    if not results.systems:
        name, reason = next(iter((results.failed | results.skipped).items()))
        raise InputError(f"No system has an outlook. System {quote(name)}: {reason}")
    return results


def _log_changes(options: RunOptions, name: str, log: Log, seen: SeenHistory) -> tuple[Finding, ...]:
    """A log that a weekly run would refuse is refused here too."""
    change = compare_history(options.config, name, log, options.as_of, seen)
    if change is None or change.size == "slight":
        return ()
    change.refuse_if_clear()
    return (found("partial_log", "attention", cause=change.finding),)


def _forecast_alone(options: RunOptions, log: Log, outlook: Outlook) -> Outlook:
    # Nothing is simulated, so the log itself may be of any size.
    has_changes = bool(options.config.systems[outlook.system.name].known_changes)
    if has_changes and outlook.forecast.past.requests.max() <= MOST_REQUESTS:
        refuse_if_too_large(options, outlook, fit=None)
    try:
        fit = fit_system(options.config, outlook.system.name, log, options.as_of).fit
    except SasocError:
        # No week can be planned on this log, such as one of daily totals, so there is no plan to agree with.
        return outlook
    fit = with_stated(fit, read_forecast(options.config, outlook.system.name))
    return replace(outlook, forecast=outlook.forecast.starting_from(fit))


def _plan_and_finish(
    options: RunOptions, log: Log, job: OutlookJob, kept: Kept | None, progress: Progress
) -> Outlook:
    def planning(stage: str, share: float) -> None:
        progress(stage, share * _PLAN_SHARE)

    def sizing(stage: str, share: float) -> None:
        progress(stage, _PLAN_SHARE + share * (1 - _PLAN_SHARE))

    planning("fitting", 0)
    week = (
        kept.desk if kept else desk_to_plan(options, log, job.outlook.system.name, EarlierPlans.of(options))
    )
    refuse_if_too_large(options, job.outlook, week.fit)
    return job.finish(kept.result if kept else staff(week, planning), options.search, sizing)
