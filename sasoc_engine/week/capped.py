"""A plan whose limits allow too few people: what it really needs, and the best that the limits leave."""

from dataclasses import replace

from sasoc_engine.decisions.allocation.weekly import best_within_limits
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import found
from sasoc_engine.model.results import Progress, Recommendation
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.need import exceeds_limits, has_upper_limits, need_beyond_limits
from sasoc_engine.search.pipeline import score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.steps.allowance import Experience
from sasoc_engine.week.steps.step import Step, as_evidence_allows, least_hours


def under_limits(
    system: ServiceSystem,
    demand: DemandModel,
    model: Recommendation,
    settings: SearchSettings,
    experience: Experience | None,
    today: Staffing | None,
    progress: Progress,
) -> tuple[Recommendation, Step] | None:
    """None where the limits allow what the model and the real desk's evidence ask for."""
    if not has_upper_limits(system):
        return None
    beyond = None
    if model.status == "unmet":
        beyond = need_beyond_limits(system, demand, settings, model.score.staffing, progress)
    modelled = beyond.staffing if beyond else model.score.staffing
    need = as_evidence_allows(system.without_caps(), demand, modelled, experience, today)
    if beyond is None:
        # The evidence asks for hours, and not for any one cell.
        allowed = as_evidence_allows(system, demand, modelled, experience, today)
        if allowed.sum() >= need.sum():
            return None
    if not exceeds_limits(system, need):
        return None

    simulator = Simulator(system, demand, settings.threads, lambda: progress("allocating", 1))
    staffing = best_within_limits(simulator, settings, model.score.staffing, need)
    score = score_given(system, demand, settings, staffing, model.out_of_reach)
    _, most = system.bounds()
    lacking = max(system.places(need) - score.workers, system.places((need - most).clip(min=0)))
    finding = found(
        "people_lacking", "attention", value=lacking, bound=system.places(need), workers=score.workers
    )
    plan = replace(
        model, status="unmet" if score.breaches else "ok", score=score, kept_previous=False, notes=()
    )
    is_busy = experience is not None and experience.is_busy
    least = least_hours(system, demand, experience, today)
    return plan, Step("model", modelled, (finding,), is_busy, need, least)
