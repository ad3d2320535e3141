"""Whole weekly runs, as a user makes them: time, cost of the plans, and peak memory of all processes.

python -m benchmarks.flow [--quick | --growth] [OTHER_SASOC]

Given the path of another installed `sasoc` command, the two take turns, and the table has their ratio.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import duckdb
import psutil

from benchmarks.generated_logs import call_centre, write_logs
from benchmarks.paper import paper_systems
from benchmarks.tables import print_table

OURS = Path(sys.executable).with_name("sasoc")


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


def _run(sasoc: Path, work: _Work, home: Path) -> _Measured:
    output = home / work.config.parent.name
    seconds, gigabytes = measure([sasoc, "run", work.config, "--output", output, *work.options], home)
    with duckdb.connect(output / "staffing.duckdb", read_only=True) as database:
        ((cost, all_hold),) = database.sql(
            "SELECT sum(cost), bool_and(status = 'ok') FROM latest_systems"
        ).fetchall()
    return _Measured(seconds, gigabytes, cost, all_hold)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path)
    parser.add_argument(
        "--growth", action="store_true", help="ten times the requests, and ten times the systems"
    )
    parser.add_argument("--quick", action="store_true", help="one tiny desk, to check that this runs")
    options = parser.parse_args()
    commands = [OURS, options.other] if options.other else [OURS]

    def rows(folder: Path) -> Iterator[list[object]]:
        # The first run compiles, and sets up Prefect's own database.
        works = [
            _tiny(folder),
            *([] if options.quick else _growth(folder) if options.growth else _usual(folder)),
        ]
        for work in works:
            ours, *others = (_run(sasoc, work, folder / f"home{n}") for n, sasoc in enumerate(commands))
            ratios = [
                f"{ours.seconds / other.seconds:.2f} of the time, {ours.cost / other.cost - 1:+.2%} in cost"
                for other in others
            ]
            if options.quick or work is not works[0]:
                yield [work.name, ours, *others, *ratios]

    with tempfile.TemporaryDirectory() as folder:
        print_table(["Work", "This", *(["The other", "Ratio"] if options.other else [])], rows(Path(folder)))


if __name__ == "__main__":
    main()
