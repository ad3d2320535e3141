"""What it would take to meet the targets in nine weeks of ten."""

from bisect import bisect_left

from sasoc_engine.findings import Finding, found
from sasoc_engine.promise.weeks import SimulatedWeeks
from sasoc_engine.results import Score
from sasoc_engine.steps.staffing import grown
from sasoc_engine.system import ServiceSystem, Staffing


def nine_in_ten(weeks: SimulatedWeeks, system: ServiceSystem, plan: Score) -> Finding:
    """Adds people in the plan's proportions, up to twice as many, until the range's low end is on target.

    Limits on workers are left aside, since they must not pass for the need.
    """

    def with_workers(workers: int) -> Staffing:
        return grown(
            system.without_caps(), plan.staffing, plan.staffing, lambda staffing: staffing.sum() < workers
        )

    def is_safe(workers: int) -> bool:
        promise = weeks.promise(with_workers(workers))
        return promise is not None and promise.low >= plan.target

    sizes = range(plan.workers + 1, 2 * plan.workers + 2)
    place = bisect_left(sizes, True, key=is_safe)
    if place == len(sizes):
        return found("never_nine_in_ten", bound=plan.target)
    staffing = with_workers(sizes[place])
    extra_cost = system.cost(staffing) - plan.cost
    return found(
        "nine_in_ten",
        "advice",
        value=staffing.sum(),
        bound=plan.target,
        extra_cost=extra_cost,
        extra_share=extra_cost / plan.cost,
        currency=system.currency,
    )
