"""What a plan promises for its week, and how the last promise was kept."""

from datetime import date

from sasoc_engine.calibration.results import Source
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.promise import Promise
from sasoc_engine.week.promise.results import Cause, ForecastMisses, Scorecard
from sasoc_flows.text.formatting import counted, listed, money, short_day
from sasoc_flows.wording.words import Words, wording

CAUSES: dict[Cause, str] = {
    "volume": "the requests that came",
    "effort": "their effort",
    "people": "the people on duty",
    "model": "what the model leaves out",
}


def week_range(low: float | None, high: float | None) -> str:
    """In whole points, and never into a perfection that a simulation cannot show. Empty without a range."""
    if low is None or high is None:
        return ""
    if high < 0.01:
        return "under 1%"
    return "over 99%" if low > 0.99 else f"{low:.0%} to {high:.0%}"


def promised(promise: Promise) -> str:
    ends = week_range(promise.low, promise.high)
    return f"{promise.expected:.0%} of requests on time ({ends} in eight weeks of ten)"


def in_an_ordinary_week(dates: Dates, attainment: float) -> str:
    return f"That is with {_causes(dates)}. SLAs are judged on an ordinary week, which has {attainment:.0%}."


def _causes(dates: Dates) -> str:
    queued = sum(one.requests for one in dates.queued)
    return (
        listed(["the holiday"] * dates.has_holiday + [f"{queued:,} in the queue"] * bool(queued))
        or "an empty queue"
    )


@wording
def holiday_people(value: float, day: date, source: Source) -> Words:
    who = {0.0: "Nobody works", 1.0: "Everybody works"}.get(value, f"About {value:.0%} of the people work")
    why = {"estimated": ", as on past holidays", "assumed": ", it is assumed"}.get(source, "")
    return Words(
        f"{who} on the holiday of {short_day(day)}{why}.",
        "The plan has the people of an ordinary week.",
        "Say whether the desk shuts with `closed_on_holidays`." if source == "assumed" else "",
    )


@wording
def week_falls_short(value: float, bound: float, dates: Dates) -> Words:
    return Words(
        f"With {_causes(dates)}, this week has {value:.0%} on time, where an ordinary one has {bound:.0%}.",
        "That takes extra hours, and no hires.",
        "`sasoc replan`, from that week's Monday, says which.",
    )


@wording
def nine_in_ten(
    value: float, bound: float, extra_cost: float, extra_share: float, currency: str | None
) -> Words:
    return Words(
        f"To reach {bound:.0%} in nine weeks of ten takes about {counted(int(value), 'worker')}, at "
        f"{extra_share:.0%} more cost.",
        f"That is {money(extra_cost, currency=currency)} a week more than the plan, which meets its targets "
        "on average.",
    )


@wording
def never_nine_in_ten(bound: float) -> Words:
    return Words(f"Twice the plan's people would not make sure of {bound:.0%} on time in nine weeks of ten.")


@wording
def scorecard(severity: str, card: Scorecard, was_saved: bool) -> Words:
    week = f"the week of {short_day(card.week_start)}"
    ends = week_range(card.low, card.high)
    promise = f"a promise of {card.promised:.0%}" + (f" ({ends})" if ends else "")
    if card.real is None or was_saved:
        headline = f"On the real requests of {week}, the plan reaches {card.replayed:.0%}, against {promise}"
    else:
        headline = f"In {week}, {card.real:.0%} were on time, against {promise}"
    if severity != "note" and not was_saved:
        headline += f", chiefly for {CAUSES[card.cause]}"

    parts = [f"{round(100 * part):+d} for {CAUSES[cause]}" for cause, part in card.parts.items()]
    ending = "The log has no outcomes, so that is simulated."
    if card.real is not None:
        ending = f"The week ended at {card.real:.0%}." if was_saved else ""
    sentences = f"In points: {listed(parts)}.", ending, _closer(card.forecasts) if card.forecasts else ""
    return Words(f"{headline}.", " ".join(filter(None, sentences)))


def _closer(misses: ForecastMisses) -> str:
    yours, ours = round(misses.planner), round(misses.own)
    days = f"On the {counted(misses.days, 'date')} that you stated"
    if yours == ours:
        return f"{days}, your forecast and SASOC's were both off by {counted(yours, 'request')} a day."
    closer, other = ("your", "SASOC's") if yours < ours else ("SASOC's", "yours")
    return (
        f"{days}, {closer} forecast was closer: it was off by {counted(min(yours, ours), 'request')} a day, "
        f"and {other} by {max(yours, ours):,}."
    )
