"""A roster's service by a simulator that is not ours, and the time that `sasoc roster` takes.

python -m benchmarks.roster_service [service] [speed]

The prices were developed on seed 0 of the desks of `service`, which publishes seeds 1 and 2.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.peers.centre import arrivals_at, waits_of
from benchmarks.peers.phones import MONDAY, WEEK
from benchmarks.tables import print_chosen
from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.horizon import Horizon, places
from sasoc_engine.decisions.roster.rostering import make_roster
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import OFF, Rules
from sasoc_engine.decisions.roster.solver.search import solve
from sasoc_engine.decisions.roster.team import WAGE, Member, Team, problem_of
from sasoc_engine.model.results import silent
from sasoc_engine.model.system import Floats, Ints
from sasoc_engine.search.settings import SearchSettings
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.answers.roster.weeks import staffed_weeks
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.rosters import horizon_of

_DAYS = np.array([1.3, 1.1, 1, 1, 0.9, 0.5, 0])
_HOURS = np.array([0] * 7 + [0.4, 0.7, 1, 1.2, 1.15, 0.9, 1, 1, 0.9, 0.7, 0.5, 0.35, 0.25] + [0] * 4)
_LOG_WEEKS, _SIGMA, _DAY_CV = 8, 0.6, 0.06
_RULES = Rules(min_rest=11 * 60, weekly_rest=35 * 60, max_days_in_a_row=6)
_CONFIGURATION = """
as_of = {as_of}
[logs]
paths = ["log.csv"]
[systems.desk]
shifts = [
  {{ name = "early", days = "Mon-Sat", start = "07:00", end = "15:00", by_day = {by_day} }},
  {{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00", by_day = {by_day} }},
  {{ name = "late", days = "Mon-Sat", start = "13:00", end = "21:00", by_day = {by_day} }},
]
slas = [{{ target = {desk.target}, within = "{desk.within}m", measure = "response" }}]
finish_at_shift_end = true
{patience}
[systems.desk.roster]
people = "people.csv"
"""


class Desk(NamedTuple):
    """Times are in minutes."""

    name: str
    hours_of_work: float  # a week
    effort: float
    within: float
    target: float
    patience: float | None
    by_day: bool = False

    def requests(self, rng: np.random.Generator) -> Floats:
        """One week's: the arrival, effort and patience of each."""
        shape = np.outer(_DAYS * rng.lognormal(0, _DAY_CV, 7), _HOURS).ravel() / _DAYS.sum() / _HOURS.sum()
        arrivals = arrivals_at(rng, shape * self.hours_of_work * 60 / self.effort)
        efforts = rng.lognormal(np.log(self.effort) - _SIGMA**2 / 2, _SIGMA, len(arrivals))
        return np.c_[arrivals, efforts, rng.exponential(self.patience or 1e9, len(arrivals))]

    def write(self, folder: Path, seed: int) -> Path:
        rng, monday = np.random.default_rng(seed), pd.Timestamp(MONDAY)
        rows = np.vstack([self.requests(rng) + np.array([week * WEEK, 0, 0]) for week in range(_LOG_WEEKS)])
        opened = (monday + pd.to_timedelta(rows[:, 0], unit="min")).round("s")
        pd.DataFrame({"opened_at": opened, "effort_minutes": rows[:, 1].round(2)}).to_csv(
            folder / "log.csv", index=False
        )
        os.utime(folder / "log.csv", (0, 0))  # or a run would wait to see whether it is still being written
        text = _CONFIGURATION.format(
            as_of=(monday + pd.Timedelta(weeks=_LOG_WEEKS)).date(),
            desk=self,
            by_day=json.dumps(self.by_day),
            patience=f'patience = "{self.patience}m"' if self.patience else "",
        )
        (folder / "sasoc.toml").write_text(text)
        return folder / "sasoc.toml"

    def share_late(self, horizon: Horizon, rows: Ints, requests: int = 150_000) -> float:
        """Each week starts empty, and every roster meets the same requests."""
        rng, late, count = np.random.default_rng(99), 0, 0
        for days in np.split(rows, len(horizon.weeks), axis=1):
            present = np.zeros((len(rows), WEEK), np.bool_)
            for person, day in np.argwhere(days != OFF):
                present[person, slice(*(times[day, days[person, day]] for times in horizon.wall))] = True
            for _ in range(round(requests * self.effort / 60 / self.hours_of_work / len(horizon.weeks))):
                week = self.requests(rng)
                late += (waits_of(week, np.zeros(len(week), np.int64), present) > self.within).sum()
                count += len(week)
        return late / count


def phones(hours: float, by_day: bool = False) -> Desk:
    return Desk("Phones", hours, 5, 0.5, 0.8, 4, by_day)


def tickets(hours: float, by_day: bool = False) -> Desk:
    return Desk("Tickets", hours, 30, 60, 0.9, None, by_day)


def planned(desk: Desk, seed: int, weeks: int) -> Horizon:
    with tempfile.TemporaryDirectory() as folder:
        options = resolve_options(load_config(desk.write(Path(folder), seed)), Choices())
        mondays = pd.date_range(options.week_start, periods=weeks, freq="7D").date.tolist()
        return horizon_of(
            staffed_weeks(options, read_requests(options.config, options.as_of), mondays, silent)
        )


def enough(horizon: Horizon) -> int:
    """Full-timers, for the busiest day and for the hours of the busiest week."""
    by_day = horizon.need.sum(axis=(1, 2))
    return int(max(by_day.max(), np.ceil(by_day.reshape(-1, 7).sum(axis=1).max() / 5)))


def late_shares(desk: Desk, horizon: Horizon, seed: int) -> list[float]:
    """In the order of the table's columns. The last three have a tenth too few people."""

    def team(people: int) -> Team:
        return Team((Member(0, 2400, 0, 2400),) * people, _RULES)

    full, short, settings = (
        team(enough(horizon)),
        team(round(0.9 * enough(horizon))),
        SearchSettings(seed=seed),
    )
    by_heads = covers.as_published(horizon, horizon.need, np.array([100 * WAGE]))
    unpriced = [
        solve(People(problem_of(horizon, short)), cover, np.random.default_rng(seed), 1, WAGE / 4)
        for cover in (by_heads, covers.as_planned(horizon, horizon.need))
    ]
    rosters = (
        places(horizon.need)[0],
        make_roster(horizon, full, settings),
        *unpriced,
        make_roster(horizon, short, settings),
    )
    return [desk.share_late(horizon, rows) for rows in rosters]


def _service() -> Iterator[Sequence[str]]:
    yield (
        "Desk",
        "By day",
        "Seed",
        "People",
        "Plan",
        "Roster",
        "Fewest missing",
        "Spread evenly",
        "Priced",
        "Over fewest missing",
    )
    for kind, by_day, seed in (
        (kind, by_day, seed) for kind in (phones, tickets) for by_day in (False, True) for seed in (1, 2)
    ):
        desk = kind(500 * seed, by_day)
        horizon = planned(desk, seed, weeks=2)
        shares = late_shares(desk, horizon, seed)
        about = desk.name, "yes" if by_day else "no", str(seed), str(enough(horizon))
        yield *about, *(f"{share:.1%}" for share in shares), f"{shares[4] / shares[2]:.2f}"


def _timed(*words: object) -> tuple[str, str]:
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "sasoc_flows", *map(str, words)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return f"{time.perf_counter() - started:.1f}", f"{usage.ru_maxrss / 1024:,.0f}"


def _speed() -> Iterator[Sequence[str]]:
    """The desks have about a tenth too few people, which is the slow case. No plan is published."""
    yield "Desk", "People", "Seconds", "Peak MB"
    for desk, people in (phones(390), 15), (tickets(430), 15), (phones(4_700), 150), (tickets(4_700), 150):
        with tempfile.TemporaryDirectory() as folder:
            config = desk.write(Path(folder), 1)
            config.with_name("people.csv").write_text(
                "person,hours\n" + "".join(f"{one},40\n" for one in range(people))
            )
            yield desk.name, str(people), *_timed("roster", config, "--system", "desk")


if __name__ == "__main__":
    print_chosen({"service": _service, "speed": _speed})
