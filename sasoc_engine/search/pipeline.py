"""From demand to a verified staffing: ceiling, floor, warm start, SASOC, refinement, verification, score."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import PathPoint, Progress, Recommendation, Score
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search import last_week, warm_start
from sasoc_engine.search.ceiling import build_problem
from sasoc_engine.search.floor import cost_floor
from sasoc_engine.search.params import RACE, VERIFICATION
from sasoc_engine.search.refine import Refinement, full_budget, quick_budget
from sasoc_engine.search.sasoc import stage as sasoc_stage
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.search.verify import Verifier
from sasoc_engine.simulation.replications import Replications, Simulator, Stream, doubling
from sasoc_engine.simulation.scoring import describe, is_settled
from sasoc_engine.simulation.stages import Stages
from sasoc_engine.simulation.stats import ReplicationStats
from sasoc_engine.threads import one_blas_thread

_USUAL_VERIFYING_BLOCKS = 150  # for the progress shown
_LEAST_CROSS_CHECKED = 15_000  # requests


@one_blas_thread()
def recommend(
    system: ServiceSystem,
    demand: DemandModel,
    settings: SearchSettings,
    *,
    previous: Staffing | None = None,
    start: Staffing | None = None,
    progress: Progress | None = None,
) -> Recommendation:
    """The cheapest feasible staffing found.

    `previous` is last week's staffing, which stays if little would be saved. `start` is only a place to
    search from.
    """
    simulator = Simulator(system, demand, settings.threads)
    stages = Stages(simulator, progress)
    verifier = Verifier()
    path: list[PathPoint] = []

    stages.begin("bounding", 0.15 if previous is not None else 0.02, 100 * simulator.block)
    problem = build_problem(simulator, settings)
    if not problem.out_of_reach:
        problem = replace(problem, floor=cost_floor(simulator))
    old = None if previous is None else last_week.verify(verifier, problem, previous)
    given = [one for one in (start, None if old is None else old.staffing) if one is not None]
    refinement = Refinement(problem, [*given, *warm_start.covers(problem)], path.append)

    stages.begin("searching", 0.25, sasoc_stage.usual_replications(problem, refinement.best))
    sasoc_answer = sasoc_stage.run_sasoc(problem, refinement.best, path.append)

    stages.begin("refining", 0.7, full_budget(problem) * simulator.block)
    refinement.add_start(sasoc_answer)
    if old is not None and old.is_feasible:
        best = last_week.challenge(refinement, old)
    else:
        best = refinement.run(full_budget(problem))

    stages.begin("verifying", 1, _USUAL_VERIFYING_BLOCKS * simulator.block)
    choice = last_week.choose(verifier, refinement, best, old)
    verdict, stats = verifier.score(choice.verdict)
    choice = replace(choice, verdict=verdict)

    constraints = simulator.constraints
    is_met = constraints.verified(verdict.stats) & (constraints.margins(stats.shares) <= 0)
    score = describe(simulator, stats, is_met, problem.out_of_reach)
    notes = [] if previous is None else [last_week.note(problem, previous, choice)]
    if not verdict.is_feasible:
        notes.append(found("nothing_feasible"))
    return Recommendation(
        status="unmet" if score.breaches else "ok",
        score=score,
        sasoc_staffing=sasoc_answer,
        path=tuple(path),
        simulations=simulator.simulations,
        kept_previous=choice.kept,
        notes=tuple(notes),
        cost_floor=None if score.breaches else problem.floor,
        out_of_reach=problem.out_of_reach,
    )


@one_blas_thread()
def resize(
    system: ServiceSystem,
    demand: DemandModel,
    settings: SearchSettings,
    start: Staffing,
    *,
    progress: Progress | None = None,
) -> tuple[Staffing, bool]:
    """The cheapest staffing near `start`, and whether it meets every constraint that can be met.

    It is a short refinement alone, to compare variations of a desk by. Nothing is verified on fresh traces.
    """
    simulator = Simulator(system, demand, settings.threads)
    problem = build_problem(simulator, settings, is_rough=True)
    Stages(simulator, progress).begin("refining", 1, 2 * quick_budget(problem) * simulator.block)
    best = Refinement(problem, [start, *warm_start.covers(problem)]).run(quick_budget(problem))
    return best.staffing, best.is_feasible


def score_given(
    system: ServiceSystem,
    demand: DemandModel,
    settings: SearchSettings,
    staffing: Staffing,
    out_of_reach: Mapping[int, Finding] | None = None,
) -> Score:
    """A staffing that no search chose, so that any traces can judge it. `out_of_reach` is a search's."""
    simulator = Simulator(system, demand, settings.threads)
    sample = Replications(simulator, settings.seed, Stream.SCORE)
    constraints = simulator.constraints

    def is_enough(stats: ReplicationStats) -> bool:
        # Chance alone may put a sound staffing past a limit, so a close miss is simulated further.
        is_close = constraints.shortfall(stats.shares) > 0 and not constraints.refuted(stats).any()
        is_usual = len(stats) >= VERIFICATION.usual_blocks * sample.block
        return is_settled(simulator, stats) or (is_usual and not is_close)

    stats = sample.until(is_enough, staffing, doubling(VERIFICATION.first_blocks, RACE.ample_blocks))
    return describe(simulator, stats, None, out_of_reach if constraints.shortfall(stats.shares) else None)


def cross_check(system: ServiceSystem, demand: DemandModel, seed: int, staffing: Staffing) -> None:
    """Against the SimPy model, which is slow: a large desk's trace is cut to about a week."""
    simulator = Simulator(system, demand)
    trace = Replications(simulator, seed, Stream.SCORE, block=1).traces(0)
    most = max(_LEAST_CROSS_CHECKED, round(demand.weekly_requests))
    if len(trace.requests) > most:
        first_ms = trace.requests["arrival_ms"][:1]
        trace = replace(trace, bounds=np.array([0, most]), measure_from_ms=first_ms.copy())[:1]
        simulator.sla_table.apply(trace)  # ranks the requests that are left
    simulator.engines.cross_check(trace, staffing)
