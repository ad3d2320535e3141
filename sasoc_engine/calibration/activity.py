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
    accounts, account, counts = np.unique(agent, return_inverse=True, return_counts=True)
    instant = np.bincount(account, done - opened < _INSTANT_MINUTES) / counts
    hour = (done // 60).astype(np.int64)
    hour -= hour.min(initial=0) // 24 * 24  # another team's work may be from before this record began
    days = hour.max(initial=0) // 24 + 1
    # By account and day, the hours in which it resolved something.
    hours = np.bincount(np.unique(account * days * 24 + hour) // 24, minlength=len(accounts) * days)
    hours = hours.reshape(len(accounts), days)
    is_robot = np.zeros(len(accounts), np.bool_)
    for one in np.flatnonzero(hours.max(axis=1) >= _ROBOT_HOURS):
        is_robot[one] = np.median(hours[one][hours[one] > 0]) >= _ROBOT_HOURS
    robots = accounts[(is_robot | (instant > _ROBOT_INSTANT_SHARE)) & (counts >= _ROBOT_LEAST)]
    # Where every account looks so, they are shared logins or the desk's habit, and no robots.
    return np.array(robots if len(robots) < len(accounts) else [], np.int64)


def _stints(agent: Ints, seen: Floats, system: ServiceSystem) -> tuple[Ints, Stints]:
    """Each moment's stint, and the stints."""
    shift, begins, ends = occurrences(system, *((seen.min(), seen.max()) if len(seen) else (0, 0)))
    order = np.lexsort((seen, agent))
    agent, seen = agent[order], seen[order]
    at, first, last = _worked(agent, seen, shift, begins, ends)

    claim = np.full(len(seen), -1)
    for place in reversed(range(len(at))):  # a moment in two of them ends up with the fuller
        claim[first[place] : last[place]] = place
    rows = np.flatnonzero(claim >= 0)
    kept, first, claim[rows], sightings = np.unique(
        claim[rows], return_index=True, return_inverse=True, return_counts=True
    )
    last = np.zeros(len(kept), np.int64)
    np.maximum.at(last, claim[rows], rows)

    at, first = at[kept], rows[first]
    bounds = begins[at].astype(np.float64), ends[at].astype(np.float64)
    stints = Stints(agent[first], shift[at], *bounds, seen[first], seen[last], sightings)
    return claim[order.argsort()], stints


def _worked(agent: Ints, seen: Floats, shift: Ints, begins: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
    """On each day a person works the occurrence of a shift that shows them most.

    The moments are in order of person and time. Gives each such occurrence with the bounds of its moments,
    by person and the fullest first.
    """
    # People follow one another on one long clock, so that one bisection serves them all.
    apart = float(np.ptp(np.r_[begins, ends, seen]) + DAY_MINUTES)
    offsets = apart * np.unique(agent, return_inverse=True)[1]
    first, last = (
        (offsets + seen).searchsorted(np.unique(offsets)[:, None] + times)
        for times in (begins, ends + _GRACE_MINUTES)
    )
    usual = (last - first) @ (shift[:, None] == np.arange(shift.max() + 1))  # breaks ties between shifts
    person, at = np.nonzero(last > first)
    first, last, day = first[person, at], last[person, at], begins[at] // DAY_MINUTES
    best_first = np.lexsort(((ends - begins)[at], -usual[person, shift[at]], first - last, day, person))
    chosen = best_first[np.diff(np.c_[person, day][best_first], axis=0, prepend=-1).any(axis=1)]
    chosen = chosen[np.lexsort(((first - last)[chosen], person[chosen]))]
    return at[chosen], first[chosen], last[chosen]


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
