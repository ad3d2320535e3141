"""Gives a fit the dates of its week: the holidays, who works on them, and the queue that it starts from."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from sasoc_engine.calibration.attendance import on_holiday
from sasoc_engine.calibration.queue import with_queue
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.changes import LEAST_FACTOR
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.findings import found, warning_if
from sasoc_engine.model.system import WEEK_HOURS, ServiceSystem
from sasoc_schemas.config import SystemConfig


def with_dates(fit: Fit, system: ServiceSystem, stated: SystemConfig, record: Record | None) -> Fit:
    monday = fit.demand.week_start
    factors = np.broadcast_to(fit.holiday_factors, WEEK_HOURS).reshape(7, 24)
    past = stated.holidays.between(record.history.start, monday) if stated.holidays and record else set()
    days = {
        day: on_holiday(day, system, record, past, stated.closed_on_holidays, factors[day.weekday()].mean())
        for day in _holidays(system, stated, monday)
    }
    attendance = np.ones(7)
    attendance[[day.weekday() for day in days]] = [one.share for one in days.values()]
    findings = [
        found(
            "holiday_people", warning_if(one.source == "assumed"), value=one.share, day=day, source=one.source
        )
        for day, one in days.items()
    ]

    if all(sla.is_live for sla in system.slas):
        # Callers hear that a desk is closed, and the day after needs people for its own calls.
        silenced = np.where((attendance[:, None] == 0) & (factors == 1), LEAST_FACTOR, 1).ravel()
        demand = replace(fit.demand, rates=fit.demand.rates * silenced)
        fit = replace(fit, demand=demand, holiday_factors=fit.holiday_factors * silenced)
        factors = np.minimum(fit.holiday_factors, 1)
    holidays = tuple(day.weekday() for day in days)
    dates = Dates(tuple(factors.ravel().tolist()), tuple(attendance.tolist()), holidays)
    if record:
        dates = with_queue(dates, record, system, fit.demand)
    return replace(fit, dates=dates, diagnostics=(*fit.diagnostics, *findings))


def _holidays(system: ServiceSystem, stated: SystemConfig, monday: date) -> list[date]:
    """The system's own and those of its SLAs' clocks, where somebody would have worked."""
    week = [monday + timedelta(days=day) for day in range(7)]
    own = stated.days_off(monday, week[-1])
    has_shift = system.hourly_duty().sum(axis=0).reshape(7, -1).sum(axis=1) > 0
    return [
        day
        for day, is_worked in zip(week, has_shift, strict=True)
        if is_worked and (day in own or any(sla.clock and day in sla.clock.holidays for sla in system.slas))
    ]
