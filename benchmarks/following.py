"""What happens to a desk that does as its plan says, for eight weeks.

    python -m benchmarks.following [--quick] [--habits NAME...] [--seeds N] [--no-limit] [--verbose]

The desks are simulated by Ciw or SimPy (`make peers`). Each has 600 tickets a week of 40 minutes, of which
90% are due in four office hours, and logs only opening, resolution and resolver. Its need is the fewest
people who meet that over a year. It has twelve weeks of history with up to a third more, unless it starts
short. Each week it is then planned from its log and staffed accordingly, and its queue carries over.
"""

import argparse
import functools
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.peers.habits import CiwDesk, Habit, office_minutes
from benchmarks.peers.juggling import JugglingDesk
from benchmarks.tables import print_table
from benchmarks.true_desks import TICKET_COLUMNS, WEEK, write_desk
from sasoc_engine.week.planning import staff
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests

_TARGET = 0.9
_WITHIN_HOURS = 4
_HISTORY_WEEKS = 12
_NEED_SEED = 1_000  # apart from those that are followed
_ROOM_TO_HIRE = 6  # people beyond the start, for whom a desk with owners has a queue ready
_SLA = f'{{ target = {_TARGET}, within = "{_WITHIN_HOURS}h", clock = "office" }}'
_SECTIONS = """
[calendars.office]
hours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]
[search]
iterations = 20
threads = 1
"""


@dataclass(frozen=True)
class _Case:
    habit: Habit | None  # None for juggling
    near: int  # where the search for the need begins; it changes only how long that takes
    short: int = 0  # people under the need at the start


_CASES = {
    "none": _Case(Habit(), 11),
    "other-duties": _Case(Habit(other_duties=0.4), 18),
    "borrowing": _Case(Habit(other_duties=0.4, borrowing=True), 12),
    "days-away": _Case(Habit(days_away=0.15), 14),
    "juggling": _Case(None, 13),
    "owners": _Case(Habit(owned=True), 15),
    "replies": _Case(Habit(replies=0.3), 11),
    "reopened": _Case(Habit(reopened=0.1), 12),
    "easy-first": _Case(Habit(easy_first=True), 11),
    "slowing": _Case(Habit(slowing=0.3), 11),
    "tiring": _Case(Habit(tiring=0.2), 12),
    "batch-closing": _Case(Habit(closing_every=120), 11),
    "owners-short": _Case(Habit(owned=True), 15, short=3),
}


@dataclass(frozen=True)
class _Followed:
    people: list[int]  # in each week that was followed
    on_time: float
    attention_weeks: int


def _desk(habit: Habit | None, weeks: int, most_people: int, seed: int) -> CiwDesk | JugglingDesk:
    return CiwDesk(habit, weeks, most_people, seed) if habit else JugglingDesk(weeks, seed)


def _on_time(log: pd.DataFrame, first_week: int, end_week: int) -> float:
    """Of the tickets opened in these weeks. One that is still open is late."""
    tickets = log[(log["opened"] >= first_week * WEEK) & (log["opened"] < end_week * WEEK)]
    resolved = tickets.dropna(subset="resolved")
    taken = office_minutes(resolved["resolved"].to_numpy()) - office_minutes(resolved["opened"].to_numpy())
    return float((taken <= 60 * _WITHIN_HOURS).sum() / len(tickets))


@functools.cache
def _meets_target(habit: Habit | None, people: int, weeks: int) -> bool:
    desk = _desk(habit, weeks + 1, people, _NEED_SEED)
    for week in range(weeks + 1):
        desk.work_week(people)
        # An overloaded desk is slow to simulate, so stop once perfect weeks could no longer save it.
        if week and week % 4 == 0 and (1 - _on_time(desk.log(), 0, week)) * week > (1 - _TARGET) * weeks:
            return False
    return _on_time(desk.log(), 0, weeks) >= _TARGET


def _need(case: _Case, weeks: int) -> int:
    people = case.near
    while not _meets_target(case.habit, people, weeks):
        people += 1
    while _meets_target(case.habit, people - 1, weeks):
        people -= 1
    return people


