"""Fits effort: for each priority and complexity, a truncated lognormal with the sample's mean and variance.

Load depends on the mean and waiting on the variance. Real effort is not quite lognormal, and a fit by
maximum likelihood, which matches the logs instead, misses the mean by a fifth on real desks.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from sasoc_engine.demand.effort_change import EffortChange, with_current_effort
from sasoc_engine.demand.history import History, tally
from sasoc_engine.demand.model import Effort
from sasoc_engine.demand.tables import ratio
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_engine.roots import root

ENOUGH_OBSERVATIONS = 30  # with fewer, a mean is smoothed toward a broader one
_LEAST_SIGMA = 0.01
_MOST_SIGMA = 6.0
_QUALITY_BINS = 1000


class UnknownEffortError(Exception):
    """Requests of some priority and complexity arrive, and nothing says how long they take."""

    def __init__(self, priority: int, complexity: int) -> None:
        super().__init__(priority, complexity)
        self.priority = priority
        self.complexity = complexity


@dataclass(frozen=True, eq=False)
class AssumedEffort:
    """The planner's lognormals, by priority and complexity; NaN where there is none."""

    mean_minutes: Floats
    sigma: Floats


@dataclass(frozen=True, eq=False)
class EffortFit:
    effort: Effort
    observations: Ints  # this and the next two by priority and complexity
    assumed: Bools
    arriving: Bools  # whether any request is of that kind
    distance: float | None  # Kolmogorov's, between the fitted distributions and the observations
    minutes: Floats  # the observations, as they would be since any change
    change: EffortChange | None


def fit_effort(history: History, arriving: Floats, assumed: AssumedEffort) -> EffortFit:
    """`arriving` is each priority's shares of the complexities, or zeros for a priority without requests."""
    history, change = with_current_effort(history)
    known = history.effort_minutes > 0
    minutes = history.effort_minutes[known]
    kind = history.priority[known], history.complexity[known]
    sums = np.array([_by_kind(arriving, kind, minutes**power) for power in range(3)])
    own = sums[0]
    level = sums[0].sum(axis=0)

    fallback = _borrow(sums.sum(axis=1, keepdims=True), _moments(sums.sum(axis=(1, 2), keepdims=True)))
    relied_on = np.isfinite(assumed.mean_minutes) & (level < ENOUGH_OBSERVATIONS)
    stated = np.array([assumed.mean_minutes, np.expm1(assumed.sigma**2)])
    mean, spread = _borrow(sums, np.where(relied_on, stated, fallback))
    if not len(minutes):
        for priority, complexity in np.argwhere((arriving > 0) & ~relied_on):
            raise UnknownEffortError(int(priority), int(complexity))
        mean[~relied_on] = mean[relied_on].mean()
        spread[~relied_on] = spread[relied_on].mean()
    elif not relied_on.any():
        mean *= minutes.sum() / (own * mean).sum()  # borrowing must not change the work that was done

    # A pure assumption is left as it was stated.
    cap = (
        np.where(relied_on & (own == 0), np.inf, _cap(minutes, mean, spread))
        if len(minutes)
        else mean * np.inf
    )
    mu, sigma = np.vectorize(_truncated_lognormal)(mean, spread, cap)
    effort = Effort(mu, sigma, cap)
    return EffortFit(
        effort,
        observations=np.rint(own).astype(np.int64),
        assumed=relied_on & (own < ENOUGH_OBSERVATIONS / 2) | (not len(minutes)),
        arriving=arriving > 0,
        distance=_distance(effort, arriving, kind, minutes) if len(minutes) >= ENOUGH_OBSERVATIONS else None,
        minutes=minutes,
        change=change,
    )


def _by_kind(mix: Floats, kind: tuple[Ints, Ints], values: Floats) -> Floats:
    """Sums by priority and complexity. A request of unknown complexity is divided among them by the mix."""
    sums = tally((mix.shape[0], mix.shape[1] + 1), kind[0], kind[1] + 1, weights=values)
    return sums[:, 1:] + sums[:, :1] * mix


def _moments(sums: Floats) -> Floats:
    """From the sums of the powers 0, 1 and 2: the mean, and the variance over the mean squared."""
    mean = ratio(sums[1], sums[0])
    spread = ratio(sums[0] * sums[2], sums[1] ** 2, otherwise=1.0) - 1
    return np.array([mean, np.maximum(spread, 0) * ratio(sums[0], sums[0] - 1)])


def _borrow(sums: Floats, fallback: Floats) -> Floats:
    # One observation says something of the mean, and nothing of the spread.
    trust = np.clip([sums[0] / ENOUGH_OBSERVATIONS, (sums[0] - 1) / (ENOUGH_OBSERVATIONS - 1)], 0, 1)
    return np.asarray(trust * _moments(sums) + (1 - trust) * fallback)


def _cap(minutes: Floats, mean: Floats, spread: Floats) -> Floats:
    """The longest effort seen, with room for what a small sample missed, and enough tail for the spread."""
    # Below r times its mean, a lognormal's spread cannot reach (r - 1)^2 / (2r - 1). Solved with a margin.
    wanted = 1.5 * spread
    least = np.maximum(1 + wanted + np.sqrt(wanted * (1 + wanted)), 2.01)
    return np.asarray(np.maximum(minutes.max() * (1 + 10 / len(minutes)), least * mean))


def _truncated_lognormal(mean: float, spread: float, cap: float) -> tuple[float, float]:
    """The mu and sigma that give this mean, and this variance over the mean squared, below the cap."""
    untruncated = max(math.sqrt(math.log1p(spread)), _LEAST_SIGMA)
    if math.isinf(cap):
        return math.log(mean) - untruncated**2 / 2, untruncated

    def log_moment(power: int, mu: float, sigma: float) -> float:
        z = (math.log(cap) - mu) / sigma
        return float(power * mu + (power * sigma) ** 2 / 2 + log_ndtr(z - power * sigma) - log_ndtr(z))

    def mu_for(sigma: float) -> float:
        least = math.log(mean) - sigma**2 / 2 - 1
        return root(lambda mu: log_moment(1, mu, sigma) - math.log(mean), least, math.log(cap) + sigma**2)

    def surplus(sigma: float) -> float:
        return log_moment(2, mu_for(sigma), sigma) - math.log(mean**2 * (1 + spread))

    sigma = untruncated if surplus(untruncated) >= 0 else _MOST_SIGMA
    if surplus(untruncated) < 0 < surplus(_MOST_SIGMA):
        sigma = root(surplus, untruncated, _MOST_SIGMA)
    return mu_for(sigma), sigma


def _distance(effort: Effort, mix: Floats, kind: tuple[Ints, Ints], minutes: Floats) -> float:
    """Under a perfect fit, the observations' places in their own distributions are uniform."""
    cell = kind[0], np.where(kind[1] < 0, mix.argmax(axis=1)[kind[0]], kind[1])
    below_cap = ndtr((np.log(effort.cap_minutes) - effort.mu) / effort.sigma)
    places = ndtr((np.log(minutes) - effort.mu[cell]) / effort.sigma[cell]) / below_cap[cell]
    reached = np.histogram(np.minimum(places, 1), _QUALITY_BINS, (0, 1))[0].cumsum() / len(minutes)
    return float(np.abs(reached - np.arange(1, _QUALITY_BINS + 1) / _QUALITY_BINS).max())
