"""A request that went from team to team, as a visit to each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME, UNREADABLE_TIME
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.text.formatting import counted, listed
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import fold, quote

_NO_TEAM = BLANKS - {"na", "nil"}  # which may be regions
_MINUTE = np.timedelta64(1, "m")
_WORTH_SAYING = 0.02  # of a team's requests


class Visits(Groups):
    """Runs of a request's rows with one team. Rows must be in order of request, then of update.

    A row that names no team stays with the team before it, or goes to the first that is named.
    """

    def __init__(self, rows: Requests, requests: Groups, config: Config) -> None:
        teams, self.names_team = _teams(rows, config)
        is_first = np.diff(requests.number, prepend=-1) != 0
        named = np.flatnonzero(self.names_team)
        same_request = np.diff(requests.number[named]) == 0
        moves = named[1:][same_request & (np.diff(teams.codes[named]) != 0)]
        begins = is_first.copy()
        begins[moves] = True
        super().__init__(np.cumsum(begins) - 1)
        self.is_first: Bools = is_first[begins]
        self.is_last: Bools = np.roll(self.is_first, -1)
        self.request: Ints = requests.number[begins]

    def shares_of(self, running: Floats) -> Floats:
        """Each visit's part of a request's running total, such as its effort. The parts add up to it.

        A total that stands unchanged on every row tells nothing of who spent it, and is split evenly.
        """
        first, last = self.first(), self.last()
        visits = Groups(self.request)
        latest = running[last][visits.last()][self.request]
        running = np.maximum(np.nan_to_num(running), 0)
        total = np.nan_to_num(latest)
        # What the row of a hand-off shows was spent before it, unless nothing is added afterwards.
        on_arrival = running[first]
        grew = running[last] > on_arrival
        on_leaving = np.where(np.roll(grew, -1), np.roll(on_arrival, -1), running[last])
        on_leaving = np.where(self.is_last, total, np.minimum(on_leaving, total))
        parts = on_leaving - np.where(self.is_first, 0, np.roll(on_leaving, 1))
        unchanged = (on_arrival[visits.first()] == total[visits.first()]) | visits.any(parts < 0)
        even = latest / visits.sizes()[self.request]
        return np.where(unchanged[self.request] | np.isnan(latest), even, parts)


def without_moves_to_close(rows: Requests, requests: Groups, config: Config) -> Requests:
    """A request that is moved only to be closed stays with the team and the agent that resolved it.

    Rows must be in order of request, then of update.
    """
    if "system" not in rows.texts or rows.values.keys().isdisjoint(["resolved_since", "resolved_at"]):
        return rows
    teams, names_team = _teams(rows, config)
    is_idle = _is_idle(rows, requests, teams, config)
    is_first = np.diff(requests.number, prepend=-1) != 0
    is_working = is_first | (names_team & ~is_idle)
    working = np.maximum.accumulate(np.where(is_working, np.arange(len(rows)), 0))
    is_moved = is_idle & names_team & names_team[working] & (teams.codes != teams.codes[working])
    labels = rows.texts["system"].take(np.where(is_moved, working, np.arange(len(rows))))
    if "agent" in rows.values:
        rows = rows.having(agent=np.where(is_moved, NOBODY, rows.values["agent"]))
    return replace(rows, texts=rows.texts | {"system": labels})


def _is_idle(rows: Requests, requests: Groups, teams: Column, config: Config) -> Bools:
    """The rows of a resolved request that add no effort, where the work is known to have been done before."""
    updated = rows.values["updated_at"]
    stated = rows.values.get("resolved_at", np.full(len(rows), NO_TIME))[requests.last()][requests.number]
    stated = np.where(stated == UNREADABLE_TIME, NO_TIME, stated)
    since = rows.values.get("resolved_since")
    is_resolved = stated <= updated if since is None else ~np.isnat(since)
    added = rows.effort
    if config.logs.effort_rows == "latest":
        added = np.asarray(pd.Series(added).groupby(requests.number).ffill().diff(), np.float64)
    # A team may take a request back and resolve it in one update. Only its effort or an earlier time of
    # resolution shows that this was no work.
    stays = Groups.by(requests.number, teams.codes)
    is_back = stays.first()[stays.number] < np.arange(len(rows))
    was_done = requests.any(rows.effort > 0)[requests.number] | (updated - stated > _MINUTE)
    return np.asarray(is_resolved & ~(added > 0) & (np.roll(is_resolved, 1) | (is_back & was_done)))


def check_missed(
    rows: Requests, requests: Groups, last: Ints, counts: Bools, config: Config
) -> Iterator[str]:
    """How many requests each system had and handed on, among those that count. `last` is their latest row."""
    teams, _ = _teams(rows, config)
    final = teams.codes[last]
    missed = []
    for code, name in enumerate(teams.texts):
        if name in config.systems:
            had = requests.any(teams.codes == code) & counts
            left = int((had & (final != code)).sum())
            if left > _WORTH_SAYING * had.sum():
                missed.append(f"{left:,} of the {counted(int(had.sum()), 'request')} that {quote(name)} had")
    if missed:
        yield (
            f"A request counts only for its last team, which misses {listed(missed)}. To count the work on "
            "what a team hands on, set hand_offs = true under [logs], and map updated_at."
        )


def _teams(rows: Requests, config: Config) -> tuple[Column, Bools]:
    """Each row's system, and whether the row names one."""
    labels = rows.texts.get("system") or Column.filled(len(rows))
    blanks = _NO_TEAM - {*map(fold, config.systems), *map(fold, config.logs.values.system)}
    named = labels.map(lambda text: fold(text) not in blanks, np.bool_)
    return relabel(labels, config.logs.values.system, config.systems), named
