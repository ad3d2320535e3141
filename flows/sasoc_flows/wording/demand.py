"""What the fit found in the history."""

from collections.abc import Sequence
from datetime import date

from sasoc_engine.demand.busyness import Busyness
from sasoc_engine.demand.level import Level
from sasoc_engine.demand.model import StatedDay
from sasoc_engine.model.findings import Period, Severity
from sasoc_engine.week.prospects.results import StormRepeat
from sasoc_flows.text.formatting import (
    counted,
    listed,
)
from sasoc_flows.wording.words import Words, wording
from sasoc_schemas.spelling import listing

_MOST_LISTED = 5
_LATEST_LISTED = 2  # of more than that


@wording
def history_weeks(value: float, requests: int, severity: Severity) -> Words:
    basis = f"The fit rests on {counted(requests, 'request')} in {value:.1f} weeks"
    if severity == "note":
        return Words(f"{basis}.")
    return Words(
        f"{basis}, too little to show how much weeks differ.", remedy="Add older exports if you have them."
    )


@wording
def stale_days(value: float, last: date) -> Words:
    return Words(
        f"The usable history ends on {last}, {value:.0f} days before the as-of date, so the plan rests on "
        "old demand.",
        remedy="Add a newer export.",
    )


@wording
def gap_days(value: float, periods: list[Period]) -> Words:
    return Words(
        f"The log is empty, or nearly so, {_periods(periods)}.",
        f"In those days, {24 * value:,.0f} hours are left out as missing data.",
        "Check the exports, or whether the desk's hours have changed.",
    )


@wording
def quiet_days(periods: list[Period], knows_holidays: bool) -> Words:
    return Words(
        f"Under a third of the usual requests came {_periods(periods)}.",
        "That is left out of the fit.",
        "If the desk was closed, list those days in `exclude_dates`."
        if knows_holidays
        else "If the cause is a holiday, set `holidays`, so that the next one is planned for.",
    )


@wording
def days_off(periods: list[Period]) -> Words:
    return Words(f"Holidays and excluded dates are left out of the fit: {_periods(periods)}.")


@wording
def storms(value: float, periods: list[Period], extra: float) -> Words:
    return Words(
        f"Storms came {_periods(periods)}.",
        f"The plan allows for one every {1 / value:.0f} working days, with {1 + extra:.1f} times the usual "
        "requests on average.",
    )


@wording
def lone_storm(value: float, period: Period) -> Words:
    return Words(
        f"A storm brought {value:,.0f} extra requests {_periods([period])}, and is not planned for.",
        "No other day came near it, so it is left out of the fit.",
        "If it was an import or cannot recur, list it in `exclude_dates`. If it is the new level, set "
        "`volume_factor`.",
    )


@wording
def storm_repeat(value: float, storm: StormRepeat) -> Words:
    return Words(
        f"If the storm of {storm.period[0]} came again, {value:.0%} of that week would be on time.",
        f"In the week after, {storm.week_after:.0%} would be. That is with this plan's people, and with "
        "the usual effort for each of the storm's requests.",
        "Agree beforehand who helps in a storm, and which requests may wait.",
    )


@wording
def busiest_day(bound: float, periods: list[Period]) -> Words:
    return Words(
        f"Over {bound:g} times the usual requests came {_periods(periods)}.",
        "The plan allows for more such days.",
        "If they will not recur, list them in `exclude_dates`.",
    )


@wording
def dispersion(value: float, busyness: Busyness, severity: Severity) -> Words:
    if value == 1:
        return Words("Arrivals vary no more than chance explains.")
    factors = {"days": busyness.day_cv, "hours within a day": busyness.hour_cv}
    sizes = " and ".join(f"{period} by {cv:.0%}" for period, cv in factors.items() if cv)
    said = Words(f"Hourly counts vary {value:.1f} times as much as chance explains: {sizes}.")
    if severity == "note":
        return said
    return said._replace(
        detail="The plan ignores that, and is likely to fall short.", remedy='Remove `arrivals = "poisson"`.'
    )


@wording
def trend(value: float, level: Level, mean: float, poisson_only: bool) -> Words:
    moved = f"{'rose' if value > 0 else 'fell'} by {abs(value):.1%} a week"
    return Words(
        f"Recent weeks point to {level.weekly_requests:,.0f} requests a week, against a mean of {mean:,.0f}.",
        f"Volume {moved}." if level.growth_is_clear else "",
        '`arrivals = "poisson"` plans for the mean.' if poisson_only else "",
    )


@wording
def volume_uncertainty(value: float) -> Words:
    return Words(f"The planned week's volume is uncertain by {value:.0%}, and the plan allows for that.")


@wording
def monthly_cycle(value: float) -> Words:
    return Words(
        f"Demand follows the day of the month, which puts this week at {value:.0%} of an average one.",
        "Past days were clearly better predicted with that cycle than without.",
    )


@wording
def holiday_factor(value: float | None, days: Sequence[date]) -> Words:
    when = listed([str(day) for day in days])
    if value is None:
        return Words(
            f"The history holds no holiday to learn from, so the plan expects ordinary demand on {when}."
        )
    return Words(f"The plan expects {value:.0%} of the usual requests on {when}, as on past holidays.")


@wording
def catch_up(days: dict[date, float]) -> Words:
    more = listed([f"{factor - 1:.0%} more requests than usual on {day}" for day, factor in days.items()])
    return Words(f"The plan expects {more}, as after past holidays.")


@wording
def known_changes(severity: Severity, value: float) -> Words:
    return Words(
        f"Your known changes put the planned week at {value:.0%} of what it would be without them.",
        "What the log already shows of them is counted once.",
        "" if severity == "note" else "Check `known_changes`, which take away every request of some days.",
    )


