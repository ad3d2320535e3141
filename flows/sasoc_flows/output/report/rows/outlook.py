"""The year ahead, for a system with `hiring`."""

from dataclasses import dataclass
from datetime import date

from sasoc_engine.decisions.outlook.budget import BudgetBasis, BudgetMonth
from sasoc_flows.output.report.rows.row import Row
from sasoc_flows.wording.budget import budget_basis


@dataclass(frozen=True)
class Week(Row):
    table = "outlook_weeks"
    order = "outlook_week"

    outlook_week: date
    requests: float
    requests_low: float
    requests_high: float
    people_to_employ: int
    people_available: float | None
    hires: int | None
    overtime_hours: float | None
    cost: float | None


@dataclass(frozen=True)
class PastWeek(Row):
    table = "outlook_history"
    where = "requests IS NOT NULL"
    order = "history_week"

    history_week: date
    requests: float


@dataclass(frozen=True)
class Hire(Row):
    table = "outlook_skills"
    where = "hires > 0"
    order = "outlook_week, rowid"

    outlook_week: date
    skill: str
    hires: int
    recruit_by: date | None


@dataclass(frozen=True)
class Month(Row):
    table = "outlook_months"
    order = "month"

    month: date
    chance_short: float


@dataclass(frozen=True)
class Budgeted(BudgetMonth, Row):
    table = "outlook_budget"
    order = "month"

    basis: BudgetBasis
    overtime_cost: float | None
    overtime_cost_is_assumed: bool

    @property
    def rests_on(self) -> str:
        return budget_basis(self.basis, self.overtime_cost, self.overtime_cost_is_assumed)


@dataclass(frozen=True)
class Note(Row):
    table = "outlook_notes"

    warning: bool
    message: str
