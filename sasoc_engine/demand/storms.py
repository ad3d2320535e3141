"""Finds storms: days far busier than the other days' own variation can explain."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import betainc, pdtrc

from sasoc_engine.demand.busyness import Busyness
from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import Storms
from sasoc_engine.demand.tables import by_day, ratio, shares
from sasoc_engine.model.system import Bools, Floats

_FALSE_ALARMS = 0.003  # of each test, among histories without storms
_UNUSUAL = 0.005  # once there are storms, a day less probable than this is one of them
_LEAST_TIMES = 1.25  # a usual day; on a very large desk even a small excess is improbable
_NEARBY_DAYS = 21
_APART_DAYS = _NEARBY_DAYS // 4  # the running median follows no step that is newer than this
_LEAST_DAYS = 14
_QUIET_WEEKDAY = 0.3  # of the mean day; three times a quiet Sunday troubles nobody
_MOST_SHARE = 0.1  # of the days; more are the desk's usual variation
_LEAST_CV = 0.03
_SWEEPS = 5


@dataclass(frozen=True, eq=False)
class StormFit:
    storms: Storms
    days: Bools  # by week and weekday
    calm_day_cv: float  # the daily busyness of the other days
    evened: Floats  # the requests of each such day, with those of single storms shared among all the weeks


def fit_storms(history: History, profile: Floats, busyness: Busyness) -> StormFit | None:
    """None unless one day is plainly a storm, or unusual days are plainly too many."""
    usual_shares = by_day(history.exposure * profile)
    telling = usual_shares >= _QUIET_WEEKDAY / 7
    if telling.sum() < _LEAST_DAYS:
        return None
    requests = by_day(history.counts())
    counts = requests[telling]
    volumes = counts / usual_shares[telling]
    # A step in the level is no storm, and a running median follows a step.
    usual = usual_shares[telling] * median_filter(volumes, _NEARBY_DAYS, mode="mirror")
    usual += 1  # the median of small counts is below their mean, and may be zero

    stormy = np.zeros(len(counts), dtype=np.bool_)
    for _ in range(_SWEEPS):
        cv = _spread(counts[~stormy], usual[~stormy])
        chances = betainc(np.maximum(counts, 1), cv**-2, usual * cv**2 / (1 + usual * cv**2))
        stormy = (chances < _UNUSUAL) & (counts > _LEAST_TIMES * usual)
        stormy &= chances <= np.quantile(chances, _MOST_SHARE)
    one_is_extreme = (stormy & (chances < _FALSE_ALARMS / len(counts))).any()
    too_many = stormy.sum() > 1 and pdtrc(stormy.sum() - 1, _UNUSUAL * len(counts)) < _FALSE_ALARMS
    if not (one_is_extreme or too_many):
        return None

    days = np.zeros(telling.shape, dtype=np.bool_)
    days[telling] = stormy
    storms = Storms(float(stormy.mean()), float((counts[stormy] / usual[stormy]).mean() - 1))
    # Calm days are set against the weeks around them, so their spread includes that of their hours.
    left_by_hours = busyness.hour_cv**2 * float(np.average(_uneven(profile), weights=by_day(profile)))
    calm = min(cv**2 - left_by_hours, busyness.day_cv**2)
    # Storms and calm days together never vary less than all days did.
    unexplained = (1 + busyness.day_cv**2) / (1 + storms.cv**2) - 1
    # Storms that come together may linger, or be the new level.
    is_single = stormy & (np.convolve(stormy, np.ones(2 * _APART_DAYS + 1), "same") == 1)
    without = requests.copy()
    without[telling] -= (counts - usual) * is_single
    evened = without * requests.sum() / without.sum()
    return StormFit(storms, days, math.sqrt(max(calm, unexplained, 0)), evened)


def _spread(counts: Floats, usual: Floats) -> float:
    """The coefficient of variation that the counts have beyond Poisson."""
    excess = ratio((counts - usual) ** 2 - usual, usual).sum() / max(usual.sum(), 1)
    return max(math.sqrt(max(excess, 0)), _LEAST_CV)


def _uneven(profile: Floats) -> Floats:
    """By weekday, the share of an hourly factor's variance that is left in the day's total."""
    return np.asarray((shares(profile.reshape(7, 24)) ** 2).sum(axis=1))
