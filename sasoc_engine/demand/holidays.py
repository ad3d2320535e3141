"""Plans for coming holidays, from what the past ones brought. Arrays are by week and hour of the week."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.demand.gaps import Screening
from sasoc_engine.demand.history import hours_on
from sasoc_engine.demand.tables import by_day, ratio
from sasoc_engine.model.system import Bools, Floats

_PRIOR = 5.0  # a pseudo-count of requests, which pulls a holiday toward an ordinary day
_NEARBY = np.ones(5)  # the weeks whose volume shows what a past holiday would otherwise have brought


@dataclass(frozen=True, eq=False)
class HolidayPlan:
    days: tuple[date, ...]  # the planned week's days off that would have been working days
    factor: float | None  # a past holiday's requests over an ordinary day's; None if the history holds none
    hourly_factors: Floats


def plan_holidays(
    screening: Screening, profile: Floats, holidays: frozenset[date], days_off: frozenset[date], monday: date
) -> HolidayPlan:
    """The factor is fitted on public holidays alone, as an excluded date may have been a storm."""
    whole = screening.whole
    kept = screening.kept
    usual = whole.exposure * usual_rates(kept.counts(), kept.exposure, profile)
    past = whole.hours_on(holidays) & working_hours(profile)
    factor = holiday_factor(whole.counts(), usual, past, screening.gaps)

    coming = hours_on(days_off, monday, 1)[0] & working_hours(profile)
    days = tuple(monday + timedelta(days=int(day)) for day in np.flatnonzero(coming[::24]))
    return HolidayPlan(days, factor, np.where(coming, factor or 1.0, 1.0))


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
