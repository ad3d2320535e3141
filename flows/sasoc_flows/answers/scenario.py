"""A planner's own variation of a stored plan: its score, a search from it, and its evidence as a run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock
from typing import Literal

import numpy as np

from sasoc_engine.decisions.allocation.allocate import first_shares
from sasoc_engine.decisions.allocation.one_team import ServiceProblem, best_staffing
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found, gravest_first
from sasoc_engine.model.results import Progress, Recommendation, Score, part_of
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.refine import full_budget
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.dated_week import DatedWeek, Scored
from sasoc_engine.simulation.intervals.week import IntervalCounter
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import SCORE_LOOKS, describe, is_settled
from sasoc_engine.simulation.single_weeks import promise_of
from sasoc_engine.simulation.stages import Stages
from sasoc_engine.threads import cores
from sasoc_engine.week.evidence import explain
from sasoc_engine.week.prospects.advice import on_hours
from sasoc_engine.week.prospects.backlog import falls_short, short_week
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.options import WhatIf
from sasoc_flows.store.chosen import Chosen, Need
from sasoc_flows.store.desks import FittedDesk

_SHOWN_AFTER_BLOCKS = (2, 8, 32)
_SEARCH_SHARE = 0.7  # of the time to store a scenario of another desk
_BLOCKS_AT_ONCE = 2  # so that several planners' simulations take turns
_ONE_RANGE_AT_A_TIME = Lock()  # its traces are large


@dataclass(frozen=True, eq=False)
class Scenario:
    desk: FittedDesk
    staffing: Staffing
    what_if: WhatIf
    targets: tuple[float, ...]  # of the system's SLAs, in their order

    @classmethod
    def as_planned(cls, desk: FittedDesk, staffing: Staffing) -> "Scenario":
        return cls(desk, staffing, WhatIf(), tuple(sla.target for sla in desk.system.slas))

    @property
    def system(self) -> ServiceSystem:
        pairs = zip(self.desk.system.slas, self.targets, strict=True)
        return replace(self.desk.system, slas=tuple(replace(sla, target=target) for sla, target in pairs))

    @property
    def demand(self) -> DemandModel:
        return self.what_if.demand(self.desk.ordinary)

    @cached_property
    def week(self) -> DatedWeek:
        desk = self.desk
        return DatedWeek(
            self.system, self.what_if.demand(desk.demand), desk.dates, desk.uncertainty, desk.seed
        )

    @property
    def changes_the_desk(self) -> bool:
        return bool(self.what_if.changes()) or self.system != self.desk.system

    @property
    def least_hours(self) -> float:
        """The evidence is about work for each paid hour, so it follows the work."""
        return self.desk.least_hours * self.what_if.volume_factor * self.what_if.effort_factor

    def doubts(self) -> Iterator[Finding]:
        system = self.desk.system
        if (hours := system.paid_hours(self.staffing)) < self.least_hours - 1e-6:
            yield found(
                "beyond_evidence", "attention", value=hours, bound=self.least_hours, subject=system.name
            )


def sharpening(scenario: Scenario, progress: Progress) -> Iterator[tuple[Scored, bool]]:
    """Ever more precise scores, and whether each is the last: that of `sasoc evaluate`, with its range."""
    desk, week = scenario.desk, scenario.week
    simulator = Simulator(scenario.system, scenario.demand)
    counter = IntervalCounter(simulator)
    sample = Replications(simulator, desk.seed, Stream.SCORE, observe=counter.add)
    for blocks in range(_BLOCKS_AT_ONCE, SCORE_LOOKS[-1] + 1, _BLOCKS_AT_ONCE):
        progress("simulating", blocks / SCORE_LOOKS[-1])
        stats = sample.stats(scenario.staffing, blocks)
        is_last = blocks == SCORE_LOOKS[-1] or (blocks in SCORE_LOOKS and is_settled(simulator, stats))
        if is_last or blocks in _SHOWN_AFTER_BLOCKS:
            score = describe(simulator, stats)
            with _ONE_RANGE_AT_A_TIME:
                known = simulator.system, simulator.demand, desk.uncertainty, desk.seed
                scored = week.of(score) or Scored(
                    score, promise_of(*known, score) if is_last else None, counter.intervals(score)
                )
            yield scored, is_last
        if is_last:
            return


def cheapest_that_holds(scenario: Scenario, progress: Progress) -> Recommendation:
    return recommend(
        scenario.system, scenario.demand, _settings(scenario), start=scenario.staffing, progress=progress
    )


def best_with_its_people(scenario: Scenario, progress: Progress) -> Staffing:
    settings = _settings(scenario)
    simulator = Simulator(scenario.system, scenario.demand, settings.threads)
    rows, [start] = first_shares([Team(simulator, scenario.staffing)], Pool(), settings)
    problem = ServiceProblem.of(simulator, settings, rows)
    Stages(simulator, progress).begin("searching", 1, full_budget(problem) * simulator.block)
    return best_staffing(problem, start)


def with_evidence(scenario: Scenario, today: Staffing | None, progress: Progress) -> Chosen:
    searching = _SEARCH_SHARE if scenario.changes_the_desk else 0
    need = _need_of(scenario, part_of(progress, 0, searching)) if searching else None
    progress = part_of(progress, searching, 1)
    *_, (scored, _) = sharpening(scenario, part_of(progress, 0, 1 / 3))
    score = scored.score
    status: Literal["ok", "unmet"] = "unmet" if score.breaches else "ok"
    recommendation = Recommendation(status, score, score.staffing, (), 0, kept_previous=False, notes=())
    evidence = explain(
        scenario.system,
        scenario.demand,
        recommendation,
        _settings(scenario),
        current=today,
        progress=part_of(progress, 1 / 3, 1),
    )
    evidence = replace(evidence, current=evidence.current and scenario.week.rescored(evidence.current))
    result = SystemResult(
        scenario.system,
        status,
        recommendation=recommendation,
        evidence=evidence,
        promise=scored.promise,
        intervals=scored.intervals,
    )
    return Chosen(
        replace(
            scenario.desk,
            system=scenario.system,
            demand=scenario.what_if.demand(scenario.desk.demand),
            least_hours=scenario.least_hours,
        ),
        scenario.what_if.volume_factor,
        scenario.what_if.effort_factor,
        need,
        result,
        gravest_first(_findings(scenario, scored, evidence.current)),
    )


def _need_of(scenario: Scenario, progress: Progress) -> Need:
    """The model's, raised to the hours that the real desk's weeks justify."""
    model = cheapest_that_holds(scenario, progress).score
    lacking = scenario.least_hours / max(scenario.system.paid_hours(model.staffing), 1e-9)
    return Need(math.ceil(round(model.workers * max(lacking, 1), 6)), model.workers)


def _findings(scenario: Scenario, scored: Scored, current: Score | None) -> Iterator[Finding]:
    score = scored.score
    if score.breaches:
        yield found("chosen_falls_short", "attention", score=score)
    if falls_short(score):
        yield short_week(score, scenario.desk.dates)
    yield from scenario.doubts()
    yield from on_hours(scenario.system, scenario.demand, score, current)
    if score.attainment is not None:
        today = current.expected if current and not np.array_equal(current.staffing, score.staffing) else None
        yield found(
            "attainment",
            "advice",
            value=score.expected,
            bound=score.target,
            promise=scored.promise,
            today=today,
            real=None,
        )


def _settings(scenario: Scenario) -> SearchSettings:
    """A pool of its own, which leaves a core for the what-ifs of others."""
    return SearchSettings(seed=scenario.desk.seed, threads=max(cores() - 1, 1))
