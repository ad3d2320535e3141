"""What a system's manager is told: what to do on Monday, what to work toward, the cost and the risk."""

from collections.abc import Iterator
from typing import NamedTuple

from sasoc_flows.output.report import changes, labels, sureness, words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows import Totals
from sasoc_flows.store.tables.evidence import Scenario
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.text.formatting import capital, counted, day, goal, listed, number

HOW_SURE = "How sure"
# Where a desk misses its targets, findings of these kinds are lines of their own.
_SERVICE = {"Why late": ("time_spent", "hiring_cannot_help"), "Today's people": ("todays_people",)}


class Line(NamedTuple):
    title: str
    text: str
    severity: str = "advice"
    remedy: str = ""  # It is for whoever must look at the plan, and may name keys and files.

    @property
    def in_full(self) -> str:
        return f"{self.title}: {self.text} {self.remedy}".strip()


def instruction(plan: Plan, findings: list[Finding]) -> list[Line]:
    """`findings` are those of the plan that have not been said for several systems together."""
    grave = sorted((one for one in findings if _is_grave(one)), key=_urgency)
    totals = plan.totals
    if totals is None:
        return [_of_finding("No plan", one) for one in grave] or [
            Line("No plan", f"{labels.status(plan).text}.")
        ]

    lines = [*_standing(plan), *(_trial(plan, totals) if plan.is_trial else _orders(plan, totals))]
    for title, kinds in {} if plan.is_trial else _SERVICE.items():
        if said := [one for kind in kinds for one in findings if one.kind == kind]:
            lines.append(Line(title, " ".join(one.headline for one in said)))
            findings = [one for one in findings if one not in said]
    # A doubt about the fit is a smaller risk than a weakness that the simulation shows.
    lesser = sureness.KINDS | {one.name for one in plan.diagnostics if sureness.weakness(plan, False)}
    warnings = [one for one in findings if one.severity == "warning" and one.kind not in lesser]
    risks = grave or ([] if plan.is_trial else warnings[:1])
    lines += [_of_finding("Also" if place else "Largest risk", one) for place, one in enumerate(risks)]
    weakness = sureness.weakness(plan, however_slight=not risks)
    if weakness and not risks:
        lines.append(Line("Largest risk", f"{capital(weakness)}."))
    return [*lines, Line(HOW_SURE, sureness.how_sure(plan, but=weakness if risks else ""))]


def _is_grave(finding: Finding) -> bool:
    return finding.severity == "attention" or finding.kind == labels.CLOSED_HOURS


def _urgency(finding: Finding) -> tuple[bool, bool]:
    """A missed week comes first, and then closed hours."""
    return finding.kind != "scorecard", finding.kind != labels.CLOSED_HOURS


def _of_finding(title: str, finding: Finding) -> Line:
    remedy = finding.remedy if finding.severity == "attention" else ""
    return Line(title, finding.headline, finding.severity, remedy)


def _standing(plan: Plan) -> Iterator[Line]:
    if not (plan.stands or plan.is_trial):
        yield Line("Replaced", "This plan does not stand, so do not follow it.", "warning")
    elif plan.carried:
        yield Line(
            "Not renewed", f"Its plan for the week of {day(plan.system.week_start)} stands.", "warning"
        )
    if plan.note is not None and not plan.is_trial:
        yield Line("Chosen by a planner", plan.note)


def _orders(plan: Plan, totals: Totals) -> Iterator[Line]:
    monday = [changes.to_roster(plan, plan.on_monday), *([] if plan.differs else _expected(plan, totals))]
    yield Line("On Monday", " ".join(monday))
    if toward := " ".join(_toward(plan, totals)):
        yield Line("Work toward", toward)
    whose = "" if plan.is_for_monday else "With that staffing, "
    if plan.need != totals.workers:
        whose = f"With the {counted(totals.workers, 'place')} planned, "
    yield Line("Cost", f"{whose}{changes.cost_against(plan, totals.cost)}.")


