"""The pipeline against exhaustive search, on systems small enough to enumerate.

python -m benchmarks.small_systems [--quick]
"""

import argparse
import itertools
import math
from datetime import date

import numpy as np

from benchmarks.tables import print_table
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import ServiceSystem, Shift, Sla, Staffing, Window
from sasoc_engine.search.floor import cost_floor
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

_SEEDS = 5
_MOST = 7  # workers in a cell
_JUDGE_SEED = 1_000


def _shift(name: str, start: int, hours: int, days: range = range(7), cost: float = 1) -> Shift:
    return Shift(name, tuple(Window((24 * day + start) * 60, hours * 60) for day in days), cost)


def _demand(
    system: ServiceSystem, day: float, night: float, minutes: float, day_cv: float = 0
) -> DemandModel:
    cells = len(system.priorities), len(system.skills)
    hour = np.arange(168) % 24
    rates = np.where((hour >= 8) & (hour < 20), day, night) / cells[0]
    mix = np.arange(cells[1], 0, -1) / np.arange(cells[1] + 1).sum()
    effort = Effort(np.full(cells, np.log(minutes) - 0.18), np.full(cells, 0.6), np.full(cells, np.inf))
    by_priority = (1, cells[0], 1)
    return DemandModel(
        date(2026, 1, 5),
        ("A",),
        np.tile(rates, by_priority),
        np.tile(mix, by_priority),
        effort,
        day_cv=day_cv,
    )


def small_systems() -> dict[str, tuple[ServiceSystem, DemandModel]]:
    halves = _shift("day", 8, 12), _shift("night", 20, 12, cost=1.2)
    thirds = _shift("early", 4, 8), _shift("late", 12, 8), _shift("night", 20, 8, cost=1.3)
    two = "P1", "P2"
    slas = Sla("P1", 0.9, 120), Sla("P2", 0.9, 480)
    quick = (Sla("P1", 0.8, 5, measure="response"),)
    systems = [
        (ServiceSystem("two skills", two, ("low", "high"), (1, 1.5), halves, slas), (5, 1.5, 40)),
        (
            ServiceSystem("overlapping shifts", ("P1",), ("agent",), (1,), (*thirds, halves[0]), quick),
            (8, 2, 20),
        ),
        (
            ServiceSystem("three skills", two, ("a", "b", "c"), (1, 1.3, 1.7), halves, slas, policy="edf"),
            (4, 1, 40),
        ),
        (
            ServiceSystem("preemption", two, ("low", "high"), (1, 1.4), thirds, slas, preempt=("P1",)),
            (3, 1, 45),
        ),
        (
            ServiceSystem("swing, bursts", two, ("low", "high"), (1, 1.6), halves, slas, swing_threshold=2),
            (5, 2, 30, 0.3),
        ),
    ]
    return {system.name: (system, _demand(system, *demand)) for system, demand in systems}


def cheapest_by_enumeration(system: ServiceSystem, demand: DemandModel) -> Staffing:
    """Tries every staffing in order of cost, but for those with fewer paid hours than there is work."""
    simulator = Simulator(system, demand)
    sample = Replications(simulator, _JUDGE_SEED, Stream.SCORE)
    constraints = simulator.constraints
    every = np.array(list(itertools.product(range(_MOST + 1), repeat=system.cell_costs().size)))
    every = every[np.argsort(every @ system.cell_costs().ravel(), kind="stable")].reshape(-1, *system.shape)
    hours = every.sum(axis=2) @ [shift.weekly_hours for shift in system.shifts]
    for staffing in every[hours >= demand.load().sum()]:
        for blocks in (1, 8, 64, 256):
            stats = sample.stats(staffing, blocks)
            if constraints.shortfall(simulator.measures.bounds(stats, z=5)[0]) > 0:
                break
            if constraints.shortfall(simulator.measures.bounds(stats, z=5)[1]) == 0 and blocks > 1:
                return np.asarray(staffing)
        else:
            if constraints.verified(stats).all():
                return np.asarray(staffing)
    raise ValueError(f"no staffing of {system.name} holds")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one system and one seed")
    quick = parser.parse_args().quick
    seeds = 1 if quick else _SEEDS

    def row(system: ServiceSystem, demand: DemandModel) -> list[object]:
        best = system.cost(cheapest_by_enumeration(system, demand))
        found = [recommend(system, demand, SearchSettings(seed=seed)) for seed in range(seeds)]
        hits = sum(one.status == "ok" and abs(one.score.cost - best) < 1e-9 for one in found)
        dearest = max(one.score.cost for one in found)
        floor = cost_floor(Simulator(system, demand))
        return [
            system.name,
            math.prod(system.shape),
            f"{floor:.2f}",
            f"{best:.2f}",
            f"{hits} of {seeds}",
            f"{dearest:.2f}",
        ]

    systems = list(small_systems().values())[: 1 if quick else None]
    header = ["System", "Cells", "Floor", "Cheapest by enumeration", "Seeds that found it", "Dearest found"]
    print_table(header, itertools.starmap(row, systems))


if __name__ == "__main__":
    main()
