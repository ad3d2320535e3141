"""One system's outlook in two parts: the forecast, and then the people, once the week is planned."""

import logging
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from sasoc_engine.decisions.outlook.doubts import doubts_about_changes, doubts_about_plan
from sasoc_engine.decisions.outlook.forecast import MOST_WEEKS, VolumeAssumptions, forecast_volume
from sasoc_engine.decisions.outlook.hiring import Workforce
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.decisions.outlook.people import people_curve
from sasoc_engine.decisions.outlook.results import Outlook, with_people
from sasoc_engine.decisions.outlook.size import MOST_REQUESTS, most_requests
from sasoc_engine.demand.fit import ShortHistoryError
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import MAX_WORKERS
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration import service_system
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError, known_changes
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.forecast import read_forecast
from sasoc_flows.text.formatting import listed
from sasoc_flows.wording import messages, reason_of
from sasoc_schemas.config import SystemConfig
from sasoc_schemas.spelling import fold, quote

_RECENT_WEEKS = 8  # the weeks over which each customer's share of the requests is measured


@dataclass(frozen=True, eq=False)
class OutlookJob:
    """A forecast that waits for the week's plan. It contains no request, so it may be sent to a cluster."""

    outlook: Outlook
    workforce: Workforce | None

    def finish(self, result: SystemResult, search: SearchSettings, progress: Progress) -> Outlook:
        """The outlook with people and hires. Its first week is the plan's, in requests and in people."""
        system, fit, plan, step = result.system, result.fit, result.recommendation, result.step
        assert fit and plan and step, "only a planned week has people"
        warnings = (*self.outlook.warnings, *doubts_about_plan(fit, self.outlook.forecast))
        forecast = self.outlook.forecast.starting_from(fit)
        outlook = replace(self.outlook, system=system, forecast=forecast, warnings=warnings)
        if step.overrules_the_model:  # no search failed, so later volumes are no more out of reach
            plan = replace(plan, status="ok")
        modelled = system.paid_hours(step.model_staffing)
        curve = result.outlook.curve if result.outlook else None  # a weekly run has found it already
        curve = curve or people_curve(
            system,
            fit.ordinary,
            plan,
            forecast,
            search,
            progress,
            usual=fit.usual_demand(),
            over_model=system.paid_hours(plan.score.staffing) / modelled if modelled else 1,
        )
        return with_people(outlook, curve, self.workforce, search.seed)


@dataclass(frozen=True)
class NoOutlook:
    """Stands in for a job that could not be prepared."""

    reason: str


def weekly_outlook_job(options: RunOptions, log: Log, week: SystemResult) -> OutlookJob | NoOutlook | None:
    """A weekly run refreshes the outlook of a system with `hiring`, unless the run is a what-if."""
    name = week.system.name
    if options.config.systems[name].hiring is None or options.what_if.changes():
        return None
    try:
        job = prepare_outlook(options, name, log, MOST_WEEKS)
        refuse_if_too_large(options, job.outlook, week.fit)
    except Exception as failure:
        return NoOutlook(_logged_reason(name, failure))
    return job


def refresh_outlook(
    job: OutlookJob | NoOutlook | None, result: SystemResult, search: SearchSettings, progress: Progress
) -> SystemResult:
    """The weekly run's result with its outlook. An outlook that fails does not cost the week's plan."""
    if job is None or result.recommendation is None:
        return result
    if isinstance(job, NoOutlook):
        return replace(result, outlook_error=job.reason)
    is_cancelled = False

    def watched(stage: str, share: float) -> None:
        nonlocal is_cancelled
        try:
            progress(stage, share)
        except Exception:  # which is how a run is cancelled
            is_cancelled = True
            raise

    try:
        outlook = job.finish(result, search, watched)
        messages(notes_on(outlook))  # some are among the plan's findings, where a fault would cost the plan
    except Exception as failure:
        if is_cancelled:
            raise
        return replace(result, outlook_error=_logged_reason(result.system.name, failure))
    return replace(result, outlook=outlook)


def _logged_reason(name: str, failure: Exception) -> str:
    if not isinstance(failure, SasocError):
        logging.getLogger(__name__).error("The outlook of %r is not refreshed.", name, exc_info=failure)
    return reason_of(failure)


