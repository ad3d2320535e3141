"""A system's SLAs and policy, as they apply to the requests of each customer, priority and queue."""

import copy
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import chain, product
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.clock import BusinessClock
from sasoc_engine.model.request import MINUTE_MS, NEVER, WEEK_MS, Requests, Traces
from sasoc_engine.model.system import Bools, Calendar, Ints, ServiceSystem, Sla, SlaKind

SLA_KINDS: tuple[SlaKind, ...] = get_args(SlaKind)
DEADLINES = ("respond_by_ms", "resolve_by_ms")  # the fields of a request, by kind of SLA
_business_clock = lru_cache(maxsize=64)(BusinessClock)


@dataclass(frozen=True)
class CustomerSla:
    """One SLA, made to one customer."""

    customer: str
    sla: Sla


class _Member(NamedTuple):
    made: CustomerSla
    place: tuple[int, int, int]  # of a customer, a priority and a kind of SLA
    covers: list[bool]  # by queue


class SlaTable:
    """A system's SLAs for each customer, grouped into pools.

    A pool is the SLAs of one priority, kind and queue whose customers have the same deadlines. The desk
    cannot tell those customers' requests apart, so each request is evidence about all of them.
    """

    def __init__(self, system: ServiceSystem, demand: DemandModel) -> None:
        self.system = system
        self.demand = demand
        named = [sla.customer for sla in system.slas if sla.customer is not None]
        self.customers = tuple(dict.fromkeys([*demand.customers, *named]))
        self.internal = np.array([name in system.internal_customers for name in self.customers], np.bool_)
        self.preempts = np.outer(~self.internal, [name in system.preempt for name in system.priorities])

        pools = self._pools(len(demand.customers))
        members = [member for pool in pools for member in pool]
        self.customer_slas = tuple(member.made for member in members)
        self.targets = np.array([one.sla.target for one in self.customer_slas], np.float64)
        self.places = np.array([member.place for member in members], np.int64).reshape(-1, 3)
        self.covers = np.array([member.covers for member in members], np.bool_).reshape(
            -1, len(system.queues)
        )
        sizes = np.array([len(pool) for pool in pools], np.int64)
        self.pool_of: Ints = np.repeat(np.arange(len(sizes)), sizes)  # a pool's SLAs are adjacent
        self.pool_bounds: Ints = np.r_[0, sizes.cumsum()]
        self.first_of_pool: Ints = self.pool_bounds[self.pool_of]

        # By customer, priority and queue, and the first two by kind of SLA as well.
        shape = *self.preempts.shape, len(system.queues)
        self.sla_index = np.full((*shape, len(SLA_KINDS)), -1, np.int64)
        self._within_ms = np.full(self.sla_index.shape, NEVER, np.int64)
        self.pauses = np.zeros(shape, np.bool_)  # whether the resolution's clock stops on hold
        clocked: dict[tuple[Calendar, float, int], Bools] = defaultdict(lambda: np.zeros(shape, np.bool_))
        for index, (made, (customer, priority, kind), covers) in enumerate(members):
            sla = made.sla
            self.sla_index[customer, priority, covers, kind] = index
            self._within_ms[customer, priority, covers, kind] = round(sla.within_minutes * MINUTE_MS)
            self.pauses[customer, priority, covers] |= sla.pause_on_hold
            if sla.clock:
                holidays = frozenset(day for day in sla.clock.holidays if day < demand.holidays_before)
                clock = replace(sla.clock, holidays=holidays)
                clocked[clock, sla.within_minutes, kind][customer, priority, covers] = True
        self._on_calendars = dict(clocked)
        self._clocked = self._clocks_from(demand.week_start)

    def in_week(self, monday: date) -> "SlaTable":
        """With the calendars of another week."""
        other = copy.copy(self)
        other.demand = replace(self.demand, week_start=monday)
        other._clocked = self._clocks_from(monday)
        return other

    def _clocks_from(self, monday: date) -> list[tuple[BusinessClock, float, int, Bools]]:
        longest = max((within for _, within, _ in self._on_calendars), default=0)
        return [
            (_business_clock(calendar, self.system.timezone, monday, longest), within, kind, applies)
            for (calendar, within, kind), applies in self._on_calendars.items()
        ]

    def _pools(self, customers_with_demand: int) -> list[list[_Member]]:
        system = self.system
        pools: dict[object, list[_Member]] = defaultdict(list)
        named = {sla.queue for sla in system.slas}
        # The queues without an SLA of their own are all alike, so they are looked up once.
        queues = [queue if queue in named else "" for queue in system.queues]
        for (p, priority), (c, customer) in product(enumerate(system.priorities), enumerate(self.customers)):
            made = {
                queue: [system.sla_for(customer, priority, queue, kind) for kind in SLA_KINDS]
                for queue in dict.fromkeys(queues)
            }
            deadlines = tuple(
                sla and (sla.within_minutes, sla.clock, sla.pause_on_hold, sla.team, sla.queue)
                for sla in chain(*made.values())
            )
            for k in range(len(SLA_KINDS)):
                for sla in dict.fromkeys(slas[k] for slas in made.values()):
                    if sla and (c < customers_with_demand or sla.customer):
                        covers = [made[queue][k] is sla for queue in queues]
                        member = _Member(CustomerSla(customer, sla), (c, p, k), covers)
                        pools[p, k, sla.queue, deadlines].append(member)
        return list(pools.values())

    def apply(self, traces: Traces) -> Traces:
        """Write each request's deadlines, rank and right to preempt."""
        self.set_deadlines(traces.requests)
        return self.rank(traces)

    def set_deadlines(self, requests: Requests) -> None:
        _set_deadlines(requests, self._within_ms, self.preempts)
        classes = np.ravel_multi_index(class_of(requests), self.pauses.shape) if self._clocked else 0
        for clock, within, kind, applies in self._clocked:
            rows = np.flatnonzero(applies.take(classes))
            arrivals = requests["arrival_ms"][rows]
            requests[DEADLINES[kind]][rows] = clock.deadlines(arrivals, round(within * MINUTE_MS))

    def rank(self, traces: Traces) -> Traces:
        requests = traces.requests
        if self.system.policy == "edf":
            due = np.minimum(requests["respond_by_ms"], requests["resolve_by_ms"])
            for first, last in zip(traces.bounds, traces.bounds[1:], strict=False):
                requests["rank"][first + due[first:last].argsort(kind="stable")] = np.arange(last - first)
        else:
            priorities = len(self.system.priorities)
            # Internal work is a priority below the last.
            levels = np.where(self.internal[:, None], priorities, np.arange(priorities))
            _rank_by_level(requests, traces.bounds, levels.astype(np.uint32))
        return traces

    @property
    def drain_ms(self) -> int:
        """The longest that a deadline can lie ahead: the queues must have that long to drain."""
        hours = np.linspace(0, WEEK_MS, 168, endpoint=False, dtype=np.int64)
        waits = [2 * WEEK_MS, self._within_ms[self._within_ms < NEVER].max(initial=0)]
        for clock, within, _, _ in self._clocked:
            waits.append((clock.deadlines(hours, round(within * MINUTE_MS)) - hours).max() + WEEK_MS)
        return int(max(waits))


