"""Where in the week it hurts, and what would mend a running week."""

import numpy as np

from sasoc_engine.decisions.replan.cover import CoverLimits
from sasoc_engine.decisions.replan.rest_of_week import Prospect, RestOfWeek
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, WEEKDAYS, Bools
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_flows.text.formatting import capital, counted, listed
from sasoc_flows.text.hours import stretches
from sasoc_flows.wording.words import Words, wording


def late_hours(week: Intervals, target: float) -> str:
    if not week.failing(target).any():
        return "Every interval is on target."
    return f"Requests are under target if they arrive {stretches(_minutes(week, week.failing(target)))}."


def of_rest(rest: RestOfWeek) -> str:
    stands = rest.as_it_stands
    if stands.rest is None:
        return "No more requests with an SLA are expected this week."
    return (
        f"Of about {rest.requests:,.0f} requests to come, {stands.rest:.0%} would be on time, "
        f"against a target of {rest.target:.0%}. {_ending(stands)}"
    )


def of_cover(rest: RestOfWeek) -> str:
    stands, covered = rest.as_it_stands, rest.with_cover
    if stands.holds:
        if stands.whole_week is None or stands.whole_week >= rest.target:
            return "No overtime is needed."
        return (
            "The week misses its target through the requests that have already come. "
            "Cover is sought only for those to come, which miss none."
        )
    within = _within(rest.week.limits)
    if not rest.cover:
        return f"{capital(_missed(stands))}, and no overtime {within} would clearly help."
    hours = f"{round(rest.cover_hours, 2):,g} {'hour' if rest.cover_hours == 1 else 'hours'} of overtime"
    mended = f"{hours} would bring them to {covered.rest or 0:.0%}. {_ending(covered)}"
    if not covered.holds:
        return f"{mended} Even so, {_missed(covered)}. No overtime {within} was found to do clearly better."
    return (
        f"{mended} Without it, {_missed(stands)}." if stands.rest and stands.rest >= rest.target else mended
    )


def of_shift_change(rest: RestOfWeek) -> str:
    if not (rest.shift_change and rest.with_shift_change):
        return ""
    change = rest.shift_change
    system = rest.week.system
    who = f"{change.workers} {system.skills[change.skill]}" if len(system.skills) > 1 else str(change.workers)
    return (
        f"Instead, with no overtime, moving {who} from {system.shifts[change.source].name} to "
        f"{system.shifts[change.destination].name} from {WEEKDAYS[change.start // DAY_MINUTES]} would bring "
        f"them to {rest.with_shift_change.rest or 0:.0%}."
    )


@wording
def pace_followed(value: float, bound: float) -> Words:
    return Words(
        f"The week so far is {_against_forecast(value)}, and its rest is taken to be "
        f"{_against_forecast(bound)}, as in this desk's past weeks."
    )


@wording
def pace_not_followed(value: float, weeks: int) -> Words:
    return Words(
        f"The week so far is {_against_forecast(value)}, but its rest is taken to be as forecast.",
        f"The {counted(weeks, 'past week')} that could be compared do not show that such a start lasts.",
    )


@wording
def week_so_far_simulated() -> Words:
    return Words(
        "The log does not say which requests are open, so the week so far is simulated on its real arrivals.",
        remedy="Map `started_at` or `resolved_at` under [logs.columns].",
    )


@wording
def open_but_waiting(value: float) -> Words:
    return Words(f"Of the open requests, {value:,.0f} are taken to need no work: they wait on others.")


def _missed(prospect: Prospect) -> str:
    if prospect.meets_targets:
        return "a day or an hour would fall under its floor, or too many would give up"
    return "a target would be missed"


def _within(limits: CoverLimits) -> str:
    people = [] if limits.people is None else [counted(limits.people, "extra person", "extra people")]
    hours = [] if limits.hours is None else [f"{limits.hours:,g} extra hours"]
    return f"within {listed([*people, *hours])}" if people or hours else "within the shifts' hours"


def _ending(prospect: Prospect) -> str:
    return "" if prospect.whole_week is None else f"The whole week would end at {prospect.whole_week:.0%}."


def _against_forecast(factor: float) -> str:
    return f"{abs(factor - 1):.0%} {'busier' if factor > 1 else 'quieter'} than forecast"


def _minutes(week: Intervals, chosen: Bools) -> Bools:
    minutes = np.zeros(WEEK_MINUTES, np.bool_)
    minutes[week.start_minute[0] :] = chosen.repeat(np.diff(week.start_minute, append=WEEK_MINUTES))
    return minutes
