"""Puts the planner's forecast in the place of the fitted one, on the dates that it lists."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from sasoc_engine.demand.changes import LEAST_FACTOR
from sasoc_engine.demand.model import DemandModel, Fit, StatedDay
from sasoc_engine.demand.tables import by_day, ratio, shares
from sasoc_engine.model.findings import Finding, found, warning_if
from sasoc_engine.model.system import Floats

_THIN_DAY = 0.01  # of the week; a day with less has no hours and customers of its own to go by
_SWEEPS = 10
_FAR = 2.0  # times more or less than the fit: as likely a slip of the unit or the file as an event


class Expected(NamedTuple):
    """What the planner expects of one date. None leaves it to the fit."""

    requests: float | None
    effort_minutes: float | None = None  # the mean of one request
    queues: tuple[tuple[int, "Expected"], ...] = ()  # where the date is stated queue by queue


def with_stated(fit: Fit, forecast: Mapping[date, Expected]) -> Fit:
    """The hours within a day, the customers and the uncertainty stay as they were fitted."""
    if not forecast:
        return fit
    own = fit.demand
    dates = [own.week_start + timedelta(days=day) for day in range(7)]
    week = [forecast.get(day, Expected(None)) for day in dates]
    tilt, week = _of_queues(own, week)
    requests, minutes = np.array([one[:2] for one in week], dtype=np.float64).T
    is_stated = ~np.isnan(requests)
    if not own.weekly_requests or (np.isnan(requests) & np.isnan(minutes)).all():
        last = max(forecast)
        unused = found("unused_forecast", warning_if(last < own.week_start), last=last)
        return replace(fit, diagnostics=(*fit.diagnostics, unused))

    ordinary = own.rates / fit.holiday_factors
    usual, ours = (by_day(rates.sum(axis=(0, 1))) for rates in (ordinary, own.rates))
    totals = np.maximum(requests, LEAST_FACTOR * usual)
    rates = np.where(np.repeat(is_stated, 24), _within_days(ordinary) * np.repeat(totals, 24), own.rates)
    # What the planner expects of a holiday says nothing of an ordinary day.
    on_holiday = np.repeat(is_stated, 24) & (np.asarray(fit.holiday_factors) != 1)
    holiday_factors = np.where(on_holiday, np.repeat(ratio(totals, usual, 1.0), 24), fit.holiday_factors)

    demand, findings = _with_effort(replace(own, rates=rates, tilt=tilt), minutes)
    stated = tuple(
        StatedDay(day, expected.requests, expected.effort_minutes, own_requests)
        for day, expected, own_requests in zip(dates, week, ours.tolist(), strict=True)
        if expected != Expected(None)
    )
    if days := [one for one in stated if one.requests is not None]:
        severity = warning_if(_is_far(demand.weekly_requests / own.weekly_requests))
        findings.insert(0, found("stated_forecast", severity, value=np.nansum(requests), days=days))
    return replace(
        fit,
        demand=demand,
        holiday_factors=holiday_factors,
        unstated=fit,
        stated=stated,
        diagnostics=(*fit.diagnostics, *findings),
    )


def _of_queues(demand: DemandModel, week: Sequence[Expected]) -> tuple[Floats | None, list[Expected]]:
    """The tilt that gives each stated queue its share of its day, and each day as a whole."""
    if demand.tilt is None or not any(one.queues for one in week):
        return demand.tilt, list(week)
    own = by_day(demand.requests("kh"))
    wanted, minutes = (
        own.copy(),
        60 * ratio(by_day(demand.load().sum(axis=0)), own, demand.mean_effort_minutes / 60),
    )
    days = list(week)
    for day, whole in enumerate(week):
        for queue, one in whole.queues:
            wanted[queue, day] = own[queue, day] if one.requests is None else one.requests
            minutes[queue, day] = one.effort_minutes or minutes[queue, day]
        if whole.queues:
            has_effort = any(one.effort_minutes for _, one in whole.queues)
            effort = float(shares(wanted[:, day]) @ minutes[:, day]) if has_effort else None
            days[day] = Expected(float(wanted[:, day].sum()), effort or None)
    tilt = demand.tilt
    for _ in range(_SWEEPS):
        have = shares(by_day(replace(demand, tilt=tilt).requests("kh")), axis=0)
        tilt = tilt * ratio(shares(wanted, axis=0), have, 1.0).clip(min=LEAST_FACTOR).repeat(24, axis=1)
    return tilt, days


def is_as_stated(stated: Sequence[StatedDay], forecast: Mapping[date, Expected], monday: date) -> bool:
    """Whether the forecast still says of that week what a plan took from it."""
    now = {
        day: one for day, one in forecast.items() if 0 <= (day - monday).days < 7 and one != Expected(None)
    }
    return now == {one.day: Expected(one.requests, one.effort_minutes) for one in stated}


def _within_days(rates: Floats) -> Floats:
    """Each class's and hour's share of its day. A day that is usually silent takes the whole week's."""
    days = np.moveaxis(rates.reshape(-1, 7, 24), 1, 0).reshape(7, -1)
    is_thin = days.sum(axis=1, keepdims=True) < _THIN_DAY * days.sum()
    within = shares(np.where(is_thin, days.sum(axis=0), days))
    return np.moveaxis(within.reshape(7, -1, 24), 0, 1).reshape(rates.shape)


def _with_effort(demand: DemandModel, minutes: Floats) -> tuple[DemandModel, list[Finding]]:
    """A week has one effort, so it is scaled until the week has the stated work."""
    if np.isnan(minutes).all():
        return demand, []
    work = 60 * by_day(demand.load().sum(axis=(0, 1)))
    stated = np.where(np.isnan(minutes), work, minutes * by_day(demand.rates.sum(axis=(0, 1))))
    factor = float(stated.sum() / work.sum())
    before = demand.mean_effort_minutes
    finding = found("stated_effort", warning_if(_is_far(factor)), value=factor * before, bound=before)
    return demand.scaled(effort=factor), [finding]


def _is_far(factor: float) -> bool:
    return not 1 / _FAR <= factor <= _FAR
