"""The log of weekly volume as a Gaussian process: a sum of parts, each sized by the history.

A part's size is the mode of its posterior (Rasmussen and Williams, chapter 5). The priors are wide, and
matter only where the history is too short to say.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from sasoc_engine.model.system import Floats

Pattern = Literal["none", "growth", "seasonal"]

YEAR_WEEKS = 365.25 / 7

_UNKNOWN_MEAN = 3.0  # the standard deviation of the level itself
_SURGE_WEEKS = 8.0
_BEND_WEEKS = 26.0  # how long a change in the rate of growth lasts
_SWELL_WEEKS = 7.0
_PEAK_WEEKS = 2.0
_SEASON_YEARS = 50.0  # a season changes its shape over this time, so each year ahead flattens it a little
_MOST_DAMPING_WEEKS = 104.0
_OUTLIER = 2.5  # standard deviations
_REWEIGHTINGS = 3


@dataclass(frozen=True)
class _Prior:
    """A lognormal belief about a part's standard deviation."""

    median: float
    log_spread: float


_PRIORS = {
    "blip": _Prior(0.04, 1.5),  # of one week alone
    "surge": _Prior(0.05, 1.2),  # comes suddenly and fades
    "swell": _Prior(0.01, 1.0),  # rises and falls smoothly, and does not come back
    "walk": _Prior(0.02, 1.0),  # a week's lasting change of level
    "growth": _Prior(0.008, 0.7),  # a week, over the whole history
    "bend": _Prior(0.001, 1.0),  # a week, beyond that
    "season": _Prior(0.06, 1.3),  # a swell that comes back every year
    "peaks": _Prior(0.04, 1.3),  # the weeks of the year that stand out from it
}


@dataclass(frozen=True, eq=False)
class Posterior:
    """What one explanation of the past says of the coming weeks, in logs and without their blips."""

    log_evidence: float
    fitted: Floats  # of the past weeks
    mean: Floats
    covariance: Floats
    blip_variance: float
    wandering: float  # the standard deviation of what neither growth nor season explains, over half a year
    swing: float  # the standard deviation of the season


def explain(weeks: Floats, values: Floats, noise: Floats, coming: Floats, pattern: Pattern) -> Posterior:
    """Weeks are numbered so that the last one seen is 0. `noise` is each value's known variance."""
    kernels = _kernels(np.concatenate([weeks, coming]), pattern)
    past = slice(len(weeks))
    future = slice(len(weeks), None)
    parts = np.array([kernel[past, past] for kernel in kernels.values()])
    priors = [_PRIORS[name] for name in kernels]

    # The evidence is taken before outliers are set aside, or a model would gain by ignoring what it misses.
    variances, log_evidence = _part_variances(parts, priors, values, noise)
    noise = noise + _outlier_variances(np.tensordot(variances, parts, 1), values, noise)
    variances, _ = _part_variances(parts, priors, values, noise, start=variances)

    sizes = dict(zip(kernels, variances, strict=True))
    blip = float(sizes.pop("blip"))
    lasting = np.sum([size * kernels[name] for name, size in sizes.items()], axis=0)
    precision, _ = _inverse(lasting[past, past], noise + blip)
    lasting += _UNKNOWN_MEAN**2
    means = lasting[:, past] @ precision @ values
    covariance = lasting[future, future] - lasting[future, past] @ precision @ lasting[past, future]
    wandering = math.sqrt(sizes["walk"] * YEAR_WEEKS / 2 + 2 * sizes["surge"] + 2 * sizes["swell"])
    swing = math.sqrt(sizes.get("season", 0) + sizes.get("peaks", 0))
    return Posterior(log_evidence, means[past], means[future], covariance, blip, wandering, swing)


def swell(lag: Floats) -> Floats:
    """The correlation of a smooth rise and fall, between weeks so far apart."""
    return np.asarray(np.exp(-0.5 * (lag / _SWELL_WEEKS) ** 2))


