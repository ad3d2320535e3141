"""What the workbook holds: the lines of each sheet."""

from collections.abc import Callable, Iterator

from sasoc_flows.output.report import labels
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.sheets import intervals, outcomes, outlook, plans
from sasoc_flows.output.report.sheets.lines import Line


def sheets(report: Report) -> dict[str, list[Line]]:
    def each(lines_of: Callable[[Plan], Iterator[Line]], caution: bool = True) -> list[Line]:
        return [
            {"System": plan.name, **line, **({"Caution": _caution(report, plan)} if caution else {})}
            for plan in report.plans
            for line in lines_of(plan)
        ]

    return {
        "Summary": each(plans.summary),
        "Findings": each(plans.findings, caution=False),
        "Staffing": each(plans.staffing),
        "Shifts": each(plans.shifts),
        "People": each(plans.people),
        "SLAs": each(plans.slas),
        "What if": each(plans.scenarios),
        "Hours": each(plans.hours),
        "Days": each(intervals.days),
        "Intervals": each(intervals.intervals),
        "Timetable": each(intervals.timetable),
        "Effort": each(plans.efforts, caution=False),
        "Effort range": each(outcomes.effort_range),
        "Real and simulated": each(outcomes.validation),
        "Scorecard": each(outcomes.scorecard),
        "Behaviour": each(outcomes.behaviour, caution=False),
        "Time spent": each(outcomes.time_spent),
        "More people": each(outcomes.reach),
        "Backlog": each(outcomes.backlog),
        "Outlook": each(outlook.weeks),
        "Hires": each(outlook.hires),
        "Budget": each(outlook.budget),
        "Budget in all": list(outlook.total_budget(report)),
        "Replay": each(plans.replay),
        "Assumptions": [
            *_about_the_run(report),
            *each(plans.statements, caution=False),
            *outlook.budget_statements(report),
        ],
        "Rejected rows": [
            {"File": row.file, "Line": row.line, "Reason": row.reason} for row in report.rejected_rows
        ],
    }


def _caution(report: Report, plan: Plan) -> str:
    trial = "A trial, not the published plan" if report.run.trial else ""
    carried = f"From the plan for the week of {plan.system.week_start}" if plan.carried else ""
    differs = "The model differs from the real desk" if plan.differs else ""
    estimated = "The current staffing is estimated" if plan.system.current_is_estimated else ""
    return ". ".join(filter(None, [trial, carried, differs, labels.effort_caution(plan), estimated]))


def _about_the_run(report: Report) -> Iterator[Line]:
    run = report.run
    statements = [("Run", f"Run {run.run_id}, from the history before {run.as_of}.")]
    if run.volume_factor != 1 or run.effort_factor != 1:
        volume = f"{run.volume_factor:g} times the forecast requests"
        statements.append(("Run", f"Planned for {volume} and {run.effort_factor:g} times the effort."))
    statements += [("Warning", warning.message) for warning in report.input_warnings]
    for topic, statement in statements:
        yield {"System": None, "Topic": topic, "Statement": statement}
