"""Forecasts each day of the planned week, by combining forecasts on their record in this system's own past.

On some desks a busy Friday means a busy Monday, and on others it means nothing. Each rival is a level, a pace
at which the last days' departure from it fades, and a weekday pattern. All forecast each of the last weeks
from the days before it, as far ahead as the plan must, and count by how close they came.
"""

import math

import numpy as np
from scipy.special import logsumexp, softmax

from sasoc_engine.demand.level import forecast_level
from sasoc_engine.demand.tables import ratio
from sasoc_engine.model.system import Floats

_RECORD_WEEKS = 13
_REMEMBERED_DAYS = 26 * 7  # by a past forecast; older days cost time and hardly move it
_LEAST_DAYS = 14  # before a past forecast

# Half-lives, in days.
_LEVELS = (7.0, 14.0, 28.0)
_LAST_DAYS = 2.0
_FADES = np.array([3.0, 7.0])
_PATTERN = 28.0

_INDEPENDENT = 0.5  # what a day's miss counts for, as the days of one week tend to miss together


def day_factors(counts: Floats, usual: Floats, variance: Floats, level: float, planned_week: int) -> Floats:
    """What to multiply each day of the weekly level's forecast by.

    By week and weekday, `counts` has the requests and `usual` the share of a week's that was observed.
    `variance` is that of each week's busyness.
    """
    seen = np.flatnonzero(usual)
    lead = 7 * planned_week - int(seen[-1]) - 1
    weeks = [
        week
        for week in np.flatnonzero(usual.any(axis=1)).tolist()
        if 7 * week - lead >= seen[0] + _LEAST_DAYS and _before(counts, 7 * week - lead).any()
    ][-_RECORD_WEEKS:]
    if not weeks:
        return np.ones(7)

    # Roots make a miss count alike on a quiet day and a busy one, so that no storm decides alone.
    misses = np.sum(
        [
            np.abs(np.sqrt(_in_the_past(counts, usual, variance, week, lead)) - np.sqrt(counts[week]))
            for week in weeks
        ],
        axis=(0, 2),
    )
    evidence = -_INDEPENDENT * np.count_nonzero(usual[weeks]) * np.log(misses + 1e-9)
    # The others count only as far as they together beat the level, so a steady desk is not moved for noise.
    log_odds = logsumexp(evidence[1:] - evidence[0]) - math.log(len(evidence) - 1)
    trust = -math.expm1(-max(log_odds, 0.0))
    others = softmax(evidence[1:]) @ _rivals(counts, usual, level, planned_week)[1:] / level
    return np.asarray(1 - trust + trust * others)


def _before(table: Floats, day: int) -> Floats:
    days = np.arange(table.size).reshape(table.shape)
    return np.where((day - _REMEMBERED_DAYS <= days) & (days < day), table, 0.0)


def _in_the_past(counts: Floats, usual: Floats, variance: Floats, week: int, lead: int) -> Floats:
    """The requests that each rival would have forecast for the days of that week."""
    known, observed = (_before(table, 7 * week - lead) for table in (counts, usual))
    level = forecast_level(known.sum(axis=1), observed.sum(axis=1), variance, week)
    return np.asarray(_rivals(known, observed, level.weekly_requests, week) * usual[week])


def _rivals(counts: Floats, usual: Floats, level: float, week: int) -> Floats:
    """By rival and weekday, the weekly volume at which that day will run. The first is the level itself."""
    last = np.flatnonzero(usual)[-1]
    ages = np.maximum(last - np.arange(usual.size), 0).reshape(usual.shape)

    def smoothed(half_life: float) -> float:
        # One request's worth of the level keeps a silent spell from forecasting none.
        memory = 0.5 ** (ages / half_life)
        return float(((memory * counts).sum() + 1) / ((memory * usual).sum() + 1 / level))

    levels = np.array([level, *map(smoothed, _LEVELS)])[:, None, None]
    ahead = 7 * week + np.arange(7) - last
    lasting = np.vstack([np.zeros(7), 0.5 ** (ahead / _FADES[:, None])])
    volumes = (levels ** (1 - lasting) * smoothed(_LAST_DAYS) ** lasting).reshape(-1, 7)

    memory = 0.5 ** (ages / _PATTERN)
    expected = usual * ratio(counts.sum(axis=1), usual.sum(axis=1))[:, None]
    pattern = ((memory * counts).sum(axis=0) + 1) / ((memory * expected).sum(axis=0) + 1)
    return np.vstack([volumes, volumes * pattern])
