"""An allocation, as a record and as blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from sasoc_engine.calibration.results import Check
from sasoc_engine.decisions.allocation import results
from sasoc_engine.decisions.allocation.training import Lesson
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Score
from sasoc_flows.answers.answer import Answer, Rows
from sasoc_flows.answers.blocks import Block, Paragraph, Table, percent_cell
from sasoc_flows.text.formatting import money
from sasoc_flows.wording import messages
from sasoc_flows.wording.allocation import BEST, CURVE, of_merger, of_move, summary
from sasoc_flows.wording.constraints import breach_messages, shortfall
from sasoc_flows.wording.promise import week_range
from sasoc_flows.wording.records import Record, sla_records, staffing_records

_MOST_COLUMNS = 6
_REASONS = {
    "occupancy": "too busy",
    "backlog_growth": "backlog grows",
    "abandonment": "too many give up",
    "floor_attainment": "under a floor",
}


@dataclass(frozen=True, eq=False)
class Allocated(Answer):
    week_start: date
    allocation: results.Allocation
    apart: results.Allocation | None  # where the teams are merged, the same teams each on its own
    checks: dict[str, Check]
    promises: dict[str, Promise]  # of the teams apart

    @property
    def headline(self) -> str:
        return f"In the week of {self.week_start}, {summary(self.allocation)}"

    def record(self) -> Record:
        apart = self.apart and _allocation_record(self, self.apart)
        return {"week_start": self.week_start, **_allocation_record(self, self.allocation), "apart": apart}

    def blocks(self) -> Iterator[Block]:
        allocation = self.allocation
        yield Paragraph(self.headline, "strong")
        if self.apart:
            yield Paragraph(of_merger(allocation, self.apart))
        yield from (Paragraph(f"Move {of_move(move)}") for move in allocation.moves)
        if lessons := allocation.lessons:
            rows = [[one.system, one.skill, one.queue, str(one.workers)] for one in lessons]
            yield Table(["System", "Of the skill", "Learn the queue", "People"], rows, words=3)
        yield from map(Paragraph, messages(allocation.findings))
        for name, check in self.checks.items():
            if check.trust == "differs":
                doubt = f"Do not rely on the figures of {name}: its model differs from the real desk."
                yield Paragraph(doubt, "doubtful")
        yield _teams_table(self)
        for team in allocation.teams:
            verdict = shortfall(team.score) if team.score.breaches else "meet every SLA"
            yield Paragraph(f"{team.system.name} would {verdict}.", "strong")
            yield _roster_table(team)
            yield _curve_table(team)
        yield Paragraph(f"{BEST} No plan is changed.")
        yield Paragraph(CURVE)


def _allocation_record(result: Allocated, allocation: results.Allocation) -> Record:
    return {
        "workers": allocation.workers,
        "cost": allocation.cost,
        "currency": allocation.teams[0].system.currency,
        "attainment": allocation.attainment,
        "current_attainment": allocation.current_attainment,
        "moves": Rows.of(results.Move, allocation.moves),
        "training": Rows.of(Lesson, allocation.lessons),
        "notes": messages(allocation.findings),
        "systems": {team.system.name: _team_record(result, team) for team in allocation.teams},
    }


def _team_record(result: Allocated, team: results.Allocated) -> Record:
    check = result.checks.get(team.system.name)
    promise = result.promises.get(team.system.name)
    return {
        "workers": team.score.workers,
        "current_workers": team.current and team.current.workers,
        "cost": team.score.cost,
        "attainment": team.score.attainment,
        "attainment_low": promise and promise.low,
        "attainment_high": promise and promise.high,
        "current_attainment": team.current_attainment,
        "holds": not team.score.breaches,
        "trust": check.trust if check else "unchecked",
        "staffing": staffing_records(team.system, team.score.staffing),
        "slas": sla_records(team.score),
        "breaches": breach_messages(team.score),
        "curve": [_point_record(point) for point in team.curve],
    }


def _point_record(point: Score) -> Record:
    return {
        "workers": point.workers,
        "cost": point.cost,
        "attainment": point.attainment,
        "worst_shortfall": point.worst_shortfall,
        "holds": not point.breaches,
    }


def _teams_table(result: Allocated) -> Table:
    rows = []
    for team in (*result.allocation.teams, *(result.apart.teams if result.apart else ())):
        check = result.checks.get(team.system.name)
        promise = result.promises.get(team.system.name)
        estimated = " (estimated)" if check and check.current_is_estimated else ""
        rows.append(
            {
                "System": team.system.name + (", apart" if result.apart and check else ""),
                "Today": f"{team.current.workers}{estimated}" if team.current else "-",
                "Workers": str(team.score.workers),
                "On time today": percent_cell(team.current_attainment),
                "On time": percent_cell(team.score.attainment),
                "In 8 weeks of 10": week_range(promise.low, promise.high) if promise else "-",
                "Trust": check.trust if check else "unchecked",
            }
        )
    return Table.of(rows)


def _roster_table(team: results.Allocated) -> Table:
    staffing = team.score.staffing
    changes = staffing - (team.current.staffing if team.current else staffing)
    rows = [
        [shift.name, *map(_with_change, workers, changed)]
        for shift, workers, changed in zip(team.system.shifts, staffing, changes, strict=True)
    ]
    table = [["Shift", *team.system.skills], *rows]
    if len(team.system.skills) > max(_MOST_COLUMNS, len(rows)):
        table = [list(column) for column in zip(*table, strict=True)]
        table[0][0] = "Skill"
    return Table(table[0], table[1:])


def _with_change(workers: int, change: int) -> str:
    return f"{workers} ({change:+d})" if change else str(workers)


def _curve_table(team: results.Allocated) -> Table:
    rows = [
        {
            "Workers": f"{point.workers}{' (this one)' if point is team.score else ''}",
            "Weekly cost": money(point.cost, team.score.cost),
            "On time": percent_cell(point.attainment),
            "Worst SLA short by": f"{100 * point.worst_shortfall:.1f} points"
            if point.worst_shortfall
            else "-",
            "Holds": _holds(point),
        }
        for point in team.curve
    ]
    return Table.of(rows)


def _holds(point: Score) -> str:
    """With the reason, where the column beside it does not give that."""
    if not point.breaches:
        return "yes"
    reason = None if point.worst_shortfall else _REASONS.get(point.breaches[0].standing.kind)
    return f"no, {reason}" if reason else "no"
