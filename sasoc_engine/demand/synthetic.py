"""A seeded generator of synthetic histories, for the demo and for checking the fit against a known truth.

It shares no code with the simulator's sampler, so each can be tested against the other.
"""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from scipy.special import ndtr, ndtri

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import WEEK_HOURS, Floats


def generate_history(truth: DemandModel, volumes: Sequence[float] | Floats, seed: int) -> History:
    """The weeks that lead up to the model's own, one for each volume: a multiple of the model's rates."""
    rng = np.random.default_rng(seed)
    weeks = len(volumes)

    def busyness(cv: float, hours: int) -> Floats:
        draws = weeks * WEEK_HOURS // hours
        return np.repeat(rng.gamma(cv**-2, cv**2, draws) if cv else np.ones(draws), hours)

    factors = busyness(truth.week_cv, WEEK_HOURS) * busyness(truth.day_cv, 24) * busyness(truth.hour_cv, 1)
    rates = np.einsum("w,cph,cpk->whcpk", volumes, truth.rates, truth.mix).reshape(-1, *truth.mix.shape)
    counts = rng.poisson(rates * factors[:, None, None, None])
    places = np.repeat(np.arange(counts.size), counts.ravel())
    hour, customer, priority, complexity = np.unravel_index(places, counts.shape)
    minute = (hour + rng.random(len(hour))) * 60

    effort = truth.effort
    cell = priority, complexity
    below_cap = ndtr((np.log(effort.cap_minutes) - effort.mu) / effort.sigma)
    minutes = np.exp(effort.mu[cell] + effort.sigma[cell] * ndtri(rng.random(len(hour)) * below_cap[cell]))

    order = minute.argsort()
    return History(
        start=truth.week_start - timedelta(weeks=weeks),
        exposure=np.ones((weeks, WEEK_HOURS)),
        customers=truth.customers,
        minute=minute[order],
        customer=customer[order],
        priority=priority[order],
        complexity=complexity[order],
        effort_minutes=minutes[order],
    )
