"""The demand of one planned week, and the record of how it was fitted.

Arrivals are Poisson at an hourly rate times three random busyness factors, each gamma with mean one and
shared by all customers: one per week (the forecast's own error), one per day and one per hour. With all
three at zero this is the paper's model. Where the history has storms, some days are multiplied again.
Every simulated week is a fresh draw of the planned week.
"""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

import numpy as np
from scipy.special import ndtr

from sasoc_engine.demand.tables import shares
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.findings import Finding, Period
from sasoc_engine.model.system import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Effort:
    """Hands-on minutes: lognormal, truncated above at a cap. Arrays are by priority and complexity."""

    mu: Floats  # of log minutes
    sigma: Floats  # above zero
    cap_minutes: Floats  # may be infinite

    def share_within(self, minutes: float | Floats) -> Floats:
        """The chance that a request takes no longer than this."""
        reached = ndtr((np.log(np.minimum(minutes, self.cap_minutes)) - self.mu) / self.sigma)
        return np.asarray(reached / ndtr((np.log(self.cap_minutes) - self.mu) / self.sigma))

    @property
    def mean_minutes(self) -> Floats:
        cap = (np.log(self.cap_minutes) - self.mu) / self.sigma
        return np.asarray(np.exp(self.mu + self.sigma**2 / 2) * ndtr(cap - self.sigma) / ndtr(cap))


@dataclass(frozen=True)
class Storms:
    """Days that bring, on top of their usual requests, an exponentially distributed multiple of them."""

    chance: float  # on each day
    extra: float  # the mean of that multiple

    @property
    def mean(self) -> float:
        """A day's mean factor. The rates include the storms, so each day's factor is divided by it."""
        return 1 + self.chance * self.extra

    @property
    def cv(self) -> float:
        return self.extra * math.sqrt(self.chance * (2 - self.chance)) / self.mean


@dataclass(frozen=True, eq=False)
class LoneStorm:
    """A storm that came once. It is a risk of its own, and no part of the demand."""

    period: Period
    extra: Floats  # its requests beyond the usual, by customer, priority and hour of the week


@dataclass(frozen=True, eq=False)
class DemandModel:
    week_start: date  # the planned week's Monday
    customers: tuple[str, ...]
    rates: Floats  # requests an hour, by customer, priority and hour of the week
    mix: Floats  # shares of each complexity, by customer, priority and complexity
    effort: Effort
    week_cv: float = 0.0
    day_cv: float = 0.0
    hour_cv: float = 0.0
    storms: Storms | None = None
    holidays_before: date = date.max  # the SLAs' clocks stop on no later holiday
    tilt: Floats | None = (
        None  # by queue and hour of the week: factors on the mix, where queues differ in that
    )

    @property
    def day_spread(self) -> float:
        """The coefficient of variation of a day's factor, storms included."""
        if self.storms is None:
            return self.day_cv
        return math.sqrt((1 + self.day_cv**2) * (1 + self.storms.cv**2) - 1)

    @property
    def weekly_requests(self) -> float:
        return float(self.rates.sum())

    @property
    def mean_effort_minutes(self) -> float:
        return float(self.load().sum()) * 60 / max(self.weekly_requests, 1e-9)

    def mix_by_priority(self) -> Floats:
        """The shares of each complexity over all customers."""
        weights = self.rates.sum(axis=2)[..., None] + 1e-12
        return np.asarray((weights * self.mix).sum(axis=0) / weights.sum(axis=0))

    def load(self) -> Floats:
        """Hours of work that arrive in each hour, by priority, complexity and hour of the week."""
        axes, mix = self._hourly_mix()
        return np.asarray(np.einsum(f"cph,{axes},pk->pkh", self.rates, mix, self.effort.mean_minutes / 60))

    def requests(self, by: str) -> Floats:
        """Those of a week, by any of customer (c), priority (p), complexity (k) and hour (h)."""
        axes, mix = self._hourly_mix()
        return np.asarray(np.einsum(f"cph,{axes}->{by}", self.rates, mix))

    def _hourly_mix(self) -> tuple[str, Floats]:
        return (
            ("cpk", self.mix) if self.tilt is None else ("cpkh", shares(self.mix[..., None] * self.tilt, 2))
        )

    def ordinary(self, dates: Dates) -> "DemandModel":
        """The week without its holidays. The long run repeats it, so no day off passes for spare time."""
        return replace(self, rates=self.rates / dates.factors, holidays_before=date.min)

    def scaled(self, volume: float = 1.0, effort: float = 1.0) -> "DemandModel":
        """The same demand with so many times the requests, each taking so many times as long."""
        longer = Effort(self.effort.mu + np.log(effort), self.effort.sigma, self.effort.cap_minutes * effort)
        return replace(self, rates=self.rates * volume, effort=longer)


