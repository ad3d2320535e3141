"""The sheets of a staffing and its evidence."""

from collections.abc import Iterator

from sasoc_flows.output.report import changes, labels, words
from sasoc_flows.output.report.assumptions import assumptions
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows.evidence import CustomerSla
from sasoc_flows.output.report.sheets.lines import Line


def summary(plan: Plan) -> Iterator[Line]:
    totals = plan.totals
    current = plan.current
    yield {
        "Week of": plan.system.week_start,
        "Status": labels.status(plan).text,
        "Trust": labels.trust(plan).text,
        "Needs attention": plan.messages("attention"),
        "On time under the plan": totals.attainment if totals else None,
        "In 8 weeks of 10, from": totals.attainment_low if totals else None,
        "In 8 weeks of 10, to": totals.attainment_high if totals else None,
        "Really on time": plan.check.real_attainment if plan.check else None,
        "Simulated for the same weeks": plan.check.simulated_attainment if plan.check else None,
        "Workers": totals.workers if totals else None,
        "Workers by the model alone": totals.model_workers if totals else None,
        "Workers needed beyond the limits": totals.needed_workers if totals else None,
        "Basis": totals.basis if totals else None,
        "People to employ": totals.people_to_employ if totals else None,
        "Full-time equivalents": plan.fte,
        "Weekly cost": totals.cost if totals else None,
        "No plan can cost less than": totals.cost_floor if totals else None,
        "Current workers": current.workers if current else None,
        "Current weekly cost": current.cost if current else None,
        "What to change": changes.what_to_change(plan),
        "What is at risk": plan.messages("warning"),
        "What would help": plan.messages("advice"),
        "Currency": plan.system.currency,
    }


def findings(plan: Plan) -> Iterator[Line]:
    for finding in plan.findings:
        statement = f"{finding.headline} {finding.detail}".strip()
        yield {"Severity": finding.severity, "Finding": statement, "Remedy": finding.remedy}


def staffing(plan: Plan) -> Iterator[Line]:
    on_monday = {(cell.shift, cell.skill): cell.workers for cell in plan.monday_cells}
    for cell in plan.cells:
        yield {
            "Week of": plan.system.week_start,
            "Shift": cell.shift,
            "Skill": cell.skill,
            "Workers": cell.workers,
            "Current workers": cell.current_workers,
            "Today's people on Monday": on_monday.get((cell.shift, cell.skill)),
            "Workers in the previous plan": cell.previous_workers,
            "Weekly cost": cell.cost,
            "With one fewer": cell.one_fewer,
        }


def shifts(plan: Plan) -> Iterator[Line]:
    for shift in plan.shifts:
        yield {
            "Shift": shift.shift,
            "Times": shift.times,
            "Hours a week": shift.weekly_hours,
            "Workers": shift.workers,
            "Busy": shift.occupancy,
        }


def people(plan: Plan) -> Iterator[Line]:
    for skill in plan.skills:
        yield {"Skill": skill.skill, "Workers": skill.workers, "People to employ": skill.people_to_employ}


def _terms(sla: CustomerSla) -> Line:
    return {
        "Customer": sla.customer,
        "Priority": sla.priority,
        "Measure": sla.measure,
        "Within minutes": sla.within_minutes,
        "Business hours": sla.clock,
        "Target": sla.target,
    }


def slas(plan: Plan) -> Iterator[Line]:
    for sla in plan.slas:
        yield {
            **_terms(sla),
            "On time": sla.attainment,
            "From (sampling error only)": sla.ci_low,
            "To (sampling error only)": sla.ci_high,
            "Months met": sla.monthly_chance,
            "Requests a month": sla.monthly_requests,
            "Status": sla.status,
            "Cause": sla.cause,
        }
    for idle in plan.idle_slas:
        yield {**_terms(idle), "Requests a month": 0, "Status": "no_demand"}


def scenarios(plan: Plan) -> Iterator[Line]:
    for scenario in [*plan.of_kind("current"), *plan.of_kind("alternative"), *plan.of_kind("volume")]:
        is_current = scenario.kind == "current"
        yield {
            "Staffing": "Current" if is_current else changes.describe_alternative(plan, scenario),
            "Requests against forecast": scenario.volume_factor,
            "Workers": scenario.workers,
            "Weekly cost": scenario.cost,
            "On time": scenario.attainment,
            "SLAs missed": scenario.slas_missed,
            "Of those, too close to call": scenario.slas_close,
            "SLAs missed in an average month": scenario.monthly_misses,
            "Busiest shift": scenario.peak_occupancy,
            "Abandoned": scenario.abandoned,
            "Holds": scenario.holds,
        }


def hours(plan: Plan) -> Iterator[Line]:
    for hour in plan.hours:
        yield {
            "Day": words.weekday(hour.hour_of_week),
            "Hour": hour.hour_of_week % 24,
            "Requests": hour.requests,
            "Hours of work": hour.work_hours,
            "On duty": hour.on_duty,
            "On duty now": hour.current_on_duty,
        }


def efforts(plan: Plan) -> Iterator[Line]:
    for effort in plan.efforts:
        yield {
            "Priority": effort.priority,
            "Complexity": effort.complexity,
            "Mean minutes": effort.mean_minutes,
            "Requests measured": effort.observations,
            "Source": effort.source,
        }


def replay(plan: Plan) -> Iterator[Line]:
    for sla in plan.replayed_slas:
        yield {
            "Week of": sla.replayed_week,
            **_terms(sla),
            "Requests": sla.requests,
            "Expected on time": sla.promised,
            "Replayed on time": sla.replayed,
        }


def statements(plan: Plan) -> Iterator[Line]:
    for sentence in (note.message for note in plan.outlook_notes):
        yield {"Topic": "Outlook", "Statement": sentence}
    for topic, sentences in assumptions(plan).items():
        for sentence in sentences:
            yield {"Topic": topic, "Statement": sentence}
