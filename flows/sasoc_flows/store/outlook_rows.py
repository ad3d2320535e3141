"""An outlook as rows: of the database, and of the JSON and the API's frames, which hold the same columns."""

from dataclasses import asdict
from datetime import UTC, datetime, timedelta

from sasoc_engine.decisions.outlook.budget import BudgetMonth
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.store.tables import Row, Tables, fields, numbered
from sasoc_flows.wording import message

_HISTORY_WEEKS = 104


def outlook_rows(outlook: Outlook, made_at: datetime, trial: bool) -> Tables:
    stamp = {"made_at": made_at.astimezone(UTC).replace(tzinfo=None), "trial": trial, "as_of": outlook.as_of}
    yield "outlooks", [stamp | summary_row(outlook)]
    yield "outlook_weeks", week_rows(outlook, "outlook_week")
    yield "outlook_skills", skill_rows(outlook, "outlook_week")
    yield "outlook_months", month_rows(outlook)
    yield "outlook_budget", budget_rows(outlook)
    yield "outlook_history", _history_rows(outlook)
    yield (
        "outlook_notes",
        numbered({"warning": n.is_warning, "message": message(n)} for n in notes_on(outlook)),
    )


def summary_row(outlook: Outlook) -> Row:
    row: Row = {"history_weeks": outlook.forecast.past.weeks, "seasonal": outlook.forecast.seasonal}
    if plan := outlook.hiring:
        shown = slice(outlook.weeks)
        row["hires"] = int(plan.hires[shown].sum())
        row["cost"] = float(plan.cost[shown].sum())
        row["hires_cost"] = float(plan.hires_cost[shown].sum())
        row["overtime_hours"] = float(plan.overtime_hours[shown].sum())
    return row


def week_rows(outlook: Outlook, date_column: str = "week_start") -> list[Row]:
    forecast = outlook.forecast
    people = outlook.people
    plan = outlook.hiring
    rows = []
    for week, monday in enumerate(outlook.mondays):
        row: Row = {
            date_column: monday,
            "requests": float(forecast.requests[week]),
            "requests_low": float(forecast.low[week]),
            "requests_high": float(forecast.high[week]),
        }
        if people is not None:
            row["people_to_employ"] = int(people[week].sum())
            row["hires"] = int(plan.hires[week].sum()) if plan else None
        if plan:
            row["people_available"] = float(plan.available[week].sum())
            row["overtime_hours"] = float(plan.overtime_hours[week])
            row["cost"] = float(plan.cost[week])
        rows.append(row)
    return rows


def skill_rows(outlook: Outlook, date_column: str = "week_start") -> list[Row]:
    if (people := outlook.people) is None:
        return []
    plan = outlook.hiring
    return [
        {
            date_column: monday,
            "skill": name,
            "people_to_employ": int(people[week, skill]),
            "people_available": float(plan.available[week, skill]) if plan else None,
            "hires": int(plan.hires[week, skill]) if plan else None,
            "recruit_by": plan.recruit_by(monday) if plan and plan.hires[week, skill] else None,
        }
        for week, monday in enumerate(outlook.mondays)
        for skill, name in enumerate(outlook.system.skills)
    ]


def month_rows(outlook: Outlook) -> list[Row]:
    return [{"month": month, "chance_short": chance} for month, chance in outlook.chance_short.items()]


def budget_rows(outlook: Outlook) -> list[Row]:
    if outlook.budget is None:
        return []
    terms = fields(outlook.budget, "basis", "overtime_cost", "overtime_cost_is_assumed")
    return [budget_row(month) | terms for month in outlook.budget_months]


def budget_row(month: BudgetMonth) -> Row:
    return fields(month, "month", "days", "is_whole_month") | asdict(month)


def _history_rows(outlook: Outlook) -> list[Row]:
    past = outlook.forecast.past
    return [
        {
            "history_week": past.start + timedelta(weeks=week),
            "requests": float(past.requests[week]) if past.complete[week] else None,
        }
        for week in range(len(past.requests))[-_HISTORY_WEEKS:]
    ]
