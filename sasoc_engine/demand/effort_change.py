"""Finds a clear change in the recorded effort, after which the older efforts would mislead.

Whole weeks differ in their effort, so a change is judged against the spread between weeks and not against
that between requests.
"""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.special import stdtr

from sasoc_engine.demand.history import History, tally
from sasoc_engine.demand.tables import ratio
from sasoc_engine.model.system import Bools, Floats, Ints

_LEAST_FACTOR = 1.2  # up or down
_FALSE_ALARMS = 0.003  # among histories without a change
_LEAST_DAYS_BEFORE = 21
_LEAST_DAYS_SINCE = 11  # two working weeks; a single one may be odd
_ENOUGH = 30  # efforts, on each side of the change


@dataclass(frozen=True)
class EffortChange:
    since: date
    factor: float  # on the mean effort of the same kinds of request


def with_current_effort(history: History) -> tuple[History, EffortChange | None]:
    """The history with the efforts from before a clear change scaled to those since, and that change."""
    known = history.effort_minutes > 0
    if known.sum() < 2 * _ENOUGH:
        return history, None
    minutes = history.effort_minutes[known]
    day = history.hour[known] // 24
    kind = history.priority[known] * (history.complexity.max() + 2) + history.complexity[known] + 1

    # Each effort is set against its own kind, so that another mix of requests is no change.
    logs = np.log(minutes)
    surprises = logs - _means(kind, logs)[kind]
    first_day = _likeliest_day(day, surprises)
    is_recent = day >= first_day
    if not _is_clear(day, surprises, is_recent):
        return history, None

    factors = _factors(kind, minutes, is_recent)[kind]
    factor = float(np.average(factors[~is_recent], weights=minutes[~is_recent]))
    if abs(math.log(factor)) < math.log(_LEAST_FACTOR):
        return history, None
    current = history.effort_minutes.copy()
    current[known] = np.where(is_recent, minutes, minutes * factors)
    return replace(history, effort_minutes=current), EffortChange(history.date_of(24 * first_day), factor)


def _likeliest_day(day: Ints, surprises: Floats) -> int:
    """The first day of the step that explains most. The surprises add up to zero."""
    count_since = np.bincount(day)[::-1].cumsum()
    sum_since = np.bincount(day, surprises)[::-1].cumsum()
    explained = ratio(sum_since**2, count_since * (len(day) - count_since))
    return int(day.max() - explained.argmax())


def _is_clear(day: Ints, surprises: Floats, is_recent: Bools) -> bool:
    """Student's test on the weeks' means, allowing for the choice among all the days."""
    sides = (~is_recent, _LEAST_DAYS_BEFORE), (is_recent, _LEAST_DAYS_SINCE)
    if any(side.sum() < _ENOUGH or np.ptp(day[side]) + 1 < days for side, days in sides):
        return False
    step = surprises[is_recent].mean() - surprises[~is_recent].mean()

    # Weeks are counted from the change, so that none lies on both sides of it.
    week = np.unique((day - day[is_recent].min()) // 7, return_inverse=True)[1]
    left = surprises - np.where(is_recent, surprises[is_recent].mean(), surprises[~is_recent].mean())
    freedom = int(week.max()) - 1
    between_weeks = np.bincount(week) @ _means(week, left) ** 2 / freedom
    variance = max(between_weeks, left.var(), 1e-12) * (1 / is_recent.sum() + 1 / (~is_recent).sum())
    chance = 2 * stdtr(freedom, -abs(step) / math.sqrt(variance))
    return bool(chance * week.max() < _FALSE_ALARMS)


def _factors(kind: Ints, minutes: Floats, is_recent: Bools) -> Floats:
    """By kind, the mean effort since over the mean before. A thin kind takes the factor of all together."""
    shape = 2, int(kind.max()) + 1
    places = is_recent.astype(np.int64), kind
    counts = tally(shape, *places)
    mean_before, mean_since = ratio(tally(shape, *places, weights=minutes), counts)
    both = counts.min(axis=0)
    overall = float(ratio(both @ mean_since, both @ mean_before, otherwise=1.0))
    return np.where(both >= _ENOUGH, ratio(mean_since, mean_before), overall)


def _means(group: Ints, values: Floats) -> Floats:
    shape = (int(group.max()) + 1,)
    return ratio(tally(shape, group, weights=values), tally(shape, group))
