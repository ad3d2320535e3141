"""Changes of volume that the planner knows of. One that has begun is taken out of the past, to count once."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.tables import by_day, ratio
from sasoc_engine.model.system import Floats

LEAST_FACTOR = 1e-6  # stands for no requests, and can still be divided by
_LEAST_LEFT = 0.1  # of a past week's requests, however many a change is said to have added


@dataclass(frozen=True)
class Change:
    """A change of volume that the planner knows of, such as a contract that starts or ends."""

    start: date
    end: date = date.max  # its last day
    factor: float = 1.0
    weekly_requests: float = 0.0  # added, after every factor


def in_force(changes: tuple[Change, ...], monday: date, weeks: int) -> tuple[Floats, Floats]:
    """By week from that Monday and by weekday, the changes' factor and the weekly requests that they add."""
    days = np.arange(7 * weeks).reshape(weeks, 7)
    factors = np.ones(days.shape)
    added = np.zeros(days.shape)
    for change in changes:
        applies = (days >= (change.start - monday).days) & (days <= (change.end - monday).days)
        factors[applies] *= change.factor
        added[applies] += change.weekly_requests
    return factors, added


def past_factors(changes: tuple[Change, ...], history: History, profile: Floats) -> Floats:
    """What the changes did to the requests, by week and hour of the week."""
    factors, added = in_force(changes, history.start, len(history.exposure))
    observed = by_day(history.exposure * profile)
    counted = history.counts().sum(axis=1)
    left = np.maximum(counted - (added * observed).sum(axis=1), _LEAST_LEFT * counted)
    unchanged = ratio(left, (factors * observed).sum(axis=1))
    return np.repeat(np.maximum(factors + ratio(added, unchanged[:, None]), LEAST_FACTOR), 24, axis=1)


def coming_factors(
    changes: tuple[Change, ...], monday: date, weekly_requests: float
) -> tuple[Floats, Floats]:
    """By hour, the factor on a week of so many requests, and the part of it that was added."""
    factors, added = (np.repeat(days[0], 24) for days in in_force(changes, monday, 1))
    whole = np.maximum(factors + added / weekly_requests, LEAST_FACTOR)
    return whole, 1 - factors / whole
