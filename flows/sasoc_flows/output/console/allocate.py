"""An allocation for the terminal, and as JSON. Prefect shows the same rows."""

from dataclasses import asdict

from sasoc_engine.decisions.allocation import results
from sasoc_engine.model.results import Score
from sasoc_flows.answers.allocate import Allocated
from sasoc_flows.output.console.score import percent, print_rows
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import money
from sasoc_flows.wording import messages
from sasoc_flows.wording.allocation import BEST, CURVE, of_merger, of_move, summary
from sasoc_flows.wording.constraints import breach_messages, shortfall
from sasoc_flows.wording.promise import week_range
from sasoc_flows.wording.records import Record, sla_records, staffing_records

_REASONS = {
    "occupancy": "too busy",
    "backlog_growth": "backlog grows",
    "abandonment": "too many give up",
    "floor_attainment": "under a floor",
}


def as_json(result: Allocated) -> Record:
    apart = result.apart and _allocation_record(result, result.apart)
    return {"week_start": result.week_start, **_allocation_record(result, result.allocation), "apart": apart}


def _allocation_record(result: Allocated, allocation: results.Allocation) -> Record:
    return {
        "workers": allocation.workers,
        "cost": allocation.cost,
        "currency": allocation.teams[0].system.currency,
        "attainment": allocation.attainment,
        "current_attainment": allocation.current_attainment,
        "moves": [asdict(move) for move in allocation.moves],
        "notes": messages(allocation.findings),
        "systems": {
            team.system.name: team_record(result, team)
            | {
                "staffing": staffing_records(team.system, team.score.staffing),
                "slas": sla_records(team.score),
                "breaches": breach_messages(team.score),
                "curve": [point_record(point) for point in team.curve],
            }
            for team in allocation.teams
        },
    }


def team_record(result: Allocated, team: results.Allocated) -> Record:
    check = result.checks.get(team.system.name)
    promise = result.promises.get(team.system.name)
    return {
        "workers": team.score.workers,
        "current_workers": team.current and team.current.workers,
        "cost": team.score.cost,
        "attainment": team.score.attainment,
        "attainment_low": promise and promise.low,
        "attainment_high": promise and promise.high,
        "current_attainment": team.current and team.current.attainment,
        "holds": not team.score.breaches,
        "trust": check.trust if check else "unchecked",
    }


def point_record(point: Score) -> Record:
    return {
        "workers": point.workers,
        "cost": point.cost,
        "attainment": point.attainment,
        "worst_shortfall": point.worst_shortfall,
        "holds": not point.breaches,
    }


def print_allocation(result: Allocated) -> None:
    headline, *rest = decision(result)
    console.print(plain(headline), style="bold")
    for line in rest:
        console.print(plain(line))
    print_rows(team_rows(result))
    for team in result.allocation.teams:
        console.print(f"\n{plain(verdict(team))}", style="bold")
        print_rows(roster_rows(team))
        print_rows(curve_rows(team))
    console.print(f"\n{BEST} No plan is changed.\n{CURVE}")


def decision(result: Allocated) -> list[str]:
    allocation = result.allocation
    lines = [f"In the week of {result.week_start}, {summary(allocation)}"]
    if result.apart:
        lines.append(of_merger(allocation, result.apart))
    lines += [f"Move {of_move(move)}" for move in allocation.moves]
    lines += messages(allocation.findings)
    for name, check in result.checks.items():
        if check.trust == "differs":
            lines.append(f"Do not rely on the figures of {name}: its model differs from the real desk.")
    return lines


def verdict(team: results.Allocated) -> str:
    return f"{team.system.name} would {shortfall(team.score) if team.score.breaches else 'meet every SLA'}."


def team_rows(result: Allocated) -> list[dict[str, str]]:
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
                "On time today": percent(team.current.attainment if team.current else None),
                "On time": percent(team.score.attainment),
                "In 8 weeks of 10": week_range(promise.low, promise.high) if promise else "-",
                "Trust": check.trust if check else "unchecked",
            }
        )
    return rows


def roster_rows(team: results.Allocated) -> list[dict[str, str]]:
    staffing = team.score.staffing
    changes = staffing - (team.current.staffing if team.current else staffing)
    return [
        {"Shift": shift.name}
        | {
            f"{skill} ": f"{workers} ({change:+d})" if change else str(workers)
            for skill, workers, change in zip(team.system.skills, row, changed, strict=True)
        }
        for shift, row, changed in zip(team.system.shifts, staffing, changes, strict=True)
    ]


def curve_rows(team: results.Allocated) -> list[dict[str, str]]:
    return [
        {
            "Workers": f"{point.workers}{' (this one)' if point is team.score else ''}",
            "Weekly cost": money(point.cost, team.score.cost),
            "On time": percent(point.attainment),
            "Worst SLA short by": f"{100 * point.worst_shortfall:.1f} points"
            if point.worst_shortfall
            else "-",
            "Holds": _holds(point),
        }
        for point in team.curve
    ]


def _holds(point: Score) -> str:
    """With the reason, where the column beside it does not give that."""
    if not point.breaches:
        return "yes"
    reason = None if point.worst_shortfall else _REASONS.get(point.breaches[0].standing.kind)
    return f"no, {reason}" if reason else "no"
