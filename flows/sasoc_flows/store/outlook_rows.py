"""An outlook as records, which the database, the JSON and the API's frames share."""

from dataclasses import asdict

from sasoc_engine.decisions.outlook.budget import BudgetMonth
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.wording.records import Record


def summary_row(outlook: Outlook) -> Record:
    row: Record = {"history_weeks": outlook.forecast.past.weeks, "seasonal": outlook.forecast.seasonal}
    if plan := outlook.hiring:
        shown = slice(outlook.weeks)
        row["hires"] = int(plan.hires[shown].sum())
        row["cost"] = float(plan.cost[shown].sum())
        row["hires_cost"] = float(plan.hires_cost[shown].sum())
        row["overtime_hours"] = float(plan.overtime_hours[shown].sum())
    return row


def week_rows(outlook: Outlook, date_column: str = "week_start") -> list[Record]:
    forecast = outlook.forecast
    people = outlook.people
    plan = outlook.hiring
    rows = []
    for week, monday in enumerate(outlook.mondays):
        row: Record = {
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


def skill_rows(outlook: Outlook, date_column: str = "week_start") -> list[Record]:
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


def month_rows(outlook: Outlook) -> list[Record]:
    return [{"month": month, "chance_short": chance} for month, chance in outlook.chance_short.items()]


def budget_rows(outlook: Outlook) -> list[Record]:
    if outlook.budget is None:
        return []
    names = "basis", "overtime_cost", "overtime_cost_is_assumed"
    terms = {name: getattr(outlook.budget, name) for name in names}
    return [budget_row(month) | terms for month in outlook.budget_months]


def budget_row(month: BudgetMonth) -> Record:
    return {"month": month.month, "days": month.days, "is_whole_month": month.is_whole_month} | asdict(month)
