"""The search for one team's best staffing: SASOC and the refinement, with service in the place of cost."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.decisions.allocation.service import Service
from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.search import warm_start
from sasoc_engine.search.moves import stride
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement, full_budget, quick_budget
from sasoc_engine.search.sasoc.stage import run_sasoc
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.stats import ReplicationStats

_DECIDING_BLOCKS = 40
_MOST_RANKED = 40
_BUDGET_SHARE = 0.5  # of a weekly search's; a pool leaves fewer staffings to choose from
_SHORT = 0.01  # of the targets; beyond this, a team counts as overloaded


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
    problem = replace(problem, is_rough=quickly)
    refinement = Refinement(problem, [start, *shaped_like_the_work(problem, start)])
    if not quickly:
        refinement.add_start(run_sasoc(problem, refinement.best))
    blocks = quick_budget(problem) if quickly else round(_BUDGET_SHARE * full_budget(problem))
    best = refinement.run(blocks).staffing

    sample = Replications(
        problem.simulator, problem.settings.seed, Stream.EVIDENCE, span=problem.simulator.brief
    )

    def service(staffing: Staffing, blocks: int = _DECIDING_BLOCKS) -> Service:
        return Service.of(problem.simulator, sample.stats(staffing, blocks)[: blocks * sample.block])

    if not quickly and service(best).shortfall > _SHORT:
        best = min(best, _rival(problem, best, start), key=lambda staffing: service(staffing).loss)
        best = _toward(start, best, problem.limits, service)
    return best if service(best).clearly_beats(service(start)) else start


def covers(simulator: Simulator, settings: SearchSettings) -> list[Staffing]:
    """Staffings for the whole load, however many people that takes."""
    limits = StaffingLimits(simulator.system.without_caps())
    return warm_start.covers(Problem(simulator, settings, limits, simulator.constraints, {}))


def shaped_like_the_work(problem: ServiceProblem, start: Staffing) -> list[Staffing]:
    """About as many people as the start has: with a cover's own skills, and with the start's."""
    starts = []
    for cover in covers(problem.simulator, problem.settings):
        workers = max(cover.sum(), 1)
        starts.append(scaled(cover, start.sum() / workers))
        starts.append(scaled(np.outer(cover.sum(axis=1), start.sum(axis=0)), 1 / workers))
    return starts


def _rival(problem: ServiceProblem, best: Staffing, start: Staffing) -> Staffing:
    """In overload some complexity is starved, and no small change leads from starving one to another.

    The best is no start here, or the search would stay with it before any other had been refined.
    """
    ends = [
        Refinement(problem, [other]).scout().staffing for other in _other_skill_mixes(problem, best, start)
    ]
    return Refinement(problem, ends).run(2 * quick_budget(problem)).staffing if ends else best


def _toward(
    start: Staffing, best: Staffing, limits: StaffingLimits, service: Callable[[Staffing, int], Service]
) -> Staffing:
    """Put people back where they began while that loses nothing clear, as overload leaves many ties."""
    workers = int(stride(start))
    cells = workers * np.eye(start.size, dtype=np.int64).reshape(-1, *start.shape)
    staffing = best
    while True:
        surplus = (staffing - start).ravel()
        leaving, joining = cells[surplus >= workers], cells[surplus <= -workers]
        moved = (staffing - leaving[:, None] + joining).reshape(-1, *start.shape)
        options = moved[limits.admits(moved)][:_MOST_RANKED]
        nearer = min(options, key=lambda option: service(option, 1).loss, default=None)
        if nearer is None or service(best, _DECIDING_BLOCKS).clearly_beats(service(nearer, _DECIDING_BLOCKS)):
            return staffing
        staffing = nearer


def _other_skill_mixes(problem: ServiceProblem, best: Staffing, start: Staffing) -> Iterator[Staffing]:
    """At the start's cost, with half of one skill moved: a cover's up or down, and the best's up."""
    system = problem.simulator.system
    cover = covers(problem.simulator, problem.settings)[0]
    for low, high in itertools.pairwise(range(len(system.skills))):
        for staffing, source, destination in (cover, low, high), (cover, high, low), (best, low, high):
            mix = staffing.astype(np.float64)
            mix[:, source] /= 2
            mix[:, destination] += mix[:, source]
            yield scaled(mix, system.cost(start) / max((system.cell_costs() * mix).sum(), 1e-9))
