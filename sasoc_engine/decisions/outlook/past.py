"""Turns daily counts into weekly volumes that can be compared, whatever gaps and holidays they held.

The rules are the weekly fit's. They judge a day against the whole history, and over years a desk may grow
tenfold or change its opening days. So they are applied to half a year at a time.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.demand.gaps import find_gaps
from sasoc_engine.demand.history import hours_on
from sasoc_engine.demand.holidays import holiday_factor, usual_rates, working_hours
from sasoc_engine.demand.lone_storm import find_lone_storm
from sasoc_engine.demand.tables import ratio, shares
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats, Ints

_STRETCH_WEEKS = 26
_CUT_SHORT = 0.7  # of the usual day: a first or last day with less was not exported whole
_TELLING = 20  # requests; on a thinner day such a drop is mere chance
_LEAST_SHARE = 0.3  # of a week; a smaller part says too little about the whole


@dataclass(frozen=True, eq=False)
class DailyCounts:
    """A system's requests on consecutive days."""

    first_day: date
    requests: Floats

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(days=len(self.requests) - 1)


@dataclass(frozen=True, eq=False)
class Past:
    """Whole weeks from a Monday."""

    start: date
    requests: Floats  # by week, as the logs have them
    kept: Floats  # by week: the requests of the days that show ordinary demand
    observed: Floats  # by week: the share of an ordinary week's demand that those days would bring
    complete: Bools  # by week: whether no day is missing
    gap_days: int  # days that the logs cover, but that are too empty to be believed
    profile: Floats  # the share of the latest weeks' requests in each hour, even within a day
    holiday_factor: float | None  # a holiday's requests over an ordinary day's; None if none was seen

    @property
    def weeks(self) -> float:
        return float(self.observed.sum())


def weekly_past(daily: DailyCounts, holidays: frozenset[date], excluded: frozenset[date]) -> Past:
    before = daily.first_day.weekday()
    after = -(before + len(daily.requests)) % 7
    start = daily.first_day - timedelta(days=before)
    days = np.pad(daily.requests, (before, after))
    # The rules work on hours, so each day's requests are spread evenly over its own.
    counts = np.repeat(days / 24, 24).reshape(-1, WEEK_HOURS)
    covered = np.repeat(np.pad(np.ones(len(daily.requests)), (before, after)), 24).reshape(counts.shape)
    exposure = covered * ~hours_on(holidays | excluded, start, len(counts))

    gaps, quiet_days = np.zeros((2, *counts.shape), dtype=np.bool_)
    profile = np.zeros(counts.shape)
    for weeks in _stretches(counts):
        exposure[weeks] *= ~find_lone_storm(counts[weeks] * exposure[weeks], exposure[weeks])
        gaps[weeks], quiet_days[weeks] = find_gaps(counts[weeks] * exposure[weeks], exposure[weeks])
        exposure[gaps | quiet_days] = 0
        profile[weeks] = shares(ratio((counts * exposure)[weeks].sum(axis=0), exposure[weeks].sum(axis=0)))

    usual = usual_rates(counts * exposure, exposure, profile) * covered
    at_an_end = hours_on(frozenset({daily.first_day, daily.last_day}), start, len(counts))
    cut_short = at_an_end & (counts < _CUT_SHORT * usual * exposure) & (24 * usual >= _TELLING)
    exposure[cut_short] = 0
    past_holidays = hours_on(holidays, start, len(counts)) & working_hours(profile)

    observed = (profile * exposure).sum(axis=1)
    usable = observed >= _LEAST_SHARE
    return Past(
        start,
        requests=days.reshape(-1, 7).sum(axis=1),
        kept=(counts * exposure).sum(axis=1) * usable,
        observed=observed * usable,
        complete=(profile * covered * ~(gaps | cut_short)).sum(axis=1) > 0.99,
        gap_days=int((gaps | quiet_days).sum()) // 24,
        profile=profile[-1],
        holiday_factor=holiday_factor(counts, usual, past_holidays, gaps),
    )


def _stretches(counts: Floats) -> list[Ints]:
    """The weeks of each stretch. Empty weeks add nothing to its length, so that no gap can fill one."""
    with_requests = np.flatnonzero(counts.any(axis=1))
    firsts = with_requests[len(with_requests) % _STRETCH_WEEKS :: _STRETCH_WEEKS]
    return np.split(np.arange(len(counts)), firsts[1:])
