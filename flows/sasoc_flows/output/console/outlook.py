"""An outlook for the terminal, and as JSON."""

from collections.abc import Iterable

from rich import box
from rich.table import Column, Table

from sasoc_engine.decisions.outlook.budget import over_systems
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.output.console.terminal import console, warn
from sasoc_flows.store.outlook_rows import (
    budget_row,
    budget_rows,
    month_rows,
    skill_rows,
    summary_row,
    week_rows,
)
from sasoc_flows.text.escaping import plain
from sasoc_flows.wording.outlook import notes_and_warnings
from sasoc_flows.wording.records import Record


def as_json(outlook: Outlook) -> dict[str, object]:
    notes, warnings = notes_and_warnings(outlook)
    described = summary_row(outlook) | {"weeks": week_rows(outlook)}
    if outlook.curve:
        described |= {"skills": skill_rows(outlook), "months": month_rows(outlook)}
        described["budget"] = budget_rows(outlook)
    return described | {"notes": notes, "warnings": warnings}


def total_as_json(outlooks: Iterable[Outlook]) -> list[Record]:
    return [budget_row(month) for month in over_systems([outlook.budget_months for outlook in outlooks])]


def print_outlook(outlook: Outlook) -> None:
    console.print(plain(outlook.system.name), style="bold")
    console.print(_weeks_table(outlook))
    notes, _ = notes_and_warnings(outlook)
    for note in notes:
        console.print(plain(note))
    console.print()


def warn_about(outlook: Outlook) -> None:
    _, warnings = notes_and_warnings(outlook)
    for warning in warnings:
        warn(f"{outlook.system.name}: {warning}")


def _weeks_table(outlook: Outlook) -> Table:
    forecast = outlook.forecast
    mondays = outlook.mondays
    skills = outlook.system.skills
    weeks = range(outlook.weeks)
    columns = [
        ("Week of", [str(monday) for monday in mondays]),
        ("Requests", [f"{forecast.requests[week]:,.0f}" for week in weeks]),
        ("80% band", [f"{forecast.low[week]:,.0f}-{forecast.high[week]:,.0f}" for week in weeks]),
    ]
    if (people := outlook.people) is not None:
        columns.append(("People", [str(total) for total in people.sum(axis=1)]))
        if len(skills) > 1:
            columns += [(skill, list(map(str, count))) for skill, count in zip(skills, people.T, strict=True)]
    if plan := outlook.hiring:
        starting = [
            ", ".join(f"{count} {skill}" for skill, count in zip(skills, hires, strict=True) if count)
            for hires in plan.hires[: outlook.weeks]
        ]
        months = [monday.replace(day=1) for monday in mondays]
        chances = [f"{outlook.chance_short[month]:.0%}" for month in months]
        columns += [
            ("Available", [f"{plan.available[week].sum():.1f}" for week in weeks]),
            ("Starting", starting),
            ("Recruit by", [str(plan.recruit_by(mondays[week])) if starting[week] else "" for week in weeks]),
            (
                "Overtime",
                [f"{hours:,.0f} h" if hours else "" for hours in plan.overtime_hours[: outlook.weeks]],
            ),
            (
                "Short in month",
                [chances[week] if months.index(months[week]) == week else "" for week in weeks],
            ),
        ]
    headings = (Column(plain(heading), overflow="fold", justify="right") for heading, _ in columns)
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in zip(*(cells for _, cells in columns), strict=True):
        table.add_row(*map(plain, row))
    return table
