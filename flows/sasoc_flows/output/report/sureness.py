"""How far a plan can be trusted, as one sentence."""

from sasoc_flows.output.report import labels
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.text.formatting import counted, listed, requests_of

# The sentence says what the findings of these kinds do.
KINDS = {"unchecked", "check_cannot_fail", "assumed_effort", "estimated_effort"}

_SHAKY_MONTHS = 0.8  # An SLA that holds in a smaller share of the months is worth a mention.
_LITTLE_MORE = 1.1  # So is a plan that this volume breaks.


def how_sure(plan: Plan, but: str = "") -> str:
    clauses = [_of_the_model(plan)]
    if mark := labels.effort_mark(plan):
        clauses.append(f"its effort is {mark}")
    if plan.totals and plan.totals.basis == "seen" and plan.current and plan.totals.cost < plan.current.cost:
        clauses.append("the desk has already carried this load")
    joint = ", but" if plan.system.trust == "matches" else ";"
    return f"{', and '.join(clauses)}{f'{joint} {but}' if but else ''}."


def weakness(plan: Plan, however_slight: bool) -> str:
    """What a plan that holds on average is still open to. A model that misses the past cannot tell."""
    if plan.differs or not (plan.recommended and plan.recommended.holds and plan.slas):
        return ""
    worst = min(plan.slas, key=lambda sla: sla.monthly_chance)
    months = counted(round(10 * worst.monthly_chance), "month")
    requests = requests_of(worst.customer, worst.priority, worst.queue)
    clauses = []
    if worst.monthly_chance < _SHAKY_MONTHS:
        clauses.append(f"{requests} should meet their target in only {months} of 10")
    busier = [one for one in plan.of_kind("volume") if one.volume_factor > 1]
    breaking = next((one.volume_factor for one in busier if not (one.holds or one.is_close)), None)
    if breaking and (breaking <= _LITTLE_MORE or (however_slight and not clauses)):
        clauses.append(f"{breaking - 1:.0%} more requests would break the plan")
    return listed(clauses)


def _of_the_model(plan: Plan) -> str:
    if plan.differs:
        return "Do not rely on the figures: the model differs from the real desk"
    if plan.system.trust == "matches":
        return "The model matches the real desk"
    if plan.validated_weeks:
        return "Past weeks cannot confirm the model"
    return "The model has not been checked against the real desk"
