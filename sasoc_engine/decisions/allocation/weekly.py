"""What a weekly run asks of allocation: the best plan within limits that are too low, and Monday's roster."""

from collections.abc import Callable
from dataclasses import dataclass

from sasoc_engine.decisions.allocation.allocate import first_shares
from sasoc_engine.decisions.allocation.one_team import ServiceProblem, best_staffing
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, FindingError, Severity, found
from sasoc_engine.model.results import Score
from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.search.surroundings import Surroundings
from sasoc_engine.search.warm_start import nearest
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.threads import one_blas_thread

_LEAST_GAIN = 0.02  # for less, nobody is asked to change shift


@dataclass(frozen=True, eq=False)
class Monday:
    """The best use of today's people, until the plan's are there."""

    score: Score | None  # None where they cannot cover the hours that must be staffed
    finding: Finding


@one_blas_thread()
def best_within_limits(
    simulator: Simulator, settings: SearchSettings, nearest_miss: Staffing, need: Staffing
) -> Staffing:
    """It costs no more than the need would, or it would hire without end on the shifts that have no limit."""
    system = simulator.system
    pool = Pool(budget=max(system.cost(need), system.cost(nearest_miss)))
    problem = ServiceProblem.of(simulator, settings, pool.caps([Team(simulator, None)]))
    # Ties go to the start, so it has the shape of the need.
    start = scaled(need, min(1, system.max_workers / system.places(need)))
    return best_staffing(problem, nearest(problem, start))


@one_blas_thread()
def on_monday(
    system: ServiceSystem,
    demand: DemandModel,
    plan: Score,
    current: Score | None,
    settings: SearchSettings,
    dated: Callable[[Score], Score] = lambda score: score,
) -> Monday | None:
    """None where today's people are unknown, or can fill the plan."""
    if current is None or not current.workers:
        return None
    simulator = Simulator(system, demand, settings.threads)
    teams = [Team(simulator, current.staffing)]
    if Pool().caps(teams).hold_for(plan.staffing.ravel()):
        return None
    try:
        rows, [start] = first_shares(teams, Pool(), settings)
    except FindingError as too_few:
        return Monday(None, found("monday_uncovered", "warning", cause=too_few.finding))
    staffing = best_staffing(ServiceProblem.of(simulator, settings, rows), start, quickly=True)
    score = Surroundings(simulator, settings, current).precise_score(staffing)
    best = dated(score) if _is_worth_a_move(score, current) else current
    severity: Severity = "note" if best is current else "advice"
    finding = found("monday", severity, value=best.expected, system=system, best=best, current=current)
    return Monday(best, finding)


def _is_worth_a_move(best: Score, current: Score) -> bool:
    if bool(best.missed_floors) != bool(current.missed_floors):
        return not best.missed_floors
    gain = (best.attainment or 0) - (current.attainment or 0)
    gain_of_worst = current.worst_shortfall - best.worst_shortfall
    return gain_of_worst >= _LEAST_GAIN or (gain >= _LEAST_GAIN and gain_of_worst >= 0)
