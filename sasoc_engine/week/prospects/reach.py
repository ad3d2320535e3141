"""The share on time with today's people, the plan's, more, and any number."""

import math
from collections.abc import Iterator

import numpy as np

from sasoc_engine.model.results import Score
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import describe
from sasoc_engine.week.prospects.results import Reach
from sasoc_engine.week.steps.staffing import grown

_BLOCKS = 16
_MORE = 0.2  # than the larger of the plan and today
_PLENTY = 10  # times as many, in every cell, stands for any number
_MOST_SIMULATED = 50_000  # workers


def reach(simulator: Simulator, plan: Score, current: Score | None, seed: int) -> Iterator[Reach]:
    sample = Replications(simulator, seed, Stream.EVIDENCE)

    def attainment(staffing: Staffing, at_least: float) -> float:
        # Sampling error could otherwise show more people doing worse.
        return max(describe(simulator, sample.stats(staffing, _BLOCKS)).attainment or 0, at_least)

    if current:
        yield Reach("today", current.workers, current.attainment or 0)
    yield Reach("plan", plan.workers, plan.attainment or 0)

    known = [plan, current] if current else [plan]
    both = np.max([score.staffing for score in known], axis=0)
    wanted = math.ceil((1 + _MORE) * max(score.workers for score in known))
    more = grown(simulator.system.without_caps(), both, both, lambda staffing: staffing.sum() < wanted)
    with_more = attainment(more, max(score.attainment or 0 for score in known))
    yield Reach("more", int(more.sum()), with_more)

    plenty = np.maximum(more, np.minimum(_PLENTY * (more + 1), _MOST_SIMULATED // more.size))
    yield Reach("unlimited", None, attainment(plenty, with_more))
