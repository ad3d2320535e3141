"""What a planner should know about a design."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.shifts.days import joined
from sasoc_engine.decisions.shifts.results import StaffedShifts
from sasoc_engine.decisions.shifts.rules import ShiftRules
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import Bools, ServiceSystem, Shift, weekly_mask
from sasoc_engine.search.problem import Problem

_FULL_TIME = 0.75  # of a contract's hours, at least
_SHORT_WEEK = 0.5  # of a contract's hours; few people would take a job of less


def hours_out_of_reach(rules: ShiftRules, reach: Problem, always_open: Problem) -> Iterator[Finding]:
    """The SLA that suffers most from the hours in which no candidate works, if one does."""
    simulator = reach.simulator
    late = simulator.measures.late
    eased = reach.constraints.allowed[late] - always_open.constraints.allowed[late]
    if missed := int((eased > 0.01).sum()):
        worst = simulator.sla_table.customer_slas[int(eased.argmax())]
        uncovered = ~simulator.system.duty()[0]
        yield found(
            "rules_leave_hours",
            value=missed,
            bound=rules.min_weekly_hours,
            subject=worst.customer,
            sla=worst.sla,
            uncovered=uncovered,
            open_minutes=rules.open_mask() if rules.open else None,
        )


def open_outside_the_rules(rules: ShiftRules, minutes: Bools) -> Finding | None:
    """`minutes` are those in which somebody must be on duty, and no candidate works."""
    if not minutes.any():
        return None
    return found("open_outside_rules", bound=rules.min_weekly_hours, minutes=minutes)


def outside_the_rules(rules: ShiftRules, today: ServiceSystem, candidates: tuple[Shift, ...]) -> Finding:
    today = replace(today, shifts=today.stated_shifts)
    allowed = {frozenset(shift.windows) for shift in candidates}
    others = [shift.name for shift in today.shifts if frozenset(shift.windows) not in allowed]
    return found(
        "today_outside_rules",
        value=len(today.shifts),
        bound=rules.max_shifts,
        shifts=others,
        too_short=not all(rules.is_long_enough(hours) for hours in today.shift_hours),
    )


def on_prices(rules: ShiftRules, configured: ServiceSystem, repriced: ServiceSystem) -> Iterator[Finding]:
    if not rules.premiums and len({shift.cost for shift in configured.shifts}) > 1:
        yield found("prices_from_shifts")
    pairs = zip(configured.shifts, repriced.shifts, strict=True)
    if changed := [(old, new) for old, new in pairs if not np.isclose(old.cost, new.cost, rtol=1e-3)]:
        yield found("shifts_repriced", changed=changed)


def on_hours(rules: ShiftRules, served: Bools, designed: StaffedShifts) -> Iterator[Finding]:
    """`served` has the open hours, or without those the hours of today's shifts."""
    system, staffing = joined(designed.system, designed.score.staffing)
    works = system.duty().any(axis=0)
    if (added := works & ~served).any():
        yield found("design_adds_hours", minutes=added)
    if (dropped := (served | weekly_mask(system.open)) & ~works).any() and not system.min_on_duty:
        yield found("design_drops_hours", minutes=dropped)
    hours = np.repeat(system.shift_hours, staffing.sum(axis=1))  # of each worker
    if part_time := (hours < _FULL_TIME * system.contract_hours).sum():
        yield found("design_part_time", value=part_time, bound=len(hours))
    least = _SHORT_WEEK * system.contract_hours
    if rules.min_weekly_hours is None and (short := (hours < least).sum()):
        yield found("design_short_weeks", "warning", value=short, bound=least, fewest_hours=hours.min())
