"""`allocate` against dropping whoever is missed least, and its time beside a weekly plan's.

python -m benchmarks.allocation [--quick] [quality | time]...
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.generated_logs import write_logs
from benchmarks.paper import paper_systems
from benchmarks.processes import OURS, measure
from benchmarks.tables import print_chosen
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.decisions.allocation.service import Service
from sasoc_engine.model.system import Staffing
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

_QUICK = "--quick" in sys.argv
_SHARES = (0.95, 0.9)  # of the plan's cost
_JUDGE_SEED = 1_000


def _dropped(simulator: Simulator, staffing: Staffing, budget: float) -> Staffing:
    """One by one, whoever is missed least for what they cost, by the measure that `allocate` has."""
    sample = Replications(simulator, 0, Stream.REFINE)
    system = simulator.system
    each = np.eye(staffing.size, dtype=np.int64).reshape(-1, *staffing.shape)
    while system.cost(staffing) > budget:
        fewer = [staffing - one for one in each if (staffing >= one).all()]
        now, *after = (Service.of(simulator, stats).loss for stats in sample.compare([staffing, *fewer], 6))
        saved = [system.cost(staffing - one) for one in fewer]
        staffing = fewer[np.argmin((np.array(after) - now) / saved)]
    return staffing


def _quality() -> Iterator[list[str]]:
    yield ["System", "Of the plan's cost", "Shortfall: ours", "Dropping", "On time: ours", "Dropping"]
    for name, (system, demand) in list(paper_systems().items())[: 1 if _QUICK else None]:
        simulator = Simulator(system, demand)
        judge = Replications(simulator, _JUDGE_SEED, Stream.SCORE)
        plan = recommend(system, demand, SearchSettings()).score
        dropped = plan.staffing
        for share in _SHARES:
            budget = share * plan.cost
            dropped = _dropped(simulator, dropped, budget)
            [ours] = allocate([Team(simulator, None)], Pool(budget=budget), SearchSettings()).teams
            both = [
                Service.of(simulator, stats) for stats in judge.compare([ours.score.staffing, dropped], 100)
            ]
            shortfalls = (f"{100 * one.shortfall:.1f}" for one in both)
            yield [name, f"{share:.0%}", *shortfalls, *(f"{1 - one.late_share:.2%}" for one in both)]


def _time() -> Iterator[list[str]]:
    yield ["Five systems", "Time, over their weekly run's", "GB"]
    systems = paper_systems()
    scale = 0.1 if _QUICK else 1
    with tempfile.TemporaryDirectory() as folder:
        demands = {name: demand.scaled(scale) for name, (_, demand) in systems.items()}
        system = systems["SS1"][0]
        config = write_logs(Path(folder) / "five", system, demands)
        text = config.read_text()
        # Every team has the same people today, whatever its work.
        today = [(3, 2, 1), (6, 4, 2), (4, 2, 1), (2, 1, 1), (3, 2, 1), (2, 1, 1)]
        cells = (", ".join(map("{} = {}".format, system.skills, row)) for row in today)
        current = ", ".join(
            f"{shift.name} = {{ {row} }}" for shift, row in zip(system.shifts, cells, strict=True)
        )
        weekly, _ = measure([OURS, "run", config], Path(folder))
        config.write_text(text.replace("[defaults]", f"[defaults]\ncurrent = {{ {current} }}"))
        seconds, gigabytes = measure([OURS, "allocate", config], Path(folder))
        yield ["Today's people", f"{seconds / weekly:.2f}", f"{gigabytes:.2f}"]


def main() -> None:
    print_chosen({"quality": _quality, "time": _time})


if __name__ == "__main__":
    main()
