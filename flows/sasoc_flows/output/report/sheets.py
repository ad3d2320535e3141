"""What the workbook holds. A sheet has the headed columns of a table, and what is worked out beside them."""

from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta

from sasoc_engine.decisions.outlook.budget import BudgetMonth
from sasoc_flows.output.report import changes, labels
from sasoc_flows.output.report.assumptions import assumptions
from sasoc_flows.output.report.instruction import HOW_SURE, instruction
from sasoc_flows.output.report.lines import Line, line, line_as
from sasoc_flows.output.report.outcomes import parameters_by_source
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.sureness import how_sure
from sasoc_flows.store.tables.outlook import Budgeted
from sasoc_flows.store.tables.row import ROUGH_SHARE, TENTHS, Heading
from sasoc_flows.store.tables.rules import Terms
from sasoc_flows.store.tables.systems import Check, Totals
from sasoc_flows.wording.budget import RANGE
from sasoc_flows.wording.promise import CAUSES


def sheets(report: Report) -> dict[str, list[Line]]:
    def each(lines_of: Callable[[Plan], Iterable[Line]], caution: bool = True) -> list[Line]:
        return [
            {"System": plan.name, **cells, **({"Caution": _caution(report, plan)} if caution else {})}
            for plan in report.plans
            for cells in lines_of(plan)
        ]

    return {
        "Summary": each(_summary),
        "Findings": each(_findings, caution=False),
        "Staffing": each(_staffing),
        "Shifts": each(lambda plan: map(line, plan.shifts)),
        "People": each(lambda plan: map(line, plan.skills)),
        "SLAs": each(_slas),
        "What if": each(_scenarios),
        "Days": each(lambda plan: map(line, plan.days)),
        "Queues": each(lambda plan: map(line, plan.queues)),
        "Intervals": each(_intervals),
        "Timetable": each(_timetable),
        "Scorecard": each(_scorecard),
        "Backlog": each(lambda plan: map(line, plan.open_requests)),
        "Outlook": each(_outlook),
        "Hires": each(lambda plan: map(line, plan.outlook.hires)),
        "Budget": each(lambda plan: (_budget(month, plan) for month in plan.outlook.budget)),
        "Budget in all": list(_total_budget(report)),
        "Assumptions": [*_about_the_run(report), *each(_statements, caution=False), *_about_budgets(report)],
        "Rejected rows": [line(row) for row in report.rejected_rows],
    }


def _caution(report: Report, plan: Plan) -> str:
    trial = "A trial, not the published plan" if report.run.trial else ""
    carried = f"From the plan for the week of {plan.system.week_start}" if plan.carried else ""
    differs = "The model differs from the real desk" if plan.differs else ""
    estimated = "The current staffing is estimated" if plan.system.current_is_estimated else ""
    return ". ".join(filter(None, [trial, carried, differs, labels.effort_caution(plan), estimated]))


def _summary(plan: Plan) -> Iterator[Line]:
    checked = line_as(Check, plan.check)
    fte: Line = {Heading("Full-time equivalents", TENTHS): plan.fte}
    yield {
        "Week of": plan.system.week_start,
        "Status": labels.status(plan).text,
        "Trust": labels.trust(plan).text,
        "Needs attention": plan.messages("attention"),
        **line_as(Totals, plan.totals, after={"attainment_high": checked, "people_to_employ": fte}),
        "What to change": " ".join(one.in_full for one in instruction(plan, []) if one.title != HOW_SURE),
        HOW_SURE: how_sure(plan) if plan.totals else "",
        **line(plan.system),
    }


def _findings(plan: Plan) -> Iterator[Line]:
    for finding in plan.findings:
        statement = f"{finding.headline} {finding.detail}".strip()
        yield {"Severity": finding.severity, "Finding": statement, "Remedy": finding.remedy}


