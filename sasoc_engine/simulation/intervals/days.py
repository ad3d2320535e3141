"""A simulated week by day. The days add up from the intervals, so the two always agree."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.model.system import DAY_MINUTES, WEEKDAYS, Floats, ServiceSystem, Staffing
from sasoc_engine.simulation.intervals.week import Intervals


@dataclass(frozen=True)
class Day:
    """The shares are of the requests that arrive on it, and None where there are no such requests."""

    date: date
    requests: float
    paid_hours: float
    attainment: float | None
    abandoned: float | None


def days_of(system: ServiceSystem, staffing: Staffing, week: Intervals) -> list[Day]:
    paid_hours = (staffing.sum(axis=1) @ system.hourly_duty()).reshape(len(WEEKDAYS), -1).sum(axis=1)
    days = []
    for number, hours in enumerate((paid_hours * week.attendance).tolist()):
        own = week.start_minute // DAY_MINUTES == number
        days.append(
            Day(
                week.week_start + timedelta(days=number),
                float(week.requests[own].sum()),
                hours,
                _mean(week.attainment[own], week.judged[own]),
                _mean(week.abandoned[own], week.requests[own]),
            )
        )
    return days


def _mean(shares: Floats, weights: Floats) -> float | None:
    known = np.isfinite(shares) & (weights > 0)
    return float(np.average(shares[known], weights=weights[known])) if known.any() else None
