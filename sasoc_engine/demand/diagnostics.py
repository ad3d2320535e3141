"""What the fit found in the history. A warning is a reason to doubt the plan."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from sasoc_engine.demand.busyness import Busyness
from sasoc_engine.demand.changes import LEAST_FACTOR
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS, EffortFit
from sasoc_engine.demand.gaps import Screening, runs
from sasoc_engine.demand.history import History
from sasoc_engine.demand.holidays import HolidayPlan
from sasoc_engine.demand.level import Level
from sasoc_engine.demand.model import LoneStorm
from sasoc_engine.demand.month import MonthlyCycle
from sasoc_engine.demand.storms import StormFit
from sasoc_engine.demand.tables import by_day, ratio
from sasoc_engine.model.findings import Finding, Period, found, warning_if
from sasoc_engine.model.system import Bools, Floats

_SHORT_WEEKS = 8
_STALE_DAYS = 7
_THIN_REQUESTS = 30
_STORM = 3.0  # times an ordinary day
_LARGE_CHANGE = 0.2
_LARGE_CV = 0.2
_PLAINLY_BURSTY = 1.5
_POOR_DISTANCE = 0.15
_LOPSIDED = 0.25  # of all the work, in the longest hundredth of the requests


def of_history(screening: Screening, weeks: float, as_of: date, knows_holidays: bool) -> Iterator[Finding]:
    whole = screening.whole
    kept = screening.kept
    is_short = round(weeks, 1) < _SHORT_WEEKS or len(kept.minute) < _THIN_REQUESTS
    yield found("history_weeks", warning_if(is_short), value=weeks, requests=len(kept.minute))

    last = kept.date_of(np.flatnonzero(kept.exposure)[-1])
    if (days := (as_of - last).days - 1) >= _STALE_DAYS:
        yield found("stale_days", "warning", value=days, last=last)
    if (gaps := screening.gaps).any():
        yield found("gap_days", "warning", value=gaps.sum() / 24, periods=_periods(whole, gaps))
    if (quiet := screening.quiet_days).any():
        periods = _periods(whole, quiet)
        yield found(
            "quiet_days", "warning", value=quiet.sum() / 24, periods=periods, knows_holidays=knows_holidays
        )
    if (days_off := screening.days_off).any():
        yield found("days_off", value=days_off.sum() / 24, periods=_periods(whole, days_off))


def of_storms(history: History, fit: StormFit | None) -> Iterator[Finding]:
    if fit:
        periods = _periods(history, np.repeat(fit.days, 24))
        yield found("storms", value=fit.storms.chance, periods=periods, extra=fit.storms.extra)


def of_lone_storm(storm: LoneStorm | None) -> Iterator[Finding]:
    if storm:
        yield found("lone_storm", "warning", value=storm.extra.sum(), period=storm.period)


def of_busiest_days(history: History, profile: Floats) -> Iterator[Finding]:
    days = by_day(history.counts())
    observed = by_day(history.exposure * profile)
    seen = observed.sum(axis=1) > 0
    usual = observed * np.median(days.sum(axis=1)[seen] / observed.sum(axis=1)[seen])
    # Measured against a full day at least, or every lively Sunday would be a storm.
    times = ratio(days, np.maximum(usual, max(np.median(days[observed > 0]), _THIN_REQUESTS / _STORM)))
    if (storms := times > _STORM).any():
        periods = _periods(history, np.repeat(storms, 24))
        yield found("busiest_day", "warning", value=times.max(), bound=_STORM, periods=periods)


def of_variation(busyness: Busyness, level: Level, mean: float, poisson_only: bool) -> Iterator[Finding]:
    is_ignored = poisson_only and busyness.dispersion > _PLAINLY_BURSTY
    yield found("dispersion", warning_if(is_ignored), value=busyness.dispersion, busyness=busyness)

    has_moved = abs(level.weekly_requests / mean - 1) > _LARGE_CHANGE
    yield found(
        "trend", warning_if(has_moved), value=level.growth, level=level, mean=mean, poisson_only=poisson_only
    )
    if not poisson_only:
        yield found("volume_uncertainty", warning_if(level.cv > _LARGE_CV), value=level.cv)


def of_month(cycle: MonthlyCycle | None, monday: date, profile: Floats) -> Iterator[Finding]:
    if cycle:
        yield found("monthly_cycle", value=cycle.factors(monday, 1)[0] @ profile)


def of_holidays(plan: HolidayPlan) -> Iterator[Finding]:
    if plan.days:
        yield found("holiday_factor", warning_if(plan.factor is None), value=plan.factor, days=plan.days)


def of_catch_up(factors: Floats, monday: date) -> Iterator[Finding]:
    days = {monday + timedelta(days=day): float(one) for day, one in enumerate(factors[::24]) if one != 1}
    if days:
        yield found("catch_up", value=factors.max(), days=days)


def of_changes(factors: Floats, without: float, planned: float) -> Iterator[Finding]:
    if (factors != 1).any():
        yield found("known_changes", warning_if(factors.min() <= LEAST_FACTOR), value=planned / without)


def of_classes(requests: Floats, poisson_only: bool) -> Iterator[Finding]:
    """`requests` is by customer and priority."""
    if thin := int(((requests > 0) & (requests < _THIN_REQUESTS)).sum()):
        pairs = int((requests > 0).sum())
        yield found("thin_classes", value=thin, pairs=pairs, least=_THIN_REQUESTS, poisson_only=poisson_only)


def of_unknown_complexity(share: float, mix_is_stated: bool) -> Finding:
    severity = warning_if(share > 0.5 and not mix_is_stated)
    return found("unknown_complexity", severity, value=share, mix_is_stated=mix_is_stated)


def of_effort(history: History, fit: EffortFit, is_estimated: bool) -> Iterator[Finding]:
    minutes = fit.minutes
    if change := fit.change:
        yield found(
            "effort_changed", "warning", value=change.factor, since=change.since, mean_minutes=minutes.mean()
        )
    pairs = int(fit.arriving.sum())
    if not is_estimated and (assumed := int((fit.assumed & fit.arriving).sum())):
        yield found("assumed_effort", "warning", value=assumed, pairs=pairs)
    if thin := int((fit.arriving & ~fit.assumed & (fit.observations < ENOUGH_OBSERVATIONS)).sum()):
        unseen = (fit.observations.sum(axis=0) < ENOUGH_OBSERVATIONS) & fit.arriving & ~fit.assumed
        yield found(
            "thin_effort", warning_if(unseen.any()), value=thin, pairs=pairs, least=ENOUGH_OBSERVATIONS
        )
    if 0 < len(minutes) < len(history.minute):
        share = 1 - len(minutes) / len(history.minute)
        yield found("blank_effort", warning_if(share > 0.5), value=share)
    if fit.distance is not None:
        is_poor = fit.distance > _POOR_DISTANCE + 1 / np.sqrt(len(minutes))
        yield found("effort_fit", warning_if(is_poor), value=fit.distance, mean_minutes=minutes.mean())

        longest = max(len(minutes) // 100, 1)
        share = np.partition(minutes, -longest)[-longest:].sum() / minutes.sum()
        if share > _LOPSIDED:
            yield found("longest_effort", "warning", value=share, requests=longest, minutes=minutes.max())


def _periods(history: History, hours: Bools) -> list[Period]:
    return [(history.date_of(first), history.date_of(last - 1)) for first, last in runs(hours)]
