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
_FAR = 2.0  # times more or less than the fit: as likely a slip of the unit or the file as an event


class Expected(NamedTuple):
    """What the planner expects of one date. None leaves it to the fit."""

    requests: float | None
    effort_minutes: float | None = None  # the mean of one request


def with_stated(fit: Fit, forecast: Mapping[date, Expected]) -> Fit:
    """The hours within a day, the customers and the uncertainty stay as they were fitted."""
    if not forecast:
        return fit
    own = fit.demand
    dates = [own.week_start + timedelta(days=day) for day in range(7)]
    week = [forecast.get(day, Expected(None)) for day in dates]
    requests, minutes = np.array(week, dtype=np.float64).T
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

    demand, findings = _with_effort(replace(own, rates=rates), minutes)
    stated = tuple(
        StatedDay(day, *expected, own_requests)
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
