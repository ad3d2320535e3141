"""What the engine takes, from what the configuration says."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import Calendar, Limit, ServiceSystem, Shift, Sla, Staffing
from sasoc_engine.search.settings import SearchSettings
from sasoc_flows.errors import InputError
from sasoc_schemas.config import Config, SystemConfig
from sasoc_schemas.config.calendars import windows_of
from sasoc_schemas.spelling import find, listing, quote

_LONGEST_DEADLINE = timedelta(days=2 * 366)


def service_system(config: Config, name: str, week_start: date) -> ServiceSystem:
    system = _system(config, name)
    calendars = {sla.clock: _calendar(config, sla.clock, week_start) for sla in system.slas if sla.clock}
    shifts = _shifts(system)
    return ServiceSystem(
        name=name,
        priorities=system.priorities,
        skills=system.skills,
        takes=tuple(system.takes.values()),
        helps=tuple(system.helps.get(skill, ()) for skill in system.takes),
        skill_costs=tuple(system.skill_cost.get(skill, 1.0) for skill in system.skills),
        shifts=shifts,
        slas=tuple(
            Sla(
                priority=sla.priority,
                target=sla.target,
                within_minutes=sla.within_minutes,
                customer=sla.customer,
                queue=sla.queue,
                measure=sla.measure,
                clock=calendars[sla.clock] if sla.clock else None,
                pause_on_hold=sla.pause_on_hold,
                min_day=sla.floor("min_day"),
                min_hour=sla.floor("min_hour"),
            )
            for sla in system.slas
        ),
        timezone=config.timezone,
        internal_customers=system.internal_customers,
        policy=system.policy,
        preempt=system.preempt,
        swing_threshold=system.swing_threshold,
        max_occupancy=system.max_occupancy,
        monthly_confidence=system.monthly_confidence,
        shrinkage=system.shrinkage,
        limits=tuple(
            Limit(shift.name, limit.skill, limit.min, limit.max)
            for limit in system.limits
            for shift in shifts
            if limit.shift in (shift.name, shift.stated_name)
        ),
        open=windows_of(system.open or ()),
        min_on_duty=system.min_on_duty,
        max_workers=system.max_workers,
        contract_hours=system.contract_hours,
        max_abandoned=system.max_abandoned,
        behaviour=_stated_behaviour(system),
        currency=config.currency,
    )


def _shifts(system: SystemConfig) -> tuple[Shift, ...]:
    return tuple(shift for stated in system.shifts for shift in stated.as_shifts())


def _stated_behaviour(system: SystemConfig) -> Behaviour:
    outside = system.outside_wait
    finishes = system.finish_at_shift_end
    return Behaviour(
        patience=Delay(system.patience) if system.patience else None,
        overhead_minutes=system.overhead or 0.0,
        # Where customers hang up they are on the line, and nobody puts a caller back in the queue.
        finish_at_shift_end=system.patience is not None if finishes is None else finishes,
        outside_wait=(Delay(outside.mean_minutes, outside.share),) * len(system.priorities)
        if outside
        else (),
        owned=system.assignment == "owned",
        time_on_queue=system.time_on_queue or 1.0,
        concurrency=system.concurrency,
    )


def search_settings(config: Config) -> SearchSettings:
    return SearchSettings(**config.search.model_dump())


def current_staffing(config: Config, name: str) -> Staffing | None:
    """Who works there today, if the configuration says. A cell that it leaves out is empty.

    A shift with `by_day` has its people on each day, except where that day has an entry of its own.
    """
    system = _system(config, name)
    if (current := system.current) is None:
        return None
    shifts = [current.get(one.name, current.get(one.stated_name, {})) for one in _shifts(system)]
    return np.array([[cells.get(skill, 0) for skill in system.skills] for cells in shifts], dtype=np.int64)


def holiday_dates(config: Config, name: str, first: date, last: date) -> frozenset[date]:
    """A system's public holidays and excluded dates, both ends included."""
    return _system(config, name).days_off(first, last)


def resolve_as_of(config: Config, as_of: date | None) -> date:
    """The date that was asked for, else the configuration's, else today in its time zone."""
    if as_of and not 1980 <= as_of.year <= 2100:
        raise InputError(f"the as-of date {as_of} is out of range; give a date from 1980 to 2100")
    return as_of or config.as_of or datetime.now(ZoneInfo(config.timezone)).date()


def planned_monday(as_of: date) -> date:
    return as_of + timedelta(days=-as_of.weekday() % 7)


def _system(config: Config, name: str) -> SystemConfig:
    if name not in config.systems:
        known = listing(config.systems, most=30)
        raise InputError(f"{config.path.name}: there is no system {quote(name)}; choose from {known}")
    return config.systems[name]


def _calendar(config: Config, clock: str, week_start: date) -> Calendar:
    name = find(clock, config.calendars, "calendar")
    calendar = config.calendars[name]
    # From the day before, which is still running in a calendar further west.
    days_off = calendar.days_off(week_start - timedelta(days=1), week_start + _LONGEST_DEADLINE)
    return Calendar(name, windows_of(calendar.hours), calendar.timezone or config.timezone, days_off)
