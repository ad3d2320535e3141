"""The year ahead, for a system with `hiring`."""

from datetime import date, datetime, timedelta
from typing import Annotated

from sasoc_engine.decisions.outlook.budget import BudgetBasis, BudgetMonth
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.store.outlook_rows import budget_rows, month_rows, skill_rows, summary_row, week_rows
from sasoc_flows.store.tables.row import AMOUNT, TENTHS, WHOLE, Batches, Heading, Row, Sentence
from sasoc_flows.store.tables.runs import in_utc
from sasoc_flows.wording import message
from sasoc_flows.wording.budget import budget_basis

_HISTORY_WEEKS = 104


class Summary(Row, table="outlooks"):
    as_of: date
    made_at: datetime
    trial: bool
    history_weeks: float
    seasonal: bool
    hires: int | None = None
    cost: float | None = None
    hires_cost: float | None = None
    overtime_hours: float | None = None


class Week(Row, table="outlook_weeks", order_by="outlook_week"):
    outlook_week: Annotated[date, Heading("Week of")]
    requests: Annotated[float, Heading("Requests", AMOUNT)]
    requests_low: Annotated[float, Heading("Requests, 10th percentile", WHOLE)]
    requests_high: Annotated[float, Heading("Requests, 90th percentile", WHOLE)]
    people_to_employ: Annotated[int, Heading("People to employ")]
    people_available: Annotated[float | None, Heading("People available", TENTHS)] = None
    hires: Annotated[int | None, Heading("Hires who start")] = None
    overtime_hours: Annotated[float | None, Heading("Overtime hours", WHOLE)] = None
    cost: Annotated[float | None, Heading("Weekly cost", AMOUNT)] = None


class SkillWeek(Row, table="outlook_skills", order_by="outlook_week, rowid"):
    skill: Annotated[str, Heading("Skill")]
    people_to_employ: int
    people_available: float | None
    hires: Annotated[int | None, Heading("Hires")]
    recruit_by: Annotated[date | None, Heading("Recruit by")]
    outlook_week: Annotated[date, Heading("First week")]


class Month(Row, table="outlook_months", order_by="month"):
    month: date
    chance_short: float


class Budgeted(BudgetMonth, Row, table="outlook_budget", order_by="month"):
    """It is one of the engine's months, so that the engine can add up stored budgets."""

    days: Annotated[int, Heading("Days")]
    fte: Annotated[float, Heading("Full-time equivalents", TENTHS)]
    fte_low: Annotated[float, Heading("FTE, low", TENTHS)]
    fte_high: Annotated[float, Heading("FTE, high", TENTHS)]
    payroll: Annotated[float, Heading("Payroll", AMOUNT)]
    payroll_low: Annotated[float, Heading("Payroll, low", AMOUNT)]
    payroll_high: Annotated[float, Heading("Payroll, high", AMOUNT)]
    hires_pay: Annotated[float, Heading("Part paid to hires", AMOUNT)]
    overtime_pay: Annotated[float, Heading("Part paid for overtime", AMOUNT)]
    is_whole_month: bool = True  # Only a default lets the column replace the engine's property.
    basis: BudgetBasis
    overtime_cost: float | None
    overtime_cost_is_assumed: bool

    @property
    def rests_on(self) -> str:
        return budget_basis(self.basis, self.overtime_cost, self.overtime_cost_is_assumed)


class HistoryWeek(Row, table="outlook_history", order_by="history_week"):
    history_week: date
    requests: float | None


class Note(Sentence, table="outlook_notes"):
    warning: bool


def outlook_rows(outlook: Outlook, made_at: datetime, trial: bool) -> Batches:
    yield [Summary.of(as_of=outlook.as_of, made_at=in_utc(made_at), trial=trial, **summary_row(outlook))]
    yield weeks_of(outlook)
    yield [SkillWeek.of(**record) for record in skill_rows(outlook, "outlook_week")]
    yield [Month.of(**record) for record in month_rows(outlook)]
    yield [Budgeted.of(**record) for record in budget_rows(outlook)]
    yield history_of(outlook)[-_HISTORY_WEEKS:]
    yield [Note(warning=note.is_warning, message=message(note)) for note in notes_on(outlook)]


def weeks_of(outlook: Outlook) -> list[Week]:
    """An outlook of the volume alone has no people. It is drawn, but never stored."""
    records = week_rows(outlook, "outlook_week")
    return [Week.of(**{"people_to_employ": None} | record) for record in records]


def history_of(outlook: Outlook) -> list[HistoryWeek]:
    past = outlook.forecast.past
    return [
        HistoryWeek(
            history_week=past.start + timedelta(weeks=week),
            requests=float(requests) if past.complete[week] else None,
        )
        for week, requests in enumerate(past.requests)
    ]
