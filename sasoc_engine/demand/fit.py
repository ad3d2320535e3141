"""Fits the demand of the planned week to a system's history.

Leave out what is not ordinary demand; fit the effort; measure the busyness; take the week's shape from all
the weeks and its volume from the recent ones, net of known changes, catch-ups and any monthly cycle; correct
each day by the forecasts with the best record; divide that among customers and priorities.
"""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sasoc_engine.demand import diagnostics
from sasoc_engine.demand.busyness import fit_busyness
from sasoc_engine.demand.changes import Change, coming_factors, past_factors
from sasoc_engine.demand.days import day_factors
from sasoc_engine.demand.effort import AssumedEffort, fit_effort
from sasoc_engine.demand.gaps import screen
from sasoc_engine.demand.history import History, hours_on, tally
from sasoc_engine.demand.holidays import fit_catch_up, plan_holidays
from sasoc_engine.demand.level import forecast_level
from sasoc_engine.demand.lone_storm import describe_lone_storm
from sasoc_engine.demand.model import DemandModel, Fit, HistoryWeek
from sasoc_engine.demand.month import fit_month
from sasoc_engine.demand.profiles import by_queue, class_profiles, class_shares, complexity_mix, week_profile
from sasoc_engine.demand.storms import fit_storms
from sasoc_engine.demand.tables import by_day, ratio, shares
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import WEEK_HOURS, Floats
from sasoc_engine.threads import one_blas_thread

_LEAST_WEEKS = 1.9  # two, less the wait for a log's first request and after its last


