"""How soon the search gets down to a cost: with and without its SASOC stage, and beside a scatter search.

python -m benchmarks.descent [--quick] [stage | scatter]...

Cases run side by side, one core each. It needs the `peers` extra.
"""

import multiprocessing
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing.pool import Pool
from typing import NamedTuple

from benchmarks.cases import Judge, desk
from benchmarks.paper import paper_systems
from benchmarks.peers.black_box import scatter_search
from benchmarks.tables import print_table
from sasoc_engine.model.results import PathPoint
from sasoc_engine.model.system import Staffing
from sasoc_engine.search import warm_start
from sasoc_engine.search.ceiling import build_problem
from sasoc_engine.search.floor import cost_floor
from sasoc_engine.search.refine import Refinement, full_budget
from sasoc_engine.search.sasoc.stage import run_sasoc
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.threads import one_blas_thread

_QUICK = "--quick" in sys.argv
_STAGE_CASES = {"24-shifts*10": 3, "24-shifts": 1, "SS1*10": 2, "SS1": 2}  # and their numbers of seeds
_SCATTER_SEEDS = 3
_SCATTER_BUDGET = 25_000  # replications: about three times what our search takes
_NEAR = 0.02


class _Found(NamedTuple):
    """A staffing that a search took for feasible, and what it had spent by then."""

    staffing: Staffing
    cost: float
    replications: int
    seconds: float


@one_blas_thread()
def _search(name: str, seed: int, method: str) -> list[_Found]:
    system, demand = desk(name)
    simulator = Simulator(system, demand, threads=1)
    settings = SearchSettings(seed=seed, iterations=10 if _QUICK else None)
    build_problem(Simulator(system, demand, threads=1), settings)  # loads the compiled code, off the clock
    began = time.process_time()
    problem = replace(build_problem(simulator, settings), floor=cost_floor(simulator))
    path: list[_Found] = []

    def found(staffing: Staffing) -> None:
        spent = simulator.simulations, time.process_time() - began
        path.append(_Found(staffing, system.cost(staffing), *spent))

    def record(step: PathPoint) -> None:
        if step.shortfall <= 0:
            found(refinement.best)

    if method == "scatter":
        scatter_search(problem, 1_000 if _QUICK else _SCATTER_BUDGET, found)
        return path
    refinement = Refinement(problem, warm_start.covers(problem), record)
    if method == "with":
        refinement.add_start(run_sasoc(problem, refinement.best))
    refinement.run(full_budget(problem))
    return path


def _first_within(path: list[_Found], cost: float, judge: Judge) -> _Found | None:
    return next((one for one in path if one.cost <= cost + 1e-9 and judge.holds(one.staffing)), None)


def _stage_row(name: str, seed: int) -> list[str]:
    paths = [_search(name, seed, method) for method in ("with", "without")]
    ends = [path[-1].cost for path in paths]
    row = [name, str(seed), *(f"{cost:.1f}" for cost in ends)]
    judge = Judge(*desk(name))
    for cost in max(ends), max(ends) * (1 + _NEAR):
        ours, alone = (_first_within(path, cost, judge) for path in paths)
        if ours and alone:
            ratio = alone.replications / ours.replications
            row.append(f"{ours.replications:,} and {alone.replications:,}: {ratio:.1f} times")
        else:
            row.append("One does not hold")
    return row


def _scatter_row(name: str) -> list[str]:
    seeds = range(1 if _QUICK else _SCATTER_SEEDS)
    ours, scatter = ([_search(name, seed, method) for seed in seeds] for method in ("with", "scatter"))
    judge = Judge(*desk(name))
    seen = sorted((one for path in (*ours, *scatter) for one in path), key=lambda one: one.cost)
    best = next(one.cost for one in seen if judge.holds(one.staffing))
    row = [name, f"{best:.2f}"]
    for paths in ours, scatter:
        firsts = [_first_within(path, best * (1 + _NEAR), judge) for path in paths]
        row.append(", ".join(f"{one.seconds:.1f}" if one else "never" for one in firsts))
    return row


def _tables(pool: Pool, names: list[str]) -> Iterator[tuple[list[str], list[list[str]]]]:
    if "stage" in names:
        cases = {"SS4": 1} if _QUICK else _STAGE_CASES
        jobs = [(name, seed) for name, seeds in cases.items() for seed in range(seeds)]
        header = ["Case", "Seed", "Cost with SASOC", "Without", "Replications to the dearer", "To 2% over it"]
        yield header, pool.starmap(_stage_row, jobs, chunksize=1)
    if "scatter" in names:
        header = ["Case", "Best known", "Seconds to within 2%: ours", "Scatter search"]
        yield header, pool.map(_scatter_row, ["SS4"] if _QUICK else list(paper_systems()), chunksize=1)


def main() -> None:
    names = [word for word in sys.argv[1:] if not word.startswith("-")] or ["stage", "scatter"]
    with multiprocessing.get_context("spawn").Pool() as pool:
        for header, rows in _tables(pool, names):
            print_table(header, rows)


if __name__ == "__main__":
    main()