def refuse_if_too_large(options: RunOptions, outlook: Outlook, fit: Fit | None) -> None:
    """Refuse a year with a week that is too busy to staff. Without a fit, only its requests are known."""
    most = most_requests(outlook.system, fit.demand) if fit else MOST_REQUESTS
    volumes = outlook.forecast.ordinary
    if (volumes <= most).all():
        return
    week = int(np.argmin(volumes <= most))
    monday = outlook.forecast.mondays[week]
    name = outlook.system.name
    changes = options.config.systems[name].known_changes
    starts = [
        str(change.start)
        for change in changes
        if change.start < monday + timedelta(weeks=1)
        and monday <= (change.end or date.max)
        and (change.factor > 1 or change.weekly_requests > 0)
    ]
    if starts:
        remedy = f"Lower `factor` or `weekly_requests` in the `known_changes` of {listed(starts)}"
    else:
        remedy = "Check `known_changes`, `forecast` and `volume_factor`, or split the system"
    limit = "that can be simulated" if most == MOST_REQUESTS else f"that {MAX_WORKERS:,} workers could serve"
    raise InputError(
        f"{options.config.path.name}: system {quote(name)}: the outlook's week of {monday} would have "
        f"{volumes[week]:,.0f} requests, more than the {most:,.0f} {limit}. {remedy}."
    )


def prepare_outlook(
    options: RunOptions, name: str, log: Log, weeks: int, doubts: tuple[Finding, ...] = ()
) -> OutlookJob:
    """Forecast the volume. No request from the as-of date on is read."""
    configured = options.config.systems[name]
    counts = _daily_counts(log, name, options.as_of)
    year_end = options.week_start + timedelta(weeks=MOST_WEEKS)
    forecasts = read_forecast(options.config, name)
    assumptions = VolumeAssumptions(
        holidays=frozenset(
            configured.holidays.between(counts.first_day, year_end) if configured.holidays else ()
        ),
        excluded_dates=frozenset(configured.exclude_dates),
        changes=known_changes(configured),
        stated={day: one.requests for day, one in forecasts.items() if one.requests is not None},
        volume_factor=configured.volume_factor * _customer_factor(configured, log, name),
    )
    try:
        forecast = forecast_volume(counts, assumptions, options.week_start)
    except ShortHistoryError as short:
        raise TooLittleHistoryError(
            f"Only {short.weeks:.1f} weeks of history are left before {options.as_of} once gaps are out, "
            "and an outlook needs two; add older exports, or wait for more."
        ) from None

    warnings = (*doubts, *doubts_about_changes(assumptions, counts, options.as_of, options.week_start))
    system = service_system(options.config, name, options.week_start)
    outlook = Outlook(system, options.as_of, int(weeks), forecast, warnings=warnings)
    return OutlookJob(outlook, _workforce(configured))


def _daily_counts(log: Log, name: str, as_of: date) -> DailyCounts:
    """The days run from the system's first request to the last of any system, which the logs surely reach."""
    own = log.daily[log.daily["system"] == name].groupby("day")["requests"].sum()
    if not own.any():
        raise TooLittleHistoryError(
            f"It has no requests before {as_of}; check its name against the log's, and the as-of date."
        )
    days = pd.date_range(own[own > 0].index[0], log.daily["day"].max())
    requests = own.reindex(days, fill_value=0).to_numpy(np.float64, copy=True)
    return DailyCounts(days[0].date(), requests)


def _customer_factor(configured: SystemConfig, log: Log, name: str) -> float:
    """What `customer_volume_factors` do to the whole, at the customers' recent shares."""
    rows = log.requests[log.requests["system"] == name]
    if not configured.customer_volume_factors or rows.empty:
        return 1.0
    recent = rows[rows["opened_at"] > rows["opened_at"].max() - pd.Timedelta(weeks=_RECENT_WEEKS)]
    factors = {fold(customer): factor for customer, factor in configured.customer_volume_factors.items()}
    shares = recent["customer"].value_counts(normalize=True)
    return float(sum(share * factors.get(fold(str(customer)), 1.0) for customer, share in shares.items()))


def _workforce(configured: SystemConfig) -> Workforce | None:
    if (hiring := configured.hiring) is None:
        return None
    employed = tuple(hiring.employed.get(skill, 0) for skill in configured.skills)
    return Workforce(employed, hiring.attrition, hiring.lead_weeks, hiring.ramp_weeks, hiring.overtime_cost)
