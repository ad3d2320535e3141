"""The sheets that rest on a system's real outcomes."""

from collections.abc import Iterator

from sasoc_flows.output.report.outcomes import staffing_name, time_parts
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows.outcomes import ScoredWeek, ValidatedWeek
from sasoc_flows.output.report.sheets.lines import Line
from sasoc_flows.wording.promise import CAUSES


def validation(plan: Plan) -> Iterator[Line]:
    for week in plan.validated_weeks:
        yield {
            "Week of": week.validated_week,
            "Requests judged": week.requests,
            "Really on time": week.real_attainment,
            "Simulated": week.simulated_attainment,
            "The four weeks before": week.baseline_attainment,
            **_promise(week),
        }


def scorecard(plan: Plan) -> Iterator[Line]:
    for week in plan.scored_weeks:
        yield {
            "Week of": week.scored_week,
            "Target": week.target,
            **_promise(week),
            "Really on time": week.real_attainment,
            "Simulated": week.replayed_attainment,
            "Chief cause": CAUSES[week.cause],
            "Due to volume": week.volume_part,
            "Due to effort": week.effort_part,
            "Due to people": week.people_part,
            "Due to the model": week.model_part,
        }


def _promise(week: ValidatedWeek | ScoredWeek) -> Line:
    return {
        "Promised": week.promised,
        "In 8 weeks of 10, from": week.promised_low,
        "In 8 weeks of 10, to": week.promised_high,
    }


def behaviour(plan: Plan) -> Iterator[Line]:
    for parameter in plan.parameters:
        yield {
            "Figure": parameter.name,
            "Value": parameter.value,
            "Low": parameter.low,
            "High": parameter.high,
            "Source": parameter.source,
            "Statement": parameter.message,
        }


def effort_range(plan: Plan) -> Iterator[Line]:
    for end in plan.effort_ends:
        yield {
            "End of the range": end.range_end,
            "Mean minutes": end.effort_minutes,
            "Workers": end.workers,
            "Weekly cost": end.cost,
        }


def time_spent(plan: Plan) -> Iterator[Line]:
    for part in time_parts(plan, plan.time_spent) if plan.time_spent else []:
        yield {"Part": part.name, "Mean hours": part.hours, "Source": part.source}


def reach(plan: Plan) -> Iterator[Line]:
    for row in plan.reach:
        yield {"Staffing": staffing_name(plan, row), "Workers": row.workers, "On time": row.attainment}


def backlog(plan: Plan) -> Iterator[Line]:
    for group in plan.open_requests:
        yield {
            "Priority": group.priority,
            "Open for": group.age,
            "Open": group.requests,
            "Overdue": group.overdue,
            "Internal": group.internal,
        }
