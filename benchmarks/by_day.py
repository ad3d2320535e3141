"""A headcount for each day against one for the week: cost, floors, time and memory.

    python -m benchmarks.by_day [--weeks N]

Each week is planned in a process of its own. Its floors are checked as in `benchmarks.floors`.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks import public_logs
from benchmarks.floors import as_forecast, delivered, over_floors, true_calls
from benchmarks.peers.centre import Centre
from benchmarks.tables import print_table
from sasoc_engine.week.planning import plan_week
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_schemas.config import Config


class _Planned(NamedTuple):
    cost: float
    worst_day: float
    worst_hour: float
    seconds: float
    megabytes: float


def _by_day(config: Config) -> Config:
    systems = {
        name: system.model_copy(
            update={"shifts": tuple(one.model_copy(update={"by_day": True}) for one in system.shifts)}
        )
        for name, system in config.systems.items()
    }
    return config.model_copy(update={"systems": systems})


def _planned(config: Config, centre: Centre | None, weeks: int) -> _Planned:
    started = time.perf_counter()
    log = read_requests(config, config.as_of)
    [job] = prepare_jobs(resolve_options(config, Choices()), log)
    assert job.desk
    result = plan_week(job.desk)
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert result.recommendation
    week = true_calls(centre) if centre else as_forecast(result, log)
    calls = delivered(result, week, weeks, 0 if centre else result.system.behaviour.overhead_minutes)
    days, hours = over_floors(result, calls)
    return _Planned(result.recommendation.score.cost, days.min(), hours.min(), seconds, megabytes)


def _row(name: str, config: Config, centre: Centre | None, weeks: int) -> list[object]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        weekly, daily = (
            pool.submit(_planned, one, centre, weeks).result() for one in (config, _by_day(config))
        )
    return [
        name,
        f"{1 - daily.cost / weekly.cost:.0%}",
        f"{100 * daily.worst_day:+.1f}",
        f"{100 * daily.worst_hour:+.1f}",
        f"{daily.seconds / weekly.seconds:.2f}",
        f"{daily.megabytes:,.0f}",
    ]


def _rows(weeks: int) -> Iterator[list[object]]:
    for calls in (3_000, 30_000):
        centre = Centre(calls)
        with tempfile.TemporaryDirectory() as folder:
            yield _row(f"Generated, {calls:,} calls", load_config(centre.write(Path(folder))), centre, weeks)
    if not public_logs.missing("technion_bank"):
        yield _row("The bank", public_logs.load("technion_bank", calibrated=True), None, weeks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--weeks", type=int, default=400, help="how many are delivered; default: 400")
    headings = ["Centre", "Saving", "Worst day", "Worst hour", "Time over weekly", "Peak MB"]
    print_table(headings, _rows(parser.parse_args().weeks))


if __name__ == "__main__":
    main()
