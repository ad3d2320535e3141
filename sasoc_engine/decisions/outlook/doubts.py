"""Warnings where an outlook disagrees with what the planner has stated, or with the week's plan."""

from collections.abc import Iterator
from datetime import date, timedelta

from sasoc_engine.decisions.outlook.forecast import Forecast, VolumeAssumptions
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding, found

_RECENT = timedelta(weeks=4)
_APART = 0.05  # between two forecasts of one week


def doubts_about_changes(
    assumptions: VolumeAssumptions, counts: DailyCounts, as_of: date, week_start: date
) -> Iterator[Finding]:
    weekly = 7 * float(counts.requests[-_RECENT.days :].mean())
    for change in assumptions.changes:
        if as_of <= change.start < week_start + timedelta(weeks=1) and assumptions.volume_factor != 1:
            yield found("change_in_planned_week", "warning", start=change.start)
        is_coming = change.start >= as_of
        is_in_the_log = change.start <= as_of - _RECENT and change.end >= as_of
        requests = change.weekly_requests
        if (is_coming and -requests > weekly) or (is_in_the_log and requests > weekly):
            yield found("change_too_large", "warning", value=requests, bound=weekly, start=change.start)


def doubts_about_plan(fit: Fit, forecast: Forecast) -> Iterator[Finding]:
    if fit.effort_source != "recorded":
        yield found("outlook_effort", "warning", source=fit.effort_source)
    planned, ours = fit.demand.weekly_requests, float(forecast.requests[0])
    if abs(ours - planned) > _APART * planned:
        yield found("forecasts_apart", "warning", value=ours, bound=planned)
