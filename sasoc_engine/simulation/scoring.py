"""Scores a staffing: each SLA with its interval, occupancy, backlog growth, and what is missed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.results import Breach, Progress, Score, SlaScore, SlaStatus
from sasoc_engine.model.system import Bools, ServiceSystem, Staffing
from sasoc_engine.simulation.engines import Engine
from sasoc_engine.simulation.replications import Observer, Replications, Simulator, Stream, doubling
from sasoc_engine.simulation.stats import ReplicationStats

SURE_ERRORS = 2.5  # the standard errors that make an answer clear at any of several looks
_FIRST_BLOCKS = 8
_BLOCKS = {"compiled": 128, "simpy": 2}
SCORE_LOOKS = doubling(_FIRST_BLOCKS, _BLOCKS["compiled"])
_STANDARD_ERRORS = 1.96


def score(
    system: ServiceSystem,
    demand: DemandModel,
    staffing: Staffing,
    *,
    seed: int = 0,
    replications: int | None = None,
    precision: float | None = None,
    engine: Engine = "compiled",
    threads: int | None = None,
) -> Score:
    simulator = Simulator(system, demand, threads)
    return score_with(
        simulator, staffing, seed=seed, replications=replications, precision=precision, engine=engine
    )


def score_with(
    simulator: Simulator,
    staffing: Staffing,
    *,
    seed: int,
    replications: int | None = None,
    precision: float | None = None,
    engine: Engine = "compiled",
    observe: Observer = lambda block, traces, times: None,
    progress: Progress | None = None,
) -> Score:
    """With the same seed and replications, both engines and all staffings meet the same requests.

    Without `replications` it stops once it is settled, or the share on time is known to within `precision`.
    """
    count = replications or _BLOCKS[engine] * simulator.block
    if progress:
        simulator.tick = lambda: progress("simulating", min(1, simulator.simulations / count))
    sample = Replications(simulator, seed, Stream.SCORE, min(simulator.block, count), engine, observe)
    blocks = math.ceil(count / sample.block)

    def is_enough(stats: ReplicationStats) -> bool:
        if precision is None:
            return is_settled(simulator, stats)
        error = stats.pooled(simulator.measures.late).errors.item()
        return _STANDARD_ERRORS * error <= precision

    looks = [blocks] if replications else doubling(_FIRST_BLOCKS, blocks)
    return describe(simulator, sample.until(is_enough, staffing, looks)[:count])


def is_settled(simulator: Simulator, stats: ReplicationStats) -> bool:
    """Whether more replications would change neither a figure nor whether the staffing holds."""
    return simulator.measures.is_precise(stats) and simulator.constraints.is_clear(stats, SURE_ERRORS)


def describe(
    simulator: Simulator,
    stats: ReplicationStats,
    is_met: Bools | None = None,
    out_of_reach: Mapping[int, Finding] | None = None,
) -> Score:
    """Judge by the estimates, unless told which constraints are met and why some cannot be."""
    system, measures, constraints = simulator.system, simulator.measures, simulator.constraints
    shares, (low, high) = stats.shares, measures.bounds(stats)
    margins, refuted = constraints.margins(shares), constraints.refuted(stats)
    perfect = np.flatnonzero((simulator.sla_table.targets >= 1) & measures.has_demand).tolist()
    out_of_reach = {**(out_of_reach or {}), **dict.fromkeys(perfect, found("perfect_target"))}
    missed = {*np.flatnonzero(margins > 0 if is_met is None else ~is_met).tolist(), *perfect}
    reached, at_least, at_most = (1 - np.clip([shares, high, low], 0, 1)).tolist()

    def breach(column: int) -> Breach:
        is_close = not refuted[column] and column not in out_of_reach
        return Breach(constraints.standing(column, shares[column]), is_close, out_of_reach.get(column))

    def sla_score(late: int) -> SlaScore:
        customer_sla, months = simulator.sla_table.customer_slas[late], late + measures.missed_months.start
        requests = float(measures.rates[late].sum() * 30 / 7)
        if not measures.has_demand[late]:
            return SlaScore(customer_sla.customer, customer_sla.sla, "no_demand", 0, None, None, None, None)
        failed = next((column for column in (late, months) if column in missed), None)
        status: SlaStatus = "met" if failed is None else "unattainable" if failed in out_of_reach else "unmet"
        return SlaScore(
            customer_sla.customer,
            customer_sla.sla,
            status,
            requests,
            reached[late],
            at_least[late],
            at_most[late],
            reached[months],
            None if failed is None else breach(failed),
        )

    staffed, judged = stats.staffing.any(axis=1), stats.totals[measures.late]
    worst_first = sorted(missed, key=lambda column: (-margins[column], column))
    return Score(
        staffing=stats.staffing,
        cost=system.cost(stats.staffing),
        replications=len(stats),
        slas=tuple(map(sla_score, range(len(simulator.sla_table.customer_slas)))),
        occupancy=tuple(np.where(staffed, shares[measures.occupancy], None).tolist()),  # type: ignore[call-overload]
        backlog_growth=tuple(shares[measures.growth].tolist()),
        attainment=1 - float(np.average(shares[measures.late], weights=judged)) if judged.any() else None,
        breaches=(
            *_with_floors_together([breach(column) for column in worst_first]),
            *map(Breach, StaffingLimits(system).breaches(stats.staffing)),
        ),
        abandoned=next(iter(shares[measures.abandoned].tolist()), None),
        shares=tuple(shares.tolist()),
        places=system.places(stats.staffing) if any(shift.day for shift in system.shifts) else None,
    )


def _with_floors_together(breaches: Sequence[Breach]) -> Iterator[Breach]:
    """A short desk misses the floors of dozens of hours. One breach stands for them, and one for the days."""
    floors = [breach for breach in breaches if breach.standing.kind == "floor_attainment"]
    yield from (breach for breach in breaches if breach.standing.kind != "floor_attainment")
    for is_day in (True, False):
        if missed := [breach for breach in floors if breach.standing.facts["is_day"] == is_day]:
            worst = min(missed, key=lambda breach: (breach.is_close, breach.cause is not None))
            hours = [one.standing.facts["hours"] for one in missed if one.is_close == worst.is_close]
            facts = {**worst.standing.facts, "all_hours": np.any(hours, axis=0)}
            yield replace(worst, standing=replace(worst.standing, facts=facts))