def _expected(plan: Plan, totals: Totals) -> Iterator[str]:
    if plan.is_for_monday:
        attainment = totals.attainment
    elif plan.current and not plan.moves_on_monday:
        attainment = None
        yield f"They would {_fares(plan.current)}."
    else:
        attainment = next((one.value for one in plan.findings if one.kind == "monday"), None)
    if attainment is not None:
        today = plan.current.expected if plan.current and not plan.is_for_monday else None
        instead = "" if today is None else f", instead of {words.whole_percent(today)}"
        yield f"Expect {words.whole_percent(attainment)} on time{instead}."
    week = next((one for one in plan.outlook.weeks if one.outlook_week == plan.system.week_start), None)
    if week and round(week.overtime_hours or 0):
        yield f"Meeting the need takes {counted(round(week.overtime_hours or 0), 'hour')} of overtime."


def _toward(plan: Plan, totals: Totals) -> Iterator[str]:
    base = changes.base_of(plan)
    if plan.need != totals.workers:
        yield f"{_need(plan)}, which is what it needs."
    elif base and not plan.is_for_monday:
        need = f"{counted(totals.workers, 'place')} ({changes.by_skill(plan, base) or 'on other shifts'})"
        if plan.rests_on_a_wrong_model:
            yield f"Nothing yet. If the model were right, it would need {need}."
        elif plan.differs or totals.attainment is None:
            yield f"{need}."
        else:
            yield f"{need}, for {words.whole_percent(totals.attainment)} on time."
    if plan.rests_on_a_wrong_model:
        return
    if hires := plan.outlook.hires:
        first = [one for one in hires if one.outlook_week == hires[0].outlook_week]
        people = listed([f"{one.hires:,} {one.skill}" for one in first])
        by = f" by {day(first[0].recruit_by)}" if first[0].recruit_by else ""
        yield f"With absence and leavers, recruit {people}{by}, to start on {day(first[0].outlook_week)}."
    elif not plan.is_for_monday:
        yield f"They are needed from {day(plan.system.week_start)}."


def _trial(plan: Plan, totals: Totals) -> Iterator[Line]:
    """A trial gives no orders."""
    yield Line("Tried", f"{capital(listed(list(_tried(plan))) or 'the desk as it is configured')}.")
    if plan.note is not None and plan.recommended:
        staffing = f"{counted(totals.workers, 'place')} would {_fares(plan.recommended)}"
        yield Line("This staffing", f"{staffing}, at {changes.cost_against(plan, totals.cost)}.")
    if plan.current:
        yield Line("Today's people", f"In the model, they would {_fares(plan.current)}.")
    needed = _need(plan)
    if plan.note is None and plan.need == totals.workers:
        needed += f", at {changes.cost_against(plan, totals.cost)}"
    if totals.model_workers < plan.need:
        needed += (
            f". The model alone has {number(totals.model_workers)}, "
            "but the real desk has not shown that so few can carry this work"
        )
    yield Line("It would need", f"{needed}.")


def _tried(plan: Plan) -> Iterator[str]:
    """Rules are compared with those of the published plan, however the trial came to have them."""
    run, earlier = plan.run, plan.earlier
    if plan.note is not None:
        yield f"a planner's staffing ({plan.note})"
    if run.volume_factor != 1:
        yield f"{goal(run.volume_factor)} of the forecast requests"
    if run.effort_factor != 1:
        yield f"{goal(run.effort_factor)} of the usual effort"
    if earlier.system is None:
        return
    if earlier.system.policy != plan.system.policy:
        yield f"the {plan.system.policy} order of work"
    for sla in plan.configured_slas:
        if sla not in earlier.configured_slas:
            requests = "requests" if sla.priority == "all" else sla.priority
            whose = f" from {sla.only_customer}" if sla.only_customer else ""
            whose += f" in the queue {sla.queue}" if sla.queue else ""
            yield f"a target of {goal(sla.target)} of {requests}{whose} {words.promise(sla)}"


def _need(plan: Plan) -> str:
    gain = plan.need - plan.current.workers if plan.current else 0
    return counted(plan.need, "place") + (f" ({changes.more_or_fewer(gain)} than today)" if gain else "")


def _fares(scenario: Scenario) -> str:
    served = "" if scenario.expected is None else f", with {scenario.expected:.0%} on time"
    served += "" if scenario.week_attainment is None else " in this week"
    return labels.would(scenario) + served
