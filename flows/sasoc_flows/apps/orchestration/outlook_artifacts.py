"""What the Prefect UI shows of an outlook: a summary with the budgets, and each system's weeks and charts."""

from collections.abc import Sequence
from pathlib import Path

from sasoc_engine.decisions.outlook.budget import BudgetMonth, over_systems
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.answers.outlook import Outlooks
from sasoc_flows.apps.orchestration.artifacts import Shelf, way_to_published
from sasoc_flows.apps.orchestration.markdown import bullets, markdown_text, sentence, table
from sasoc_flows.output.report.picture import outlook_charts
from sasoc_flows.store.tables.outlook import weeks_of
from sasoc_flows.text.formatting import number
from sasoc_flows.wording.budget import (
    KEY,
    RANGE,
    budget_basis,
    budget_summary,
    budget_table,
    systems_in_total,
)
from sasoc_flows.wording.outlook import notes_and_warnings


def show_outlooks(results: Outlooks, headline: str, output: Path) -> None:
    Shelf.OUTLOOK.show_text("summary", headline, [way_to_published(output), *_summary(results)])
    for name, outlook in results.systems.items():
        Shelf.OUTLOOK.show_table("weeks", "requests, people and hires by week", _weeks(outlook), name)
        Shelf.OUTLOOK.show_charts("requests and people in the weeks ahead", outlook_charts(outlook), name)


def _summary(results: Outlooks) -> list[str]:
    without = results.skipped | results.failed
    blocks = [bullets(f"{name} has no outlook. {reason}" for name, reason in without.items())]
    for name, outlook in results.systems.items():
        notes, warnings = notes_and_warnings(outlook)
        blocks += [f"### {markdown_text(name)}", bullets([*notes, *warnings])]
        if budget := outlook.budget:
            basis = budget_basis(budget.basis, budget.overtime_cost, budget.overtime_cost_is_assumed)
            blocks += _budget(outlook.budget_months, outlook.system.currency, basis)

    budgeted = [outlook for outlook in results.systems.values() if outlook.budget]
    if len(budgeted) > 1:
        total = over_systems([outlook.budget_months for outlook in budgeted])
        covered = systems_in_total([outlook.system.name for outlook in budgeted], list(without))
        blocks += ["### In all", *_budget(total, budgeted[0].system.currency, covered)]
    if budgeted:
        blocks.append(sentence(f"{KEY} {RANGE}"))
    return [*blocks, *map(sentence, results.warnings)]


def _budget(months: Sequence[BudgetMonth], currency: str | None, note: str) -> list[str]:
    cells = budget_table(months)
    said = sentence(f"{budget_summary(months, currency)} {note}")
    return [said, table(cells.headings, [*cells.months, cells.total])]


def _weeks(outlook: Outlook) -> list[dict[str, object]]:
    rows = []
    for week in weeks_of(outlook):
        row: dict[str, object] = {
            "Week of": str(week.outlook_week),
            "Requests": number(week.requests),
            "8 weeks in 10": f"{number(week.requests_low)}-{number(week.requests_high)}",
            "People": week.people_to_employ,
        }
        if hiring := outlook.hiring:
            row["Available"] = number(week.people_available, 1)
            row["Hires"] = week.hires
            row["Recruit by"] = str(hiring.recruit_by(week.outlook_week)) if week.hires else ""
        rows.append(row)
    return rows
