"""What is at risk under a plan."""

from collections.abc import Iterator

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Evidence, Recommendation, Score

_NEAR_THE_FLOOR = 0.1  # of the cost; a wider gap to the floor says nothing of what could be saved


def of_plan(recommendation: Recommendation, evidence: Evidence) -> Iterator[Finding]:
    plan = recommendation.score
    if plan.breaches:
        return
    yield from _of_months(plan)
    if busier := [(volume, score) for volume, score in evidence.volumes if volume > 1]:
        volume, score = next(((volume, score) for volume, score in busier if score.breaches), busier[-1])
        yield found("volume_risk", value=volume - 1, score=score)
    floor = recommendation.cost_floor
    if floor and (to_save := 1 - floor / plan.cost) <= _NEAR_THE_FLOOR:
        yield found("left_to_save", value=to_save)


def _of_months(plan: Score) -> Iterator[Finding]:
    if slas := plan.judged_slas:
        worst = min(slas, key=lambda sla: sla.monthly_chance or 0)
        misses = sum(1 - (sla.monthly_chance or 0) for sla in slas)
        yield found(
            "monthly_risk",
            value=worst.monthly_chance,
            subject=worst.customer,
            sla=worst.sla,
            misses=misses,
            slas=len(slas),
        )
