"""Finds a storm that nothing else in the history comes near.

One event does not tell how often such storms come. Left in the fit, it would set the level, the shape of the
week and the busyness, and its weekday would look quiet in every other week.
"""

import numpy as np
from scipy.ndimage import label, median_filter

from sasoc_engine.demand.history import History, tally
from sasoc_engine.demand.model import LoneStorm
from sasoc_engine.demand.tables import by_day, ratio
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats

_LEAST_TIMES = 3.0  # a usual day
_LEAST_USUAL = 10.0  # requests; three times fewer can be chance
_RECURRENCE = 0.25  # of the storm's excess: another day with as much shows that storms recur
_MOST_DAYS = 2  # it may run past midnight; a longer surge may be the new level
_LEAST_DAYS = 14
_NEARBY_DAYS = 21


def find_lone_storm(counts: Floats, exposure: Floats) -> Bools:
    """By week and hour, the whole days of such a storm. There are none in most histories."""
    storm = _storm_days(by_day(counts), by_day(exposure) > 0)
    return np.repeat(storm, 24).reshape(counts.shape) & (exposure > 0)


def describe_lone_storm(whole: History, hours: Bools, usual_rates: Floats) -> LoneStorm | None:
    """`usual_rates` are by customer, priority and hour of the week."""
    if not hours.any():
        return None
    storm = whole.without(~hours)
    came = tally(usual_rates.shape, storm.customer, storm.priority, storm.hour % WEEK_HOURS)
    usual = usual_rates * storm.exposure.sum(axis=0)
    beyond = np.maximum(came - usual, 0)
    # Hours that were high by chance would otherwise count, and those that were low would not.
    extra = beyond * ratio(np.maximum(came.sum() - usual.sum(), 0), beyond.sum())
    first, last = np.flatnonzero(hours)[[0, -1]]
    return LoneStorm((whole.date_of(first), whole.date_of(last)), extra)


def _storm_days(requests: Floats, seen: Bools) -> Bools:
    """The arrays are by week and weekday. What is usual comes from medians, which no storm can move."""
    columns = (requests[seen[:, weekday], weekday] for weekday in range(7))
    weekdays = [np.median(column) if len(column) else 0.0 for column in columns]
    usual = np.tile(weekdays, len(requests))
    days = requests.ravel()
    working = np.flatnonzero(seen.ravel() & (usual > usual.mean() / 2))
    if seen.sum() < _LEAST_DAYS or not len(working):
        return np.zeros(len(days), dtype=np.bool_)
    nearby = median_filter(days[working] / usual[working], _NEARBY_DAYS, mode="mirror")
    level = np.interp(np.arange(len(days)), working, nearby)

    # Measured against a full day at least, or every lively Sunday would be a storm.
    full_day = np.maximum(level * np.maximum(usual, usual.mean()), _LEAST_USUAL)
    excess = (days - level * usual) / full_day
    high = excess > _RECURRENCE * excess.max()
    is_one_event = label(high)[1] == 1 and high.sum() <= _MOST_DAYS
    goes_on = high.sum() > 1 and high[working[-1] :].any()
    return np.asarray(high & (1 + excess.max() > _LEAST_TIMES and is_one_event and not goes_on))
