"""A set of shifts under comparison: how well it could serve at best, and what it costs to staff."""

from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.decisions.shifts.chooser import service_measures
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import FindingError, found
from sasoc_engine.model.results import Progress, Score
from sasoc_engine.model.system import Floats, ServiceSystem, Staffing
from sasoc_engine.search import ceiling, pipeline, warm_start
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator

_SAME_SERVICE = 0.01  # the ceiling eases a target that is out of reach by more than this
_SAME_WITH_WAITS = 0.03  # waiting on others makes the ceiling less certain, and is eased for by more


@dataclass(frozen=True, eq=False)
class Option:
    system: ServiceSystem
    staffing: Staffing
    is_feasible: bool  # within `allowed`
    # The SLAs' limits, eased where no staffing of these shifts meets them. Shifts that leave the night
    # uncovered are cheap, so costs may only be compared between options that are held to the same limits.
    allowed: Floats
    score: Score | None = None  # once the whole search has staffed and verified it

    @property
    def cost(self) -> float:
        return self.system.cost(self.staffing)

    @property
    def shifts(self) -> int:
        return len(self.system.stated_shifts)

    def falls_short_of(self, allowed: Floats) -> float:
        """By how much it may miss these limits; zero where it serves as well."""
        same = _SAME_WITH_WAITS if self.system.behaviour.waits_outside else _SAME_SERVICE
        return float((self.allowed - allowed - same).clip(min=0).sum()) + (not self.is_feasible)


@dataclass(frozen=True, eq=False)
class Staffer:
    """Staffs one demand on any set of shifts."""

    demand: DemandModel
    settings: SearchSettings

    def problem(self, system: ServiceSystem) -> Problem:
        return ceiling.build_problem(Simulator(system, self.demand, self.settings.threads), self.settings)

    def unsearched(self, system: ServiceSystem, staffing: Staffing) -> Option:
        """It counts as feasible, unless the limits rule out every staffing."""
        problem = self.problem(system)
        return Option(system, staffing, _can_be_staffed(problem), allowed_in(problem))

    def quickly(self, start: Option, progress: Progress) -> Option:
        """By a short search. Shifts that it leaves empty are dropped."""
        staffing, is_feasible = pipeline.resize(
            start.system, self.demand, self.settings, start.staffing, progress=progress
        )
        return Option(*without_empty_shifts(start.system, staffing), is_feasible, start.allowed)

    def fully(self, system: ServiceSystem, progress: Progress) -> Option:
        """Just as a weekly run would, so that the shifts cost the same once they are in the configuration."""
        problem = self.problem(system)
        if not _can_be_staffed(problem):
            raise FindingError(found("too_few_workers", system=system))
        plan = pipeline.recommend(system, self.demand, self.settings, progress=progress)
        # What is out of reach is a breach for certain. Any further one means that nothing held.
        is_feasible = all(breach.cause for breach in plan.score.breaches)
        return Option(system, plan.score.staffing, is_feasible, allowed_in(problem), plan.score)

    def fully_without_empty_shifts(self, system: ServiceSystem, progress: Progress) -> Option:
        """A run on fewer shifts searches differently, so dropping one means staffing the rest again."""
        while True:
            option = self.fully(system, progress)
            system, _ = without_empty_shifts(system, option.staffing)
            if system == option.system:
                return option


def allowed_in(problem: Problem) -> Floats:
    return service_measures(problem.simulator, problem.constraints.allowed)


def without_empty_shifts(system: ServiceSystem, staffing: Staffing) -> tuple[ServiceSystem, Staffing]:
    """An empty day stays with its shift, as it would in the configuration."""
    names = np.array([shift.stated_name for shift in system.shifts])
    used = names[staffing.any(axis=1)] if staffing.any() else names[:1]
    staffed = np.flatnonzero(np.isin(names, used)).tolist()
    return replace(system, shifts=tuple(system.shifts[row] for row in staffed)), staffing[staffed]


def _can_be_staffed(problem: Problem) -> bool:
    try:
        warm_start.nearest(problem, problem.limits.least)
    except ValueError:
        return False
    return True
