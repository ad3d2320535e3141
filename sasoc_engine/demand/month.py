"""Finds a monthly cycle, such as pay days and bills cause: two shrunk harmonics of the day of the month.

A few busy weeks can look like a cycle. So the log of daily volume is explained with the harmonics and
without, and both explanations may wander, surge and have odd weeks. An explanation's evidence is how well it
predicted each day from the days before alone, so a cycle gains nothing by fitting in hindsight.
"""

import calendar
import math
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular
from scipy.ndimage import median_filter
from scipy.special import logsumexp, softmax

from sasoc_engine.demand.history import History
from sasoc_engine.demand.tables import by_day
from sasoc_engine.model.system import Bools, Floats, Ints

_HARMONICS = np.array([1, 2])
_LEAST_DAYS = 42  # from the first day seen to the last; with fewer, too little of the month has come twice
_RECENT_DAYS = 26 * 7
_QUIET_WEEKDAY = 0.3  # of the mean day; a quieter one is mostly noise
_NEARBY_DAYS = 21
_OUTLYING = 4.5  # median deviations, or three standard ones
_CLEAR_ODDS = 3.0  # at most about one log in a hundred without a cycle reaches them

# Variances, as multiples of a single day's own.
_CYCLES = np.array([0.2, 0.8, 3.2])  # of each harmonic's coefficient
_WANDERINGS = (0.0, 0.02, 0.3)  # a day, and lasting
_SURGES = (0.0, 0.5, 2.0)
_ODD_WEEKS = (0.0, 0.5, 3.0)
_UNKNOWN_WEEKDAY = 100.0
_SURGE_DAYS = 3.0


@dataclass(frozen=True, eq=False)
class MonthlyCycle:
    coefficients: Floats  # of the harmonics, in log volume
    covariance: Floats

    def factors(self, monday: date, weeks: int) -> Floats:
        """What the cycle does to each hour's requests, by week and hour of the week."""
        days = np.exp(_harmonics(monday, np.arange(7 * weeks)) @ self.coefficients)
        return np.repeat(days, 24).reshape(weeks, -1)

    def cv(self, monday: date, profile: Floats) -> float:
        """The relative standard error of what it does to that week's total."""
        week = by_day(profile) @ _harmonics(monday, np.arange(7))
        return math.sqrt(week @ self.covariance @ week)


def fit_month(history: History, profile: Floats) -> MonthlyCycle | None:
    """None unless the days are clearly better predicted with a cycle."""
    usual = by_day(history.exposure * profile).ravel()
    days = np.flatnonzero(usual >= _QUIET_WEEKDAY / 7)
    days = days[days > days.max(initial=0) - _RECENT_DAYS]
    if not len(days) or days[-1] - days[0] + 1 < _LEAST_DAYS:
        return None
    counts = by_day(history.counts()).ravel()[days]
    volumes = np.log((counts + 0.5) / usual[days])
    ordinary = _is_ordinary(volumes)
    days = days[ordinary]
    volumes = volumes[ordinary] - volumes[ordinary].mean()
    if np.allclose(volumes, 0):
        return None

    # Whitening leaves what the days before could not have predicted, so the rest is a ridge regression.
    roots = np.linalg.cholesky(_backgrounds(days))
    columns = np.column_stack([volumes, _harmonics(history.start, days)])
    whitened = np.array([solve_triangular(root, columns, lower=True) for root in roots])
    products = whitened.swapaxes(1, 2) @ whitened
    squares = products[:, 0, 0]
    along = products[:, 1:, 0]
    priors = _CYCLES[:, None, None, None]
    covariances = np.linalg.inv(products[:, 1:, 1:] + np.eye(along.shape[1]) / priors)
    coefficients = np.einsum("cbij,bj->cbi", covariances, along)
    left = squares - (coefficients * along).sum(axis=-1)

    # A single day's own variance is unknown, and is integrated out.
    width = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    without = -width - len(days) / 2 * np.log(squares)
    with_cycle = -width - len(days) / 2 * np.log(left) + np.linalg.slogdet(covariances / priors).logabsdet / 2
    if logsumexp(with_cycle) - math.log(len(_CYCLES)) - logsumexp(without) < math.log(_CLEAR_ODDS):
        return None
    posterior = softmax(with_cycle)
    return MonthlyCycle(
        np.einsum("cb,cbi->i", posterior, coefficients),
        np.einsum("cb,cbij->ij", posterior * left / len(days), covariances),
    )


def _harmonics(start: date, days: Ints) -> Floats:
    """By day, the cosines and sines of its place in its month. The quicker wave is shrunk more."""
    dates = (start + timedelta(days=day) for day in days.tolist())
    places = [(day.day - 1) / calendar.monthrange(day.year, day.month)[1] for day in dates]
    angles = 2 * np.pi * np.outer(places, _HARMONICS)
    return np.hstack([np.cos(angles) / _HARMONICS, np.sin(angles) / _HARMONICS])


def _is_ordinary(volumes: Floats) -> Bools:
    """Storms and half days are not: one of them could fake a cycle, or hide one."""
    distance = np.abs(volumes - median_filter(volumes, _NEARBY_DAYS, mode="mirror"))
    return np.asarray(distance <= _OUTLYING * np.median(distance))


def _backgrounds(days: Ints) -> Floats:
    """The covariance between the days under each way in which volume may vary without a cycle."""
    apart = np.abs(np.subtract.outer(days, days))
    always = np.eye(len(days)) + _UNKNOWN_WEEKDAY * (apart % 7 == 0)
    shared_past = np.minimum.outer(days, days) - days[0]
    closeness = np.exp(-apart / _SURGE_DAYS)
    same_week = np.equal.outer(days // 7, days // 7)
    return np.array(
        [
            always + wandering * shared_past + surge * closeness + odd_week * same_week
            for wandering, surge, odd_week in product(_WANDERINGS, _SURGES, _ODD_WEEKS)
        ]
    )