@dataclass(frozen=True)
class HistoryWeek:
    week_start: date
    requests: int
    observed_share: float  # of an ordinary week's demand: below one for gaps, holidays and partial weeks
    recorded_efforts: int = 0  # the requests that have one
    typical_effort_minutes: float | None = None  # their geometric mean, which one long effort hardly moves


@dataclass(frozen=True)
class StatedDay:
    """A date of the planned week in the planner's forecast. What it leaves to the fit is None."""

    day: date
    requests: float | None
    effort_minutes: float | None
    own_requests: float  # what the fit would have planned for


@dataclass(frozen=True, eq=False)
class Fit:
    demand: DemandModel
    requests: int  # in the history used
    weeks: tuple[HistoryWeek, ...]
    observed_rates: Floats  # the history's plain mean requests an hour, by hour of the week
    effort_observations: Ints  # by priority and complexity
    effort_assumed: Bools  # likewise: whether the planner's assumption stands in for data
    diagnostics: tuple[Finding, ...]
    effort_estimated: bool = False  # whether the effort comes from resolution times, not from a record
    holiday_factors: Floats | float = 1.0  # what the planned week's holidays did to each hour's rates
    lone_storm: LoneStorm | None = None
    change_factors: Floats | float = 1.0  # what the known changes did to each hour's rates
    added_share: Floats | float = 0.0  # of each hour's rates: the requests that those changes add
    stated: tuple[StatedDay, ...] = ()
    unstated: "Fit | None" = None  # where the planner's forecast changed this one
    dates: Dates = field(default_factory=Dates)

    @property
    def ordinary(self) -> DemandModel:
        """What is staffed for."""
        return self.demand.ordinary(self.dates)

    @property
    def own(self) -> "Fit":
        """Without the planner's forecast, which says nothing of other weeks."""
        return self.unstated or self

    def usual_demand(self) -> DemandModel | None:
        """The planned week's ordinary volume in other weeks' pattern and effort, if its own differ."""
        keeps_catch_up = not np.allclose(self.dates.factors, self.holiday_factors)
        if self.unstated is None and not np.ptp(self.change_factors) and not keeps_catch_up:
            return None
        own = self.own
        rates = own.demand.rates / own.holiday_factors / own.change_factors
        volume = (self.demand.rates / self.holiday_factors).sum()
        return replace(own.ordinary, rates=rates * volume / rates.sum())

    def recent_requests(self, weeks: int) -> float:
        """The requests of an ordinary week, over the last so many that the history has."""
        recent = [week for week in self.weeks if week.requests and week.observed_share][-weeks:]
        return sum(week.requests for week in recent) / sum(week.observed_share for week in recent)

    @property
    def effort_source(self) -> Literal["recorded", "estimated", "assumed"]:
        """Where most of the planned week's work gets its effort from."""
        if self.effort_estimated:
            return "estimated"
        work = self.demand.load().sum(axis=2)
        return "assumed" if work[self.effort_assumed].sum() > work.sum() / 2 else "recorded"
