"""Finds accounts that several people share. Counted as one person, they would understate the desk."""

from dataclasses import replace

import numpy as np

from sasoc_engine.calibration.activity import activity_of
from sasoc_engine.calibration.record import NOBODY, Record, SharedLogins
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem, Staffing

_WEEKS = 12
_TIMES_THE_OTHERS = 1.8  # in requests a day; two people do twice as many
_QUICK = 0.2  # this quantile of an account's times to resolve is work with hardly any waiting
_ONE_PERSON = 2 / 3  # of a shift; quick requests take about half the mean, so one person stays under this
_REGULAR = 0.5  # of the most regular account's days


def without_shared_logins(record: Record, system: ServiceSystem, current: Staffing | None = None) -> Record:
    """An account is shared if it does far more in a day than its colleagues, and more than one person could.

    A quick worker's requests are short. A shared account's take as long as anybody's, so even at the
    length of its quickest ones they would fill a good part of every hour of its shifts. Where all accounts
    are shared, `current` has far more people than there are accounts. An only account has no colleagues to
    speak for it.
    """
    if not record.has_resolutions:
        return record
    resolvers = record.of_resolvers()  # one dispatcher can hand on more than several people resolve
    activity = activity_of(resolvers, system, record.known_until - _WEEKS * WEEK_MINUTES)
    rows = activity.stint >= 0
    shift_minutes = activity.stints.ends - activity.stints.begins
    accounts = []
    for agent in np.unique(activity.agent[rows]):
        own = rows & (activity.agent == agent)
        if own.sum() >= ENOUGH_OBSERVATIONS:
            stints = np.unique(activity.stint[own])
            quick = np.quantile((activity.done - activity.ready)[own], _QUICK)
            accounts.append((agent, len(stints), own.sum() / shift_minutes[stints].sum(), quick))
    if not accounts:
        return record

    agents, days, pace, quick = np.transpose(accounts)
    is_regular = days >= _REGULAR * days.max()
    named = len(np.unique(resolvers.agent[resolvers.agent != NOBODY]))
    people_each = None if current is None else current.sum() / named
    shared = []
    for place in np.flatnonzero(is_regular):
        if (resolvers.agent == agents[place]).sum() < ENOUGH_OBSERVATIONS:
            continue  # another team's account, which hardly bears on this one's figures
        others = is_regular & (agents != agents[place])
        if others.any():
            people = max(pace[place] / np.median(pace[others]), people_each or 0)
            is_shared = people >= _TIMES_THE_OTHERS
            is_shared &= pace[place] * min(quick[place], np.median(quick[others])) > _ONE_PERSON
        elif people_each is None:
            is_shared = pace[place] * quick[place] > _ONE_PERSON
        else:
            is_shared = people_each >= _TIMES_THE_OTHERS
        if is_shared:
            shared.append(agents[place])
    if not shared:
        return record
    theirs = np.isin(record.agent, shared)
    logins = SharedLogins(len(shared), float(theirs.sum() / (record.agent != NOBODY).sum()))
    return replace(record, agent=np.where(theirs, NOBODY, record.agent), shared_logins=logins)