class ShortHistoryError(Exception):
    """Under two weeks of ordinary demand were seen."""

    def __init__(self, weeks: float) -> None:
        super().__init__(weeks)
        self.weeks = weeks


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What the planner knows and the log does not."""

    effort: AssumedEffort  # its shape gives the numbers of priorities and complexities
    complexity_mix: Floats | None = None  # of the requests whose complexity the log lacks
    holidays: frozenset[date] = frozenset()
    excluded_dates: frozenset[date] = frozenset()
    poisson_only: bool = False  # the paper's model: each class's mean rates, and Poisson arrivals
    effort_is_estimated: bool = False  # `effort` comes from the resolution times, and not from the planner
    knows_holidays: bool = False  # the planner has listed them, though none may fall in these weeks
    changes: tuple[Change, ...] = ()
    has_queues: bool = False  # the complexities are queues, each with its own hours and its own growth


@one_blas_thread()
def fit_demand(history: History, assumptions: Assumptions, as_of: date, week_start: date) -> Fit:
    days_off = assumptions.holidays | assumptions.excluded_dates
    poisson_only = assumptions.poisson_only
    screening = screen(history, days_off)
    kept = screening.kept
    if not len(kept.minute):
        raise ShortHistoryError(0.0)

    classes = len(kept.customers), len(assumptions.effort.sigma)
    week, hour = np.divmod(kept.hour, WEEK_HOURS)
    counts = kept.counts()
    hours_seen = kept.exposure.sum(axis=0)
    by_hour = tally((*classes, WEEK_HOURS), kept.customer, kept.priority, hour)
    by_class = by_hour.sum(axis=2)
    mix, mix_findings = _fit_mix(kept, assumptions)
    by_kind = (by_class[..., None] * mix).sum(axis=0)
    effort = fit_effort(kept, shares(by_kind), assumptions.effort)

    mean_minutes = float(np.average(effort.effort.mean_minutes, weights=by_kind))
    busyness = fit_busyness(kept, mean_minutes)
    profile = week_profile(counts, kept.exposure, busyness.hour_cv)
    observed = (kept.exposure * profile).sum(axis=1)
    if (weeks := float(observed.sum())) < _LEAST_WEEKS:
        raise ShortHistoryError(weeks)

    # A day that is foreseen to be busier counts as observed for longer, so all else is fitted net of that.
    changed = past_factors(assumptions.changes, kept, profile)
    unchanged = replace(kept, exposure=kept.exposure * changed)
    catch_up = fit_catch_up(unchanged, profile, assumptions.holidays, week_start)
    foreseen = changed * catch_up.past
    net = replace(kept, exposure=kept.exposure * foreseen)
    if (foreseen != 1).any():
        profile = week_profile(counts, net.exposure, busyness.hour_cv)
    if cycle := None if poisson_only else fit_month(net, profile):
        foreseen = foreseen * cycle.factors(kept.start, len(counts))
        net = replace(kept, exposure=kept.exposure * foreseen)
    if (foreseen != 1).any():
        busyness = fit_busyness(kept, mean_minutes, foreseen)
        profile = week_profile(counts, net.exposure, busyness.hour_cv)
    expected = net.exposure * profile
    planned = (week_start - history.start).days // 7
    variance = busyness.variance_of_total(expected)
    stormy = None if poisson_only else fit_storms(net, profile, busyness)
    # A storm of last week is no likelier to come again than an older one.
    daily = stormy.evened if stormy else by_day(counts)
    level = forecast_level(daily.sum(axis=1), expected.sum(axis=1), variance, planned)

    if poisson_only:
        means = ratio(by_hour, net.exposure.sum(axis=0))
        rates = np.where(hours_seen > 0, means, by_class[..., None] / expected.sum() * profile)
    else:
        by_week = tally((len(counts), *classes), week, kept.customer, kept.priority)
        rates = level.weekly_requests * class_shares(by_week)[..., None] * class_profiles(by_hour, profile)
        # Storms can pass for spells, and so can evening them out, so the reading that moves less counts.
        readings = (
            day_factors(one, by_day(expected), variance, level.weekly_requests, planned)
            for one in ((daily, by_day(counts)) if stormy else (daily,))
        )
        days = min(readings, key=lambda factors: np.abs(factors - 1).sum())
        rates *= np.repeat(days, 24)
        level = replace(level, weekly_requests=float(rates.sum()))
    lone_storm = describe_lone_storm(history, screening.lone_storm, rates)
    if cycle:
        rates *= cycle.factors(week_start, 1)
        level = replace(level, cv=math.hypot(level.cv, cycle.cv(week_start, profile)))
    before_changes = float(rates.sum())
    change_factors, added_share = coming_factors(assumptions.changes, week_start, before_changes)
    rates *= change_factors
    # The history's mean has the changes in it, so the recent level is set beside it with them too.
    recent = replace(level, weekly_requests=level.weekly_requests * float(changed[kept.exposure > 0][-1]))
    holidays = plan_holidays(screening, profile, assumptions.holidays, days_off, week_start, foreseen)
    after_holidays = np.where(hours_on(days_off, week_start, 1)[0], 1.0, catch_up.coming)
    holiday_factors = holidays.hourly_factors * after_holidays
    tilt = None
    if assumptions.has_queues and (named := kept.complexity >= 0).any():
        shape = len(counts), mix.shape[2], WEEK_HOURS
        mix, tilt = by_queue(mix, tally(shape, week[named], kept.complexity[named], hour[named]), profile)
    demand = DemandModel(week_start, kept.customers, rates * holiday_factors, mix, effort.effort, tilt=tilt)
    if not poisson_only:
        demand = replace(demand, week_cv=level.cv, day_cv=busyness.day_cv, hour_cv=busyness.hour_cv)
    if stormy:
        demand = replace(demand, day_cv=stormy.calm_day_cv, storms=stormy.storms)
    return Fit(
        demand,
        requests=len(history.minute),
        weeks=_history_weeks(history, observed),
        observed_rates=ratio(counts.sum(axis=0), hours_seen),
        effort_observations=effort.observations,
        effort_assumed=effort.assumed & (not assumptions.effort_is_estimated),
        effort_estimated=assumptions.effort_is_estimated,
        holiday_factors=holiday_factors,
        change_factors=change_factors,
        added_share=added_share,
        lone_storm=lone_storm,
        diagnostics=(
            *diagnostics.of_history(screening, weeks, as_of, assumptions.knows_holidays),
            *diagnostics.of_lone_storm(lone_storm),
            *diagnostics.of_busiest_days(unchanged, profile),
            *diagnostics.of_storms(kept, stormy),
            *diagnostics.of_variation(busyness, recent, len(kept.minute) / weeks, poisson_only),
            *diagnostics.of_month(cycle, week_start, profile),
            *diagnostics.of_holidays(holidays),
            *diagnostics.of_catch_up(after_holidays, week_start),
            *diagnostics.of_changes(change_factors, before_changes, float(rates.sum())),
            *diagnostics.of_classes(by_class, poisson_only),
            *mix_findings,
            *diagnostics.of_effort(kept, effort, assumptions.effort_is_estimated),
        ),
    )


def _history_weeks(history: History, observed: Floats) -> tuple[HistoryWeek, ...]:
    requests = history.counts().sum(axis=1)
    efforts, typical_minutes = history.typical_efforts()
    return tuple(
        HistoryWeek(
            week_start=history.date_of(week * WEEK_HOURS),
            requests=int(requests[week]),
            observed_share=float(observed[week]),
            recorded_efforts=efforts[week],
            typical_effort_minutes=typical_minutes[week],
        )
        for week in np.flatnonzero(history.exposure.any(axis=1)).tolist()
    )


def _fit_mix(history: History, assumptions: Assumptions) -> tuple[Floats, tuple[Finding, ...]]:
    priorities, complexities = assumptions.effort.sigma.shape
    shape = len(history.customers), priorities, complexities + 1
    counts = tally(shape, history.customer, history.priority, history.complexity + 1)
    unknown = counts[..., :1]
    known = counts[..., 1:]
    stated = assumptions.complexity_mix
    if stated is None and not known.any():
        stated = np.eye(complexities)[0]
    mix = complexity_mix(known if stated is None else known + unknown * stated)
    if complexities == 1 or not unknown.any():
        return mix, ()
    share = float(unknown.sum() / counts.sum())
    return mix, (diagnostics.of_unknown_complexity(share, assumptions.complexity_mix is not None),)
