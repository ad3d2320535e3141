"""Chooses which staffings to simulate next, by breeding the best so far against the surrogate.

The cheapest staffings differ by several changes at once: two fewer at the weekend, one more on Monday, a
skill raised to make up. There are far too many such combinations to simulate, but few enough to guess.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sasoc_engine.model.system import Floats, Ints
from sasoc_engine.search.moves import mutated, traded
from sasoc_engine.search.params import BREEDING, REFINEMENT
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.race import Race, soft_shortfall
from sasoc_engine.search.surrogate import Surrogate
from sasoc_engine.simulation.replications import Stream, generator


class Breeder:
    def __init__(self, problem: Problem) -> None:
        system = problem.simulator.system
        self._problem = problem
        self._rng = generator(problem.settings.seed, Stream.REFINE)
        self._shift_hours = system.shift_hours
        self._labelling = self._rng.integers(1 << 40, size=system.shape)
        self._weights = zip(itertools.cycle(BREEDING.prices), itertools.cycle(BREEDING.bonuses))
        self._bar = math.inf  # at the last cautious round
        self._reach = 1.0

    def propose(self, race: Race) -> Ints:
        """The untried staffings that would be better than the best, if they proved feasible."""
        problem = self._problem
        tried = np.array([trial.staffing for trial in race.trials.values()])
        objectives = np.array([trial.objective for trial in race.trials.values()])
        margins = np.array([trial.margins for trial in race.trials.values()])
        margins += BREEDING.miss * (margins > 0)

        typical = np.median(tried, axis=0)
        worker = problem.worker_value(typical)
        whole = worker * max(typical.sum(), 10)
        shortfalls = whole * margins.clip(min=0).sum(axis=1)
        price, bonus = next(self._weights)
        if price is None and race.best.is_feasible:
            near_miss = objectives[np.argmin(objectives + BREEDING.near_miss_price * shortfalls)]
            price = BREEDING.highest_price
            merit = partial(_cautious, self._budget(race.best.bar, near_miss), worker)
        else:
            price = price if price and race.best.is_feasible else BREEDING.highest_price
            merit = partial(_priced, price * whole, bonus * worker * math.sqrt(max(typical.mean(), 1)))

        order = np.argsort(objectives + price * shortfalls, kind="stable")
        leaders = tried[order[: BREEDING.leaders]]
        distances = abs(tried[:, None] - leaders[:5]).sum(axis=(2, 3)).min(axis=1)
        near = np.argsort(distances, kind="stable")[: BREEDING.fitted]
        level = objectives[order[0]]
        ever_missed = margins[near].max(axis=0) > 0
        targets = np.c_[objectives[near] - level, margins[near][:, ever_missed]]
        surrogate = Surrogate(problem.simulator.system, tried[near], targets)

        def appraise(staffings: Ints) -> tuple[Floats, Floats]:
            guesses, novelties = surrogate.guess(staffings)
            known = problem.known_objective(staffings)
            objective = level + guesses[:, 0] if known is None else known
            return objective, merit(objective, guesses[:, 1:], novelties)

        candidates, objectives = self._breed(leaders, set(self._labels(tried).tolist()), appraise)
        picks = np.clip(typical.size, REFINEMENT.least_picks, REFINEMENT.picks)
        return np.asarray(candidates[objectives < race.best.bar][:picks])

    def _budget(self, bar: float, near_miss: float) -> float:
        """A budget halfway from the best to the near miss. The distance halves after each idle round."""
        self._reach = (1 if bar < self._bar else self._reach) / 2
        self._bar = bar
        return bar - self._reach * max(bar - near_miss, 0)

    def _breed(
        self, leaders: Ints, seen: set[int], appraise: Callable[[Ints], tuple[Floats, Floats]]
    ) -> tuple[Ints, Floats]:
        """New staffings in order of merit, with their objectives."""
        parents = leaders
        candidates = leaders[:0]
        objectives = merits = np.empty(0)
        for _ in range(BREEDING.generations):
            chosen = self._rng.choice(parents, BREEDING.children_per_cell * leaders[0].size)
            to_trade, to_mutate = np.split(chosen, [round(BREEDING.traded_share * len(chosen))])
            children = np.r_[traded(to_trade, self._shift_hours, self._rng), mutated(to_mutate, self._rng)]
            labels, rows = np.unique(self._labels(children), return_index=True)
            children = children[rows[[label not in seen for label in labels.tolist()]]]
            children = children[self._problem.limits.admits(children)]
            seen.update(labels.tolist())

            objective, merit = appraise(children)
            candidates = np.r_[candidates, children]
            objectives = np.r_[objectives, objective]
            merits = np.r_[merits, merit]
            order = np.argsort(merits, kind="stable")
            parents = np.r_[candidates[order[: BREEDING.parents]], leaders[: BREEDING.leaders // 2]]
        return candidates[order], objectives[order]

    def _labels(self, staffings: Ints) -> Ints:
        """A hash of each staffing, which finds repeats."""
        return np.asarray(np.tensordot(staffings, self._labelling, axes=2))


def _priced(price: float, bonus: float, objectives: Floats, margins: Floats, novelties: Floats) -> Floats:
    """A merit, lowest at the edge of feasibility. There the surrogate's errors make most candidates miss."""
    return np.asarray(objectives + price * margins.clip(min=0).sum(axis=1) - bonus * novelties)


def _cautious(budget: float, worker: float, objectives: Floats, margins: Floats, _: Floats) -> Floats:
    """A merit, lowest with the most room within a budget, so that some candidates are feasible."""
    over = np.where(objectives >= budget, BREEDING.over_budget + (objectives - budget) / worker, 0)
    return np.asarray(soft_shortfall(margins, BREEDING.softness) + over)
