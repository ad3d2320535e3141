"""How long a large log takes to read, validate and fit, and how that grows: `python -m benchmarks.ingest`.

The log is synthetic and awkward on purpose: day-first twelve-hour times to the second, text ids, a tenth of
the rows repeats, decimal commas, and a quoted description that is not read. Each run has a fresh process.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.fit import fit_system
from sasoc_flows.inputs.ingest import read_requests

_AS_OF = date(2026, 7, 6)
_DAYS = 26 * 7
_SYSTEMS = ("unix", "windows", "network", "storage", "workplace")
_SKILLS = ("low", "medium", "high")
_CONFIGURATION = f"""
timezone = "Europe/Amsterdam"
as_of = {_AS_OF}
logs.paths = ["log.csv"]
systems = {{ {", ".join(f"{name} = {{}}" for name in _SYSTEMS)} }}

[defaults]
priorities = ["P1", "P2", "P3", "P4"]
skills = {list(_SKILLS)}
shifts = [{{ name = "all", days = "Mon-Sun", start = "00:00", end = "24:00" }}]
slas = [{{ priority = "P1", target = 0.95, within = "4h" }}]
"""


class _Measure(NamedTuple):
    requests: int
    read_seconds: float
    fit_seconds: float
    peak_bytes: int

    @property
    def seconds(self) -> float:
        return self.read_seconds + self.fit_seconds


def _write_log(path: Path, rows: int) -> None:
    random = np.random.default_rng(0)
    requests = rows * 9 // 10
    seconds = np.sort(random.integers(0, _DAYS * 86_400, requests))
    ids = np.sort(np.concatenate([np.arange(requests), random.integers(0, requests, rows - requests)]))
    days = [f"{_AS_OF - timedelta(days=_DAYS - day):%d/%m/%Y}" for day in range(_DAYS)]
    clocks = [time.strftime("%I:%M:%S %p", time.gmtime(second)) for second in range(86_400)]
    kinds = [random.integers(0, count, rows) for count in (len(_SYSTEMS), 30, 4, len(_SKILLS))]
    columns = [ids, seconds[ids], *kinds, np.rint(random.lognormal(8, 0.7, rows)).astype(np.int64)]
    with path.open("w", encoding="utf-8") as file:
        file.write("id;opened_at;system;customer;priority;complexity;effort_minutes;description\n")
        for number, second, system, customer, priority, skill, effort in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            file.write(
                f"INC{number:08};{days[second // 86_400]} {clocks[second % 86_400]};{_SYSTEMS[system]};"
                f"Customer {customer};P{priority + 1};{_SKILLS[skill]};{effort // 100},{effort % 100:02};"
                f'"Cannot log in; tried {number % 7} times"\n'
            )


def _measure(path: Path) -> _Measure:
    config = load_config(path)
    start = time.perf_counter()
    log = read_requests(config, _AS_OF)
    read = time.perf_counter()
    for name in config.systems:
        fit_system(config, name, log, _AS_OF)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return _Measure(len(log.requests), read - start, time.perf_counter() - read, peak)


def _run(rows: int, repeats: int) -> _Measure:
    """The median of so many runs."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "sasoc.toml")
        path.write_text(_CONFIGURATION, encoding="utf-8")
        pool.submit(_write_log, path.with_name("log.csv"), rows).result()
        measures = sorted(pool.map(_measure, [path] * repeats), key=lambda measure: measure.seconds)
    return measures[repeats // 2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2_000_000, help="of the larger log")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    measures = {rows: _run(rows, arguments.repeats) for rows in (arguments.rows // 10, arguments.rows)}
    print("| Rows | Requests | Read and validate | Fit five systems | In all | Peak memory |")
    print("|--:|--:|--:|--:|--:|--:|")
    for rows, each in measures.items():
        print(
            f"| {rows:,} | {each.requests:,} | {each.read_seconds:.1f} s | {each.fit_seconds:.1f} s "
            f"| {each.seconds:.1f} s | {each.peak_bytes / 1e9:.2f} GB |"
        )
    small, large = measures.values()
    print(f"\nTen times the rows take {large.seconds / small.seconds:.1f} times as long.")


if __name__ == "__main__":
    main()
