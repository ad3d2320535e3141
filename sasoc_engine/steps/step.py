"""The week's recommendation: the model's plan, taken only as far as the real desk's evidence reaches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.findings import Finding, found
from sasoc_engine.limits import StaffingLimits
from sasoc_engine.results import Recommendation, Score
from sasoc_engine.search.pipeline import score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.steps.allowance import Allowance, Experience, allowance
from sasoc_engine.steps.carried import SPELL_WEEKS
from sasoc_engine.steps.staffing import fewest_hours, within
from sasoc_engine.system import ServiceSystem, Staffing

# The real desk has met its targets under such a load; the plan is a limited move from what the desk has
# shown; or the plan rests on the model alone.
Basis = Literal["seen", "step", "model"]

_ESTIMATES = ("sla_attainment", "backlog_growth")  # what the real desk's own record can overrule


@dataclass(frozen=True, eq=False)
class Step:
    basis: Basis
    model_staffing: Staffing  # what the model alone would staff
    findings: tuple[Finding, ...] = ()
    is_busy: bool = False  # the real desk is so busy that more people might help, whatever the model says
    need: Staffing | None = None  # where the limits allow fewer
    least_hours: float = 0.0  # paid; a staffing with fewer goes beyond what the real desk has shown


def take_step(
    system: ServiceSystem,
    demand: DemandModel,
    model: Recommendation,
    settings: SearchSettings,
    experience: Experience | None,
    today: Staffing | None,
) -> tuple[Recommendation, Step]:
    modelled = model.score.staffing
    if experience is None or today is None or not today.any():
        return model, Step("model", modelled)
    hours = system.paid_hours
    work = float(demand.load().sum())
    allowed = allowance(experience, work, hours(today), hours(modelled))

    plan = model
    staffing = within(system, allowed, modelled, today)
    if not np.array_equal(staffing, modelled):
        score = score_given(system, demand, settings, staffing)
        if hours(staffing) < hours(modelled):
            # The real desk overrules the model's estimates, but not a limit that the planner has set.
            overruled = _ESTIMATES if experience.effort_is_recorded else (*_ESTIMATES, "occupancy")
            if all(breach.standing.kind in overruled for breach in score.breaches):
                plan = _instead(model, score, "ok")
        else:
            nobody_may_go = hours(staffing) >= hours(today) >= allowed.least_hours
            if nobody_may_go and (experience.differs or score.cost >= system.cost(today)):
                as_today = score_given(system, demand, settings, today)
                score = score if _must_move(system, experience, as_today) else as_today
            plan = _instead(model, score, "unmet" if score.breaches else "ok")

    load = work / max(hours(plan.score.staffing), 1e-9)
    is_seen = allowed.carried_load is not None and load <= allowed.carried_load and not experience.is_doubted
    is_limited = plan is not model or (allowed.carried_load is not None and allowed.least_hours > 0)
    basis: Basis = "seen" if is_seen else "step" if is_limited else "model"
    findings = _findings(experience, allowed, plan.score, model.score, today, system, work, basis)
    least = min(fewest_hours(system, allowed, today), hours(plan.score.staffing))
    return plan, Step(basis, modelled, tuple(findings), experience.is_busy, least_hours=least)


def as_evidence_allows(
    system: ServiceSystem,
    demand: DemandModel,
    modelled: Staffing,
    experience: Experience | None,
    today: Staffing | None,
) -> Staffing:
    """The staffing of a step, without its score."""
    if experience is None or today is None or not today.any():
        return modelled
    hours = system.paid_hours
    allowed = allowance(experience, float(demand.load().sum()), hours(today), hours(modelled))
    return within(system, allowed, modelled, today)


def least_hours(
    system: ServiceSystem,
    demand: DemandModel,
    experience: Experience | None,
    today: Staffing | None,
    modelled: Staffing,
) -> float:
    """The fewest paid hours that today's staffing may be cut to."""
    if experience is None or today is None:
        return 0.0
    hours = system.paid_hours
    allowed = allowance(experience, float(demand.load().sum()), hours(today), hours(modelled))
    return min(fewest_hours(system, allowed, today), hours(today))


def _must_move(system: ServiceSystem, experience: Experience, as_today: Score) -> bool:
    """Whether today's staffing falls short. A model that misses the past can tell only of a limit."""
    if experience.differs:
        return not StaffingLimits(system).admits(as_today.staffing)
    return bool(as_today.breaches)


def _instead(model: Recommendation, score: Score, status: Literal["ok", "unmet"]) -> Recommendation:
    """What the search noted of last week's staffing is about the model's own plan."""
    return replace(model, status=status, score=score, kept_previous=False, notes=())


def _findings(
    experience: Experience,
    allowed: Allowance,
    plan: Score,
    model: Score,
    today: Staffing,
    system: ServiceSystem,
    work: float,
    basis: Basis,
) -> Iterator[Finding]:
    planned, modelled, paid = map(system.paid_hours, (plan.staffing, model.staffing, today))
    last = experience.weeks[-1:]
    spell = experience.weeks[-SPELL_WEEKS:]
    carried = allowed.carried_load
    if planned < modelled:
        yield found("not_hired", "warning", value=model.workers, share=spell.share)
    elif planned > modelled and allowed.course == "back":
        yield found(
            "step_back", "attention", value=last.share, bound=last.target, model_workers=model.workers
        )
    elif planned > modelled and experience.is_missing:
        yield found("not_cut", "warning", value=last.share, bound=last.target, model_workers=model.workers)
    elif planned < paid and (planned > modelled or basis == "step"):
        yield found(
            "step",
            "warning",
            value=model.workers,
            bound=spell.target,
            workers=plan.workers,
            today=int(today.sum()),
            beyond=work / planned / carried - 1 if carried else 0,
        )
    elif planned > modelled:
        yield found(
            "held", "warning", value=model.workers, share=last.share, is_doubted=experience.is_doubted
        )
    if planned > paid and not experience.is_missing and carried and work / paid > carried:
        yield found("more_work", "advice", value=work / paid / carried - 1)
