"""What was simulated to find a staffing and to defend it."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np

from sasoc_engine.model.results import Evidence, Recommendation, Score, SlaScore
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.store.tables.row import (
    AMOUNT,
    FINE_SHARE,
    ROUGH_SHARE,
    SHARE,
    TENTHS,
    Batches,
    Heading,
    Listed,
    OfShift,
    Row,
    Sentence,
)
from sasoc_flows.store.tables.rules import Terms, terms_of
from sasoc_flows.store.tables.staffing import Workers, workers_of
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages, of_breach
from sasoc_flows.wording.words import words


class Binding(Sentence, table="binding_constraints"):
    kind: str


class SearchNote(Sentence, table="notes"):
    """What the search noticed on its way."""


class SearchStep(Listed, table="search_steps"):
    stage: str
    simulations: int
    workers: float
    cost: float
    shortfall: float | None


class Scenario(Row, table="scenarios", order_by="volume_factor, cost, scenario"):
    scenario: str
    kind: str
    volume_factor: Annotated[float, Heading("Requests against forecast", ROUGH_SHARE)]
    is_recommended_staffing: bool
    workers: Annotated[int, Heading("Workers")]
    cost: Annotated[float, Heading("Weekly cost", AMOUNT)]
    attainment: Annotated[float | None, Heading("On time", FINE_SHARE)]
    slas_judged: int
    slas_missed: Annotated[int, Heading("SLAs missed")]
    slas_close: Annotated[int, Heading("Of those, too close to call")]
    monthly_misses: Annotated[float, Heading("SLAs missed in an average month", AMOUNT)]
    peak_occupancy: Annotated[float | None, Heading("Busiest shift", SHARE)]
    abandoned: Annotated[float | None, Heading("Abandoned", SHARE)]
    holds: Annotated[bool, Heading("Holds")]
    is_close: bool
    replications: int
    week_attainment: float | None

    @property
    def expected(self) -> float | None:
        """The share on time to expect of the planned week."""
        return self.attainment if self.week_attainment is None else self.week_attainment


class ScenarioCell(Workers, table="scenario_staffing"):
    scenario: str


class ScenarioSla(Terms, table="scenario_slas"):
    scenario: str
    customer: str
    attainment: Annotated[float | None, Heading("On time", FINE_SHARE)]
    ci_low: Annotated[float | None, Heading("From (sampling error only)", FINE_SHARE)]
    ci_high: Annotated[float | None, Heading("To (sampling error only)", FINE_SHARE)]
    monthly_chance: Annotated[float | None, Heading("Months met", ROUGH_SHARE)]
    monthly_requests: Annotated[float, Heading("Requests a month", TENTHS)]
    status: Annotated[str, Heading("Status")]
    cause: Annotated[str | None, Heading("Cause")]


class ScenarioShift(OfShift, table="scenario_shifts"):
    scenario: str
    occupancy: float | None


class ScenarioBacklog(Row, table="scenario_backlogs"):
    scenario: str
    complexity: str
    backlog_growth: float | None


class Breach(Sentence, table="scenario_breaches"):
    scenario: str


def evidence_rows(system: ServiceSystem, recommendation: Recommendation, evidence: Evidence) -> Batches:
    yield [Binding(kind=one.kind, message=words(one.standing).headline) for one in evidence.binding]
    yield [SearchNote(message=message) for message in messages(recommendation.notes)]
    yield [SearchStep.of(point) for point in recommendation.path]

    plan = recommendation.score
    scenarios = [("recommended", 1.0, plan)]
    scenarios += [("current", 1.0, evidence.current)] if evidence.current else []
    scenarios += [(f"volume {n}", *volume) for n, volume in enumerate(evidence.volumes, start=1)]
    scenarios += [(f"alternative {n}", 1.0, score) for n, score in enumerate(evidence.alternatives, start=1)]
    yield [scenario_row(name, volume_factor, score, plan) for name, volume_factor, score in scenarios]
    for name, _, score in scenarios:
        yield from _details(system, name, score)


def scenario_row(name: str, volume_factor: float, score: Score, plan: Score) -> Scenario:
    judged = score.judged_slas
    return Scenario.of(
        score,
        scenario=name,
        kind=name.split()[0],
        volume_factor=volume_factor,
        is_recommended_staffing=np.array_equal(score.staffing, plan.staffing),
        slas_judged=len(judged),
        slas_missed=sum(sla.status != "met" for sla in judged),
        slas_close=sum(sla.breach.is_close for sla in judged if sla.breach),
        is_close=bool(score.breaches) and all(breach.is_close for breach in score.breaches),
        monthly_misses=sum(1 - sla.monthly_chance for sla in judged if sla.monthly_chance is not None),
        peak_occupancy=max((share for share in score.occupancy if share is not None), default=None),
        holds=not score.breaches,
    )


def sla_rows(name: str, slas: Iterable[SlaScore]) -> list[ScenarioSla]:
    return [
        ScenarioSla.of(
            one, terms_of(one.sla), scenario=name, cause=one.breach and of_breach(one.breach).message
        )
        for one in slas
    ]


def _details(system: ServiceSystem, name: str, score: Score) -> Batches:
    yield [ScenarioCell.of(cell, scenario=name) for cell in workers_of(system, score.staffing)]
    yield sla_rows(name, score.slas)
    occupancies = zip(system.shifts, score.occupancy, strict=True)
    yield [
        ScenarioShift(scenario=name, shift=shift.stated_name, day=shift.day, occupancy=share)
        for shift, share in occupancies
    ]
    growths = zip(system.queues, score.backlog_growth, strict=True)
    yield [ScenarioBacklog(scenario=name, complexity=skill, backlog_growth=share) for skill, share in growths]
    yield [Breach(scenario=name, message=message) for message in breach_messages(score)]
