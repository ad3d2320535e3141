"""The generated desks that the search is measured on, and the judge of its answers."""

from benchmarks.many_shifts import round_the_clock
from benchmarks.paper import paper_systems
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

LIMIT = "100-shifts"  # with ten skills: the most that a configuration allows

_JUDGE_SEED = 1_000


def desk(name: str) -> tuple[ServiceSystem, DemandModel]:
    """Such as SS1 or 24-shifts, or 24-shifts*10 for ten times the requests."""
    name, _, volume = name.partition("*")
    if name in paper_systems():
        system, demand = paper_systems()[name]
    else:
        system, demand = round_the_clock(int(name.removesuffix("-shifts")), skills=10 if name == LIMIT else 3)
    return system, demand.scaled(float(volume)) if volume else demand


class Judge:
    """Judges every answer for one desk on the same fresh traces."""

    def __init__(self, system: ServiceSystem, demand: DemandModel) -> None:
        self._simulator = Simulator(system, demand, threads=1)
        self._sample = Replications(self._simulator, _JUDGE_SEED, Stream.SCORE)

    def holds(self, staffing: Staffing) -> bool:
        """Whether it misses no constraint by more than sampling error."""
        constraints = self._simulator.constraints
        for blocks in (4, 16, 64, 128):
            stats = self._sample.stats(staffing, blocks)
            low, high = self._simulator.measures.bounds(stats, z=3)
            if constraints.shortfall(low) > 0 or constraints.shortfall(high) == 0:
                break
        return not constraints.refuted(stats).any()
