"""The hours in which a desk is at work today, from the moments at which its log shows work being done."""

import itertools
from collections import defaultdict
from typing import get_args

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.activity import activity_of
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.history import History
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import (
    DAY_MINUTES,
    WEEK_HOURS,
    WEEK_MINUTES,
    Bools,
    Floats,
    ServiceSystem,
    SlaKind,
)

_WEEKS = 4
_MUCH = 0.02  # of all the work
_OVERRUN_MINUTES = 45  # people stay this long past their shift, or come this early, without opening another
_LEAST_SPREAD_MINUTES = 10  # work that is always done at one time of day is a machine's
_USUAL = (0.02, 0.98)  # these quantiles of a stretch's work are its first and last
_ENOUGH_MOMENTS = 200  # to find those; with fewer, the same stretch of the other days counts too
_ENOUGH_HOURS = 50
_REGULAR = 1 / 3  # of the dates on which the most regular hour or day has work


def moments_of_work(record: Record, system: ServiceSystem) -> Floats:
    """Starts where the log has them, since a request may be resolved long after anybody worked on it."""
    moments = record.started if record.has_starts else record.resolved
    if duty.shows_duty(record):
        activity = activity_of(record, system, record.known_until - _WEEKS * WEEK_MINUTES)
        return moments[activity.row[activity.is_own]]
    return moments[~record.abandoned & ~record.handed_on]


def people_by_hour(record: Record, system: ServiceSystem) -> Floats | None:
    """How often somebody ended a request in each hour of the week. None where too few did to tell.

    Hours and days that are seldom worked are left out, as they are overtime and no shift.
    """
    activity = activity_of(record, system, record.known_until - 2 * _WEEKS * WEEK_MINUTES)
    seen = np.c_[activity.done // 60, activity.agent][activity.is_own].astype(np.int64)
    hours = np.unique(seen, axis=0)[:, 0]
    if not duty.shows_duty(record) or len(hours) < _ENOUGH_HOURS:
        return None
    people, dates = (np.bincount(one % WEEK_HOURS, minlength=WEEK_HOURS) for one in (hours, np.unique(hours)))
    by_day, by_hour = dates.reshape(7, 24).sum(axis=1), dates.reshape(7, 24).sum(axis=0)
    is_regular = np.outer(by_day >= _REGULAR * by_day.max(), by_hour >= _REGULAR * by_hour.max())
    return np.asarray(people * is_regular.ravel(), np.float64)


def moments_of_calls(history: History, system: ServiceSystem) -> Floats:
    """For a log without outcomes. A request that is due within minutes was worked on when it came."""
    is_live = np.zeros((len(history.customers), len(system.priorities)), np.bool_)
    for (customer, priority), kind in itertools.product(np.ndindex(is_live.shape), get_args(SlaKind)):
        whose = history.customers[customer], system.priorities[priority]
        slas = (system.sla_for(*whose, queue, kind) for queue in system.queues)
        is_live[customer, priority] |= any(sla and sla.is_live and not sla.clock for sla in slas)
    took_effort = history.effort_minutes > 0
    was_served = took_effort if took_effort.any() else True
    return history.minute[is_live[history.customer, history.priority] & was_served]


def served_minutes(moments: Floats, system: ServiceSystem) -> Bools:
    """The minutes of the week that are served.

    A stretch is a part of one day in which the same shifts work. It is served if most of the last weeks show
    work in it. One week is enough where the same stretch of the other days has work half of the time.
    """
    served = np.zeros(WEEK_MINUTES, np.bool_)
    moments = moments[np.isfinite(moments)]
    if not len(moments):
        return served
    weeks = int(np.clip(np.ceil(np.ptp(moments) / WEEK_MINUTES), 1, _WEEKS))
    weeks_ago = (moments.max() - moments) // WEEK_MINUTES
    minute = moments[weeks_ago < weeks] % WEEK_MINUTES
    time_of_day = minute % DAY_MINUTES
    weeks_ago = weeks_ago[weeks_ago < weeks]

    for stretches in _alike_stretches(system):
        own = [(minute >= begins) & (minute < ends) for begins, ends in stretches]
        well_inside = [_well_inside(minute, begins, ends) for begins, ends in stretches]
        worked = np.array([len(np.unique(weeks_ago[rows])) / weeks for rows in well_inside])
        if not worked.any() or np.ptp(time_of_day[np.any(well_inside, axis=0)]) < _LEAST_SPREAD_MINUTES:
            continue
        for (begins, ends), rows, share in zip(stretches, own, worked, strict=True):
            if share > 0.5 or (share and worked.mean() >= 0.5):
                sample = time_of_day[rows if rows.sum() >= _ENOUGH_MOMENTS else np.any(own, axis=0)]
                hours = np.quantile(sample, _USUAL) // 60 + [0, 1]
                first, last = (begins - begins % DAY_MINUTES + 60 * hours).clip(begins, ends).astype(int)
                served[first:last] = True
    return served


def served_without_a_shift(record: Record, system: ServiceSystem) -> Finding | None:
    """No plan can keep such hours open, so somebody must add a shift or decide to close them."""
    if not record.has_starts:
        return None
    moments = moments_of_work(record, system)
    moments = moments[moments >= record.known_until - _WEEKS * WEEK_MINUTES]
    minutes = served_minutes(moments, system) & ~system.duty().any(axis=0)
    share = float(minutes[moments.astype(np.int64) % WEEK_MINUTES].mean()) if len(moments) else 0
    return (
        found("served_without_a_shift", "attention", value=share, minutes=minutes) if share > _MUCH else None
    )


def _alike_stretches(system: ServiceSystem) -> list[list[tuple[int, int]]]:
    on_duty = system.duty()
    changes = np.flatnonzero(np.diff(on_duty).any(axis=0)) + 1
    edges = np.union1d(changes, np.arange(0, WEEK_MINUTES + 1, DAY_MINUTES)).tolist()
    alike = defaultdict(list)
    for begins, ends in itertools.pairwise(edges):
        alike[on_duty[:, begins].tobytes(), begins % DAY_MINUTES, ends - begins].append((begins, ends))
    return list(alike.values())


def _well_inside(minute: Floats, begins: int, ends: int) -> Bools:
    margin = min(_OVERRUN_MINUTES, (ends - begins) / 4)
    return (minute >= begins + margin) & (minute < ends - margin)
