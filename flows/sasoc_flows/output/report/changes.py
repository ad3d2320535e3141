"""A staffing as changes from one base: today's people where they are known, and else the plan before."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from sasoc_engine.model.system import FULL_TIME_HOURS
from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables.evidence import Scenario
from sasoc_flows.store.tables.staffing import Workers
from sasoc_flows.text.formatting import capital, counted, listed, money, short_day

_MOST_MOVES_NAMED = 4


class Move(NamedTuple):
    shift: str
    skill: str
    gain: int  # in workers


class Base(NamedTuple):
    name: str
    cost: float
    cells: dict[tuple[str, str], int]  # workers, by shift and skill

    def moves_to(self, cells: Iterable[Workers]) -> list[Move]:
        """A shift or a skill that is no longer configured loses all its workers."""
        gains = Counter({(cell.label, cell.skill): cell.workers for cell in cells})
        gains.subtract(self.cells)
        return [Move(*cell, gain) for cell, gain in gains.items() if gain]

    def gain(self, cells: Iterable[Workers]) -> int:
        """In these cells alone."""
        return sum(cell.workers - self.cells.get((cell.label, cell.skill), 0) for cell in cells)

    def gone_from(self, cells: Iterable[Workers]) -> dict[tuple[str, str], int]:
        """Its workers whose shift or skill these cells lack."""
        kept = _by_cell(cells)
        return {cell: workers for cell, workers in self.cells.items() if workers and cell not in kept}


def base_of(plan: Plan) -> Base | None:
    if plan.current:
        cells = {(cell.label, cell.skill): cell.current_workers or 0 for cell in plan.cells}
        return Base("today's staffing", plan.current.cost, cells)
    if before := plan.earlier.totals:
        return Base(previous_name(plan), before.cost, _by_cell(plan.earlier.cells))
    return None


def previous_name(plan: Plan) -> str:
    assert plan.earlier.totals
    week = plan.earlier.totals.week_start
    match (plan.system.week_start - week).days:
        case 0:
            return "the published plan" if plan.is_trial else "the plan that it replaced"
        case 7:
            return "last week's plan"
    return f"the plan for {short_day(week)}"


def to_roster(plan: Plan, cells: list[Workers]) -> str:
    """What to do so that this staffing works, as a sentence."""
    base = base_of(plan)
    staffed = +sum((Counter({cell.label: cell.workers}) for cell in cells), Counter())
    if plan.days_apart and (base is None or len(base.moves_to(cells)) > _MOST_MOVES_NAMED):
        return _by_day(plan, cells)
    if base is None:
        if 0 < len(staffed) <= _MOST_MOVES_NAMED:
            return f"Roster {listed([f'{count} on {shift}' for shift, count in staffed.items()])}."
        return f"Roster {counted(staffed.total(), 'place')} on {len(staffed)} shifts."
    moves = base.moves_to(cells)
    if not moves:
        return "Leave today's people on their shifts." if plan.current else f"Keep {base.name}."
    steps = _describe_moves(plan, [move for move in moves if move.shift in staffed])
    if closed := [*dict.fromkeys(move.shift for move in moves if move.shift not in staffed)]:
        steps = "; ".join(filter(None, [f"close {listed(closed)}", steps]))
    return f"{capital(steps)}." if plan.current else f"From {base.name}, {steps}."


def _by_day(plan: Plan, cells: list[Workers]) -> str:
    people = Counter[str]()
    for cell in cells:
        people[cell.day or ""] += cell.workers
    days = [f"{people[day]} on {day}" for day in plan.days_apart]
    weekly = f", and {people['']} on the weekly shifts" if people[""] else ""
    return f"Roster {', '.join(days)}{weekly}, as the roster shows."


def by_skill(plan: Plan, base: Base) -> str:
    """For example `2 more medium and 1 fewer low`."""
    if plan.days_apart and plan.totals:
        hours = {shift.label: shift.weekly_hours for shift in plan.shifts}
        gain = sum(move.gain * hours.get(move.shift, 0) for move in base.moves_to(plan.cells))
        return f"{more_or_fewer(round(gain))} paid hours" if round(gain) else ""
    gains: Counter[str] = Counter()
    for move in base.moves_to(plan.cells):
        gains[move.skill if len(plan.skills) > 1 else ""] += move.gain
    changed = [(skill, gain) for skill, gain in gains.most_common() if gain]
    return listed([f"{more_or_fewer(gain)} {skill}".rstrip() for skill, gain in changed])


def more_or_fewer(gain: int) -> str:
    return f"{abs(gain):,} {'more' if gain > 0 else 'fewer'}"


def cost_against(plan: Plan, cost: float) -> str:
    """For example `17,910 EUR a week, 11% more than today's staffing`."""
    weekly = f"{money(cost, currency=plan.system.currency)} a week"
    base = base_of(plan)
    if base is None or not base.cost:
        return weekly
    share = round(cost / base.cost - 1, 9)
    if not share:
        return f"{weekly}, the same as {base.name}"
    size = "under 1%" if abs(share) < 0.01 else words.whole_percent(abs(share))
    return f"{weekly}, {size} {'more' if share > 0 else 'less'} than {base.name}"


def long_shifts(plan: Plan) -> str:
    """Why there are more people to employ than workers, where a shift is longer than a contract."""
    contract = plan.system.contract_hours
    long = [
        f"{shift.label} ({shift.weekly_hours:g} hours)"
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
    cells = [cell for cell in plan.scenario_cells if cell.scenario == scenario.scenario]
    moves = Base("the plan", 0, _by_cell(plan.cells)).moves_to(cells)
    return capital(_describe_moves(plan, moves) or "the plan")


def _by_cell(cells: Iterable[Workers]) -> dict[tuple[str, str], int]:
    return {(cell.label, cell.skill): cell.workers for cell in cells}


def _describe_moves(plan: Plan, moves: list[Move]) -> str:
    """For example `add 1 low to late; take 2 high off day`. Many moves are summed by shift."""
    if len(moves) <= _MOST_MOVES_NAMED:
        return _add_and_take(moves if len(plan.skills) > 1 else [move._replace(skill="") for move in moves])
    by_shift: Counter[str] = Counter()
    for move in moves:
        by_shift[move.shift] += move.gain
    clauses = [_add_and_take([Move(shift, "", gain) for shift, gain in by_shift.items()])]
    if sum(map(abs, by_shift.values())) < sum(abs(move.gain) for move in moves):
        clauses.append("mix the skills as the roster shows")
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
