"""What really happened to one system's requests, as far as it was known at some moment."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints

NOBODY = -1


class Completions(NamedTuple):
    """Requests that somebody finished. People are anonymous numbers, and are only ever counted."""

    agent: Ints
    opened: Floats
    resolved: Floats
    handed_on: Bools

    def only(self, rows: Bools) -> "Completions":
        return Completions(self.agent[rows], self.opened[rows], self.resolved[rows], self.handed_on[rows])


class Updates(NamedTuple):
    """Moments at which somebody changed a request, and so was at work."""

    agent: Ints = np.empty(0, np.int64)
    minute: Floats = np.empty(0)

    def before(self, minute: float) -> "Updates":
        rows = self.minute < minute
        return Updates(self.agent[rows], self.minute[rows])


class SharedLogins(NamedTuple):
    """Accounts that several people use. The record names nobody for their requests."""

    accounts: int
    share: float  # of the requests that name somebody


@dataclass(frozen=True, eq=False)
class Record:
    """Arrays go with the history's requests. Times are minutes after its start, or NaN if they never came."""

    history: History
    started: Floats
    resolved: Floats  # or given up, for an abandoned request
    abandoned: Bools
    handed_on: Bools  # to another team; only `updated_by` names who did that
    known: Bools  # False where the log's outcome is unreadable or impossible
    agent: Ints
    hold_minutes: Floats  # NaN where holds are not recorded
    elsewhere: Completions  # what the same people finished for other teams
    known_until: float
    has_starts: bool  # whether the log has such a column at all
    has_resolutions: bool
    shared_logins: SharedLogins | None = None
    updates: Updates = field(default_factory=Updates)
    share_seen: float = 1.0  # of people's working days; the others go wholly to other duties

    @property
    def opened(self) -> Floats:
        return self.history.minute

    @property
    def is_open(self) -> Bools:
        return self.known & self.has_resolutions & ~self.abandoned & np.isnan(self.resolved)

    def of_resolvers(self) -> "Record":
        """Without the people who handed requests on."""
        elsewhere = self.elsewhere.only(~self.elsewhere.handed_on)
        return replace(self, agent=np.where(self.handed_on, NOBODY, self.agent), elsewhere=elsewhere)

    def before(self, minute: float) -> "Record":
        """The record as it stood when a week began. A request that ended later is open, and tells no more."""
        rows = self.opened < minute
        ends_later = self.resolved[rows] >= minute
        starts_later = self.started[rows] >= minute
        unended = ends_later | starts_later | (self.is_open[rows] & (minute < self.known_until))
        history = replace(
            self.history,
            exposure=self.history.exposure[: math.ceil(minute / WEEK_MINUTES)],
            minute=self.opened[rows],
            customer=self.history.customer[rows],
            priority=self.history.priority[rows],
            complexity=self.history.complexity[rows],
            effort_minutes=np.where(unended, np.nan, self.history.effort_minutes[rows]),
        )
        return replace(
            self,
            history=history,
            started=np.where(starts_later, np.nan, self.started[rows]),
            resolved=np.where(ends_later, np.nan, self.resolved[rows]),
            abandoned=self.abandoned[rows] & ~ends_later,
            handed_on=self.handed_on[rows] & ~ends_later,
            known=self.known[rows],
            agent=np.where(unended, NOBODY, self.agent[rows]),
            hold_minutes=np.where(unended, np.nan, self.hold_minutes[rows]),
            elsewhere=self.elsewhere.only(self.elsewhere.resolved < minute),
            updates=self.updates.before(minute),
            known_until=min(minute, self.known_until),
        )
