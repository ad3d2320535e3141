"""The people that each hour requires: the fewest who would meet the targets if its load lasted.

Work that can wait is first spread over the staffed hours of the first half of its deadline. So where work
can wait, fewer than the required for a while do no harm, as long as later hours make up for them.

The queue is Erlang's, with the desk's own patience and busyness. It counts people, whatever their skill.
"""

import math

import numpy as np
from scipy.special import gammaincinv, gammaln, pdtr

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.spreading import spread_out
from sasoc_engine.model.behaviour import Delay
from sasoc_engine.model.system import Floats, Ints, ServiceSystem

_BUSYNESS_POINTS = 7
_WAIT_POINTS = 48
_LONGEST_WAIT = 12  # times the patience, or the time in which the queue drains


def required_by_hour(system: ServiceSystem, demand: DemandModel) -> Ints:
    behaviour = system.behaviour
    requests = spread_out(system, demand.rates.sum(axis=0))
    effort = spread_out(system, demand.load().sum(axis=1))
    load = (effort + requests * behaviour.overhead_minutes / 60) / behaviour.time_on_queue
    minutes = 60 * load.sum() / max(requests.sum(), 1e-9)
    busyness = _busyness(math.hypot(demand.week_cv, demand.day_spread, demand.hour_cv))

    # A worker with several requests open is so many slower ones.
    seats, stretch = len(behaviour.concurrency), behaviour.stretches[-1]
    load, minutes = load * stretch, minutes * stretch
    total = load.sum(axis=0)
    required = (
        np.zeros(len(total), np.int64) if behaviour.patience else np.ceil(total - 1e-9).astype(np.int64)
    )
    for priority, target, within, is_resolution in {
        (system.priorities.index(sla.priority), sla.target, sla.within_minutes, sla.measure == "resolution")
        for sla in system.slas
    }:
        # Even the most urgent request waits for a free worker, unless it may take one's work away.
        ahead = load[: priority + 1].sum(axis=0)
        in_hand = ahead if system.priorities[priority] in system.preempt else total
        own_minutes = 60 * effort[priority].sum() / max(requests[priority].sum(), 1e-9)
        wait = max(within - own_minutes * is_resolution, 0) / max(minutes, 1e-9)
        patience = behaviour.patience and Delay(
            behaviour.patience.mean_minutes / max(minutes, 1e-9),
            behaviour.patience.share,
            behaviour.patience.shape,
        )
        queue = np.outer(in_hand, busyness), np.outer(ahead, busyness)
        fewest = _fewest(*queue, busyness, target, wait, patience)
        required = np.maximum(required, fewest * (requests[priority] > 0))
    return -(-required // seats)


def _busyness(cv: float) -> Floats:
    """Equally likely factors on an hour's load."""
    if cv < 1e-3:
        return np.ones(1)
    factors = gammaincinv(cv**-2, (np.arange(_BUSYNESS_POINTS) + 0.5) / _BUSYNESS_POINTS)
    return np.asarray(factors / factors.mean())


def _fewest(
    load: Floats, ahead: Floats, weights: Floats, target: float, wait: float, patience: Delay | None
) -> Ints:
    """By bisection, for every hour at once."""
    low = np.zeros(len(load), np.int64)
    high = np.ceil(load[:, -1] + 6 * np.sqrt(load[:, -1]) + 2).astype(np.int64)
    while (high - low > 1).any():
        middle = np.maximum((low + high) // 2, 1)
        shares = share_started(middle[:, None], load, ahead, wait, patience)
        is_enough = np.average(shares, axis=1, weights=weights) >= target
        high = np.where(is_enough, middle, high)
        low = np.where(is_enough, low, middle)
    return np.asarray(high)


def share_started(workers: Ints, load: Floats, ahead: Floats, wait: float, patience: Delay | None) -> Floats:
    """The share of requests that start within a wait. Times are in mean services.

    `load` keeps the workers busy, and `ahead` is the part of it that a request must queue behind.
    """
    load = np.maximum(load, 1e-9)
    # The states with a free worker, in units of the one with exactly one: the inverse of Erlang's B.
    log_last = (workers - 1) * np.log(load) - load - gammaln(workers)
    log_free = np.log(np.maximum(pdtr(workers - 1, load), 1e-300)) - log_last
    if patience is None:
        spare = np.maximum(workers - load, 1e-9)
        waits = 1 / (1 + np.exp(np.minimum(log_free, 600)) * spare / load)
        return np.asarray(1 - waits * np.exp(-np.maximum(workers - ahead, 0) * wait))

    # Baccelli and Hebuterne's density of the wait that is offered, for any patience.
    longest = _LONGEST_WAIT * max(patience.mean_minutes, wait)
    early = np.linspace(0, wait, _WAIT_POINTS // 4)
    times = np.r_[early, wait + np.geomspace(longest * 1e-4, longest, _WAIT_POINTS)]
    staying = np.array([1 - patience.share + patience.share_over(time) for time in times])
    stayed = np.r_[0, np.cumsum(np.diff(times) * (staying[1:] + staying[:-1]) / 2)]
    exponents = load[..., None] * stayed - workers[..., None] * times
    scale = np.maximum(exponents.max(axis=-1), log_free)
    density = load[..., None] * np.exp(exponents - scale[..., None])
    free = np.exp(log_free - scale)
    in_time = np.trapezoid((density * staying)[..., : len(early)], early)
    return np.asarray((free + in_time) / (free + np.trapezoid(density, times)))
