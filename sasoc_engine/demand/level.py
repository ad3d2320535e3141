"""Forecasts the planned week's volume, and how wrong that may be.

No one rule suits every desk: a long mean lags behind growth, and a short one moves people for noise. So the
log of weekly volume is explained in several ways: it is steady, it trends, it wanders, it stepped once, it
had one outlying week. Each is a Gaussian process, and their forecasts are averaged by how well each fits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from sasoc_engine.model.system import Floats

_RECENT_WEEKS = 52
_TREND_WEEKS = 4  # a trend is carried no further than this beyond the last week seen
_MOST_CV = 0.5

# Standard deviations of log volume, each with its prior chance.
_SLOPES = {0.0: 0.6, 0.01: 0.2, 0.05: 0.2}  # a week
_WANDERINGS = {0.0: 0.6, 0.02: 0.1, 0.04: 0.1, 0.08: 0.1, 0.16: 0.06, 0.32: 0.04}  # a week, and lasting
_BLIPS = {0.0: 0.5, 0.02: 0.1, 0.05: 0.15, 0.1: 0.12, 0.2: 0.08, 0.4: 0.05}  # of one week alone
_JUMP = 0.5  # the standard deviation of a step, and of an outlying week
_JUMP_CHANCE = 0.1
_UNKNOWN_MEAN = 3.0


@dataclass(frozen=True)
class Level:
    weekly_requests: float
    cv: float
    growth: float  # the weekly rate over the weeks seen, as a share
    growth_is_clear: bool


def forecast_level(requests: Floats, observed: Floats, busyness_variance: Floats, planned_week: int) -> Level:
    """The arrays are by week: its requests, the share of it observed, and its busyness's variance."""
    weeks = np.flatnonzero(observed > 0)[-_RECENT_WEEKS:]
    requests = requests[weeks]
    observed = observed[weeks]
    at_mean = observed * requests.sum() / observed.sum()
    volumes = np.log((requests + 1) / (at_mean + 1))
    noise = 1 / ((requests + at_mean) / 2 + 1) + busyness_variance[weeks]

    paths, blips, prior = _explanations(np.append(weeks, planned_week) - weeks[-1])
    past = paths[:, :-1, :-1]
    onward = paths[:, :, :-1]
    covariance = past + np.eye(len(weeks)) * (noise + blips[:, None])[:, None]
    solved = np.linalg.solve(covariance, np.stack(np.broadcast_arrays(volumes, onward[:, -1]), axis=-1))
    evidence = -(solved[..., 0] @ volumes + np.linalg.slogdet(covariance).logabsdet) / 2
    posterior = softmax(evidence + np.log(prior))

    means = np.einsum("mtw,mw->mt", onward, solved[..., 0])
    variances = paths[:, -1, -1] - (onward[:, -1] * solved[..., 1]).sum(axis=1) + blips
    mean = posterior @ means
    variance = posterior @ (variances + (means[:, -1] - mean[-1]) ** 2)
    # Working in logs biases the level, so it is scaled until the fitted weeks add up to the real ones.
    level = math.exp(mean[-1]) * requests.sum() / (observed @ np.exp(mean[:-1]))
    growth, is_clear = _growth(weeks.astype(np.float64), volumes, noise + posterior @ blips)
    return Level(float(level), min(math.sqrt(variance), _MOST_CV), growth, is_clear)


def _explanations(weeks: Floats) -> tuple[Floats, Floats, Floats]:
    """Each explanation's covariance of the level between the weeks, variance of a blip, and prior chance."""
    trending = np.minimum(weeks, _TREND_WEEKS)
    elapsed = weeks - weeks[0]
    paths = [
        (
            slope**2 * np.outer(trending, trending) + wandering**2 * np.minimum.outer(elapsed, elapsed),
            slope_chance * wandering_chance * (1 - 2 * _JUMP_CHANCE),
        )
        for slope, slope_chance in _SLOPES.items()
        for wandering, wandering_chance in _WANDERINGS.items()
    ]
    past = weeks[:-1]
    for week in past:
        step = np.outer(weeks >= week, weeks >= week)
        freak = np.diag(weeks == week)
        paths += [(_JUMP**2 * jump, _JUMP_CHANCE / len(past)) for jump in (step, freak)]
    return (
        np.repeat([path + _UNKNOWN_MEAN**2 for path, _ in paths], len(_BLIPS), axis=0),
        np.tile(np.square(list(_BLIPS)), len(paths)),
        np.outer([chance for _, chance in paths], list(_BLIPS.values())).ravel(),
    )


def _growth(weeks: Floats, volumes: Floats, noise: Floats) -> tuple[float, bool]:
    """The slope of a weighted line through the log volumes, and whether it is three standard errors."""
    centred = weeks - np.average(weeks, weights=1 / noise)
    precision = float((centred**2 / noise).sum())
    slope = float((centred * volumes / noise).sum()) / precision if len(weeks) > 1 else 0.0
    return math.expm1(slope), slope**2 * precision > 9