def class_of(requests: Requests) -> tuple[Ints, Ints, Ints]:
    """The index of these requests into a table by customer, priority and queue."""
    return requests["customer"], requests["priority"], requests["complexity"]


def has_deadline(requests: Requests) -> Bools:
    """By kind of SLA and request."""
    return np.array([requests[deadline] < NEVER for deadline in DEADLINES])


@compiled
def _set_deadlines(requests: Requests, within_ms: Ints, preempts: Bools) -> None:
    for request in requests:
        customer, priority, queue = request.customer, request.priority, request.complexity
        request.respond_by_ms = min(request.arrival_ms + within_ms[customer, priority, queue, 0], NEVER)
        request.resolve_by_ms = min(request.arrival_ms + within_ms[customer, priority, queue, 1], NEVER)
        request.preempts = preempts[customer, priority]


@compiled
def _rank_by_level(requests: Requests, bounds: Ints, levels: NDArray[np.uint32]) -> None:
    """A counting sort. The levels, by customer and priority, spare a branch that cannot be predicted."""
    for replication in range(len(bounds) - 1):
        trace = requests[bounds[replication] : bounds[replication + 1]]
        counts = np.zeros(levels.shape[1] + 1, np.int64)
        for request in trace:
            level = levels[request.customer, request.priority]
            request.rank = counts[level]
            counts[level] += 1
        ahead = counts.cumsum() - counts
        for request in trace:
            request.rank += ahead[levels[request.customer, request.priority]]
