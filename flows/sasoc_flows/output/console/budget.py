"""Budgets for the terminal."""

from collections.abc import Sequence

from rich import box
from rich.table import Column, Table

from sasoc_engine.decisions.outlook.budget import BudgetMonth, over_systems
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.wording.budget import (
    KEY,
    RANGE,
    budget_basis,
    budget_summary,
    budget_table,
    systems_in_total,
)


def print_budgets(outlooks: Sequence[Outlook], left_out: Sequence[str]) -> None:
    """Each system's budget, and then their total. `left_out` are the systems that have no outlook."""
    budgets = [(outlook, outlook.budget) for outlook in outlooks if outlook.budget]
    if not budgets:
        return
    currency = outlooks[0].system.currency
    for outlook, budget in budgets:
        basis = budget_basis(budget.basis, budget.overtime_cost, budget.overtime_cost_is_assumed)
        _print_budget(f"Budget of {outlook.system.name}", outlook.budget_months, currency, basis)
    if len(budgets) > 1:
        total = over_systems([outlook.budget_months for outlook, _ in budgets])
        names = [outlook.system.name for outlook, _ in budgets]
        _print_budget("Budget in all", total, currency, systems_in_total(names, left_out))
    console.print(plain(f"{KEY} {RANGE}"))


def _print_budget(title: str, months: Sequence[BudgetMonth], currency: str | None, note: str) -> None:
    cells = budget_table(months)
    columns = (
        # Figures stay whole in a narrow terminal, and the month's name wraps.
        Column(heading, total, justify="right", overflow="fold", min_width=len(total))
        for heading, total in zip(cells.headings, cells.total, strict=True)
    )
    table = Table(
        *columns, box=box.SIMPLE, show_edge=False, pad_edge=False, collapse_padding=True, show_footer=True
    )
    for row in cells.months:
        table.add_row(*row)
    console.print(plain(title), style="bold")
    console.print(table)
    console.print(plain(f"{budget_summary(months, currency)} {note}"))
    console.print()