def _kernels(weeks: Floats, pattern: Pattern) -> dict[str, Floats]:
    """Each part's covariance between the weeks, at a size of one."""
    lag = np.abs(weeks[:, None] - weeks)
    kernels = {
        "blip": np.eye(len(weeks)),
        "surge": np.exp(-lag / _SURGE_WEEKS),
        "swell": swell(lag),
        "walk": (np.abs(weeks)[:, None] + np.abs(weeks) - lag) / 2,
    }
    if pattern != "none":
        # Growth is damped: in all, it is carried no further ahead than it has been seen.
        damping = min(1 - weeks[0], _MOST_DAMPING_WEEKS)
        grown = np.where(weeks > 0, -damping * np.expm1(-weeks.clip(min=0) / damping), weeks)
        kernels["growth"] = np.outer(grown, grown)
        kernels["bend"] = _bent(grown)[:, None] + _bent(grown) - _bent(grown[:, None] - grown)
    if pattern == "seasonal":
        in_the_year = np.abs(np.sin(np.pi * lag / YEAR_WEEKS)) * YEAR_WEEKS / np.pi
        fading = np.exp(-lag / (YEAR_WEEKS * _SEASON_YEARS))
        kernels["season"] = swell(in_the_year) * fading
        kernels["peaks"] = np.exp(-in_the_year / _PEAK_WEEKS) * fading
    return kernels


def _bent(lag: Floats) -> Floats:
    """Half the variance of the change over a lag, where the slope is an Ornstein-Uhlenbeck process."""
    return np.asarray(_BEND_WEEKS * np.abs(lag) + _BEND_WEEKS**2 * np.expm1(-np.abs(lag) / _BEND_WEEKS))


def _part_variances(
    parts: Floats, priors: list[_Prior], values: Floats, noise: Floats, start: Floats | None = None
) -> tuple[Floats, float]:
    """The most probable variance of each part, and the log of that probability."""
    centre = np.log([prior.median for prior in priors])
    spread = np.array([prior.log_spread for prior in priors])

    def misfit(log_sizes: Floats) -> tuple[float, Floats]:
        variances = np.exp(2 * log_sizes)
        precision, log_determinant = _inverse(np.tensordot(variances, parts, 1), noise)
        weights = precision @ values
        departure = (log_sizes - centre) / spread
        gradient = np.tensordot(parts, precision - np.outer(weights, weights), 2) * variances
        return (weights @ values + log_determinant + departure @ departure) / 2, gradient + departure / spread

    best = minimize(
        misfit,
        centre if start is None else np.log(start) / 2,
        jac=True,
        method="L-BFGS-B",
        bounds=list(zip(centre - 4 * spread, centre + 3.5 * spread, strict=True)),
        options={"ftol": 1e-5},
    )
    return np.exp(2 * best.x), -float(best.fun)


def _outlier_variances(covariance: Floats, values: Floats, noise: Floats) -> Floats:
    """Weeks that the others cannot explain get more noise, so that a storm moves neither level nor season."""
    extra = np.zeros(len(values))
    for _ in range(_REWEIGHTINGS):
        precision, _ = _inverse(covariance, noise + extra)
        left_out_error = precision @ values / np.diag(precision)
        left_out_variance = 1 / np.diag(precision) - extra
        extra = 2 * np.maximum((left_out_error / _OUTLIER) ** 2 - left_out_variance, 0)
    return extra


def _inverse(covariance: Floats, noise: Floats) -> tuple[Floats, float]:
    """The inverse and log determinant of the covariance, with the noise and the unknown mean added."""
    factor, _ = lapack.dpotrf(covariance + np.diag(noise) + _UNKNOWN_MEAN**2, lower=True)
    lower, _ = lapack.dpotri(factor, lower=True)
    return lower + np.tril(lower, -1).T, 2 * float(np.log(np.diag(factor)).sum())
