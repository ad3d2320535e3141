"""Estimates today's staffing from who was on duty on the last ordinary days."""

import math

import numpy as np
from scipy.optimize import nnls

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.rounding import by_largest_remainder
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Bools, Floats, ServiceSystem, Staffing

_RECENT_WEEKS = 4
_MOST_WEEKS = 8  # that are searched for an ordinary day
_ORDINARY = 2 / 3  # of a weekday's usual requests; a day with fewer is a holiday or a half day
_CHANGE = 3  # standard errors between two weeks' hours


def usual_staffing(record: Record, system: ServiceSystem, demand: DemandModel) -> Staffing | None:
    """The staffing of the system's shifts that is closest to the last weeks' people, breaks included."""
    last_week = int(record.known_until // WEEK_MINUTES)
    first_week = max(last_week - _MOST_WEEKS, math.ceil(record.opened.min() / WEEK_MINUTES - 0.1))
    if (weeks := last_week - first_week) <= 0:
        return None
    people = duty.people_paid(record, system, first_week, weeks).reshape(len(system.skills), weeks, 7, -1)
    days = _days_to_count(people.sum(axis=(0, 3)), _ordinary_days(record, first_week, weeks))
    weekly = (people * days[..., None]).sum(axis=1) / days.sum(axis=0)[:, None]
    workers = np.transpose([_on_shifts(duty.duty_by_step(system), skill.ravel()) for skill in weekly])
    staffing = _staffing_open_hours(system, by_largest_remainder(workers))
    if not (record.history.complexity >= 0).any():
        # The log shows nobody's skill, so the people are taken to be mixed as the work is.
        work = demand.load().sum(axis=(0, 2))
        staffing = system.workers_by_skill(
            np.outer(staffing.sum(axis=1), system.routing.confined_work(work) / work.sum())
        )
    return np.ascontiguousarray(staffing) if staffing.any() else None


def _on_shifts(rostered: Floats, people: Floats) -> Floats:
    """The workers of each shift. Where overlaps crowd one out, it keeps those whom only it can explain."""
    alone = rostered * (rostered == rostered.sum(axis=0))
    own = alone @ people / np.maximum((alone**2).sum(axis=1), 1e-9)
    least = own * (nnls(rostered.T, people)[0] < own / 2)
    return np.asarray(least + nnls(rostered.T, people - least @ rostered)[0])


def _staffing_open_hours(system: ServiceSystem, staffing: Staffing) -> Staffing:
    """Rounding may leave hours empty that are served. The fullest shift gives up a worker, if it has two."""
    for shift in system.shifts_to_open(staffing, system.bounds()[1]):
        fullest = staffing.sum(axis=1).argmax()
        skill = staffing[fullest].argmax()
        staffing[fullest, skill] -= staffing[fullest].sum() > 1
        staffing[shift, skill] += 1
    return staffing


def _ordinary_days(record: Record, first_week: int, weeks: int) -> Bools:
    """By week and weekday. Each weekday has at least one."""
    edges = DAY_MINUTES * (7 * first_week + np.arange(7 * weeks + 1))
    requests = np.histogram(record.opened, edges)[0].reshape(weeks, 7)
    usual = np.quantile(requests, 0.75, axis=0)
    return np.asarray(requests >= np.minimum(_ORDINARY * usual, usual - 2 * np.sqrt(usual)))


def _days_to_count(hours: Floats, is_ordinary: Bools) -> Bools:
    """The ordinary days since the staffing last changed. A weekday without one takes its newest."""
    weeks = np.arange(len(hours))[:, None]
    newest = weeks == np.where(is_ordinary, weeks, -1).max(axis=0)
    days = is_ordinary & (weeks >= len(hours) - _RECENT_WEEKS)
    works = hours.any(axis=0)
    for week in range(len(hours) - 2, max(len(hours) - _RECENT_WEEKS, 0) - 1, -1):
        # A new roster moves every day alike, where absences move one day or another.
        changes = (hours[-1] - hours[week])[is_ordinary[-1] & is_ordinary[week] & works]
        if len(changes) > 2 and abs(changes.mean()) > _CHANGE * changes.std(ddof=1) / math.sqrt(len(changes)):
            days[: week + 1] = False
            break
    return np.asarray(days | newest)
