"""Turns simulated starts and finishes into the measures that a staffing is judged by.

A small customer has a few requests a month, too few to estimate its attainment from. But any request of
its pool could have been its own, with a chance known from the rates, and would have fared the same. So each
request counts toward every SLA of its pool by that chance. The estimate keeps its mean and loses most
of its noise, and the search does not buy staff for whichever customer was unlucky.
"""

import itertools
from collections.abc import Callable
from typing import Concatenate, NamedTuple, ParamSpec

import numpy as np

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.request import DAY_MS, HOUR_MS, NEVER, Requests, Status, Traces
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats, Ints, Singles, Staffing
from sasoc_engine.simulation import measure_kinds as kinds
from sasoc_engine.simulation.floors import Floors
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.measure_kinds import MeasureKind
from sasoc_engine.simulation.sla_table import SlaTable
from sasoc_engine.simulation.stats import ReplicationStats

_P = ParamSpec("_P")

Z_95 = 1.645  # one-sided
_LEAST_REPLICATIONS = 32  # for their standard errors to be believed, and each interval to be known
_FORTNIGHT_MS = 14 * DAY_MS
_SURGE = 11  # the paper's indicator: growth of 1000% in two weeks


class Tally(NamedTuple):
    """The counts of each replication."""

    pooled_late: Singles  # by SLA
    own_late: Ints  # by SLA: the customer's own requests alone
    backlog: Ints  # by complexity: four weeks before the end of the measured days, two before, and at it
    abandoned: Ints


class Denominators(NamedTuple):
    """What each replication's counts are set against, whatever the staffing."""

    whole: Singles  # by column, but for those that depend on the staffing
    desk_hours: Floats  # of one worker, by shift
    allowed_late: Floats  # by SLA
    luck: Singles  # by column


