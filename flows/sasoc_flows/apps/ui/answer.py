"""A scenario's figures, as the rows that a run would store. The plan's own are those that were stored."""

from collections.abc import Sequence
from dataclasses import dataclass

from sasoc_engine.simulation.dated_week import Scored
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.output.report.heat_map import HeatMap, heat_map
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables import evidence, staffing
from sasoc_flows.wording.constraints import breach_messages


@dataclass(frozen=True)
class Figures:
    score: evidence.Scenario
    week_range: tuple[float | None, float | None]
    slas: Sequence[evidence.ScenarioSla]  # those with demand, the worst first
    breaches: Sequence[str]
    days: Sequence[staffing.Day]
    queues: Sequence[staffing.Queue]
    map: HeatMap | None

    @classmethod
    def stored(cls, plan: Plan) -> "Figures":
        assert plan.recommended and plan.totals, "a what-if starts from a plan"
        return cls(
            plan.recommended,
            (plan.totals.attainment_low, plan.totals.attainment_high),
            plan.slas,
            plan.breaches("recommended"),
            plan.days,
            plan.queues,
            heat_map(plan.intervals, plan.target),
        )

    @classmethod
    def simulated(cls, scenario: Scenario, scored: Scored) -> "Figures":
        score, promise, intervals = scored
        slas = evidence.sla_rows("what-if", score.judged_slas)
        return cls(
            evidence.scenario_row("what-if", 1, score, score),
            (promise.low, promise.high) if promise else (None, None),
            sorted(slas, key=lambda sla: (sla.status == "met", (sla.attainment or 0) - sla.target)),
            breach_messages(score),
            [staffing.Day.of(day) for day in days_of(scenario.system, score.staffing, intervals)],
            staffing.queue_rows(scenario.system, intervals),
            heat_map(staffing.interval_rows(intervals), score.target) if slas else None,
        )