@wording
def stated_forecast(severity: Severity, value: float, days: Sequence[StatedDay]) -> Words:
    when = "the planned week" if len(days) == 7 else listed([str(one.day) for one in days])
    return Words(
        f"The {value:,.0f} requests of {when} are stated in your forecast, and not estimated.",
        f"SASOC's own forecast is {sum(one.own_requests for one in days):,.0f}.",
        "" if severity == "note" else "Check that the file in `forecast` has this system's requests a day.",
    )


@wording
def stated_effort(severity: Severity, value: float, bound: float) -> Words:
    return Words(
        f"Your forecast puts the planned week's mean effort at {value:,.1f} minutes, against {bound:,.1f} "
        "without it.",
        "The plan gives every day of the week that mean.",
        "" if severity == "note" else "Check that `effort_minutes` has the minutes of one request.",
    )


@wording
def unused_forecast(severity: Severity, last: date) -> Words:
    return Words(
        "Your forecast sets no date of the planned week, so the plan uses SASOC's own.",
        f"Its last date is {last}.",
        "" if severity == "note" else "Add the coming dates to the file in `forecast`, or remove the key.",
    )


@wording
def thin_classes(value: float, pairs: int, least: int, poisson_only: bool) -> Words:
    result = (
        "so their hourly rates are mostly noise" if poisson_only else "and borrow the system's weekly pattern"
    )
    return Words(
        f"Of the {counted(pairs, 'pair')} of customer and priority, {value:,.0f} had fewer than {least} "
        f"requests, {result}."
    )


@wording
def unknown_complexity(value: float, mix_is_stated: bool) -> Words:
    unknown = f"The log gives no complexity for {value:.1%} of the requests"
    if mix_is_stated:
        return Words(f"{unknown}; the stated mix is assumed for them.")
    if value < 1:
        return Words(f"{unknown}; they are taken to be like the rest.")
    return Words(
        "The log gives no complexity, so all requests go to the lowest skill.",
        remedy="Map a complexity column, or set `complexity_mix`.",
    )


@wording
def assumed_effort(value: float, pairs: int) -> Words:
    remedy = "Check `assumed_effort` before you hire."
    if value == pairs:
        return Words("Effort is assumed, not measured, and every figure rests on it.", remedy=remedy)
    return Words(
        f"{_kinds(pairs)}, {value:.0f} had too little recorded effort, so theirs is assumed.", remedy=remedy
    )


@wording
def effort_changed(value: float, since: date, mean_minutes: float) -> Words:
    return Words(
        f"Recorded effort {'rose' if value > 1 else 'fell'} by {abs(value - 1):.0%} around {since}, and the "
        "plan follows that.",
        f"A request now takes {mean_minutes:,.1f} minutes, where it took {mean_minutes / value:,.1f}.",
        "Check that the work has changed, and not only how it is recorded.",
    )


@wording
def thin_effort(value: float, pairs: int, least: int) -> Words:
    return Words(
        f"{_kinds(pairs)}, {value:.0f} had fewer than {least} recorded efforts, and borrow from others."
    )


@wording
def blank_effort(value: float) -> Words:
    return Words(
        f"No effort is recorded for {value:.1%} of the requests; they are taken to be like the rest."
    )


@wording
def effort_fit(value: float, mean_minutes: float, severity: Severity) -> Words:
    fit = (
        f"The fitted effort keeps the recorded mean of {mean_minutes:,.1f} minutes, and its percentiles are "
        f"off by at most {100 * value:.1f} points."
    )
    if severity == "note":
        return Words(fit)
    return Words("The model of effort is a poor fit.", fit, "Check tight deadlines with `sasoc backtest`.")


@wording
def longest_effort(value: float, requests: int, minutes: float) -> Words:
    return Words(
        f"The longest {counted(requests, 'request')} (up to {minutes / 60:,.1f} hours) held {value:.0%} of "
        "all the work.",
        remedy="Check the log for timers left running.",
    )


@wording
def volume_factor(severity: Severity, before: float, after: float) -> Words:
    headline = f"Your volume factors take the planned week from {before:,.0f} to {after:,.0f} requests."
    if severity == "note":
        return Words(headline)
    return Words(
        headline,
        "They come on top of a known change that starts by then.",
        "If `volume_factor` and `known_changes` state one change, it counts twice.",
    )


@wording
def unused_volume_factors(customers: list[str]) -> Words:
    return Words(
        f"The volume factor for {listing(customers)} changes nothing, as the history has no such customer.",
        remedy="Check the name, or use `volume_factor` for a new one.",
    )


@wording
def unused_max_abandoned() -> Words:
    return Words(
        "The limit on abandonment limits nothing, as nobody gives up in the model.",
        remedy="For `max_abandoned` to act, set `patience`, or map outcome, agent and the waits under "
        "[logs.columns].",
    )


@wording
def unused_pause_on_hold() -> Words:
    return Words(
        "No SLA's clock stops on hold, as no holds are read.",
        remedy="For `pause_on_hold` to act, map hold or state under [logs.columns].",
    )


def _kinds(pairs: int) -> str:
    return f"Of the {counted(pairs, 'pair')} of priority and complexity"


def _periods(periods: list[Period]) -> str:
    shown = [f"on {first}" if first == last else f"from {first} to {last}" for first, last in periods]
    if len(shown) > _MOST_LISTED:
        return f"{len(shown)} times, most recently {listed(shown[-_LATEST_LISTED:])}"
    return listed(shown)
