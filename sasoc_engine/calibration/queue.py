"""Which open requests wait for a worker, and which only for others."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.dates import Dates, Queued
from sasoc_engine.model.system import DAY_MINUTES, Bools, ServiceSystem


def is_unended(record: Record) -> Bools:
    if record.has_resolutions:
        return record.is_open
    return np.asarray(record.known & ~record.abandoned & np.isnan(record.started))


def needs_work(record: Record, behaviour: Behaviour) -> Bools:
    """As many of the oldest open requests as the desk's waits on others explain are taken to need none."""
    age = record.known_until - record.opened
    needs = is_unended(record).copy()
    if behaviour.patience:  # a caller of yesterday is a gap in the log
        needs &= age < 10 * behaviour.patience.mean_minutes + 60
    for priority in np.unique(record.history.priority).tolist() if behaviour.waits_outside else ():
        alike = record.known & (record.history.priority == priority)
        waiting = behaviour.share_waiting_over(priority, age[alike].clip(min=0), False).sum()
        needs[np.flatnonzero(needs & alike)[: round(waiting)]] = False
    return needs


def with_queue(dates: Dates, record: Record, system: ServiceSystem, demand: DemandModel) -> Dates:
    """The queue has those that need work, and that the desk has not passed over. Callers leave none."""
    if system.behaviour.patience or not (record.has_starts or record.has_resolutions):
        return dates
    history = record.history
    is_queued = needs_work(record, system.behaviour) & ~_passed_over(record, system)
    queues = np.full(len(is_queued), -1) if system.routing.is_ladder else history.complexity
    counts = Counter(
        zip(*(one[is_queued] for one in (history.customer, history.priority, queues)), strict=True)
    )
    queued = tuple(
        Queued(history.customers[customer], system.priorities[priority], count, (*system.queues, None)[queue])
        for (customer, priority, queue), count in sorted(counts.items())
        if history.customers[customer] in demand.customers
    )
    if not queued and all(sla.is_live for sla in system.slas):
        return dates
    lead = (demand.week_start - history.start).days - math.floor(record.known_until / DAY_MINUTES)
    return replace(dates, queued=queued, lead_days=min(max(lead, 0), 7))


def _passed_over(record: Record, system: ServiceSystem) -> Bools:
    """A queue reaches back as far as most requests are open. An older one has held no later one up.

    Each customer's priority has a queue of its own, since deadlines and so the order of work may differ.
    """
    history = record.history
    votes = np.where(is_unended(record), 1, -1) * record.known
    kinds = history.customer * (history.priority.max(initial=0) + 1) + history.priority
    if not system.routing.is_ladder:
        kinds = kinds * len(system.queues) + history.complexity
    is_passed = np.zeros(len(votes), np.bool_)
    for kind in np.unique(kinds[votes > 0]):
        rows = np.flatnonzero(kinds == kind)
        head = np.r_[0, votes[rows].cumsum()].argmin()
        is_passed[rows[:head]] = True
    return is_passed
