"""What to change: a plan against the staffing before it, in a sentence or two."""

from collections import Counter
from typing import NamedTuple

from sasoc_engine.model.system import FULL_TIME_HOURS
from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows import Scenario, Totals
from sasoc_flows.text.formatting import capital, counted, day, listed, money, short_day

_MOST_MOVES_NAMED = 4


class Move(NamedTuple):
    shift: str
    skill: str
    gain: int  # in workers


class Baseline(NamedTuple):
    """The staffing that a plan is a change from."""

    name: str
    workers: int
    cost: float
    moves: list[Move]


def baseline(plan: Plan) -> Baseline | None:
    """The current staffing if there is one, as that is what a planner alters. A trial alters the plan."""
    if plan.totals is None:
        return None
    previous = plan.previous
    if previous and (plan.current is None or previous.week_start == plan.system.week_start):
        return Baseline(previous_name(plan), previous.workers, previous.cost, moves_since_previous(plan))
    if plan.current is None:
        return None
    moves = [Move(cell.shift, cell.skill, cell.workers - (cell.current_workers or 0)) for cell in plan.cells]
    return Baseline(current_name(plan), plan.current.workers, plan.current.cost, _made(moves))


def moves_since_previous(plan: Plan) -> list[Move]:
    moves = [Move(cell.shift, cell.skill, cell.workers - (cell.previous_workers or 0)) for cell in plan.cells]
    moves += [Move(cell.shift, cell.skill, -cell.previous_workers) for cell in plan.dropped_cells]
    return _made(moves)


def current_name(plan: Plan) -> str:
    return "the estimated current staffing" if plan.system.current_is_estimated else "the current staffing"


def previous_name(plan: Plan) -> str:
    assert plan.previous
    match (plan.system.week_start - plan.previous.week_start).days:
        case 0:
            return "the published plan"
        case 7:
            return "last week's plan"
    return f"the plan for {short_day(plan.previous.week_start)}"


def what_to_change(plan: Plan) -> str:
    if plan.totals is None:
        return ""
    change = _change(plan, plan.totals)
    if plan.totals.needed_workers is not None:
        change = f"Within the limits, {change[0].lower()}{change[1:]}"
    if plan.differs and plan.totals.model_workers != plan.totals.workers:
        change = f"Do not rely on the model. {change}"
    elif plan.differs:
        change = f"Do not rely on this plan. If the model were right: {change[0].lower()}{change[1:]}"
    if plan.carried:
        return f"Its plan for the week of {day(plan.system.week_start)} stands. {change}"
    return change


def long_shifts(plan: Plan) -> str:
    """Why there are more people to employ than workers, where a shift is longer than a contract."""
    contract = plan.system.contract_hours
    long = [
        f"{shift.shift} ({shift.weekly_hours:g} hours)"
        for shift in plan.shifts
        if shift.workers and shift.weekly_hours > (contract or FULL_TIME_HOURS)
    ]
    if not long:
        return ""
    if contract is None:  # stored by a release that did not count hours
        return (
            f"A worker on {listed(long)} counts as one person here, though that is more than a working week."
        )
    return (
        f"A place on {listed(long)} takes more than one person, as a contract is {contract:g} hours a week."
    )


def describe_alternative(plan: Plan, scenario: Scenario) -> str:
    planned = {(cell.shift, cell.skill): cell.workers for cell in plan.cells}
    moves = [
        Move(cell.shift, cell.skill, cell.workers - planned[cell.shift, cell.skill])
        for cell in plan.scenario_cells
        if cell.scenario == scenario.scenario
    ]
    return capital(_describe_moves(plan, _made(moves)) or "recommended")


def _change(plan: Plan, totals: Totals) -> str:
    before = baseline(plan)
    workers = counted(totals.workers, "worker")
    staffed = {shift.shift: shift.workers for shift in plan.shifts if shift.workers}
    if before is None:
        if 0 < len(staffed) <= _MOST_MOVES_NAMED:
            return f"Roster {listed([f'{count} on {shift}' for shift, count in staffed.items()])}."
        return f"Roster {workers} on {len(staffed)} shifts."
    if not before.moves:
        return f"Keep {before.name}."
    moves = _describe_moves(plan, [move for move in before.moves if move.shift in staffed])
    if closed := [*dict.fromkeys(move.shift for move in before.moves if move.shift not in staffed)]:
        moves = "; ".join(filter(None, [f"close {listed(closed)}", moves]))
    if before.name == current_name(plan):  # the verdict's table has its workers and its cost
        return f"{capital(moves)}."
    size = "Stay at" if before.workers == totals.workers else f"Go from {before.workers} to"
    return f"{size} {workers}: {moves}. {_cost_change(totals.cost, before)}"


def _made(moves: list[Move]) -> list[Move]:
    return [move for move in moves if move.gain]


def _describe_moves(plan: Plan, moves: list[Move]) -> str:
    """For example `add 1 low to late; take 2 high off day`. Many moves are summed by shift."""
    if len(moves) <= _MOST_MOVES_NAMED:
        return _add_and_take(moves if len(plan.skills) > 1 else [move._replace(skill="") for move in moves])
    by_shift: Counter[str] = Counter()
    for move in moves:
        by_shift[move.shift] += move.gain
    clauses = [_add_and_take([Move(shift, "", gain) for shift, gain in by_shift.items()])]
    if sum(map(abs, by_shift.values())) < sum(abs(move.gain) for move in moves):
        clauses.append("change the mix of skills")
    return "; ".join(filter(None, clauses))


def _add_and_take(moves: list[Move]) -> str:
    added = _clause("add", "to", [move for move in moves if move.gain > 0])
    taken = _clause("take", "off", [move for move in moves if move.gain < 0])
    return "; ".join(filter(None, [added, taken]))


def _clause(verb: str, preposition: str, moves: list[Move]) -> str:
    if not moves:
        return ""
    if len(moves) > _MOST_MOVES_NAMED:
        return f"{verb} {sum(abs(move.gain) for move in moves)} across {len(moves)} shifts"
    named = [f"{abs(move.gain)} {move.skill}".rstrip() + f" {preposition} {move.shift}" for move in moves]
    return f"{verb} {listed(named)}"


def _cost_change(cost: float, before: Baseline) -> str:
    change = round(cost - before.cost, 9)
    if not change:
        return f"That costs the same as {before.name}."
    if not before.cost:
        return f"That costs {money(cost)} a week."
    share = abs(change) / before.cost
    size = "under 1%" if share < 0.01 else words.whole_percent(share)
    return f"That costs {size} {'more' if change > 0 else 'less'} than {before.name}."
