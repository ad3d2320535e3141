"""A plan's promise, and what it would take to meet the targets in nine weeks of ten."""

from bisect import bisect_left

from sasoc_engine.calibration.results import Check
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Recommendation, Score
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.simulation.single_weeks import SimulatedWeeks
from sasoc_engine.week.steps.staffing import grown_to


def promise_for(
    system: ServiceSystem, demand: DemandModel, check: Check, recommendation: Recommendation, seed: int
) -> tuple[Promise | None, Finding | None]:
    plan = recommendation.score
    weeks = SimulatedWeeks(system, demand, check.uncertainty, seed)
    promise = weeks.promise(plan.staffing)
    if promise is None or plan.attainment is None:
        return None, None
    promise = promise.around(plan.attainment)
    # A plan that misses on average, or a model that misses the past, cannot price safety.
    could_be_safer = promise.low < plan.target and recommendation.status == "ok" and check.trust != "differs"
    return promise, nine_in_ten(weeks, system, plan) if could_be_safer and plan.cost else None


def nine_in_ten(weeks: SimulatedWeeks, system: ServiceSystem, plan: Score) -> Finding:
    """Adds people in the plan's proportions, up to twice as many, until the range's low end is on target."""

    def is_safe(workers: int) -> bool:
        promise = weeks.promise(grown_to(system, plan.staffing, workers))
        return promise is not None and promise.low >= plan.target

    sizes = range(plan.workers + 1, 2 * plan.workers + 2)
    place = bisect_left(sizes, True, key=is_safe)
    if place == len(sizes):
        return found("never_nine_in_ten", bound=plan.target)
    staffing = grown_to(system, plan.staffing, sizes[place])
    extra_cost = system.cost(staffing) - plan.cost
    return found(
        "nine_in_ten",
        "advice",
        value=system.places(staffing),
        bound=plan.target,
        extra_cost=extra_cost,
        extra_share=extra_cost / plan.cost,
        currency=system.currency,
    )