def _plan(config: Path) -> SystemResult:
    """The weekly run's staffing. The tables that explain it would only take time."""
    options = resolve_options(load_config(config), Choices())
    [job] = prepare_jobs(options, read_requests(options.config, options.as_of))
    assert job.desk, job.without_a_plan.error
    return staff(job.desk)


def _follow(case: _Case, start: int, seed: int, options: argparse.Namespace) -> _Followed:
    end_week = _HISTORY_WEEKS + options.weeks
    desk = _desk(case.habit, end_week + 1, start + case.short + _ROOM_TO_HIRE, seed)
    for _ in range(_HISTORY_WEEKS):
        desk.work_week(start)

    settings = ("max_cut = false" if options.no_limit else "") + _SECTIONS
    people = [start]
    attention_weeks = 0
    for week in range(_HISTORY_WEEKS, end_week):
        with tempfile.TemporaryDirectory() as folder:
            log = desk.log().assign(started=np.nan)
            plan = _plan(write_desk(Path(folder), log, week, TICKET_COLUMNS, _SLA, settings))
        assert plan.recommendation, "`staff` always recommends"
        people.append(plan.recommendation.score.workers)
        attention_weeks += bool(plan.attention)
        if options.verbose:
            reasons = (finding.kind for finding in plan.attention)
            print(f"Seed {seed}, week {week}: {people[-1]}, {plan.status}, {plan.trust}.", *reasons)
        desk.work_week(people[-1])
    desk.work_week(people[-1])  # for the last tickets to be resolved
    return _Followed(people[1:], _on_time(desk.log(), _HISTORY_WEEKS, end_week), attention_weeks)


def _row(name: str, options: argparse.Namespace, surpluses: list[tuple[int, int]]) -> list[object]:
    """Also adds each seed's surplus, at the start and at the end, to those given."""
    case = _CASES[name]
    need = _need(case, options.need_weeks)
    start = need - case.short if case.short else need * 4 // 3
    runs = [_follow(case, start, seed, options) for seed in range(options.seeds)]
    ends = [run.people[-1] for run in runs]
    own = [] if case.short else [(start - need, max(0, end - need)) for end in ends]
    surpluses += own
    return [
        name,
        need,
        start,
        max(0, need - min(min(run.people) for run in runs)),
        f"{min(run.on_time for run in runs):.1%}",
        _share_gone(own),
        " to ".join(map(str, sorted({min(ends), max(ends)}))),
        f"{sum(run.attention_weeks for run in runs)} of {options.weeks * options.seeds}",
    ]


def _share_gone(surpluses: list[tuple[int, int]]) -> str:
    if not surpluses:
        return ""
    at_start, at_end = np.sum(surpluses, axis=0)
    return f"{1 - at_end / at_start:.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="two habits, one seed and three weeks")
    parser.add_argument("--habits", nargs="+", choices=_CASES, metavar="NAME", help=", ".join(_CASES))
    parser.add_argument("--seeds", type=int, help="how many; default: 3")
    parser.add_argument("--weeks", type=int, help="how many are followed; default: 8")
    parser.add_argument("--no-limit", action="store_true", help="plan with max_cut = false")
    parser.add_argument("--verbose", action="store_true", help="print each plan")
    options = parser.parse_args()
    options.seeds = options.seeds or (1 if options.quick else 3)
    options.weeks = options.weeks or (3 if options.quick else 8)
    options.need_weeks = 12 if options.quick else 52
    names = options.habits or (["none", "other-duties"] if options.quick else _CASES)

    surpluses: list[tuple[int, int]] = []
    print_table(
        ["Habit", "Need", "Start", "Most under", "On time, worst seed", "Surplus gone", "End", "Attention"],
        (_row(name, options, surpluses) for name in names),
    )
    if surpluses:
        print(f"Of all the surplus, {_share_gone(surpluses)} is gone.")


if __name__ == "__main__":
    main()
