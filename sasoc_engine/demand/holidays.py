"""Plans for coming holidays, from what the past ones brought. Arrays are by week and hour of the week."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.demand.gaps import Screening
from sasoc_engine.demand.history import History, hours_on
from sasoc_engine.demand.tables import by_day, ratio, row_and_column_factors
from sasoc_engine.model.system import Bools, Floats

_PRIOR = 5.0  # a pseudo-count of requests, which pulls a holiday toward an ordinary day
_NEARBY = np.ones(5)  # the weeks whose volume shows what a past holiday would otherwise have brought
_CATCH_UP_DAYS = 2  # the working days after a holiday that may bring what it put off
_STANDARD_ERRORS = 2.33  # a catch-up must stand this far above chance, as one log in a hundred does without
_MOST_ALONE = 2.2  # times the usual: its own requests and all of a somewhat busier holiday's
_LEAST_DAYS = 10  # ordinary ones, from which to tell what chance does


@dataclass(frozen=True, eq=False)
class HolidayPlan:
    days: tuple[date, ...]  # the planned week's days off that would have been working days
    factor: float | None  # a past holiday's requests over an ordinary day's; None if the history holds none
    hourly_factors: Floats


@dataclass(frozen=True, eq=False)
class CatchUp:
    """What the days after a holiday bring, over an ordinary day's requests."""

    past: Floats
    coming: Floats  # by hour of the planned week


def plan_holidays(
    screening: Screening,
    profile: Floats,
    holidays: frozenset[date],
    days_off: frozenset[date],
    monday: date,
    foreseen: Floats | float = 1.0,
) -> HolidayPlan:
    """The factor is fitted on public holidays alone, as an excluded date may have been a storm.

    `foreseen` is what else is known to have moved the past's requests.
    """
    whole = screening.whole
    kept = screening.kept
    usual = whole.exposure * foreseen * usual_rates(kept.counts(), kept.exposure * foreseen, profile)
    past = whole.hours_on(holidays) & working_hours(profile)
    factor = holiday_factor(whole.counts(), usual, past, screening.gaps)

    coming = hours_on(days_off, monday, 1)[0] & working_hours(profile)
    days = tuple(monday + timedelta(days=int(day)) for day in np.flatnonzero(coming[::24]))
    return HolidayPlan(days, factor, np.where(coming, factor or 1.0, 1.0))


def fit_catch_up(history: History, profile: Floats, holidays: frozenset[date], monday: date) -> CatchUp:
    """Each of the first working days after a holiday gets a factor, if the past clearly shows one."""
    weeks = len(history.exposure)
    planned = (monday - history.start).days // 7
    span = max(weeks, planned + 1)
    is_working = np.tile(working_hours(profile)[::24], span)
    on_holiday = hours_on(holidays, history.start, span).ravel()[::24][is_working]
    place = np.arange(len(on_holiday))
    latest = np.maximum.accumulate(np.where(on_holiday, place, -1))
    elapsed = np.zeros(7 * span, dtype=np.int64)  # working days since a holiday
    elapsed[is_working] = np.where(latest < 0, 0, place - latest)
    since = np.where(elapsed <= _CATCH_UP_DAYS, elapsed, 0).reshape(span, 7)

    factors = np.ones((span, 7))
    if since[:weeks].any():
        counts = by_day(history.counts())
        observed = by_day(history.exposure * profile) * is_working[:7]
        ordinary = (observed > 0) & (since[:weeks] == 0)
        _, weekdays = row_and_column_factors(counts * ordinary, observed * ordinary)
        usual = usual_rates(counts * ordinary, ordinary * 1.0, observed * weekdays)
        for day in range(1, _CATCH_UP_DAYS + 1):
            factors[since == day] = _excess(counts, usual, since[:weeks] == day, ordinary)
            if (factors[since == day] == 1).all():
                break
    hourly = np.repeat(factors, 24, axis=1)
    return CatchUp(hourly[:weeks], hourly[planned])


def _excess(counts: Floats, usual: Floats, days: Bools, ordinary: Bools) -> float:
    """Those days' requests over the usual, shrunk by its error. It is one unless it is clearly more."""
    days, ordinary = days & (usual > 0), ordinary & (usual > 0)
    if not days.any() or ordinary.sum() < _LEAST_DAYS:
        return 1.0
    # Each ordinary day helped to fit its own weekday, so it strays less than a new day would.
    free = ordinary.sum() - ordinary.any(axis=0).sum()
    dispersion = max(float(((counts - usual)[ordinary] ** 2 / usual[ordinary]).sum() / free), 1.0)
    # What is usual on them is itself known only from the other days of their weekdays.
    of_usual = ratio(usual * days, np.maximum(ordinary.sum(axis=0), 1) * 1.0) * days.sum(axis=0)
    error = math.sqrt(dispersion * (usual[days].sum() + of_usual.sum()))
    # One storm is no habit. So the busiest day counts as the next busiest, and a day alone may bring no more
    # than a holiday could have put off.
    times = counts[days] / usual[days]
    most = np.sort(times)[-2] if len(times) > 1 else (times[0] if times[0] <= _MOST_ALONE else 1.0)
    extra = float((np.minimum(times, most) - 1) @ usual[days])
    if extra <= _STANDARD_ERRORS * error:
        return 1.0
    return 1 + (extra - error**2 / extra) / float(usual[days].sum())


def working_hours(profile: Floats) -> Bools:
    """The hours of days with at least half an average day's requests. Holidays matter on those alone."""
    return np.repeat(by_day(profile) >= 0.5 / 7, 24, axis=-1)


def usual_rates(counts: Floats, exposure: Floats, profile: Floats) -> Floats:
    """The requests that each hour would bring, at the volume of the weeks around it."""

    def nearby(hourly: Floats) -> Floats:
        return np.convolve(np.pad(hourly.sum(axis=1), len(_NEARBY) // 2), _NEARBY, mode="valid")

    return profile * ratio(nearby(counts), nearby(exposure * profile))[:, None]


def holiday_factor(counts: Floats, usual: Floats, holidays: Bools, gaps: Bools) -> float | None:
    """The holidays' requests over the usual. One that touches a gap may be missing too, and is skipped."""
    in_gap = np.convolve(gaps.ravel(), [1, 1, 1], mode="same").reshape(-1, 7, 24).any(axis=2)
    past = holidays & (usual > 0) & ~np.repeat(in_gap, 24, axis=1)
    return float((counts[past].sum() + _PRIOR) / (usual[past].sum() + _PRIOR)) if past.any() else None
