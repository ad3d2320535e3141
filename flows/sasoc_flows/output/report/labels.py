"""The labels and cautions that go wherever a plan's figures go."""

from typing import Literal, NamedTuple

from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.rows import Scenario


class Label(NamedTuple):
    tone: Literal["good", "bad", "doubt", "plain"]
    text: str


CLOSED_HOURS = "closed_hours"  # the kind of finding that is said before any other about the plan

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
_BASES = {"seen": Label("good", "Load already carried"), "step": Label("doubt", "A trial step")}


def closes_hours(plan: Plan) -> bool:
    return any(finding.kind == CLOSED_HOURS for finding in plan.findings)


def status(plan: Plan) -> Label:
    """Targets can be met by closing hours, so good news never stands alone over that."""
    label = _status(plan)
    if label.tone == "good" and closes_hours(plan):
        return Label("doubt", f"{label.text}, but closes hours")
    return label


def _status(plan: Plan) -> Label:
    status = (plan.attempt or plan.system).status
    if status == "skipped" and plan.totals:  # the plan that stands had history enough
        return Label("doubt", "Not renewed")
    if status == "ok" and not plan.slas:
        return Label("plain", "No SLA has demand")
    if status == "ok" and plan.recommended and not plan.recommended.holds:
        return Label("good", "Met at the real desk")
    if status == "ok" and plan.differs:
        return Label("doubt", "Holds only in the model")
    return _STATUSES[status]


def how_sure(plan: Plan) -> list[Label]:
    """What stands in the way of the plan, if anything does, and how far the model can be trusted."""
    if plan.totals is None:
        return [status(plan)]
    is_ok = (plan.attempt or plan.system).status == "ok"
    obstacle = [] if is_ok or (plan.differs and not plan.carried) else [status(plan)]
    is_cut = plan.current is not None and plan.totals.cost < plan.current.cost
    basis = plan.totals.basis
    return [
        *([Label("doubt", "Closes hours")] if closes_hours(plan) else []),
        *obstacle,
        trust(plan),
        *([_BASES[basis]] if basis == "seen" or (basis == "step" and is_cut) else []),
    ]


def trust(plan: Plan) -> Label:
    return _TRUST[plan.system.trust]


def outcome(plan: Plan, scenario: Scenario) -> Label:
    if scenario.slas_missed == scenario.slas_close:
        return Label("doubt", "Too close to call")
    if not scenario.holds:
        return Label("bad", "Falls short")
    return Label("plain", "Not verified") if is_unverified(plan, scenario) else Label("good", "Holds")


def slas_missed(scenario: Scenario) -> str:
    close = scenario.slas_close or 0
    return f"{scenario.slas_missed - close}" + (f", and {close} too close to call" if close else "")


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
