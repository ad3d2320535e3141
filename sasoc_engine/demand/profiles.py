"""Spreads a week's volume over hours, customers, priorities and complexities.

There are often more rates than requests. So estimates with little data are smoothed toward a broader one:
a weekday toward the average day, a priority toward the system, and a customer toward its priorities.
A class is one customer's requests of one priority.
"""

import numpy as np

from sasoc_engine.demand.tables import departures, ratio, row_and_column_factors, shares
from sasoc_engine.model.system import WEEK_HOURS, Floats

_HOURS = np.arange(WEEK_HOURS)
# Groupings go from coarse to fine, so that a few dozen requests can show that a customer works nights.
_GROUPINGS = (np.eye(24)[_HOURS % 24], np.eye(7)[_HOURS // 24], np.eye(WEEK_HOURS))
_BALANCING_SWEEPS = 20
_LEAST_TILT = 1e-9  # so that every hour has some queue for its requests
_HALF_LIVES = (np.inf, 8.0, 4.0, 2.0, 1.0)  # weeks
_CLEAR_GAIN = 10.0  # the gain in log likelihood that is needed before old weeks count for less


def week_profile(counts: Floats, exposure: Floats, hour_cv: float) -> Floats:
    """The share of an ordinary week's requests in each of its hours. The arrays are by week and hour."""
    volumes, _ = row_and_column_factors(counts, exposure, pull=5.0)
    seen = counts.sum(axis=0).reshape(7, 24)
    observed = (exposure * volumes).sum(axis=0).reshape(7, 24)
    days, hours = row_and_column_factors(seen, observed)
    unseen = observed.sum(axis=1) == 0
    days[unseen] = np.median(days[~unseen])
    # Requests that come in bursts say less about the hour than as many independent ones.
    burst = 1 + hour_cv**2 * ratio((seen * ratio(seen, observed)).sum(axis=1), seen.sum(axis=1))[:, None]
    return shares((days * hours * departures(seen / burst, observed * hours)).ravel())


def class_profiles(counts: Floats, profile: Floats) -> Floats:
    """Each class's own week profile. `counts` is by customer, priority and hour of the week."""
    totals = counts.sum(axis=2, keepdims=True)
    everyone = counts.sum(axis=(0, 1))
    # A class is measured against the whole system in the same hours, so that gaps and busy days cancel.
    tilt = np.ones(counts.shape) * _hourly_departures(counts.sum(axis=0), everyone)
    tilt *= _hourly_departures(counts.sum(axis=1), (totals * shares(tilt * everyone)).sum(axis=1))[:, None]
    flat = (-1, WEEK_HOURS)
    tilt *= _hourly_departures(counts.reshape(flat), (tilt * everyone).reshape(flat)).reshape(counts.shape)

    # Together the classes must give the system's profile, however its requests are divided among them.
    profiles = shares(tilt * profile)
    for _ in range(_BALANCING_SWEEPS):
        profiles = shares(profiles * ratio(profile, (totals * profiles).sum(axis=(0, 1))))
    return profiles


def class_shares(counts: Floats) -> Floats:
    """Each class's share of the planned week. `counts` is by week, customer and priority.

    Old weeks fade only if that would clearly have predicted the weeks seen better, as it does when a
    customer joins or leaves.
    """
    weekly = counts.reshape(len(counts), -1)
    weekly = weekly[weekly.any(axis=1)]
    unseen = 0.5 * weekly.any(axis=0) + 1e-12
    ages = np.abs(np.subtract.outer(np.arange(len(weekly)), np.arange(len(weekly))))
    memories = [np.tril(0.5 ** (ages / life)) @ weekly for life in _HALF_LIVES]
    scores = np.array([(weekly[1:] * np.log(shares(memory[:-1] + unseen))).sum() for memory in memories])
    scores[0] += _CLEAR_GAIN
    return shares(memories[scores.argmax()][-1]).reshape(counts.shape[1:])


def complexity_mix(counts: Floats) -> Floats:
    """Each class's shares of the complexities. `counts` is by customer, priority and complexity."""
    mix = np.broadcast_to(shares(counts.sum(axis=(0, 1))), counts.shape)
    mix = shares(mix * departures(counts.sum(axis=0), mix[0]))
    by_customer = (counts.sum(axis=2, keepdims=True) * mix).sum(axis=1)
    mix = shares(mix * departures(counts.sum(axis=1), by_customer)[:, None])
    flat = (-1, counts.shape[2])
    return shares(mix * departures(counts.reshape(flat), mix.reshape(flat)).reshape(counts.shape))


def by_queue(mix: Floats, counts: Floats, profile: Floats) -> tuple[Floats, Floats]:
    """The mix at each queue's recent share, and its tilt. `counts` is by week, queue and hour of the week."""
    by_week = counts.sum(axis=2)
    recent = ratio(class_shares(by_week[..., None])[:, 0], shares(by_week.sum(axis=0)), otherwise=1.0)
    tilt = ratio(class_profiles(counts.sum(axis=0)[:, None], profile)[:, 0], profile)
    return shares(mix * recent), np.maximum(tilt, _LEAST_TILT)


def _hourly_departures(counts: Floats, pattern: Floats) -> Floats:
    factors = np.ones(counts.shape)
    for grouping in _GROUPINGS:
        factors *= departures(counts @ grouping, (pattern * factors) @ grouping) @ grouping.T
    return factors
