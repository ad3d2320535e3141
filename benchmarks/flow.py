"""Whole weekly runs, as a user makes them: time, cost of the plans, and peak memory of all processes.

python -m benchmarks.flow [--quick | --growth | --evaluate] [--rounds N] [OTHER_SASOC]

Given the path of another installed `sasoc` command, the two take turns, and the table has their ratio.
"""

import argparse
import contextlib
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import duckdb
import psutil

from benchmarks.cases import desk
from benchmarks.generated_logs import call_centre, write_logs
from benchmarks.paper import SS1_STAFFING, paper_systems
from benchmarks.tables import print_table
from sasoc_engine.demand.sample import Sampler

OURS = Path(sys.executable).with_name("sasoc")

_FEW, _MANY = 100, 10_000  # replications
_ROUNDS = 5


class _Work(NamedTuple):
    name: str
    config: Path
    options: tuple[str, ...] = ()


class _Measured(NamedTuple):
    seconds: float
    gigabytes: float
    cost: float  # of the week's plans together
    all_hold: bool

    def __str__(self) -> str:
        unmet = "" if self.all_hold else " (not all hold)"
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB, cost {self.cost:.2f}{unmet}"


def measure(command: Sequence[object], home: Path) -> tuple[float, float]:
    """Its seconds and peak gigabytes. It has a Prefect home of its own, and runs the code it came with."""
    environment = {**os.environ, "PREFECT_HOME": str(home / "prefect")}
    if command[0] != OURS:
        environment.pop("PYTHONPATH", None)
    words = list(map(str, command))
    began = time.perf_counter()
    peak = 0
    with psutil.Popen(
        words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_info().rss for one in family))
            time.sleep(0.1)
        if status := process.wait():
            raise subprocess.CalledProcessError(status, words)
    return time.perf_counter() - began, peak / 1e9


def _run(sasoc: Path, work: _Work, home: Path, round_: int) -> _Measured:
    output = home / f"{work.config.parent.name}-{round_}"
    seconds, gigabytes = measure([sasoc, "run", work.config, "--output", output, *work.options], home)
    with duckdb.connect(output / "staffing.duckdb", read_only=True) as database:
        ((cost, all_hold),) = database.sql(
            "SELECT sum(cost), bool_and(status = 'ok') FROM latest_systems"
        ).fetchall()
    return _Measured(seconds, gigabytes, cost, all_hold)


def _in_turns(commands: list[Path], work: _Work, folder: Path, rounds: int) -> list[_Measured]:
    """For each command, its run of median time."""
    runs = [
        [_run(sasoc, work, folder / f"home{n}", round_) for n, sasoc in enumerate(commands)]
        for round_ in range(rounds)
    ]
    return [sorted(own)[rounds // 2] for own in zip(*runs, strict=True)]


def _usual(folder: Path) -> Iterator[_Work]:
    system, demand = paper_systems()["SS1"]
    five = write_logs(folder / "five", system, {name: one for name, (_, one) in paper_systems().items()})
    yield _Work("The five generated systems", five, ("--as-of", str(demand.week_start - timedelta(weeks=1))))
    yield _Work("The same a week later", five)
    system, demand = call_centre()
    yield _Work(
        "One skill, two shifts, 35,000 requests a week",
        write_logs(folder / "centre", system, {"centre": demand}),
    )
    system, demand = desk("24-shifts*10")
    system = replace(system, skills=("low", "medium", "high"))
    yield _Work("24 shifts, 20,000 requests a week", write_logs(folder / "large", system, {"large": demand}))


def _growth(folder: Path) -> Iterator[_Work]:
    system, demand = paper_systems()["SS1"]
    yield _Work("SS1 alone", write_logs(folder / "one", system, {"SS1": demand}))
    yield _Work(
        "With ten times the requests", write_logs(folder / "busy", system, {"SS1": demand.scaled(10)})
    )
    yield _Work(
        "Ten systems like SS1", write_logs(folder / "ten", system, {f"S{n}": demand for n in range(10)})
    )


def _tiny(folder: Path) -> _Work:
    system, demand = call_centre()
    config = write_logs(folder / "tiny", system, {"tiny": demand.scaled(0.003)})
    config.write_text(config.read_text() + "[search]\niterations = 10\n")
    return _Work("A tiny desk", config)


def _evaluation_rates(commands: list[Path], folder: Path) -> list[float]:
    """Millions of requests simulated a second. The time of a short evaluation is taken off a long one's."""
    system, demand = paper_systems()["SS1"]
    config = write_logs(folder / "one", system, {"SS1": demand})
    cells = itertools.product(system.shifts, system.skills)
    lines = (f"{shift.name},{skill},{n}" for (shift, skill), n in zip(cells, SS1_STAFFING.flat, strict=True))
    staffing = folder / "staffing.csv"
    staffing.write_text("\n".join(["shift,skill,workers", *lines]))

    def seconds(sasoc: Path, replications: int) -> float:
        options = "--system", "SS1", "--staffing", staffing, "--replications", replications
        return measure([sasoc, "evaluate", config, *options], folder)[0]

    rounds = [[seconds(one, _MANY) - seconds(one, _FEW) for one in commands] for _ in range(_ROUNDS)]
    requests = (_MANY - _FEW) * Sampler(demand).requests_per_replication
    return [requests / statistics.median(times) / 1e6 for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path)
    parser.add_argument(
        "--growth", action="store_true", help="ten times the requests, and ten times the systems"
    )
    parser.add_argument("--evaluate", action="store_true", help="the speed of a long `sasoc evaluate`")
    parser.add_argument("--quick", action="store_true", help="one tiny desk, to check that this runs")
    parser.add_argument("--rounds", type=int, default=3, help="each figure is the median of so many runs")
    options = parser.parse_args()
    commands = [OURS, options.other] if options.other else [OURS]

    def rows(folder: Path) -> Iterator[list[object]]:
        # The first run compiles, and sets up Prefect's own database.
        works = [
            _tiny(folder),
            *([] if options.quick else _growth(folder) if options.growth else _usual(folder)),
        ]
        for work in works:
            ours, *others = _in_turns(commands, work, folder, 1 if work is works[0] else options.rounds)
            ratios = [
                f"{ours.seconds / other.seconds:.2f} of the time, {ours.cost / other.cost - 1:+.2%} in cost"
                for other in others
            ]
            if options.quick or work is not works[0]:
                yield [work.name, ours, *others, *ratios]

    with tempfile.TemporaryDirectory() as folder:
        if options.evaluate:
            rates = (f"{rate:.1f}" for rate in _evaluation_rates(commands, Path(folder)))
            print_table(
                ["Work", "This", "The other"][: 1 + len(commands)], [["Million requests a second", *rates]]
            )
            return
        print_table(["Work", "This", *(["The other", "Ratio"] if options.other else [])], rows(Path(folder)))


if __name__ == "__main__":
    main()
