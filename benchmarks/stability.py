"""How much the answer depends on the week, on the start and on the size of the system.

python -m benchmarks.stability [--quick]
"""

import argparse
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from benchmarks.generated_logs import write_logs
from benchmarks.many_shifts import round_the_clock
from benchmarks.paper import paper_systems
from benchmarks.tables import print_table
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.search import ceiling, warm_start
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.refine import Refinement
from sasoc_engine.search.sasoc import stage as sasoc_stage
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.threads import one_blas_thread
from sasoc_flows.inputs.configuration import load_config, planned_monday, resolve_as_of, service_system
from sasoc_flows.inputs.fitting.fit import fit_system
from sasoc_flows.inputs.ingest import read_requests

_DEFAULTS = SearchSettings()


def _fitted(path: Path, weeks_earlier: int) -> Iterator[tuple[ServiceSystem, DemandModel]]:
    config = load_config(path)
    as_of = resolve_as_of(config, None) - timedelta(weeks=weeks_earlier)
    log = read_requests(config, as_of)
    for name in config.systems:
        yield (
            service_system(config, name, planned_monday(as_of)),
            fit_system(config, name, log, as_of).fit.demand,
        )


def _next_week(folder: Path, names: list[str]) -> Iterator[list[object]]:
    systems = paper_systems()
    path = write_logs(folder, systems["SS1"][0], {name: systems[name][1] for name in names})
    for earlier, later in zip(_fitted(path, 1), _fitted(path, 0), strict=True):
        first = recommend(*earlier, _DEFAULTS).score.staffing
        change = recommend(*later, _DEFAULTS, previous=first).score.staffing - first
        yield [later[0].name, first.sum(), change.clip(min=0).sum(), -change.clip(max=0).sum()]


def _twice_the_staff() -> Iterator[list[object]]:
    for system, demand in (paper_systems()["SS1"], round_the_clock(84)):
        problem = ceiling.build_problem(Simulator(system, demand), _DEFAULTS)
        warm = Refinement(problem, warm_start.covers(problem)).best
        with one_blas_thread():
            own = [sasoc_stage.run_sasoc(problem, start) for start in (warm, 2 * warm)]
        yield [system.name, warm.size, *(f"{system.cost(staffing):.2f}" for staffing in (warm, *own))]


def _sizes() -> Iterator[list[object]]:
    system, demand = paper_systems()["SS1"]
    for volume in (0.05, 14):
        found = [recommend(system, demand.scaled(volume), SearchSettings(seed=seed)) for seed in range(2)]
        costs = " ".join(f"{one.score.cost:.2f}" for one in found)
        yield [volume, found[0].score.staffing.sum(), costs, sum(one.status == "ok" for one in found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one system's next week alone")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as folder:
        rows = _next_week(Path(folder, "weeks"), ["SS1"] if quick else list(paper_systems()))
        print_table(["System", "Workers", "Added next week", "Removed"], rows)
    if not quick:
        print_table(["System", "Cells", "Warm start", "SASOC-W from it", "From twice it"], _twice_the_staff())
        print_table(["Times SS1's volume", "Workers", "Cost, by seed", "Verified"], _sizes())


if __name__ == "__main__":
    main()