def _staffing(plan: Plan) -> Iterator[Line]:
    before = {(cell.label, cell.skill): cell.workers for cell in plan.earlier.cells}
    for cell, on_monday in zip(plan.cells, plan.on_monday, strict=True):
        others: Line = {
            "Today's people on Monday": None if plan.is_for_monday else on_monday.workers,
            "Workers in the previous plan": before.get((cell.label, cell.skill), 0) if before else None,
        }
        yield {"Week of": plan.system.week_start, **line(cell, after={"current_workers": others})}


def _slas(plan: Plan) -> Iterator[Line]:
    for sla in plan.slas:
        yield {"Customer": sla.customer, **line(sla)}
    for idle in plan.idle_slas:
        nothing: Line = {idle.headings["monthly_requests"]: 0, idle.headings["status"]: idle.status}
        yield {"Customer": idle.customer, **line_as(Terms, idle), **nothing}


def _scenarios(plan: Plan) -> Iterator[Line]:
    for scenario in [*plan.of_kind("current"), *plan.of_kind("alternative"), *plan.of_kind("volume")]:
        name = "Current" if scenario.kind == "current" else changes.describe_alternative(plan, scenario)
        yield {"Staffing": name, **line(scenario)}


def _intervals(plan: Plan) -> Iterator[Line]:
    for interval in plan.intervals:
        start = interval.interval_start
        yield {"Day": start.date(), "From": f"{start:%H:%M}", **line(interval)}


def _timetable(plan: Plan) -> Iterator[Line]:
    hours = {shift.shift: shift.times.split()[-1] if shift.day else shift.times for shift in plan.shifts}
    for pause in plan.timetable:
        yield {
            **line(pause, after={"shift": {"Times": hours[pause.shift]}}),
            "Day": pause.break_start.date(),
            "Break from": f"{pause.break_start:%H:%M}",
            "Break until": f"{pause.break_start + timedelta(minutes=pause.break_minutes):%H:%M}",
        }


def _scorecard(plan: Plan) -> Iterator[Line]:
    for week in plan.scored_weeks:
        yield line(week, after={"replayed_attainment": {"Chief cause": CAUSES[week.cause]}})


def _outlook(plan: Plan) -> Iterator[Line]:
    chances = {month.month: month.chance_short for month in plan.outlook.months}
    for week in plan.outlook.weeks:
        chance = chances.get(week.outlook_week.replace(day=1))
        yield {**line(week), Heading("Chance of being short that month", ROUGH_SHARE): chance}


def _budget(month: BudgetMonth, plan: Plan) -> Line:
    return {
        "Month": month.month,
        "Covers": "The whole month" if month.is_whole_month else "Part of the month",
        **line_as(Budgeted, month),
        "Currency": plan.system.currency,
    }


def _total_budget(report: Report) -> Iterator[Line]:
    """It has a sheet of its own, so that no sum over the systems' lines counts it again."""
    for month in report.total_budget:
        yield {**_budget(month, report.budgeted[0]), "Systems": report.total_budget_covers}


def _about_the_run(report: Report) -> Iterator[Line]:
    run = report.run
    statements = [("Run", f"Run {run.run_id}, from the history before {run.as_of}.")]
    if run.volume_factor != 1 or run.effort_factor != 1:
        volume = f"{run.volume_factor:g} times the forecast requests"
        statements.append(("Run", f"Planned for {volume} and {run.effort_factor:g} times the effort."))
    statements += [("Warning", warning.message) for warning in report.input_warnings]
    for topic, statement in statements:
        yield {"System": None, "Topic": topic, "Statement": statement}


def _statements(plan: Plan) -> Iterator[Line]:
    for note in plan.outlook.notes:
        yield {"Topic": "Outlook", "Statement": note.message}
    for topic, sentences in (assumptions(plan) | parameters_by_source(plan)).items():
        for sentence in sentences:
            yield {"Topic": topic, "Statement": sentence}


def _about_budgets(report: Report) -> Iterator[Line]:
    for plan in report.plans:
        if plan.outlook.budget:
            yield {
                "System": plan.name,
                "Topic": "Budget",
                "Statement": f"{plan.outlook.budget[0].rests_on} {RANGE}",
            }
