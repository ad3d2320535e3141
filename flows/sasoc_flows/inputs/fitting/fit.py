"""Fits one system of a configuration to its part of the log."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandera.errors import SchemaError

from sasoc_engine.calibration.effort_estimate import EffortEstimate, estimate_if_needed
from sasoc_engine.calibration.logins import without_shared_logins
from sasoc_engine.calibration.presence import SeenBreaks, breaks_in
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.changes import LEAST_FACTOR, Change
from sasoc_engine.demand.effort import AssumedEffort, UnknownEffortError
from sasoc_engine.demand.fit import Assumptions, ShortHistoryError, fit_demand
from sasoc_engine.demand.history import History, tally
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.findings import found, warning_if
from sasoc_engine.model.system import WEEK_HOURS, Floats, Ints
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration import current_staffing, planned_monday, service_system
from sasoc_flows.inputs.fitting.record import RESOLUTIONS, overlaps_of, record_of, rows_of, wall_minutes
from sasoc_flows.inputs.ingest import Log
from sasoc_schemas import fitted
from sasoc_schemas.config import Config, SystemConfig
from sasoc_schemas.spelling import fold, quote


class TooLittleHistoryError(SasocError):
    """A system has under two weeks of history, and is skipped. The message is the reason."""

    @property
    def reason(self) -> str:
        return str(self)


class Fitted(NamedTuple):
    record: Record | None  # None where the log has no outcomes
    estimate: EffortEstimate | None  # only where effort is neither recorded nor assumed
    fit: Fit
    assumptions: Assumptions
    history: History
    breaks: SeenBreaks | None  # only where the configuration states none


def fit_system(config: Config, name: str, log: Log, as_of: date) -> Fitted:
    """The record, the effort and the demand of the week planned on that date. Nothing later is read."""
    week_start = planned_monday(as_of)
    desk = service_system(config, name, week_start)  # refuses an unknown name
    system = config.systems[name]
    first = as_of - timedelta(weeks=config.history_weeks)
    history = history_of(config, name, log, first, as_of)
    record = record_of(config, name, log, history, first, as_of)
    record = record and without_shared_logins(record, desk, current_staffing(config, name))
    breaks = breaks_in(record, desk) if record and not system.states_breaks() else None
    desk = breaks.given_to(desk) if breaks else desk
    estimate = estimate_if_needed(record, desk, assumed_effort(system)) if record else None
    assumptions = _assumptions(system, first, week_start, estimate)
    try:
        fit = fit_demand(history, assumptions, as_of, week_start)
    except ShortHistoryError as short:
        raise TooLittleHistoryError(_why_short(config, log, history, short.weeks, as_of)) from None
    except UnknownEffortError as unknown:
        raise InputError(_why_no_effort(config, name, log, unknown, record)) from None
    if config.logs.columns.count.any_of:
        fit = _without_single_efforts(fit)
    fit = _with_volume_factors(fit, system, as_of)
    _validate(name, fit)
    return Fitted(record, estimate, fit, assumptions, history, breaks)


def fit_week(
    config: Config, name: str, history: History, estimate: EffortEstimate | None, as_of: date, monday: date
) -> Fit:
    """The demand of another week, from a history that `fit_system` has accepted."""
    system, first = config.systems[name], as_of - timedelta(weeks=config.history_weeks)
    fit = fit_demand(history, _assumptions(system, first, monday, estimate), as_of, monday)
    return _with_volume_factors(fit, system, as_of)


def _without_single_efforts(fit: Fit) -> Fit:
    """Totals record means alone. The single efforts were drawn, so how well they fit says nothing."""
    kept = (one for one in fit.diagnostics if one.kind not in ("effort_fit", "longest_effort"))
    return replace(fit, diagnostics=tuple(kept))


def history_of(config: Config, name: str, log: Log, first: date, end: date) -> History:
    """A system's requests from the first date up to the end date, and the hours that the log covers."""
    system = config.systems[name]
    monday = first - timedelta(days=first.weekday())
    rows, minute = rows_of(config, name, log, first, end)
    customers = tuple(sorted(rows["customer"].unique()))
    efforts = rows["effort_minutes"].to_numpy(np.float64, na_value=np.nan)
    if len(system.concurrency) > 1:
        stretches = Behaviour(concurrency=system.concurrency).stretches
        efforts = overlaps_of(rows, config, monday).lone_efforts(efforts, stretches)
    return History(
        start=monday,
        exposure=_exposure(config, log, monday, first, end),
        customers=customers,
        minute=minute,
        customer=_places(rows["customer"], customers),
        priority=_places(rows["priority"], system.priorities),
        complexity=_places(rows["complexity"], system.queues),
        effort_minutes=efforts,
    )