class Measures:
    """The columns of `ReplicationStats`, kind after kind."""

    def __init__(self, sla_table: SlaTable, demand: DemandModel) -> None:
        system = sla_table.system
        self._sla_table = sla_table
        self._daily_hours = (
            np.array([shift.at_desk().reshape(7, -1).sum(axis=1) for shift in system.shifts]) / 60
        )

        hourly_rates = _hourly_rates(sla_table, demand)
        self._chances = _chances_within_pools(hourly_rates, sla_table.pool_bounds)
        self.rates: Floats = hourly_rates.sum(axis=1).T  # weekly requests, by SLA and complexity
        self.has_demand = self.rates.sum(axis=1) > 0
        squares = np.maximum((hourly_rates * self._chances).sum(axis=(0, 1)), 1e-300)
        self.floors = Floors(sla_table, hourly_rates.sum(axis=0))

        self.kinds: list[MeasureKind] = []
        self.count = 0
        self.late = self._add(kinds.late, sla_table, self.has_demand, self.rates.sum(axis=1) / squares)
        self.missed_months = self._add(kinds.missed_months, sla_table, self.has_demand)
        self.occupancy = self._add(kinds.occupancy, system)
        self.growth = self._add(kinds.growth, system)
        self.surge = self._add(kinds.surge)
        self.abandoned = self._add(kinds.abandonment, system)
        self.late_in_period = self._add(kinds.late_in_period, self.floors)
        self.precision = self.by_column(lambda kind: kind.precision)
        hours = [np.broadcast_to(kind.hours, (kind.subjects, WEEK_HOURS)) for kind in self.kinds]
        self._hours = np.concatenate(hours).T.astype(np.float32)
        self._trials = self.by_column(lambda kind: kind.trials)

    def _add(
        self, make: Callable[Concatenate[int, _P], MeasureKind], *args: _P.args, **kwargs: _P.kwargs
    ) -> slice:
        """Append a kind, and return its columns."""
        kind = make(self.count, *args, **kwargs)
        self.kinds.append(kind)
        self.count = kind.columns.stop
        return kind.columns

    def kind_of(self, column: int) -> MeasureKind:
        return next(kind for kind in self.kinds if column < kind.columns.stop)

    def by_column(self, field: Callable[[MeasureKind], float | Floats]) -> Floats:
        return np.concatenate([np.full(kind.subjects, field(kind), np.float64) for kind in self.kinds])

    def denominators(self, traces: Traces, extra_work: Floats) -> Denominators:
        """Count all requests, by tallying a run in which none is done and so every one is late."""
        never = np.full(len(traces.requests), NEVER)
        every = self._tally(traces, never, never, never, traces.give_up_ms < NEVER)
        whole = np.ones((len(traces), self.count), np.float32)
        whole[:, self.late] = every.pooled_late
        # At least one, or a complexity with a request a year would swing by 100% and never be verified.
        whole[:, self.growth] = np.maximum(every.backlog[..., 2] - every.backlog[..., 0], 1)
        whole[:, self.abandoned] = every.abandoned[:, None]
        desk_hours = self._daily_hours.T[traces.measured_weekdays].sum(axis=1)
        allowed_late = every.own_late * (1 - self._sla_table.targets) + 1e-9
        # Not a matrix product, whose sums may depend on the number of threads.
        luck = np.einsum("rh,hc->rc", extra_work.astype(np.float32), self._hours)
        return Denominators(whole, desk_hours, allowed_late, luck)

    def stats(
        self, traces: Traces, denominators: Denominators, staffing: Staffing, times: Times
    ) -> ReplicationStats:
        abandoned = times.status[: len(traces.give_up_ms)] == Status.ABANDONED.value
        left_ms = times.finish_ms
        if len(abandoned):
            left_ms = np.where(abandoned, traces.give_up_ms, left_ms)
        tally = self._tally(traces, times.start_ms, times.resolved_ms, left_ms, abandoned)
        busy_hours = (times.busy_ms / HOUR_MS).astype(np.float32)
        whole = denominators.whole.copy()
        whole[:, self.occupancy] = denominators.desk_hours * staffing.sum(axis=1)

        part = np.zeros_like(whole)
        part[:, self.late] = tally.pooled_late
        part[:, self.missed_months] = tally.own_late > denominators.allowed_late
        part[:, self.occupancy] = busy_hours.sum(axis=2)
        part[:, self.growth] = tally.backlog[..., 2] - tally.backlog[..., 0]
        surged = tally.backlog[..., 2] > _SURGE * np.maximum(tally.backlog[..., 1], 1)
        part[:, self.surge] = surged.any(axis=1, keepdims=True)
        part[:, self.abandoned] = tally.abandoned[:, None]
        if self.floors.periods:
            periods = self.late_in_period
            part[:, periods], whole[:, periods] = self.floors.count(traces, times, staffing)
        return ReplicationStats(staffing, part, whole, busy_hours, denominators.luck)

    def bounds(self, stats: ReplicationStats, z: float = Z_95) -> tuple[Floats, Floats]:
        """Lower and upper confidence bounds on each share.

        The added term is Wilson's: twenty requests, none of them late, do not prove that none ever is.
        """
        wilson = z**2 / (2 * np.maximum(np.maximum(stats.totals, 1e-300) * self._trials, 1e-9))
        centre = stats.shares + (1 - 2 * stats.shares) * wilson
        half_width = np.hypot(z * stats.errors, wilson)
        return centre - half_width, centre + half_width

    def is_precise(self, stats: ReplicationStats) -> bool:
        """Whether more replications would change no figure by enough to matter."""
        return len(stats) >= _LEAST_REPLICATIONS and bool((stats.errors <= self.precision).all())

    def _tally(
        self, traces: Traces, start_ms: Ints, resolved_ms: Ints, left_ms: Ints, abandoned: Bools
    ) -> Tally:
        table = self._sla_table
        counts = _count(
            traces.requests,
            start_ms,
            resolved_ms,
            left_ms,
            abandoned,
            traces.bounds,
            traces.measure_from_ms,
            traces.measured_ms,
            table.sla_index,
            table.pool_of,
            table.pool_bounds,
            self._chances,
        )
        return Tally(*counts)


def _hourly_rates(sla_table: SlaTable, demand: DemandModel) -> Floats:
    """Requests by complexity, hour of the week and SLA."""
    rates = np.zeros((len(sla_table.system.queues), WEEK_HOURS, len(sla_table.customer_slas)))
    requests = demand.requests("cpkh")
    for index, ((customer, priority, _), covers) in enumerate(
        zip(sla_table.places, sla_table.covers, strict=True)
    ):
        if customer < len(demand.customers):
            rates[covers, :, index] = requests[customer, priority, covers]
    return rates


