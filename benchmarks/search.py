"""The pipeline, the pipeline without its SASOC stage, every SASOC variant and the peers, at three sizes.

python -m benchmarks.search [--quick] [--seeds N] [--optuna] [CASE]...

Cases run side by side, one core each. It needs the `peers` extra. Only the seconds depend on the machine.
"""

import argparse
import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from typing import get_args

import pandas as pd

from benchmarks.cases import LIMIT, Judge, desk
from benchmarks.paper import paper_systems
from benchmarks.peers import black_box, erlang, spreadsheet
from benchmarks.tables import print_table
from sasoc_engine.model.system import Staffing
from sasoc_engine.search import warm_start
from sasoc_engine.search.ceiling import build_problem
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement, full_budget
from sasoc_engine.search.sasoc import stage as sasoc_stage
from sasoc_engine.search.settings import Algorithm, SearchSettings
from sasoc_engine.search.verify import Verifier
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.threads import one_blas_thread

_PIPELINE = "Pipeline"
_SPREADSHEET = "Spreadsheet"
_DEFAULT_CASES = ("84-shifts", "24-shifts", *paper_systems())  # the longest first


@dataclass(frozen=True)
class Answer:
    case: str
    cells: int
    method: str
    cost: float
    holds: bool  # no constraint is missed by more than sampling error
    simulations: int
    seconds: float
    floor: float | None = None


class _Case:
    def __init__(self, name: str) -> None:
        self._name = name
        self.system, self.demand = desk(name)
        self.is_feasible = Judge(self.system, self.demand).holds
        self.answers: list[Answer] = []

    def recommend(self, settings: SearchSettings) -> int:
        """Returns the replications that it took."""
        began = time.process_time()
        found = recommend(self.system, self.demand, replace(settings, threads=1))
        seconds = time.process_time() - began
        self._add(_PIPELINE, found.score.staffing, found.simulations, seconds, found.cost_floor)
        return found.simulations

    def solve(self, method: str, settings: SearchSettings, solver: Callable[[Problem], Staffing]) -> None:
        began = time.process_time()
        problem = build_problem(Simulator(self.system, self.demand, threads=1), settings)
        with one_blas_thread():
            staffing = solver(problem)
        self._add(method, staffing, problem.simulator.simulations, time.process_time() - began)

    def _add(
        self, method: str, staffing: Staffing, simulations: int, seconds: float, floor: float | None = None
    ) -> None:
        cost = self.system.cost(staffing)
        self.answers.append(
            Answer(
                self._name,
                staffing.size,
                method,
                cost,
                self.is_feasible(staffing),
                simulations,
                seconds,
                floor,
            )
        )
        print(self.answers[-1], file=sys.stderr, flush=True)


def _without_sasoc(problem: Problem) -> Staffing:
    refinement = Refinement(problem, warm_start.covers(problem))
    found = refinement.run(full_budget(problem))
    verifier = Verifier()
    verdict, _ = verifier.score(verifier.verify(problem, found.staffing, refinement))
    return verdict.staffing


def _warm_start(problem: Problem) -> Staffing:
    return Refinement(problem, warm_start.covers(problem)).best


def _run(name: str, options: argparse.Namespace) -> list[Answer]:
    warnings.simplefilter("ignore")  # Optuna calls its constraints experimental
    case = _Case(name)
    for seed in range(options.seeds):
        settings = SearchSettings(seed=seed, iterations=10 if options.quick else None)
        budget = case.recommend(settings)
        if name == LIMIT:  # only the pipeline runs on it
            continue
        case.solve("Pipeline without SASOC", settings, _without_sasoc)
        case.solve("Warm start", settings, _warm_start)
        start = _warm_start(build_problem(Simulator(case.system, case.demand, threads=1), settings))
        for algorithm in get_args(Algorithm):
            alone = partial(sasoc_stage.run_sasoc, start=start)
            case.solve(f"{algorithm.upper()} alone", replace(settings, algorithm=algorithm), alone)
        if name in paper_systems():
            case.solve("Scatter search", settings, partial(black_box.scatter_search, budget=budget))
        if options.optuna:
            case.solve(f"Optuna {version('optuna')}", settings, partial(black_box.optuna_tpe, budget=budget))
    if name in paper_systems():
        case.solve(
            _SPREADSHEET,
            SearchSettings(),
            lambda _: spreadsheet.cheapest(case.system, case.demand, case.is_feasible),
        )
        for how, staff in (("by skill", erlang.by_skill), ("pooled", erlang.pooled)):
            method = f"Erlang C, {how} (pyworkforce {version('pyworkforce')})"
            case.solve(method, SearchSettings(), lambda _, staff=staff: staff(case.system, case.demand))
    return case.answers


def _print(answers: pd.DataFrame) -> None:
    ours = answers[answers.method == _PIPELINE].groupby("case")[["cells", "cost", "floor"]].mean()
    answers = answers.assign(excess=answers.cost / answers.case.map(ours.cost) - 1)
    for cells, of_size in answers.groupby("cells"):
        print_table(
            [f"{cells} cells", "Cost, against the pipeline's", "Holds", "Replications", "Seconds"],
            (
                [
                    method,
                    f"{rows.excess.mean():+.1%}",
                    f"{rows.holds.sum()} of {len(rows)}",
                    f"{rows.simulations.mean():,.0f}",
                    f"{rows.seconds.mean():.1f}",
                ]
                for method, rows in of_size.groupby("method", sort=False)
            ),
        )
    by_hand = answers[answers.method == _SPREADSHEET].set_index("case").cost
    savings = {case: f"{cost:.2f} ({1 - ours.cost[case] / cost:.1%})" for case, cost in by_hand.items()}
    print_table(
        ["Case", "Cells", "Cost", "Floor", "At most left to save", "Spreadsheet (saving)"],
        (
            [
                case,
                f"{row.cells:.0f}",
                f"{row.cost:.2f}",
                f"{row.floor:.2f}",
                f"{1 - row.floor / row.cost:.0%}",
                savings.get(case, ""),
            ]
            for case, row in ours.iterrows()
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(_DEFAULT_CASES)}, 6-shifts and {LIMIT}")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument(
        "--optuna", action="store_true", help="its bookkeeping takes longer than all the rest"
    )
    parser.add_argument("--quick", action="store_true", help="one small case, to check that this runs")
    options = parser.parse_args()
    cases = options.cases or (["SS4"] if options.quick else _DEFAULT_CASES)
    with multiprocessing.get_context("spawn").Pool(min(len(cases), multiprocessing.cpu_count())) as pool:
        by_case = pool.map(partial(_run, options=options), cases, chunksize=1)
    _print(pd.DataFrame([answer for answers in by_case for answer in answers]))


if __name__ == "__main__":
    main()