def _exposure(config: Config, log: Log, monday: date, first: date, end: date) -> Floats:
    """Real minutes are counted into the hours that the wall clock showed, so clock changes need no rule."""
    shape = -((monday - end).days // 7), WEEK_HOURS
    margin = timedelta(days=1)  # more than any zone's offset
    since = max(pd.Timestamp(log.first_seen).tz_convert("UTC"), pd.Timestamp(first - margin, tz="UTC"))
    until = min(pd.Timestamp(log.last_seen).tz_convert("UTC"), pd.Timestamp(end + margin, tz="UTC"))
    minute = wall_minutes(pd.date_range(since.floor("min"), until, freq="min"), config, monday)
    minute = minute[(minute >= first.weekday() * 1440) & (minute < (end - monday).days * 1440)]
    return tally((shape[0] * WEEK_HOURS,), (minute / 60).astype(np.int64)).reshape(shape) / 60


def _places(labels: "pd.Series[Any]", names: Sequence[str]) -> Ints:
    """Each label's place among the names; -1 for a blank."""
    codes, seen = pd.factorize(labels)
    places = {name: place for place, name in enumerate(names)}
    return np.array([*(places[label] for label in seen), -1], dtype=np.int64)[codes]


def assumed_effort(system: SystemConfig) -> AssumedEffort:
    means, sigmas = np.full((2, len(system.priorities), len(system.queues)), np.nan)
    # One that names a priority comes last, and so wins.
    for assumed in sorted(system.assumed_effort, key=lambda assumed: assumed.priority is not None):
        priority = system.priorities.index(assumed.priority) if assumed.priority else slice(None)
        cell = priority, system.queues.index(assumed.complexity)
        means[cell], sigmas[cell] = assumed.mean_minutes, assumed.sigma
    return AssumedEffort(means, sigmas)


def _assumptions(
    system: SystemConfig, first: date, week_start: date, estimate: EffortEstimate | None
) -> Assumptions:
    mix = system.complexity_mix
    sunday = week_start + timedelta(days=6)
    return Assumptions(
        estimate.as_lognormals(len(system.priorities)) if estimate else assumed_effort(system),
        complexity_mix=np.array([mix.get(skill, 0.0) for skill in system.queues]) if mix else None,
        holidays=frozenset(system.holidays.between(first, sunday) if system.holidays else ()),
        excluded_dates=frozenset(system.exclude_dates),
        poisson_only=system.arrivals == "poisson",
        effort_is_estimated=estimate is not None,
        knows_holidays=system.holidays is not None,
        changes=known_changes(system),
        has_queues=bool(system.takes),
    )


def known_changes(system: SystemConfig) -> tuple[Change, ...]:
    return tuple(
        Change(change.start, change.end or date.max, change.factor, change.weekly_requests)
        for change in system.known_changes
    )


def _why_no_effort(
    config: Config, name: str, log: Log, unknown: UnknownEffortError, record: Record | None
) -> str:
    system = config.systems[name]
    priority = quote(system.priorities[unknown.priority])
    skill = quote(system.queues[unknown.complexity])
    if system.assumed_effort:
        estimate = ""
    elif record and record.shared_logins:
        estimate = (
            " It cannot be estimated, as a login that several people seem to share resolves "
            f"{record.shared_logins.share:.0%} of the requests. Export who really resolved each"
            f"{'' if system.current else ', or set `current` if that is one person'}."
        )
    elif "agent" in log.outcome_fields and log.outcome_fields & RESOLUTIONS:
        estimate = " Too few resolutions follow another by the same person in one shift to estimate it."
    else:
        estimate = " With resolved_at and agent under [logs.columns], it can be estimated."
    return (
        f"{config.path.name}: system {quote(name)}: the logs record no effort, and none is assumed for "
        f"priority {priority} and complexity {skill}.{estimate} Map a column of hands-on time (never "
        f"time to resolution) as logs.columns.effort, or add to the system: assumed_effort = "
        f'[{{ complexity = {skill}, mean = "30m" }}]'
    )


def _why_short(config: Config, log: Log, history: History, weeks: float, as_of: date) -> str:
    if len(history.minute):
        remedy = "add older exports, or wait for more"
        if config.history_weeks <= 2:
            remedy = "raise history_weeks"
        elif log.last_seen.date() > as_of:
            remedy = "add older exports, or choose a later as-of date"
        return (
            f"Only {weeks:.1f} weeks of history are left before {as_of} once gaps and days off are out, and "
            f"a plan needs two; {remedy}."
        )
    reason = f"It has no requests in the {config.history_weeks} weeks before {as_of}"
    if history.exposure.any():
        return f"{reason}; check its name against the log's."
    if as_of <= log.first_seen.date():
        remedy = "choose an as-of date at least two weeks after their start, or add older exports"
    else:
        remedy = "add newer exports or choose an earlier as-of date"
    return f"{reason}; the logs run from {log.first_seen:%Y-%m-%d} to {log.last_seen:%Y-%m-%d}, so {remedy}."


def _with_volume_factors(fit: Fit, system: SystemConfig, as_of: date) -> Fit:
    demand, stated = fit.demand, {fold(name): name for name in system.customer_volume_factors}
    names = [stated.pop(fold(customer), "") for customer in demand.customers]
    factors = system.volume_factor * np.array([system.customer_volume_factors.get(name, 1) for name in names])
    demand, findings = replace(demand, rates=demand.rates * factors[:, None, None]), []
    if (factors != 1).any():
        before = fit.demand.weekly_requests
        # The requests that a known change adds are a number of their own, which no factor multiplies.
        added = fit.added_share * before / max(demand.weekly_requests, LEAST_FACTOR)
        demand = replace(demand, rates=demand.rates * np.maximum(1 - fit.added_share + added, LEAST_FACTOR))
        after = demand.weekly_requests
        sunday = demand.week_start + timedelta(days=6)
        on_top = any(as_of <= change.start <= sunday for change in system.known_changes)
        findings.append(
            found("volume_factor", warning_if(on_top), value=after / before, before=before, after=after)
        )
    if stated:
        findings.append(
            found("unused_volume_factors", "warning", value=len(stated), customers=[*stated.values()])
        )
    return replace(fit, demand=demand, diagnostics=(*fit.diagnostics, *findings))


def _validate(name: str, fit: Fit) -> None:
    demand, effort = fit.demand, fit.demand.effort
    cvs = np.array([demand.week_cv, demand.day_cv, demand.hour_cv])
    times = [effort.mu, effort.sigma, effort.cap_minutes, effort.mean_minutes, fit.effort_observations]
    tables: list[list[NDArray[Any]]] = [[demand.rates], [demand.mix], times, [cvs]]
    schemas = fitted.ARRIVAL_RATES, fitted.COMPLEXITY_MIX, fitted.SERVICE_TIMES, fitted.BUSYNESS
    for schema, arrays in zip(schemas, tables, strict=True):
        columns = [*np.indices(arrays[0].shape), *arrays]
        try:
            schema.validate(pd.DataFrame(dict(zip(schema.columns, map(np.ravel, columns), strict=True))))
        except SchemaError as fault:
            cause = str(fault).splitlines()[0][:200]
            raise SasocError(
                f"system {quote(name)}: the fitted {schema.name} are unsound: {cause}"
            ) from fault
