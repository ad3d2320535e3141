"""What a system's real outcomes say, laid out for the page and the workbook alike."""

from collections import defaultdict
from typing import NamedTuple

from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows import ScoredWeek
from sasoc_flows.store.tables.outcomes import OpenRequests, Reach, TimeSpent
from sasoc_flows.store.tables.systems import Check
from sasoc_flows.wording.promise import CAUSES

_SOURCES = {
    "recorded": "Recorded in the logs",
    "estimated": "Estimated from the logs",
    "stated": "Stated in the configuration",
    "assumed": "Assumed",
}
_STAFFINGS = {"today": "Today", "plan": "The need", "more": "More people", "unlimited": "Any number"}


class TimePart(NamedTuple):
    name: str
    source: str
    hours: float


def parameters_by_source(plan: Plan) -> dict[str, list[str]]:
    grouped = {
        title: [parameter.message for parameter in plan.parameters if parameter.source == source]
        for source, title in _SOURCES.items()
    }
    return {title: messages for title, messages in grouped.items() if messages}


def time_parts(plan: Plan, spent: TimeSpent) -> list[TimePart]:
    effort_source = plan.forecast.effort_source if plan.forecast else None
    return [
        TimePart("In the queue", "simulated", spent.queue_hours),
        TimePart("Being worked on", effort_source or "recorded", spent.work_hours),
        TimePart("On hold", "recorded", spent.hold_hours),
        TimePart("Other waiting", "estimated", spent.unexplained_hours),
    ]


def staffing_name(plan: Plan, reach: Reach) -> str:
    is_estimated = reach.label == "today" and plan.system.current_is_estimated
    return _STAFFINGS[reach.label] + (" (estimated)" if is_estimated else "")


def backlog_by_age(plan: Plan) -> dict[str, dict[str, OpenRequests]]:
    """The open requests by age, and then by priority."""
    ages: dict[str, dict[str, OpenRequests]] = defaultdict(dict)
    for group in plan.open_requests:
        ages[group.age][group.priority] = group
    return ages


def errors(check: Check) -> str:
    if check.validation_error is None:
        return ""
    ours = f"The model is off by {100 * check.validation_error:.1f} points a week"
    if check.promise_error is not None:
        ours += f", and by {100 * check.promise_error:.1f} from a forecast"
    if check.baseline_error is None:
        return f"{ours}."
    return f"{ours}. A plain guess from the four weeks before is off by {100 * check.baseline_error:.1f}."


def parts_of(week: ScoredWeek) -> dict[str, str]:
    """The points that each cause added to the promise."""
    parts = week.volume_part, week.effort_part, week.people_part, week.model_part
    return {
        name.capitalize(): words.signed(round(100 * part))
        for name, part in zip(CAUSES.values(), parts, strict=True)
        if part is not None
    }
