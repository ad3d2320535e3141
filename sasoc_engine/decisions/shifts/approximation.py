"""A queueing approximation, quick enough to judge a million patterns. It only chooses what to simulate.

A request is late when, over some window that ends at its arrival, more work has come ahead of it than the
desk can do by its deadline. That work is taken as normal, and the likeliest window stands for them all: the
maximum-variance approximation of Choe and Shroff. Short windows give the square-root staffing rule of call
centres, and long ones the backlog of a ticket desk. The test is made at each level: for the workers
who can take one complexity, and the work that is confined to them.
"""

from dataclasses import dataclass

import numpy as np

from sasoc_engine.decisions.shifts.tables import Queues
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.clock import BusinessClock
from sasoc_engine.model.request import HOUR_MS, MINUTE_MS
from sasoc_engine.model.system import WEEK_HOURS, Floats, ServiceSystem, Sla

_LONGEST_WINDOW_HOURS = 96
_LEAST_SLACK = 0.1  # this share of the time to a deadline is left for waiting, however long the work takes


def tightest_slas(system: ServiceSystem) -> tuple[Sla, ...]:
    """The tightest SLA of each priority and measure. Correcting by simulation allows for the others."""
    loosest_first = sorted(system.slas, key=lambda sla: (sla.clock is None, -sla.within_minutes))
    return tuple({(sla.priority, sla.measure): sla for sla in loosest_first}.values())


