"""Finds how often people are at work and leave no trace in the log, as on a day of projects or training.

Counted as days off, these would make the desk seem smaller than its roster, and a plan too small with it.
"""

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.activity import activity_of
from sasoc_engine.calibration.record import Record
from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem

_WEEKS = 8
_LEAST_WEEKS = 4
_FULL_WEEK = 0.75  # this quantile of a person's weeks is one in which they were seen on all their days
_NEARLY_ALL = 0.95  # a day of leave here and there makes so much


def share_seen(record: Record, system: ServiceSystem) -> float:
    """Of the days that people work in the median week. Whole weeks away and stated absence are not work."""
    last = int(record.known_until // WEEK_MINUTES)
    since = (last - _WEEKS) * WEEK_MINUTES
    if not duty.shows_duty(record) or duty.sessions_of(record, since):
        return 1.0
    activity = activity_of(record, system, since)
    stints = activity.stints
    week = ((stints.begins - since) // WEEK_MINUTES).astype(np.int64)
    rows = (week >= 0) & (week < _WEEKS)
    people, person = np.unique(stints.agent[rows], return_inverse=True)
    days, hours, shares = np.zeros((3, len(people), _WEEKS))
    for table, values in (
        (days, 1),
        (hours, (stints.ends - stints.begins)[rows] / 60),
        (shares, duty.shares_of_team(activity)[rows]),
    ):
        np.add.at(table, (person, week[rows]), values)
    worked = shares.any(axis=0)
    if worked.sum() < _LEAST_WEEKS:
        return 1.0

    usual = np.nanquantile(np.where(days > 0, days, np.nan), _FULL_WEEK, axis=1, method="nearest")
    # On a rotating roster a long week follows a short one, and neither has a silent day.
    contracted = np.ceil(system.contract_hours * days.sum(axis=1) / hours.sum(axis=1))
    expected = shares / np.maximum(days, 1) * np.minimum(usual, contracted)[:, None]
    share = np.median(shares.sum(axis=0)[worked] / expected.sum(axis=0)[worked]) / (1 - system.shrinkage)
    return float(share) if share < _NEARLY_ALL else 1.0
