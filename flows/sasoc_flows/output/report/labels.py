"""The labels and cautions that go wherever a plan's figures go."""

from typing import Literal, NamedTuple

from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables.evidence import Scenario
from sasoc_flows.text.formatting import counted


class Label(NamedTuple):
    tone: Literal["good", "bad", "doubt", "plain"]
    text: str


CLOSED_HOURS = "closed_hours"  # the kind of finding that is said before any other about the plan
_SHORT_WEEK = {"backlog_breaks_targets", "week_falls_short"}

_STATUSES = {
    "ok": Label("good", "Meets every SLA"),
    "unmet": Label("bad", "Falls short"),
    "skipped": Label("plain", "Too little history"),
    "failed": Label("bad", "Failed"),
}
_TRUST = {
    "matches": Label("good", "Matches the real desk"),
    "differs": Label("bad", "Differs from the real desk"),
    "unchecked": Label("doubt", "Unchecked"),
}


def closes_hours(plan: Plan) -> bool:
    return any(finding.kind == CLOSED_HOURS for finding in plan.findings)


def status(plan: Plan) -> Label:
    """Targets can be met by closing hours, so good news never stands alone over that."""
    label = _status(plan)
    if label.tone == "good" and closes_hours(plan):
        return Label("doubt", f"{label.text}, but closes hours")
    return label


def _status(plan: Plan) -> Label:
    status = plan.attempt.status
    if status == "skipped" and plan.totals:  # the plan that stands had history enough
        return Label("doubt", "Not renewed")
    if status == "ok" and not plan.slas:
        return Label("plain", "No SLA has demand")
    if status == "ok" and plan.recommended and not plan.recommended.holds:
        return Label("good", "Met at the real desk")
    if status == "ok" and plan.differs:
        return Label("doubt", "Holds only in the model")
    if status == "ok" and any(finding.kind in _SHORT_WEEK for finding in plan.findings):
        return Label("bad", "Falls short this week")
    if status == "ok" and not plan.is_for_monday:
        return Label("doubt", "Needs other people")
    return _STATUSES[status]


def staffing_title(plan: Plan) -> str:
    if plan.is_trial:
        return "What it would need" if plan.note is None else "The staffing that was tried"
    if plan.is_for_monday:
        return "Who to roster"
    return "What the model would staff" if plan.rests_on_a_wrong_model else "What to work toward"


def trust(plan: Plan) -> Label:
    return _TRUST[plan.system.trust]


def outcome(plan: Plan, scenario: Scenario) -> Label:
    if not scenario.holds:
        return Label("doubt", "Too close to call") if scenario.is_close else Label("bad", "Falls short")
    if scenario.volume_factor > 1 and is_over_the_model(plan):
        return Label("plain", "Holds in the model")
    return Label("plain", "Not verified") if is_unverified(plan, scenario) else Label("good", "Holds")


def would(scenario: Scenario) -> str:
    """What a staffing would do. A miss that sampling error could explain is not called one."""
    if scenario.holds:
        return "hold" if scenario.week_attainment is None else "hold in an ordinary week"
    if missed := scenario.slas_missed - scenario.slas_close:
        return f"miss {missed} of {counted(scenario.slas_judged, 'SLA')}"
    return "be too close to call" if scenario.is_close else "break a floor or a limit"


def slas_missed(scenario: Scenario) -> str:
    close = scenario.slas_close
    return f"{scenario.slas_missed - close}" + (f", and {close} too close to call" if close else "")


def is_over_the_model(plan: Plan) -> bool:
    """Whether the real desk's record, and not the model, sets how much work a person gets."""
    return plan.totals is not None and plan.totals.model_workers < plan.need


def is_unverified(plan: Plan, scenario: Scenario) -> bool:
    """A cheaper staffing than the plan may hold in one simulation, yet fail verification."""
    return scenario.holds and plan.totals is not None and scenario.cost < plan.totals.cost - 1e-9


def effort_mark(plan: Plan) -> str:
    """A word for the effort behind the plan's figures. Empty where all of it is recorded."""
    if plan.forecast is None:
        return ""
    if plan.forecast.effort_source == "estimated":
        return "estimated"
    return "assumed" if plan.forecast.assumed_work_share else ""


def effort_caution(plan: Plan) -> str:
    mark = effort_mark(plan)
    if not mark:
        return ""
    share = plan.forecast.assumed_work_share if plan.forecast and mark == "assumed" else None
    extent = f" for {words.chance(share)} of the work" if share and share <= 0.995 else ""
    return f"Effort is {mark}{extent}, not measured"
