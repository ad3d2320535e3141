"""Finds from the log whether tickets wait for one person, or for whoever is free.

In a shared queue, tickets that are opened close together share a fate whoever resolves them. With owners,
they share it only if they have the same one. So each ticket is compared with its resolver's next, and with
a ticket beside that one which somebody else resolved. The two are opened equally long after it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from sasoc_engine.calibration.record import NOBODY, Record
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.demand.history import History
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Floats, Ints, ServiceSystem

_WEEKS = 12
_CLOSE_MINUTES = 4 * 60
_LEAST_DAYS = 5
_LEAST_DIFFERENCE = 0.1  # of the correlations; a large log makes smaller ones significant
_SIGNIFICANCE = 0.001  # since every system is tested in every week
_SURE = 1e-6


@dataclass(frozen=True)
class SharedFate:
    """The correlation of lateness between tickets that were opened close together."""

    same_resolver: float
    other_resolver: float
    p_value: float  # of so large a difference on a pooled desk

    @property
    def shows_owners(self) -> bool:
        return self.same_resolver - self.other_resolver >= _LEAST_DIFFERENCE and self.p_value < _SIGNIFICANCE

    @property
    def is_sure(self) -> bool:
        return self.p_value < _SURE


def shared_fate(record: Record, system: ServiceSystem) -> SharedFate | None:
    """None where the log has too few such tickets to tell."""
    is_resolved = record.known & ~record.abandoned & np.isfinite(record.resolved) & (record.agent != NOBODY)
    rows = np.flatnonzero(is_resolved & (record.opened >= record.known_until - _WEEKS * WEEK_MINUTES))
    queues = _queues(record.history, system)
    rows = rows[np.lexsort((record.opened[rows], queues[rows]))]
    opened, agent, queue = record.opened[rows], record.agent[rows], queues[rows]
    first, same, other = _triples(opened, agent, queue)
    days, day = np.unique(opened[first] // DAY_MINUTES, return_inverse=True)
    if len(first) < ENOUGH_OBSERVATIONS or len(days) < _LEAST_DAYS:
        return None

    lateness = _lateness(record.resolved[rows] - opened, agent, queue)
    variance = max(float(lateness.var()), 1e-12)
    with_same, with_other = (
        1 - (lateness[first] - lateness[second]) ** 2 / (2 * variance) for second in (same, other)
    )
    # A day's tickets are not independent, so the error comes from how the days differ.
    differences = with_same - with_other
    by_day = np.bincount(day, differences - differences.mean())
    error = max(float(by_day.std(ddof=1)) * math.sqrt(len(days)), 1e-12)
    p_value = float(stdtr(len(days) - 1, -differences.sum() / error))
    return SharedFate(float(with_same.mean()), float(with_other.mean()), p_value)


def _queues(history: History, system: ServiceSystem) -> Ints:
    """What a pooled desk serves in turn. People keep to a skill, so its queue would seem their own."""
    is_internal = np.isin(history.customers, system.internal_customers)[history.customer]
    rank = np.where(is_internal, len(system.priorities), history.priority)
    return np.asarray(rank * (len(system.queues) + 1) + history.complexity + 1)


def _triples(opened: Floats, agent: Ints, queue: Ints) -> tuple[Ints, Ints, Ints]:
    """A ticket, its resolver's next, and a neighbour of that. They come in order of queue and opening."""
    by_agent = np.argsort(agent, kind="stable")
    first, same = np.tile(by_agent[:-1], 2), np.tile(by_agent[1:], 2)
    # The neighbours on both sides count or neither does, or one kind of pair would lie closer in time.
    side = np.repeat([-1, 1], len(first) // 2)
    other = (same + side).clip(0, len(agent) - 1)
    is_usable = (
        (agent[same] == agent[first])
        & (agent[other] != agent[first])
        & (queue[same] == queue[first])
        & (queue[other] == queue[first])
        & (opened[same] - opened[first] <= _CLOSE_MINUTES)
        & (abs(opened[other] - opened[same]) <= _CLOSE_MINUTES)
    )
    is_usable = np.tile(is_usable.reshape(2, -1).all(axis=0), 2)
    return first[is_usable], same[is_usable], other[is_usable]


def _lateness(minutes: Floats, agent: Ints, queue: Ints) -> Floats:
    """The rank of the time taken within its queue, which tells even where nothing misses its deadline.

    Each resolver's mean is taken off, since slow people or hard work would pass for a queue of their own.
    """
    ranks = np.zeros(len(minutes))
    for level in np.unique(queue):
        rows = queue == level
        # Ties share their ranks. SciPy's own function would cost every command a third of a second to load.
        _, place, ties = np.unique(minutes[rows], return_inverse=True, return_counts=True)
        ranks[rows] = (ties.cumsum() - ties / 2)[place] / rows.sum()
    means = np.bincount(agent, ranks) / np.bincount(agent).clip(min=1)
    return np.asarray(ranks - means[agent])
