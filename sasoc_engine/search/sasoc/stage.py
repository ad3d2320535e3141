"""The SASOC stage: connects the optimiser to the simulator."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sasoc_engine.model.results import PathPoint
from sasoc_engine.model.system import Floats, Staffing
from sasoc_engine.search.moves import stride
from sasoc_engine.search.params import CONSTANTS, DESCENT, SASOC, SasocParams
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.sasoc.lagrangian import Observation
from sasoc_engine.search.sasoc.optimiser import Sasoc
from sasoc_engine.simulation.replications import Replications, Stream, generator
from sasoc_engine.simulation.stats import ReplicationStats

_STEPS_RECORDED = 50


def usual_replications(problem: Problem, start: Staffing) -> int:
    """About how many replications the stage will run."""
    iterations = min(_most_iterations(problem), 3 * _window(problem, constants_for(problem, start)))
    return 2 * iterations * _replications(problem)


def run_sasoc(
    problem: Problem, start: Staffing, record: Callable[[PathPoint], None] = lambda step: None
) -> Staffing:
    """SASOC's own answer."""
    simulator = problem.simulator
    settings = problem.settings
    limits = problem.limits
    constants = constants_for(problem, start)
    replications = _replications(problem)
    sample = Replications(simulator, settings.seed, Stream.SASOC, replications, span=simulator.brief)
    costs = simulator.system.cell_costs().ravel()
    scale = problem.scale(start)  # so that objective and margins are both shares
    unit = 1 if settings.constants == "paper" else stride(start)

    def observe(stats: ReplicationStats) -> Observation:
        return Observation(problem.objective(stats) / scale, _margins(problem, stats, unit, constants.aim))

    sasoc = Sasoc(
        settings,
        start.ravel().astype(np.float64),
        (limits.least.ravel(), limits.most.ravel()),
        simulator.measures.count + len(limits.missing(start)),
        generator(settings.seed, Stream.SASOC),
        unit,
        list(zip(*problem.known_rows(), strict=True)),
        constants,
    )
    window = _window(problem, constants)
    blocks = max(SASOC.least_blocks, min(sample.kept_blocks, window))
    steps = []
    for iteration in range(1, _most_iterations(problem) + 1):
        jobs = [(point.reshape(start.shape), iteration % blocks) for point in sasoc.ask()]
        nominal, perturbed = sample.run(jobs)
        shortfall = float(problem.constraints.margins(nominal.shares).max())
        cost = float(sasoc.workers @ costs)
        steps.append(PathPoint("sasoc", simulator.simulations, float(sasoc.workers.sum()), cost, shortfall))
        sasoc.tell(observe(nominal), observe(perturbed), replications)
        if iteration % window == 0 and iteration > window and _has_settled(steps):
            break
    for step in steps[:: math.ceil(len(steps) / _STEPS_RECORDED)]:
        record(step)
    able = simulator.system.able_workers(sasoc.answer.reshape(start.shape))
    return simulator.system.workers_by_skill(able).clip(limits.least, limits.most)


def constants_for(problem: Problem, start: Staffing) -> SasocParams:
    """On a large desk the gain follows the distance to the floor, and the turns in which cells are probed.

    With a few workers to a cell whole numbers decide, and larger steps would only add noise. Among a few
    cells, the refinement covers any distance sooner.
    """
    usual = CONSTANTS[problem.settings.constants]
    is_small = stride(start) == 1 or start.size < SASOC.least_descending_cells
    if is_small or not problem.least_objective or not usual.is_adaptive:
        return usual
    distance = 1 - problem.least_objective / problem.simulator.system.cost(start)
    step = SASOC.step_per_distance * distance * math.ceil(start.size / SASOC.most_probed_cells)
    if step <= usual.step:
        return usual
    return replace(DESCENT, step=min(step, DESCENT.step), halving=2 * _settling(DESCENT, start.size))


def _most_iterations(problem: Problem) -> int:
    return problem.settings.iterations or CONSTANTS[problem.settings.constants].iterations


def _replications(problem: Problem) -> int:
    """K, for each of an iteration's two points."""
    constants = CONSTANTS[problem.settings.constants]
    return problem.settings.replications or constants.replications or math.ceil(problem.simulator.block / 4)


def _window(problem: Problem, constants: SasocParams) -> int:
    """The iterations between checks of whether the path has settled. A stated number is never cut."""
    if problem.settings.iterations or not constants.is_adaptive:
        return _most_iterations(problem)
    return _settling(constants, problem.limits.most.size)


def _settling(constants: SasocParams, cells: int) -> int:
    return min(max(constants.least_window, constants.window_per_cell * cells), constants.longest_window)


def _has_settled(steps: list[PathPoint]) -> bool:
    """Whether the last third of the path costs about what the third before did."""
    _, earlier, later = np.array_split([step.cost for step in steps], 3)
    share = max(SASOC.settled, SASOC.settled_workers / max(steps[-1].workers, 1))
    return bool(abs(later.mean() - earlier.mean()) <= share * later.mean())


def _margins(problem: Problem, stats: ReplicationStats, unit: float, aim: float) -> Floats:
    """The margins, scaled so that an SLA made to thirty customers weighs as much as one made to one."""
    measures = problem.simulator.measures
    margins = problem.constraints.margins(stats.shares)  # the paper's g = gamma - gamma', and our others
    margins = margins + aim
    if problem.settings.objective == "utilization":  # the paper's own test of the queues, h = 1 - q
        margins[measures.surge] = stats.shares[measures.surge]
    simulated = SASOC.knee * np.arcsinh(margins / SASOC.knee) / np.sqrt(problem.constraints.group_sizes)
    missing = problem.limits.missing(stats.staffing) / unit
    return np.append(simulated, SASOC.worker_margin * np.arcsinh(missing))
