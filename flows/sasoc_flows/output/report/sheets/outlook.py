"""The sheets of the year ahead."""

from collections.abc import Iterator

from sasoc_engine.decisions.outlook.budget import BudgetMonth
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.sheets.lines import Line
from sasoc_flows.wording.budget import RANGE


def weeks(plan: Plan) -> Iterator[Line]:
    chance_short = {month.month: month.chance_short for month in plan.outlook_months}
    for week in plan.outlook_weeks:
        yield {
            "Week of": week.outlook_week,
            "Requests": week.requests,
            "Requests, 10th percentile": week.requests_low,
            "Requests, 90th percentile": week.requests_high,
            "People to employ": week.people_to_employ,
            "People available": week.people_available,
            "Hires who start": week.hires,
            "Overtime hours": week.overtime_hours,
            "Weekly cost": week.cost,
            "Chance of being short that month": chance_short.get(week.outlook_week.replace(day=1)),
        }


def hires(plan: Plan) -> Iterator[Line]:
    for hire in plan.hires:
        yield {
            "Skill": hire.skill,
            "Hires": hire.hires,
            "Recruit by": hire.recruit_by,
            "First week": hire.outlook_week,
        }


def budget(plan: Plan) -> Iterator[Line]:
    for month in plan.budget:
        yield _budget_line(month, plan.system.currency)


def total_budget(report: Report) -> Iterator[Line]:
    """It has a sheet of its own, so that no sum over the systems' lines counts it again."""
    for month in report.total_budget:
        line = _budget_line(month, report.budgeted[0].system.currency)
        yield line | {"Systems": report.total_budget_covers}


def budget_statements(report: Report) -> Iterator[Line]:
    for plan in report.plans:
        if plan.budget:
            yield {"System": plan.name, "Topic": "Budget", "Statement": f"{plan.budget[0].rests_on} {RANGE}"}


def _budget_line(month: BudgetMonth, currency: str | None) -> Line:
    return {
        "Month": month.month,
        "Covers": "The whole month" if month.is_whole_month else "Part of the month",
        "Days": month.days,
        "Full-time equivalents": month.fte,
        "FTE, low": month.fte_low,
        "FTE, high": month.fte_high,
        "Payroll": month.payroll,
        "Payroll, low": month.payroll_low,
        "Payroll, high": month.payroll_high,
        "Part paid to hires": month.hires_pay,
        "Part paid for overtime": month.overtime_pay,
        "Currency": currency,
    }
