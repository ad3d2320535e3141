"""Sorts what people finished into their working days, leaving out accounts that are not people."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sasoc_engine.calibration.record import NOBODY, Record
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem

_GRACE_MINUTES = 15  # after a shift's end, in which a resolution still belongs to it
_ROBOT_HOURS = 14  # of a day in which an account resolves something, on its usual day
_ROBOT_INSTANT_SHARE = 0.9
_INSTANT_MINUTES = 5 / 60
_ROBOT_LEAST = 20  # completions, before an account is judged


class Stints(NamedTuple):
    """A stint is one person's shift on one day. Any completion or update shows it."""

    agent: Ints
    shift: Ints
    begins: Floats
    ends: Floats
    first_seen: Floats
    last_seen: Floats
    sightings: Ints


@dataclass(frozen=True, eq=False)
class Activity:
    """Completions in any team, by person and then by time."""

    row: Ints  # in the record, or -1 for another team's request
    agent: Ints
    ready: Floats  # when the work can have begun: its start if that is recorded, else its arrival
    done: Floats
    stint: Ints  # -1 outside every shift
    stints: Stints
    robots: int  # accounts left out

    @property
    def is_own(self) -> Bools:
        return self.row >= 0

    def previous(self) -> Floats:
        """When the same person finished the request before, in the same stint; or NaN."""
        follows = (np.diff(self.stint, prepend=-1) == 0) & (self.stint >= 0)
        return np.where(follows, np.roll(self.done, 1), np.nan)

    def gaps(self) -> Floats:
        """The minutes since then, or since the request was ready if that is later."""
        return self.done - np.maximum(self.ready, self.previous())


def activity_of(record: Record, system: ServiceSystem, since: float) -> Activity:
    done = record.resolved if record.has_resolutions else record.started
    own = np.flatnonzero((record.agent != NOBODY) & ~record.abandoned & (done >= since))
    other = record.elsewhere
    others = np.flatnonzero((other.resolved >= since) & np.isin(other.agent, record.agent[own]))

    row = np.r_[own, np.full(len(others), -1)]
    agent = np.r_[record.agent[own], other.agent[others]]
    opened = np.r_[record.opened[own], other.opened[others]]
    ready = np.r_[np.fmax(record.opened, record.started)[own], other.opened[others]]
    done = np.r_[done[own], other.resolved[others]]

    robots = _robots(agent, opened, done) if record.has_resolutions else np.empty(0, np.int64)
    order = np.lexsort((done, agent))
    order = order[~np.isin(agent[order], robots)]
    row, agent, ready, done = row[order], agent[order], ready[order], done[order]
    updates = record.updates
    theirs = (updates.minute >= since) & np.isin(updates.agent, agent)
    stint, stints = _stints(np.r_[agent, updates.agent[theirs]], np.r_[done, updates.minute[theirs]], system)
    return Activity(row, agent, ready, done, stint[: len(row)], stints, len(robots))


def _robots(agent: Ints, opened: Floats, done: Floats) -> Ints:
    """Accounts that work around the clock, or that resolve nearly everything the moment it is opened."""
    robots = []
    accounts, counts = np.unique(agent, return_counts=True)
    by_account = np.split(np.argsort(agent, kind="stable"), counts.cumsum()[:-1])
    for account, rows in zip(accounts, by_account, strict=False):
        if len(rows) < _ROBOT_LEAST:
            continue
        _, hours_a_day = np.unique(np.unique(done[rows] // 60) // 24, return_counts=True)
        instant = np.mean(done[rows] - opened[rows] < _INSTANT_MINUTES)
        if np.median(hours_a_day) >= _ROBOT_HOURS or instant > _ROBOT_INSTANT_SHARE:
            robots.append(account)
    # Where every account looks so, they are shared logins or the desk's habit, and no robots.
    return np.array(robots if len(robots) < len(accounts) else [], np.int64)


def _stints(agent: Ints, seen: Floats, system: ServiceSystem) -> tuple[Ints, Stints]:
    """Each moment's stint, and the stints. On each day a person works the shift that shows them most."""
    stint = np.full(len(seen), -1)
    shift, begins, ends = occurrences(system, *((seen.min(), seen.max()) if len(seen) else (0, 0)))
    day = begins // DAY_MINUTES
    worked: list[tuple[int, int, int, int]] = []
    order = np.lexsort((seen, agent))
    for rows in np.split(order, np.flatnonzero(np.diff(agent[order])) + 1):
        first = seen[rows].searchsorted(begins)
        last = seen[rows].searchsorted(ends + _GRACE_MINUTES)
        held = last - first
        usual = np.bincount(shift, held)[shift]  # breaks ties between shifts that overlap
        best_first = np.lexsort((ends - begins, -usual, -held, day))
        chosen = best_first[np.unique(day[best_first], return_index=True)[1]]
        chosen = chosen[held[chosen] > 0]
        for occurrence in chosen[np.argsort(-held[chosen], kind="stable")]:
            inside = rows[first[occurrence] : last[occurrence]]
            if len(unclaimed := inside[stint[inside] < 0]):
                stint[unclaimed] = len(worked)
                worked.append((occurrence, unclaimed[0], unclaimed[-1], len(unclaimed)))
    at, first, last, sightings = np.array(worked, np.int64).reshape(-1, 4).T
    bounds = begins[at].astype(np.float64), ends[at].astype(np.float64)
    return stint, Stints(agent[first], shift[at], *bounds, seen[first], seen[last], sightings)


def occurrences(system: ServiceSystem, first: float, last: float) -> tuple[Ints, Ints, Ints]:
    """Every window of every shift around that time: its shift, its beginning and its end."""
    weeks = range(int(first // WEEK_MINUTES) - 1, int(last // WEEK_MINUTES) + 1)
    shift, begins, minutes = np.transpose(
        [
            (number, week * WEEK_MINUTES + window.start_minute, window.minutes)
            for week in weeks
            for number, shift in enumerate(system.shifts)
            for window in shift.windows
        ]
    )
    return shift, begins, begins + minutes
