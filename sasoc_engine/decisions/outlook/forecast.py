"""Forecasts each coming week's requests, with a band, from all the daily counts that there are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, ndtri
from threadpoolctl import threadpool_limits

from sasoc_engine.decisions.outlook.past import DailyCounts, Past, weekly_past
from sasoc_engine.decisions.outlook.process import Posterior, explain, swell
from sasoc_engine.demand.changes import Change, in_force
from sasoc_engine.demand.fit import ShortHistoryError
from sasoc_engine.demand.history import hours_on
from sasoc_engine.demand.holidays import working_hours
from sasoc_engine.demand.model import Fit
from sasoc_engine.demand.tables import by_day
from sasoc_engine.model.system import Bools, Floats

MOST_WEEKS = 52
SEASON_WEEKS = 65  # with less history, not even a quarter of the year has been seen twice

_TWO_YEARS = 104
_EARLY_LOG_ODDS = 1.0  # against a season, until every week of the year has been seen twice
_DECISIVE_LOG_ODDS = 6.0
_WIDE_WANDERING = 0.17  # in log volume over half a year: a pattern then gets half the weight
_UNSEEN_SEASON = 0.1  # the standard deviation allowed for a season that the history is too short to show
_LEAST_WEEKS = 1.5
_REMEMBERED_WEEKS = 520  # older weeks no longer move the forecast, and each costs more time than the last
_RECENT_WEEKS = 8
BAND = float(ndtri(0.9))  # standard deviations to the 90th percentile


@dataclass(frozen=True)
class VolumeAssumptions:
    """What the planner knows and the counts do not."""

    holidays: frozenset[date] = frozenset()  # past and coming
    excluded_dates: frozenset[date] = frozenset()
    changes: tuple[Change, ...] = ()
    volume_factor: float = 1.0  # of every coming week
    stated: Mapping[date, float] = field(default_factory=dict)  # the planner's forecast of single dates


@dataclass(frozen=True, eq=False)
class Forecast:
    """The arrays are by coming week."""

    week_start: date
    requests: Floats
    band: Floats  # the factor from the requests up to their 90th percentile, and down to their 10th
    ordinary: Floats  # the requests if the week had no holiday: its other days need as many people as ever
    level_covariance: Floats  # of the errors in log volume that outlast a week
    seasonal: bool
    past: Past

    @property
    def low(self) -> Floats:
        return self.requests / self.band

    @property
    def high(self) -> Floats:
        return self.requests * self.band

    @property
    def lasting_band(self) -> Floats:
        """Like `band`, but without the chance of a single week, for which its staffing already allows."""
        return np.asarray(np.exp(BAND * np.sqrt(np.diag(self.level_covariance))))

    @property
    def is_ordinary(self) -> Bools:
        """Whether no holiday changes the week's requests."""
        return np.isclose(self.requests, self.ordinary)

    @property
    def mondays(self) -> list[date]:
        return [self.week_start + timedelta(weeks=week) for week in range(len(self.requests))]

    def starting_from(self, fit: Fit) -> "Forecast":
        """The same forecast, with the weekly plan's requests as its first week."""
        requests = np.append(fit.demand.weekly_requests, self.requests[1:])
        ordinary = np.append((fit.demand.rates / fit.holiday_factors).sum(), self.ordinary[1:])
        return replace(self, requests=requests, ordinary=ordinary)


def forecast_volume(counts: DailyCounts, assumptions: VolumeAssumptions, week_start: date) -> Forecast:
    """Forecasts a year from that Monday. Raises ShortHistoryError without about two weeks of requests."""
    past = weekly_past(counts, assumptions.holidays, assumptions.excluded_dates)
    if past.weeks < _LEAST_WEEKS or not past.kept.any():
        raise ShortHistoryError(past.weeks if past.kept.any() else 0.0)
    with threadpool_limits(1, "blas"):
        level, covariance, blip_variance, seasonal = _underlying(past, assumptions, week_start)

    days_off = hours_on(assumptions.holidays | assumptions.excluded_dates, week_start, MOST_WEEKS)
    days_off &= working_hours(past.profile)
    day_factors, day_added = in_force(assumptions.changes, week_start, MOST_WEEKS)
    changed = np.maximum((level * assumptions.volume_factor)[:, None] * day_factors + day_added, 0.0)
    holiday_factors = np.where(days_off[:, ::24], past.holiday_factor or 1.0, 1.0)
    days = changed * by_day(past.profile)
    ordinary = days.sum(axis=1)
    days *= holiday_factors
    requests = days.sum(axis=1)
    for day, stated in assumptions.stated.items():
        week, weekday = divmod((day - week_start).days, 7)
        if 0 <= week < MOST_WEEKS:
            more = stated - days[week, weekday]
            requests[week] = max(requests[week] + more, 0.0)
            ordinary[week] = max(ordinary[week] + more * (not days_off[week, 24 * weekday]), 0.0)
    spread = np.sqrt(np.diag(covariance) + blip_variance + 1 / (requests + 1))
    return Forecast(week_start, requests, np.exp(BAND * spread), ordinary, covariance, seasonal, past)


