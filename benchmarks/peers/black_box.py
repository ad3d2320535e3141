"""General-purpose optimisers, given our simulator, our warm start and common traces."""

import contextlib
import itertools
from collections.abc import Callable

import numpy as np
import optuna

from sasoc_engine.model.system import Floats, Staffing
from sasoc_engine.search import warm_start
from sasoc_engine.search.moves import neighbours
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement
from sasoc_engine.simulation.replications import Replications, Stream

_BLOCKS, _CONFIRMING_BLOCKS = 3, 40
_REFERENCE_SET, _POPULATION = 10, 40

Found = Callable[[Staffing], None]  # is told of each staffing that looks feasible


class _SpentError(Exception):
    pass


class _Oracle:
    """Counts replications against a budget. Repeats are free, and so is confirming the answer."""

    def __init__(self, problem: Problem, budget: int, found: Found = lambda staffing: None) -> None:
        self._found = found
        self._problem, self._until = problem, problem.simulator.simulations + budget
        self._sample = Replications(problem.simulator, problem.settings.seed, Stream.REFINE)
        self.start = Refinement(problem, warm_start.covers(problem)).best
        self.most = 2 * self.start.max(axis=1, keepdims=True).repeat(self.start.shape[1], axis=1)
        self._control = self._sample.stats(self.start, _CONFIRMING_BLOCKS)
        self._seen: dict[bytes, tuple[Staffing, Floats]] = {}

    def margins(self, staffing: Staffing) -> Floats:
        if staffing.tobytes() not in self._seen:
            if self._problem.simulator.simulations >= self._until:
                raise _SpentError
            runs = self._sample.run([(staffing, block) for block in range(_BLOCKS)])
            shares, _ = runs[0].joined(runs).with_control_variate(self._control)
            self._seen[staffing.tobytes()] = staffing, self._problem.constraints.group_margins(shares)
            if self._seen[staffing.tobytes()][1].max() <= 0:
                self._found(staffing)
        return self._seen[staffing.tobytes()][1]

    def cost(self, staffing: Staffing) -> float:
        return float(self._problem.known_objective(staffing))  # type: ignore[arg-type]

    def penalised(self, staffing: Staffing) -> float:
        shortfall = self.margins(staffing).clip(min=0).sum()
        return self.cost(staffing) * (1 + 2 * float(shortfall) + 0.01 * bool(shortfall))

    def answer(self) -> Staffing:
        """The cheapest that looked feasible and still does on as many replications as our refinement uses."""
        constraints = self._problem.constraints
        for staffing in sorted(
            (one for one, margins in self._seen.values() if margins.max() <= 0), key=self.cost
        ):
            if constraints.shortfall(self._sample.stats(staffing, _CONFIRMING_BLOCKS).shares) == 0:
                return staffing
        return min((one for one, _ in self._seen.values()), key=self.penalised)


def optuna_tpe(problem: Problem, budget: int) -> Staffing:
    """Multivariate TPE with constraints."""
    oracle = _Oracle(problem, budget)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(
        seed=problem.settings.seed,
        multivariate=True,
        constraints_func=lambda trial: trial.user_attrs["margins"],
    )
    study = optuna.create_study(sampler=sampler)
    for start in (oracle.start, np.minimum(oracle.start + 1, oracle.most)):
        study.enqueue_trial({str(cell): int(workers) for cell, workers in enumerate(start.flat)})

    def objective(trial: optuna.Trial) -> float:
        cells = [trial.suggest_int(str(cell), 0, int(most)) for cell, most in enumerate(oracle.most.flat)]
        staffing = np.reshape(cells, oracle.start.shape)
        trial.set_user_attr("margins", oracle.margins(staffing).tolist())
        return oracle.cost(staffing)

    with contextlib.suppress(_SpentError):
        study.optimize(objective, n_trials=2 * budget // (_BLOCKS * problem.simulator.block))
    return oracle.answer()


def scatter_search(problem: Problem, budget: int, found: Found = lambda staffing: None) -> Staffing:
    """Glover's template, which OptQuest follows: diversify, combine a reference set, improve, rebuild."""
    oracle, rng = _Oracle(problem, budget, found), np.random.default_rng(problem.settings.seed)

    def boxed(point: Floats | Staffing) -> Staffing:
        return np.asarray(np.rint(point).clip(0, oracle.most), np.int64)

    def improved(staffing: Staffing) -> Staffing:
        near = (boxed(one) for one in rng.permutation(neighbours(staffing, 1)))
        better = next((one for one in near if oracle.penalised(one) < oracle.penalised(staffing)), None)
        return staffing if better is None else improved(better)

    def best(staffings: list[Staffing], count: int) -> list[Staffing]:
        return sorted({one.tobytes(): one for one in staffings}.values(), key=oracle.penalised)[:count]

    with contextlib.suppress(_SpentError):
        reference = [improved(oracle.start)]
        while True:
            reference = best(reference, _REFERENCE_SET // 2)
            spread = [boxed(reference[0] + rng.normal(0, 1, oracle.start.shape)) for _ in range(_POPULATION)]
            while len(reference) < _REFERENCE_SET:
                reference.append(
                    max(spread, key=lambda one: min(abs(one - other).sum() for other in reference))
                )
            while True:
                pairs = itertools.combinations(reference, 2)
                children = [boxed(a + rng.uniform(-0.5, 1.5, (len(a), 1)) * (b - a)) for a, b in pairs]
                renewed = best([*reference, *children, *map(improved, best(children, 2))], _REFERENCE_SET)
                if {one.tobytes() for one in renewed} <= {one.tobytes() for one in reference}:
                    break
                reference = renewed
    return oracle.answer()
