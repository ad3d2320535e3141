"""The outlooks and their budgets, as a record and as blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from sasoc_engine.decisions.outlook.budget import BudgetMonth, over_systems
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.answers.answer import Answer
from sasoc_flows.answers.blocks import Block, Heading, Paragraph, Table
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.outlook.tables import months_table
from sasoc_flows.store.outlook_rows import (
    budget_row,
    budget_rows,
    month_rows,
    skill_rows,
    summary_row,
    week_rows,
)
from sasoc_flows.store.outlooks import store_outlooks
from sasoc_flows.wording.budget import (
    KEY,
    RANGE,
    budget_basis,
    budget_summary,
    budget_table,
    systems_in_total,
)
from sasoc_flows.wording.outlook import notes_and_warnings
from sasoc_flows.wording.records import Record


@dataclass(frozen=True, eq=False)
class Outlooks(Answer):
    options: RunOptions
    forecast_only: bool
    systems: dict[str, Outlook]
    skipped: dict[str, str]  # the reason, for each system with too little history
    failed: dict[str, str]

    def record(self) -> Record:
        systems = {name: _record(outlook) for name, outlook in self.systems.items()}
        record: Record = {"as_of": self.options.as_of, "systems": systems}
        if not self.forecast_only:
            total = over_systems([outlook.budget_months for outlook in self.systems.values()])
            record["budget"] = [budget_row(month) for month in total]
        return record | {"skipped": self.skipped, "failed": self.failed}

    def blocks(self) -> Iterator[Block]:
        for name, outlook in self.systems.items():
            yield Heading(name)
            yield months_table(outlook)
            notes, _ = notes_and_warnings(outlook)
            yield from map(Paragraph, notes)
        yield from self._budgets()

    def cautions(self) -> Iterator[str]:
        for name, outlook in self.systems.items():
            _, warnings = notes_and_warnings(outlook)
            yield from (f"{name}: {warning}" for warning in warnings)
        yield from (f"{name} is skipped. {reason}" for name, reason in self.skipped.items())

    def failures(self) -> list[str]:
        return [f"{name} failed. {reason}" for name, reason in self.failed.items()]

    def store(self) -> Path | None:
        if self.forecast_only:
            return None
        return store_outlooks(self.options.output, self.systems.values(), self.options.started_at)

    def _budgets(self) -> Iterator[Block]:
        """Each system's budget, and then their total."""
        budgets = [(outlook, outlook.budget) for outlook in self.systems.values() if outlook.budget]
        if not budgets:
            return
        currency = self.options.systems[0].currency
        for outlook, budget in budgets:
            basis = budget_basis(budget.basis, budget.overtime_cost, budget.overtime_cost_is_assumed)
            yield from _budget(f"Budget of {outlook.system.name}", outlook.budget_months, currency, basis)
        if len(budgets) > 1:
            total = over_systems([outlook.budget_months for outlook, _ in budgets])
            names = [outlook.system.name for outlook, _ in budgets]
            yield from _budget(
                "Budget in all", total, currency, systems_in_total(names, [*self.skipped, *self.failed])
            )
        yield Paragraph(f"{KEY} {RANGE}", "faint")


def _record(outlook: Outlook) -> Record:
    notes, warnings = notes_and_warnings(outlook)
    described = summary_row(outlook) | {"weeks": week_rows(outlook)}
    if outlook.curve:
        described |= {"skills": skill_rows(outlook), "months": month_rows(outlook)}
        described["budget"] = budget_rows(outlook)
    return described | {"notes": tuple(notes), "warnings": tuple(warnings)}


def _budget(title: str, months: Sequence[BudgetMonth], currency: str | None, note: str) -> Iterator[Block]:
    cells = budget_table(months)
    yield Heading(title)
    yield Table(cells.headings, cells.months, words=0, total=cells.total, is_dense=True)
    yield Paragraph(f"{budget_summary(months, currency)} {note}")
