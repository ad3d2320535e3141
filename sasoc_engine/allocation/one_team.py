"""The search for one team's best staffing: SASOC and the refinement, with service in the place of cost."""

from dataclasses import dataclass

import numpy as np

from sasoc_engine.allocation.service import Service
from sasoc_engine.limits import Rows, StaffingLimits
from sasoc_engine.search import warm_start
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement, full_budget, quick_budget
from sasoc_engine.search.sasoc_stage import run_sasoc
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.stats import ReplicationStats
from sasoc_engine.system import Floats, Ints, Staffing

_DECIDING_BLOCKS = 40
_BUDGET_SHARE = 0.5  # of a weekly search's; a pool leaves fewer staffings to choose from


@dataclass(frozen=True, eq=False)
class ServiceProblem(Problem):
    """No measure is a constraint, and every staffing within the limits is feasible."""

    @classmethod
    def of(cls, simulator: Simulator, settings: SearchSettings, pool: Rows | None) -> "ServiceProblem":
        constraints = simulator.constraints.allowing(np.full(simulator.measures.count, UNLIMITED))
        return cls(simulator, settings, StaffingLimits(simulator.system, pool), constraints, {})

    @property
    def least_objective(self) -> float:
        return -np.inf

    def objective(self, stats: ReplicationStats) -> float:
        return Service.of(self.simulator, stats).loss

    def known_objective(self, staffings: Ints) -> None:
        return None

    def worker_value(self, staffing: Floats | Ints) -> float:
        return 1 / max(float(staffing.sum()), 1)

    def known_rows(self) -> Rows:
        return self.limits.rows()


def best_staffing(problem: ServiceProblem, start: Staffing, *, quickly: bool = False) -> Staffing:
    """`start` is within the limits, and stays unless another staffing is clearly better."""
    refinement = Refinement(problem, [start, *_shaped_like_the_work(problem, start)])
    if not quickly:
        refinement.add_start(run_sasoc(problem, refinement.best))
    blocks = quick_budget(problem) if quickly else round(_BUDGET_SHARE * full_budget(problem))
    best = refinement.run(blocks).staffing

    simulator = problem.simulator
    compared = Replications(simulator, problem.settings.seed, Stream.EVIDENCE).compare(
        [best, start], _DECIDING_BLOCKS
    )
    new, old = (Service.of(simulator, stats) for stats in compared)
    return best if new.clearly_beats(old) else start


def covers(simulator: Simulator, settings: SearchSettings) -> list[Staffing]:
    """Staffings for the whole load, however many people that takes."""
    limits = StaffingLimits(simulator.system.without_caps())
    return warm_start.covers(Problem(simulator, settings, limits, simulator.constraints, {}))


def scaled(staffing: Floats | Ints, factor: float) -> Staffing:
    """Rounded as a running total, so that many small cells do not all round the same way."""
    running = np.rint(factor * staffing.T.cumsum()).astype(np.int64)
    return np.ascontiguousarray(np.diff(running, prepend=0).reshape(staffing.T.shape).T)


def _shaped_like_the_work(problem: ServiceProblem, start: Staffing) -> list[Staffing]:
    """About as many people as the start has: with a cover's own skills, and with the start's."""
    starts = []
    for cover in covers(problem.simulator, problem.settings):
        workers = max(cover.sum(), 1)
        starts.append(scaled(cover, start.sum() / workers))
        starts.append(scaled(np.outer(cover.sum(axis=1), start.sum(axis=0)), 1 / workers))
    return starts
