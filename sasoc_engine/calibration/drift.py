"""Where a desk's share on time stands now against its model, from the model's errors on past days.

The errors are a level that wanders, plus each day's own luck. How far each moves is learnt from the desk, so
a large team that is improving is followed within days, and a small or steady one is averaged over weeks.
"""

import itertools

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import softmax

from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats

# Standard deviations of a share on time. Each pair is as likely as another beforehand.
_WEEKLY_DRIFTS = (0, 0.02, 0.04, 0.08)
_DAILY_LUCKS = (0.02, 0.05, 0.1, 0.2)  # beyond that of the simulation
_LEAST_VARIANCE = 0.02  # of one request's fate, as a few weeks without a late one prove little


def drift(age_minutes: Floats, on_time: Bools, simulated: Bools) -> float:
    """How much more the desk is now expected to have on time than the model.

    Arrays are by request, and `simulated` by draw first.
    """
    days, day, requests = np.unique(age_minutes // DAY_MINUTES, return_inverse=True, return_counts=True)
    draws = np.array([np.bincount(day, one) / requests for one in simulated])
    errors = np.bincount(day, on_time) / requests - draws.mean(axis=0)
    chance = _covariance(draws, max(on_time.var(), _LEAST_VARIANCE) / requests)
    wandered = np.minimum.outer(days, days) / 7
    levels, merits = [], []
    for weekly, daily in itertools.product(_WEEKLY_DRIFTS, _DAILY_LUCKS):
        covariance = weekly**2 * wandered + daily**2 * np.eye(len(days)) + chance
        weights = np.linalg.solve(covariance, np.ones(len(days)))
        levels.append(weights @ errors / weights.sum())
        left = errors - levels[-1]
        misfit = left @ np.linalg.solve(covariance, left)
        merits.append(-(misfit + np.linalg.slogdet(covariance)[1] + np.log(weights.sum())) / 2)
    return float(softmax(merits) @ levels)


def _covariance(draws: Floats, least_variance: Floats) -> Floats:
    """Of the days' luck. On a busy desk one long queue lasts for many days, and must not pass for a drift."""
    spread = np.sqrt(np.maximum(draws.var(axis=0, ddof=1), least_variance))
    lucks = (draws - draws.mean(axis=0)) / spread
    by_lag = np.sum([np.correlate(luck, luck, "full")[len(luck) - 1 :] for luck in lucks], axis=0)
    correlation = toeplitz(by_lag / by_lag[0]) if by_lag[0] else np.eye(len(spread))
    return np.asarray(np.outer(spread, spread) * correlation)
