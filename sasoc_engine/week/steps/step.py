"""The week's recommendation: the model's plan, taken only as far as the real desk's evidence reaches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sasoc_engine.demand.model import DemandModel, Fit
from sasoc_engine.model.findings import Finding, Severity, found
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.results import Recommendation, Score
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.pipeline import resize, score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.steps.allowance import Allowance, Experience, allowance
from sasoc_engine.week.steps.carried import SPELL_WEEKS, Weeks
from sasoc_engine.week.steps.staffing import cut_by_a_step, fewest_hours, with_a_step_of, within

# The real desk has met its targets under such a load; the plan is a limited move from what the desk has
# shown; or the plan rests on the model alone.
Basis = Literal["seen", "step", "model"]

_NOTABLE = 0.02  # more work; less explains no hire
_TARGETS = ("sla_attainment", "floor_attainment")


@dataclass(frozen=True, eq=False)
class Step:
    basis: Basis
    model_staffing: Staffing  # what the model alone would staff
    findings: tuple[Finding, ...] = ()
    is_busy: bool = False  # the real desk is so busy that more people might help, whatever the model says
    need: Staffing | None = None  # where the limits allow fewer
    least_hours: float = 0.0  # paid; a staffing with fewer goes beyond what the real desk has shown

    @property
    def overrules_the_model(self) -> bool:
        """Whether the model would hire, and the real desk's record says not to."""
        return any(finding.kind == "not_hired" for finding in self.findings)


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
    allowed = allowance(experience, work, hours(today))

    def score_of(staffing: Staffing) -> Score:
        return score_given(system, demand, settings, staffing, model.out_of_reach)

    plan = model
    staffing = within(system, allowed, modelled, today)
    if not system.routing.is_ladder and not np.array_equal(staffing, modelled):
        # Those who must stay cannot stand in for the model's hires, so the hires are sought beside them.
        modelled = resize(with_a_step_of(system, allowed, today), demand, settings, today)[0]
        staffing = within(system, allowed, modelled, today)
    if hours(staffing) < hours(modelled):
        score = score_of(staffing)
        kinds = {breach.standing.kind for breach in score.breaches}
        if kinds <= _overruled(experience):
            plan = _instead(model, score, is_met=kinds.isdisjoint(_TARGETS))
        else:
            staffing = cut_by_a_step(system, allowed, modelled, today)
    if plan is model and not np.array_equal(staffing, model.score.staffing):
        score = score_of(staffing)
        saves_nothing = (
            hours(staffing) >= hours(today) if experience.differs else score.cost >= system.cost(today)
        )
        if saves_nothing and hours(today) >= allowed.least_hours:
            as_today = score_of(today)
            score = score if _must_move(system, experience, as_today) else as_today
        plan = _instead(model, score, is_met=not score.breaches)
    elif plan is model and _only_moves(system, modelled, today) and hours(today) >= allowed.least_hours:
        as_today = score_of(today)
        if not _must_move(system, experience, as_today):
            plan = _instead(model, as_today, is_met=not as_today.breaches)

    # A forecast of less work may be wrong, so it does not make a load look carried.
    load = max(work, experience.recent_work_hours or 0) / max(hours(plan.score.staffing), 1e-9)
    is_seen = _was_carried(experience, allowed.best, load, hours(today))
    is_limited = plan is not model or (allowed.least_hours > 0 and hours(modelled) < hours(today))
    basis: Basis = "seen" if is_seen else "step" if is_limited else "model"
    findings = _findings(experience, allowed, plan.score, model.score, today, system, work, basis)
    least = min(fewest_hours(system, allowed, today), hours(plan.score.staffing))
    return plan, Step(basis, model.score.staffing, tuple(findings), experience.is_busy, least_hours=least)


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
    allowed = allowance(experience, float(demand.load().sum()), system.paid_hours(today))
    return within(system, allowed, modelled, today)


def least_hours(
    system: ServiceSystem, demand: DemandModel, experience: Experience | None, today: Staffing | None
) -> float:
    """The fewest paid hours that today's staffing may be cut to."""
    if experience is None or today is None:
        return 0.0
    paid = system.paid_hours(today)
    return min(fewest_hours(system, allowance(experience, float(demand.load().sum()), paid), today), paid)


def unanchored(fit: Fit) -> Iterator[Finding]:
    """Where today's people are unknown, no step limits what a wrong guess does to the plan."""
    of_effort = fit.effort_source == "assumed"
    of_mix = any(
        one.kind == "unknown_complexity" and one.is_warning and one.value == 1 for one in fit.diagnostics
    )
    if of_effort or of_mix:
        yield found("rests_on_a_guess", "attention", of_effort=of_effort)


def _was_carried(experience: Experience, best: Weeks | None, load: float, today_hours: float) -> bool:
    """Whether the desk has met every target with as much work for each paid hour.

    A log shows only those who finished something, so the desk is taken to have had today's people at least.
    """
    if not best or not best.met_each_target or experience.is_doubted:
        return False
    return load <= best.carried_load * min(float(best.paid_hours.mean()) / today_hours, 1)


def _overruled(experience: Experience) -> set[str]:
    """The model's estimates that the real desk's record outweighs. A planner's limit is never among them.

    The record is of whole weeks, so it says nothing of a floor, unless it shows the model to be wrong.
    """
    return {
        "sla_attainment",
        "backlog_growth",
        *([] if experience.effort_is_recorded else ["occupancy"]),
        *(["floor_attainment"] if experience.differs else []),
    }


def _only_moves(system: ServiceSystem, staffing: Staffing, today: Staffing) -> bool:
    """Whether it puts today's people on other shifts, and saves nothing by that."""
    are_the_same = np.array_equal(staffing.sum(axis=0), today.sum(axis=0))
    return (
        are_the_same and not np.array_equal(staffing, today) and system.cost(staffing) >= system.cost(today)
    )


def _must_move(system: ServiceSystem, experience: Experience, as_today: Score) -> bool:
    """Whether today's staffing falls short. A model that misses the past can tell only of a limit."""
    if experience.differs:
        return not StaffingLimits(system).admits(as_today.staffing)
    return bool(as_today.breaches)


def _instead(model: Recommendation, score: Score, *, is_met: bool) -> Recommendation:
    """What the search noted of last week's staffing is about the model's own plan."""
    return replace(model, status="ok" if is_met else "unmet", score=score, kept_previous=False, notes=())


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
    carried = allowed.best and allowed.best.carried_load
    if planned < modelled:
        missed = next((one for one in plan.breaches if one.standing.kind in _TARGETS), None)
        severity: Severity = "attention" if missed and not experience.differs else "warning"
        yield found(
            "not_hired",
            severity,
            value=model.workers,
            share=spell.share,
            missed=missed,
            differs=experience.differs,
        )
    elif not len(experience.weeks):
        if not np.array_equal(plan.staffing, model.staffing):
            yield found(
                "unchecked_step",
                "warning",
                value=model.workers,
                is_cut=plan.staffing.sum() < today.sum(),
                is_doubted=experience.is_doubted,
                today_is_stated=experience.today_is_stated,
            )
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
            today=system.places(today),
            beyond=work / planned / carried - 1 if carried else 0,
        )
    elif planned > modelled:
        yield found(
            "held",
            "warning",
            value=model.workers,
            share=last.share,
            is_doubted=experience.is_doubted,
        )
    if planned > paid and not experience.is_missing and carried and work / paid > carried * (1 + _NOTABLE):
        yield found("more_work", "advice", value=work / paid / carried - 1)
