"""Searches whole staffings near a start: a proposer names a few in each round, and they race."""

import math
from collections.abc import Callable

import numpy as np

from sasoc_engine.model.results import PathPoint
from sasoc_engine.model.system import Ints, Staffing
from sasoc_engine.search.breeding import Breeder
from sasoc_engine.search.exchanges import Exchanger
from sasoc_engine.search.moves import neighbours, stride, swaps, transfers
from sasoc_engine.search.params import REFINEMENT
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.race import Race, Trial
from sasoc_engine.search.warm_start import nearest
from sasoc_engine.simulation.stats import ReplicationStats


def full_budget(problem: Problem) -> int:
    """The budget in blocks. It follows `iterations`, so that one setting trades time for thoroughness."""
    cells = math.prod(problem.simulator.system.shape)
    size = (cells / REFINEMENT.usual_cells) ** REFINEMENT.growth_with_cells
    iterations = problem.settings.iterations
    blocks = REFINEMENT.blocks_per_iteration * iterations if iterations else REFINEMENT.usual_blocks
    return max(REFINEMENT.least_blocks, round(size * blocks))


def quick_budget(problem: Problem) -> int:
    """The budget for a start that is near its answer."""
    return full_budget(problem) // 8


class Refinement:
    """A local search from the most promising start. It ends no dearer than any feasible start."""

    def __init__(
        self,
        problem: Problem,
        starts: list[Staffing],
        record: Callable[[PathPoint], None] = lambda step: None,
    ) -> None:
        self.problem = problem
        self._record = record
        self._starts = np.array([nearest(problem, start) for start in starts])
        self._race = Race(problem, list(self._starts), REFINEMENT.clearance)
        self._has_few_cells = self._starts[0].size <= REFINEMENT.most_bred_cells
        self._proposer = Breeder(problem) if self._has_few_cells else Exchanger(problem)

    @property
    def best(self) -> Staffing:
        return self._race.best.staffing

    def add_start(self, start: Staffing) -> None:
        self._starts = np.r_[self._starts, [nearest(self.problem, start)]]
        self._race.restart(list(self._starts))

    def run(self, blocks: int) -> Trial:
        """Search for about so many blocks. Return the best feasible staffing, or else the nearest miss."""
        simulator = self.problem.simulator
        race = self._race
        until = simulator.simulations + blocks * simulator.block
        fewer = min(race.best.staffing.size / REFINEMENT.usual_cells, 1)
        headway = max(round(fewer * REFINEMENT.idle_past_budget), REFINEMENT.least_idle_past_budget)
        patience = max(headway, blocks // REFINEMENT.blocks_per_idle_round)
        start = race.best.staffing
        self._record_best()
        if self._has_few_cells:  # the exchanger begins with the single moves itself
            race.run(neighbours(start, int(stride(start))))

        rounds = idle = 0
        # The budget never cuts short a search that is still making headway.
        while idle < (patience if simulator.simulations < until else headway) and not self._at_floor():
            rounds += 1
            idle = 0 if race.run(self._proposer.propose(race)) else idle + 1
            if rounds == REFINEMENT.rounds_before_adding:
                self._add_until_feasible(start)
            if idle == 0:
                self._record_best()
            if idle == REFINEMENT.idle_before_confirming or rounds == REFINEMENT.rounds_before_confirming:
                race.confirm()

        self._descend()
        self._record_best()
        return race.best

    def scout(self) -> Trial:
        """Run a few rounds, to see whether much is to be saved. What they find is not confirmed."""
        race = self._race
        self._record_best()
        race.run(self._better(neighbours(race.best.staffing, int(stride(race.best.staffing)))))
        idle = 0
        while idle < REFINEMENT.idle_when_scouting and not self._at_floor():
            idle = 0 if race.run(self._proposer.propose(race)) else idle + 1
        self._record_best()
        return race.best

    def repair(self, failed: ReplicationStats, clearance: float) -> Trial:
        """The best staffing with more clearance, now that one has failed on fresh traces."""
        self._record = lambda step: None
        self._race.overrule(failed, clearance)
        return self.run(quick_budget(self.problem))

    def _descend(self) -> None:
        """Take single changes and swaps until none is better, whatever the proposer estimates."""
        race = self._race
        race.confirm()
        visited: set[bytes] = set()  # each new control moves the estimates, which could lead in a circle
        while race.best.staffing.tobytes() not in visited:
            best = race.best.staffing
            visited.add(best.tobytes())
            near = np.r_[self._starts, neighbours(best, 1)]
            if self._has_few_cells:
                near = np.r_[near, swaps(best)]
            if self._has_few_cells and self.problem.limits.pool:  # which may allow nobody more or fewer
                near = np.r_[near, transfers(best)]
            if race.run(self._better(near)):
                race.confirm()

    def _at_floor(self) -> bool:
        return self._race.best.bar <= self.problem.least_objective * (1 + REFINEMENT.near_the_floor)

    def _better(self, staffings: Ints) -> Ints:
        objectives = self.problem.known_objective(staffings)
        return staffings if objectives is None else staffings[objectives < self._race.best.bar]

    def _add_until_feasible(self, start: Staffing) -> None:
        """Add workers everywhere until a staffing is feasible. In deep overload, small moves look alike."""
        most = self.problem.limits.most
        # Among many cells only the staffed ones gain, or hundreds of workers would be added.
        in_use = True if self._has_few_cells or not start.any() else start > 0
        for doubling in range(int(most.max()).bit_length() + 1):
            if not self._race.best.is_feasible:
                self._race.run(np.minimum(start + in_use * 2**doubling, most)[None])

    def _record_best(self) -> None:
        simulator = self.problem.simulator
        best = self._race.best
        cost = simulator.system.cost(best.staffing)
        workers = float(best.staffing.sum())
        self._record(PathPoint("refine", simulator.simulations, workers, cost, float(best.margins.max())))