def _chances_within_pools(rates: Floats, pool_bounds: Ints) -> Singles:
    """The chance that a pool's request of some complexity and hour falls under each of its SLAs."""
    chances = np.zeros(rates.shape, np.float32)
    for first, last in itertools.pairwise(pool_bounds):
        pool = rates[..., first:last]
        chances[..., first:last] = pool / np.maximum(pool.sum(axis=2, keepdims=True), 1e-300)
    return chances


@compiled
def _count(
    requests: Requests,
    start_ms: Ints,
    resolved_ms: Ints,
    left_ms: Ints,
    abandoned: Bools,
    bounds: Ints,
    measure_from_ms: Ints,
    measured_ms: int,
    sla_index: Ints,
    pool_of: Ints,
    pool_bounds: Ints,
    chances: Singles,
) -> tuple[Singles, Ints, Ints, Ints]:
    """A `Tally`. `left_ms` is when a request stopped being the workers' backlog."""
    replications = len(measure_from_ms)
    complexities, _, slas = chances.shape
    pooled_late = np.zeros((replications, slas), np.float32)
    own_late = np.zeros((replications, slas), np.int64)
    backlog = np.zeros((replications, complexities, 3), np.int64)
    given_up = np.zeros(replications, np.int64)
    by_hour = np.empty((len(pool_bounds) - 1, complexities, WEEK_HOURS), np.int64)
    apart_ms = min(_FORTNIGHT_MS, measured_ms // 2)
    for index, opens_ms in enumerate(measure_from_ms):
        rows = slice(bounds[index], bounds[index + 1])
        closes_ms = opens_ms + measured_ms
        _count_backlog(requests[rows], left_ms[rows], closes_ms, apart_ms, backlog[index])

        first = bounds[index] + _arrived_before(requests[rows], opens_ms)
        last = bounds[index] + _arrived_before(requests[rows], closes_ms)
        rows = slice(first, last)
        by_hour[:] = 0
        _count_late(
            requests[rows], start_ms[rows], resolved_ms[rows], sla_index, pool_of, own_late[index], by_hour
        )
        _share_out(by_hour, pool_bounds, chances, pooled_late[index])
        for is_abandoned in abandoned[rows]:
            given_up[index] += is_abandoned
    return pooled_late, own_late, backlog, given_up


@inlined
def _arrived_before(trace: Requests, time_ms: int) -> int:
    """How many requests arrive before a time. NumPy's own bisection takes seconds to compile."""
    low = 0
    high = len(trace)
    while low < high:
        middle = (low + high) // 2
        if trace[middle].arrival_ms < time_ms:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _count_backlog(trace: Requests, left_ms: Ints, closes_ms: int, apart_ms: int, backlog: Ints) -> None:
    for look in range(3):
        moment = closes_ms - (2 - look) * apart_ms
        # Few are still there, and `left_ms` alone is much quicker to read than the requests.
        for row in range(_arrived_before(trace, moment)):
            if left_ms[row] >= moment:
                backlog[trace[row].complexity, look] += 1


@inlined
def _count_late(
    trace: Requests,
    start_ms: Ints,
    resolved_ms: Ints,
    sla_index: Ints,
    pool_of: Ints,
    own: Ints,
    by_hour: Ints,
) -> None:
    for row in range(len(trace)):
        request = trace[row]
        # A request without a deadline has NEVER, so it is never late.
        late = start_ms[row] > request.respond_by_ms, resolved_ms[row] > request.resolve_by_ms
        for measure in range(2):
            if late[measure]:
                customer_sla = sla_index[request.customer, request.priority, request.complexity, measure]
                hour = np.uint64(request.arrival_ms) // np.uint64(HOUR_MS) % np.uint64(WEEK_HOURS)
                own[customer_sla] += 1
                by_hour[pool_of[customer_sla], request.complexity, hour] += 1


@inlined
def _share_out(by_hour: Ints, pool_bounds: Ints, chances: Singles, pooled: Singles) -> None:
    for pool in range(len(by_hour)):
        first, last = pool_bounds[pool], pool_bounds[pool + 1]
        totals = pooled[first:last]
        for complexity in range(by_hour.shape[1]):
            for hour in range(WEEK_HOURS):
                late = np.float32(by_hour[pool, complexity, hour])
                shares = chances[complexity, hour, first:last]
                for member in range(len(totals) if late else 0):
                    totals[member] += late * shares[member]
