"""What an outlook means. A warning is a reason to doubt it, or to act now."""

from collections.abc import Iterator

import numpy as np

from sasoc_engine.decisions.outlook.forecast import SEASON_WEEKS
from sasoc_engine.decisions.outlook.hiring import HiringPlan
from sasoc_engine.decisions.outlook.people import PeopleCurve
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.model.findings import Finding, found

_STALE_WEEKS = 2
_FULL_TIME = 0.85  # of a contract's hours, on average


def notes_on(outlook: Outlook) -> list[Finding]:
    """The figures first, then the doubts."""
    notes = [*_of_volume(outlook)]
    if outlook.curve:
        notes += [*_of_people(outlook, outlook.curve), *_actions(outlook)]
    if outlook.hiring:
        notes += _of_shortage(outlook, outlook.hiring)
    return [*notes, *_doubts(outlook), *outlook.warnings]


def _of_volume(outlook: Outlook) -> Iterator[Finding]:
    """Only weeks without holidays are compared, since a holiday would pass for a trend."""
    forecast = outlook.forecast
    later = [week for week in range(1, outlook.weeks) if forecast.is_ordinary[week]]
    last = later[-1] if later else outlook.weeks - 1
    yield found(
        "outlook_volume",
        value=forecast.requests[last],
        week=outlook.mondays[last],
        band=(forecast.low[last], forecast.high[last]),
        at_first=forecast.ordinary[0] if later else None,
        first_is_ordinary=bool(forecast.is_ordinary[0]),
    )
    if forecast.seasonal:
        peak = int(forecast.requests[: outlook.weeks].argmax())
        yield found("season", value=forecast.requests[peak], week=outlook.mondays[peak])


def _of_people(outlook: Outlook, curve: PeopleCurve) -> Iterator[Finding]:
    totals = curve.by_week(outlook.forecast.ordinary[: outlook.weeks]).sum(axis=1)
    # Later weeks are sized as ordinary ones, so a planned week with a holiday is no start to compare with.
    first = 0 if curve.planned_is_ordinary or outlook.weeks == 1 else 1
    compared = totals[first:]
    week = first + int(compared.argmax() if compared.max() > compared[0] else compared.argmin())
    yield found(
        "outlook_people",
        value=totals[week],
        at_first=int(compared[0]),
        week=outlook.mondays[week],
        in_holiday_week=int(totals[0]) if totals[0] != compared[0] else None,
    )

    share = curve.hours_share
    if share < _FULL_TIME:
        contract = outlook.system.contract_hours
        full_time = outlook.system.full_time_equivalents(curve.planned_staffing)
        yield found("short_shifts", "warning", value=share * contract, bound=contract, full_time=full_time)


def _actions(outlook: Outlook) -> Iterator[Finding]:
    """What has to be done."""
    if outlook.curve:
        yield from _of_limits(outlook, outlook.curve)
    if outlook.hiring:
        yield from _of_hires(outlook, outlook.hiring)


def _of_limits(outlook: Outlook, curve: PeopleCurve) -> Iterator[Finding]:
    volumes = outlook.forecast.ordinary[: outlook.weeks]
    if len(limited := np.flatnonzero(curve.is_limited(volumes))):
        needed = curve.by_week(volumes)[limited].sum(axis=1).max()
        start = outlook.mondays[limited[0]]
        yield found("outlook_limited", "warning", value=needed, start=start, weeks=len(limited))


def _of_hires(outlook: Outlook, plan: HiringPlan) -> Iterator[Finding]:
    shown = slice(outlook.weeks)
    hires = plan.hires[shown]
    within_lead = plan.hires[: outlook.weeks + plan.workforce.lead_weeks].sum(axis=1)
    if within_lead.any():
        first = int(np.flatnonzero(within_lead)[0])
        start = outlook.forecast.mondays[first]
        yield found(
            "hires",
            "advice",
            value=hires.sum(),
            weeks=outlook.weeks,
            by_skill=dict(zip(outlook.system.skills, hires.sum(axis=0).tolist(), strict=True)),
            wages=plan.hires_cost[shown].sum(),
            currency=outlook.system.currency,
            first=(int(within_lead[first]), plan.recruit_by(start), start),
        )
    elif plan.missing.any():
        yield found(
            "no_hire_in_time",
            "warning",
            value=round(plan.missing.max()) or 1,
            start=outlook.forecast.mondays[np.flatnonzero(plan.missing)[0]],
            weeks=plan.workforce.lead_weeks + plan.workforce.ramp_weeks,
        )
    else:
        yield found("no_hires")

    overtime = plan.overtime_hours[shown]
    if len(late := np.flatnonzero(overtime)):
        start = outlook.mondays[late[0]]
        yield found(
            "overtime", "warning", value=overtime.sum(), weeks=len(late), start=start, most=overtime.max()
        )


def _of_shortage(outlook: Outlook, plan: HiringPlan) -> Iterator[Finding]:
    months = outlook.chance_short
    if is_late := plan.overtime_hours[: outlook.weeks].any():
        # Months that no hire can reach would always be the worst, and are reported as overtime.
        reached = outlook.mondays[plan.workforce.lead_weeks + plan.workforce.ramp_weeks :]
        months = {month: chance for month, chance in months.items() if reached and month >= reached[0]}
    if months:
        worst = max(months, key=lambda month: months[month])
        yield found("chance_short", value=months[worst], month=worst, is_late=is_late)


def _doubts(outlook: Outlook) -> Iterator[Finding]:
    past = outlook.forecast.past
    seen = np.flatnonzero(past.observed)
    if len(seen) < SEASON_WEEKS:
        yield found("too_short_for_season", "warning", value=past.weeks)
    if (idle := (outlook.as_of - past.start).days // 7 - int(seen[-1]) - 1) >= _STALE_WEEKS:
        yield found("stale_outlook", "warning", value=idle)
    if past.gap_days:
        yield found("outlook_gaps", value=past.gap_days)
    curve = outlook.curve
    if curve and curve.unmet_from and outlook.forecast.high[: outlook.weeks].max() >= curve.unmet_from:
        yield found("outlook_unmet", "warning", value=curve.unmet_from)