def approximate(system: ServiceSystem, demand: DemandModel, slots: int) -> Queues:
    """The tables of the approximation, for a week cut into so many slots. Requests arrive mid-slot."""
    slot_hours = WEEK_HOURS / slots
    arrivals = (np.arange(slots) + 0.5) * slot_hours
    work = _Work.of(system, demand)
    slas = tightest_slas(system)
    doublings = int(np.clip(np.log2(_LONGEST_WINDOW_HOURS / work.mean_hours), 1, 11))
    windows = np.geomspace(work.mean_hours, max(_LONGEST_WINDOW_HOURS, 2 * work.mean_hours), doublings + 1)
    window_starts = arrivals - windows[:, None]
    deadlines = np.array([_deadlines(system, demand, sla, arrivals) for sla in slas])

    level_hours = system.routing.confined_work(work.total_load.sum(axis=1))
    level_shares = level_hours / max(level_hours[0], 1e-12)

    means, deviations, start_by, weights = [], [], [], []
    for sla, due in zip(slas, deadlines, strict=True):
        priority = system.priorities.index(sla.priority)
        own_hours = work.hours_each[priority] if sla.measure == "resolution" else 0
        latest_start = due - np.minimum(own_hours, (1 - _LEAST_SLACK) * (due - arrivals))
        ahead_until = _ahead_until(system, slas, deadlines, priority, arrivals, latest_start)
        mean, variance = work.between(window_starts, ahead_until)
        # Skilled workers also take their share of the simpler work that is more urgent.
        urgent, _ = work.between(window_starts, np.where(ahead_until > arrivals, ahead_until, -np.inf))
        mean += level_shares[:, None, None] * (urgent[0] - urgent)
        variance += _busyness_variance(demand, windows)[:, None] * mean**2
        means.append(mean)
        deviations.append(np.sqrt(variance + (work.mean_hours / 10) ** 2))
        start_by.append(latest_start)
        weights.append(_arrival_shares(system, demand, sla, slots))

    # Times become slots from the start of the week before, in three weeks laid end to end.
    return Queues(
        slot_hours=slot_hours,
        effort_hours=work.mean_hours,
        window_starts=(window_starts.clip(min=-WEEK_HOURS) + WEEK_HOURS) / slot_hours,
        start_by=(np.array(start_by) + WEEK_HOURS) / slot_hours,
        work_ahead=np.array(means, np.float32),
        precision=np.reciprocal(deviations, dtype=np.float32),
        weights=np.array(weights),
        judged_slots=np.flatnonzero(np.any(weights, axis=(0, 1))).astype(np.uint32),
        load=np.repeat(work.total_load, slots // WEEK_HOURS, axis=1) * slot_hours,
        level_hours=level_hours,
        can_take=system.routing.can_take,
    )


@dataclass(frozen=True, eq=False)
class _Work:
    """Hours of work that arrive."""

    load: Floats  # of customers, by priority, level and hour of the week
    variance: Floats  # likewise, of Poisson arrivals
    total_load: Floats  # with internal work, by complexity and hour
    hours_each: Floats  # a request's mean, by priority
    mean_hours: float

    @staticmethod
    def of(system: ServiceSystem, demand: DemandModel) -> "_Work":
        external = [customer not in system.internal_customers for customer in demand.customers]
        rates = demand.requests("cpkh")
        effort = demand.effort
        on_queue = 60 * system.behaviour.pace  # minutes of each hour
        hours = (effort.mean_minutes + system.behaviour.overhead_minutes)[..., None] / on_queue
        # The lognormal's second moment over its first, which a cap on effort also caps.
        spread_minutes = np.minimum(effort.mean_minutes * np.exp(effort.sigma**2), effort.cap_minutes)
        squares = hours * (spread_minutes + system.behaviour.overhead_minutes)[..., None] / on_queue
        all_rates = rates.sum(axis=0)
        all_work = all_rates * hours
        return _Work(
            load=system.routing.confined_work(rates[external].sum(axis=0) * hours, axis=1),
            variance=system.routing.confined_work(rates[external].sum(axis=0) * squares, axis=1),
            total_load=all_work.sum(axis=0),
            hours_each=all_work.sum(axis=(1, 2)) / np.maximum(all_rates.sum(axis=(1, 2)), 1e-12),
            mean_hours=float(np.average(np.broadcast_to(hours, all_rates.shape), weights=all_rates + 1e-12)),
        )

    def between(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """Mean and variance by level, window and slot, from starts by window and ends by priority."""
        return _arrived(self.load, starts, ends), _arrived(self.variance, starts, ends)


def _arrived(hourly: Floats, starts: Floats, ends: Floats) -> Floats:
    edges = np.arange(-WEEK_HOURS, 2 * WEEK_HOURS + 1)
    totals = np.zeros((hourly.shape[1], *starts.shape))
    for priority, level in np.ndindex(hourly.shape[:2]):
        running = np.r_[0, np.tile(hourly[priority, level], 3).cumsum()]
        between = np.interp(ends[priority], edges, running) - np.interp(starts, edges, running)
        totals[level] += between.clip(min=0)
    return totals


def _deadlines(system: ServiceSystem, demand: DemandModel, sla: Sla, arrivals: Floats) -> Floats:
    """Each arrival's deadline in hours, and a week ahead at most."""
    due = arrivals + sla.within_minutes / 60
    if sla.clock:
        clock = BusinessClock(sla.clock, system.timezone, demand.week_start, sla.within_minutes)
        arrival_ms = np.rint(arrivals * HOUR_MS).astype(np.int64)
        due = clock.deadlines(arrival_ms, round(sla.within_minutes * MINUTE_MS)) / HOUR_MS
    return np.minimum(due, arrivals + WEEK_HOURS)


def _ahead_until(
    system: ServiceSystem,
    slas: tuple[Sla, ...],
    deadlines: Floats,
    priority: int,
    arrivals: Floats,
    latest_start: Floats,
) -> Floats:
    """By priority and slot: until when arrivals of that priority go ahead of a request of this one."""
    if system.policy == "edf":
        due = np.full((len(system.priorities), len(arrivals)), np.inf)
        np.minimum.at(due, [system.priorities.index(sla.priority) for sla in slas], deadlines)
        return np.asarray(np.minimum(arrivals + due[priority] - due, latest_start))
    until = np.full((len(system.priorities), len(arrivals)), -np.inf)
    until[:priority] = latest_start
    until[priority] = arrivals
    return until


def _busyness_variance(demand: DemandModel, window_hours: Floats) -> Floats:
    """The variance of a window's volume over its mean. Busy hours and days average out in a long one."""
    days = demand.day_cv**2 / np.maximum(window_hours / 24, 1)
    hours = demand.hour_cv**2 / np.maximum(window_hours, 1)
    return np.asarray(demand.week_cv**2 + days + hours)


def _arrival_shares(system: ServiceSystem, demand: DemandModel, sla: Sla, slots: int) -> Floats:
    """The share of a customer's requests that arrives in each complexity and slot, at its highest.

    The SLA is made to each customer, so an hour matters as much as it does to whoever uses it most.
    """
    priority = system.priorities.index(sla.priority)
    promised = [
        any(system.sla_for(name, sla.priority, queue, sla.measure) for queue in system.queues)
        for name in demand.customers
    ]
    rates = demand.requests("cpkh")[promised, priority]
    shares = rates / np.maximum(rates.sum(axis=(1, 2), keepdims=True), 1e-12)
    per_hour = slots // WEEK_HOURS
    return np.asarray(np.repeat(shares.max(axis=0, initial=0), per_hour, axis=1) / per_hour)
