"""The share on time with today's people, the plan's, more, and any number."""

import math
from collections.abc import Iterator

import numpy as np

from sasoc_engine.model.results import Score
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.replications import Replications, Simulator, Stream, doubling
from sasoc_engine.simulation.scoring import describe
from sasoc_engine.simulation.stats import ReplicationStats
from sasoc_engine.week.prospects.params import PROSPECTS
from sasoc_engine.week.prospects.results import Margin, Reach
from sasoc_engine.week.steps.staffing import grown_to


def reach(simulator: Simulator, plan: Score, current: Score | None, seed: int) -> Iterator[Reach]:
    sample = Replications(simulator, seed, Stream.EVIDENCE)

    def is_precise(stats: ReplicationStats) -> bool:
        return stats.pooled(simulator.measures.late).errors.item() <= PROSPECTS.reach_error

    def attainment(staffing: Staffing, at_least: float) -> float:
        stats = sample.until(is_precise, staffing, doubling(4, PROSPECTS.reach_blocks))
        # Sampling error could otherwise show more people doing worse.
        return max(describe(simulator, stats).attainment or 0, at_least)

    if current:
        yield Reach("today", current.workers, current.attainment or 0)
    yield Reach("plan", plan.workers, plan.attainment or 0)

    known = [plan, current] if current else [plan]
    both = np.max([score.staffing for score in known], axis=0)
    wanted = math.ceil((1 + PROSPECTS.more_share) * max(score.workers for score in known))
    more = grown_to(simulator.system, both, wanted)
    with_more = attainment(more, max(score.attainment or 0 for score in known))
    yield Reach("more", simulator.system.places(more), with_more)

    most = PROSPECTS.most_simulated_workers // more.size // len(simulator.system.behaviour.concurrency)
    plenty = np.maximum(more, np.minimum(PROSPECTS.plenty_factor * (more + 1), most))
    yield Reach("unlimited", None, attainment(plenty, with_more))


def margin(simulator: Simulator, today: Staffing, seed: int) -> Margin:
    """The person joins, or leaves, where most people work."""
    system = simulator.system
    sample = Replications(simulator, seed, Stream.EVIDENCE)

    def attainment(staffing: Staffing) -> float:
        return describe(simulator, sample.stats(staffing, PROSPECTS.reach_blocks)).attainment or 0

    places, fewer = system.places(today), today.copy()
    while places > 1 and system.places(fewer) == places:
        fewer.flat[fewer.argmax()] -= 1
    now = attainment(today)
    gain = max(attainment(grown_to(system, today, places + 1)) - now, 0)
    return Margin(gain, min(attainment(fewer) - now, 0) if places > 1 else None)