def _underlying(
    past: Past, assumptions: VolumeAssumptions, week_start: date
) -> tuple[Floats, Floats, float, bool]:
    """Forecasts ordinary weeks, without the known changes.

    Returns their volumes, the covariance of lasting errors, a blip's variance, and whether there is a season.
    """
    seen = np.flatnonzero(past.observed)[-_REMEMBERED_WEEKS:]
    observed = past.observed[seen]
    counted = past.kept[seen]
    # A change that has begun is taken out of the past, or it would count twice.
    factors, added = _changes(assumptions.changes, past, past.start, len(past.observed))
    requests = np.maximum(counted - added[seen] * observed, counted / 10) / factors[seen]

    values = np.log((requests + 0.5) / observed)
    centre = values[-_RECENT_WEEKS:].mean()
    noise = 1 / ((counted + uniform_filter1d(counted, _RECENT_WEEKS)) / 2 + 1)
    weeks = (seen - seen[-1]).astype(np.float64)
    coming = (week_start - past.start).days // 7 - seen[-1] + np.arange(MOST_WEEKS, dtype=np.float64)

    posterior, seasonal = _weigh_patterns(weeks, values - centre, noise, coming)
    covariance = posterior.covariance
    if not seasonal and len(seen) < _TWO_YEARS:
        apart = swell(coming[:, None] - coming) - swell(coming)[:, None] - swell(coming) + 1
        covariance = covariance + _UNSEEN_SEASON**2 * apart

    # Working in logs biases the level, so it is scaled until the fitted weeks match the real ones.
    # A storm counts as no more than a doubled week, beyond chance.
    fitted = observed * np.exp(centre + posterior.fitted)
    scale = np.mean(np.minimum(requests, 2 * fitted + 4 * np.sqrt(fitted)) / fitted)
    return scale * np.exp(centre + posterior.mean), covariance, posterior.blip_variance, seasonal


def _weigh_patterns(weeks: Floats, values: Floats, noise: Floats, coming: Floats) -> tuple[Posterior, bool]:
    """Weighs growth and season by this history's evidence for them, and tells whether a season prevails."""
    patterned = explain(weeks, values, noise, coming, "growth")
    season_chance = 0.0
    if len(weeks) >= SEASON_WEEKS:
        seasonal = explain(weeks, values, noise, coming, "seasonal")
        log_odds = seasonal.log_evidence - patterned.log_evidence
        if log_odds > (_EARLY_LOG_ODDS if len(weeks) < _TWO_YEARS else 0):
            season_chance = float(expit(log_odds))
            patterned = _mixture(seasonal, patterned, season_chance)

    # Volume that wanders widely makes patterns by accident. There they need decisive evidence or a
    # swing wider still; without either, the forecast stays near the recent weeks.
    plain = explain(weeks, values, noise, coming, "none")
    recent = math.log(np.exp(values[-_RECENT_WEEKS:]).mean())
    plain = replace(plain, mean=(plain.mean + recent) / 2)
    decisive = float(expit(patterned.log_evidence - plain.log_evidence - _DECISIVE_LOG_ODDS))
    calm = 1 / (1 + (patterned.wandering / max(_WIDE_WANDERING, patterned.swing)) ** 4)
    trust = max(decisive, calm)
    return _mixture(patterned, plain, trust), trust * season_chance > 0.5


def _mixture(one: Posterior, other: Posterior, chance: float) -> Posterior:
    """The two explanations together, where the first has this chance."""
    rest = 1 - chance
    disagreement = chance * rest * np.outer(one.mean - other.mean, one.mean - other.mean)
    return Posterior(
        log_evidence=max(one.log_evidence, other.log_evidence),
        fitted=chance * one.fitted + rest * other.fitted,
        mean=chance * one.mean + rest * other.mean,
        covariance=chance * one.covariance + rest * other.covariance + disagreement,
        blip_variance=chance * one.blip_variance + rest * other.blip_variance,
        wandering=chance * one.wandering + rest * other.wandering,
        swing=chance * one.swing + rest * other.swing,
    )


def _changes(changes: tuple[Change, ...], past: Past, monday: date, weeks: int) -> tuple[Floats, Floats]:
    """The factor that the changes put on each week from that Monday, and the requests that they add."""
    factors, added = in_force(changes, monday, weeks)
    return factors @ by_day(past.profile), added @ by_day(past.profile)
