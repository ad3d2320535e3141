"""Designed shifts beside today's."""

from sasoc_engine.decisions.shifts.results import ShiftDesign
from sasoc_engine.decisions.shifts.rules import MOST_SHIFTS
from sasoc_engine.model.system import Bools, ServiceSystem, Shift, Sla
from sasoc_flows.text.formatting import counted, goal, listed, money, percent
from sasoc_flows.text.hours import describe_windows, stretches
from sasoc_flows.wording.constraints import sla_requests
from sasoc_flows.wording.words import Words, wording


def verdict(design: ShiftDesign) -> str:
    currency = design.current.system.currency
    cost, today = (money(one.score.cost, currency=currency) for one in (design.designed, design.current))
    if design.keep_current and not design.rejected:
        return f"Keep today's shifts: they are as good as any found within the rules. {_at_best(today)}."
    if design.keep_current and design.saving is None:
        return "Keep today's shifts: no design was found within the rules that can take their place."
    if design.keep_current:
        return f"Keep today's shifts. {_at_best(today)}, and the best found within the rules {cost}."
    costs = f"A design of {counted(len(design.designed.system.stated_shifts), 'shift')} costs {cost} a week"
    if design.saving is None:
        return f"{costs}. Today's shifts cost {today}, but cannot serve as well however they are staffed."
    return (
        f"{costs}, {percent(design.saving)} less than the {today} of today's shifts. "
        "Both are staffed by the model alone."
    )


def _at_best(cost: str) -> str:
    """A design is compared at the model's staffing, which need be neither today's nor the plan's."""
    return f"Staffed by the model alone, they cost {cost} a week"


def _or_shorter_weeks(min_weekly_hours: float | None) -> str:
    return ", lower `min_weekly_hours`" if min_weekly_hours else ""


@wording
def rules_leave_hours(
    value: float, bound: float | None, subject: str, sla: Sla, uncovered: Bools, open_minutes: Bools | None
) -> Words:
    others = f" and {counted(int(value) - 1, 'other SLA')}" if value > 1 else ""
    if open_minutes is None:
        remedy = "Allow longer shifts or more start times"
    elif (unfitting := uncovered & open_minutes).any():
        remedy = f"Allow `lengths` and `days_in_a_row` that fit the open hours {stretches(unfitting)}"
    else:
        remedy = "Widen `open`"
    remedy += _or_shorter_weeks(bound)
    return Words(
        f"The rules cannot cover the hours of {sla_requests(subject, sla)}{others}: nobody may work "
        f"{stretches(uncovered)}, so no design reaches the target of {goal(sla.target)}.",
        remedy=f"{remedy}, put the SLA on a business-hours clock, or lower the target.",
    )


@wording
def too_few_shifts(bound: float, is_feasible: bool, uncovered: Bools, more_may_help: bool) -> Words:
    design = f"No design of at most {counted(int(bound), 'shift')} was found that"
    start = "Raise `max_shifts`, or allow" if more_may_help else "Allow"
    remedy = f"{start} longer shifts or more days in a row."
    if uncovered.any():
        return Words(
            f"{design} is staffed at all hours: the closest has nobody {stretches(uncovered)}.", remedy=remedy
        )
    if is_feasible:
        return Words(f"{design} covers the hours that the SLAs need.", remedy=remedy)
    return Words(
        f"{design} meets everything.",
        remedy="Raise `max_shifts` or `max_workers`." if more_may_help else "Raise `max_workers`.",
    )


@wording
def design_at_max_shifts(bound: float) -> Words:
    return Words(
        f"The best design found has {counted(int(bound), 'shift')}, the most that the rules allow.",
        "One with more may cost less.",
        remedy="Raise `max_shifts`, or try a higher `--max-shifts`.",
    )


@wording
def today_outside_rules(value: float, bound: float, shifts: list[str], too_short: bool) -> Words:
    if shifts:
        return Words(
            f"The rules do not allow today's {listed(shifts)}.",
            remedy="If you can roster such shifts, add their `lengths` and `days_in_a_row` to `shift_rules`"
            f"{', lower `min_weekly_hours`' if too_short else ''}, and design again.",
        )
    if value > bound:
        return Words(f"Today has {value:.0f} shifts.", remedy=f"`max_shifts` is {bound:.0f}.")
    return Words(
        "Today's shifts leave some open hours empty.",
        remedy="The design must staff the `open` hours, and keep `min_on_duty` in those of its rules.",
    )


@wording
def prices_from_shifts() -> Words:
    return Words(
        "Each hour of the week is priced from the cost of today's shifts.",
        remedy="Set `premiums` to price the hours.",
    )


@wording
def shifts_repriced(changed: list[tuple[Shift, Shift]]) -> Words:
    prices = [f"{old.name} at {new.cost:.3g} instead of {old.cost:g}" for old, new in changed]
    return Words(f"Today's shifts are priced by the same hours as the designed ones: {listed(prices)}.")


@wording
def design_adds_hours(minutes: Bools) -> Words:
    return Words(
        f"The design works {stretches(minutes)}, when no shift does today.",
        remedy="Set `shift_rules.open` to prevent that.",
    )


@wording
def design_drops_hours(minutes: Bools) -> Words:
    return Words(
        f"The design has nobody on duty {stretches(minutes)}.",
        remedy="Set the system's `open` if somebody must be.",
    )


@wording
def design_part_time(value: float, bound: float) -> Words:
    return Words(
        f"Of its {counted(int(bound), 'worker')}, the design has {value:,.0f} part-time, paid by the hour."
    )


@wording
def design_short_weeks(value: float, bound: float, fewest_hours: float) -> Words:
    return Words(
        f"The design gives {counted(int(value), 'worker')} under {bound:g} hours a week, "
        f"and as little as {fewest_hours:.3g}.",
        "Such jobs are hard to fill, unless one person takes several of them.",
        remedy=f"Set `shift_rules.min_weekly_hours` to the least that people would take, such as {bound:g}.",
    )


@wording
def breaks_as_today() -> Words:
    return Words(
        "Each designed shift has the breaks of today's shift that is nearest in length.",
        "They grow or shrink with the shift, so that they take no smaller share of it.",
    )


@wording
def design_by_day() -> Words:
    return Words(
        "Both today's and the designed shifts have a headcount for each day.",
        "A shift keeps one for the week if its days differ in price, or if there would be over "
        f"{MOST_SHIFTS} headcounts a skill.",
    )


@wording
def design_ignores_limits() -> Words:
    return Words(
        "Both today's and the designed shifts are staffed without the limits on today's shifts.",
        remedy="`limits` that you write for the new shifts may raise their cost.",
    )


@wording
def open_outside_rules(bound: float | None, minutes: Bools) -> Words:
    return Words(
        f"The rules allow no shift {stretches(minutes)}, when somebody must be on duty.",
        remedy="Widen `shift_rules.open`, allow shorter `lengths` or fewer `days_in_a_row`"
        f"{_or_shorter_weeks(bound)}, or take those hours out of the system's `open`.",
    )


@wording
def too_few_workers(system: ServiceSystem) -> Words:
    if system.open and not system.min_on_duty:
        return Words(
            f"{counted(system.max_workers, 'worker')} cannot staff all the hours that must be open.",
            f"Somebody must be there {describe_windows(system.open)}.",
            "Raise `max_workers`, allow longer shifts, or shorten `open`.",
        )
    return Words(
        f"{system.max_workers} workers cannot keep {system.min_on_duty} on duty over "
        f"{counted(len(system.shifts), 'shift')}.",
        remedy="Raise `max_workers`, lower `min_on_duty`, or allow longer shifts.",
    )
