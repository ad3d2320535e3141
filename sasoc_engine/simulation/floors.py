"""An SLA's floors: the least share on time of each open day, and of each open hour.

A weekly share can be met by giving up a quiet Saturday, or Monday's peak. Floors forbid that. The desk is
open in the system's `open` hours, and whenever somebody is on duty. An hour counts the requests that arrive
while it is open, and a day counts its others too.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sasoc_engine.compiling import compiled
from sasoc_engine.model.request import MINUTE_MS, Requests, Traces
from sasoc_engine.model.system import (
    WEEK_HOURS,
    WEEK_MINUTES,
    Bools,
    Floats,
    Ints,
    Singles,
    Sla,
    Staffing,
    weekly_mask,
)
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.sla_table import SlaTable

# A period with fewer requests a week would take years of simulation to judge, so it joins the next.
_LEAST_REQUESTS = 1.0
# Nobody can be hired for the hours that are closed, so they take at most this much of a day's lateness.
_MOST_CLOSED = 0.75
_UNIT_HOURS = (24, 1)  # in the order of `Sla.floors`


class Period(NamedTuple):
    """A day or an hour of one pool's requests. It has no hours where it has joined an earlier one."""

    pool: int
    is_day: bool
    shifts: bytes  # which of them work in it
    hours: Bools  # of the week
    sla: Sla  # the one with the highest floor
    floor: float


class Floors:
    """There is a column for each period. Their number does not depend on the volume."""

    def __init__(self, sla_table: SlaTable, rates: Floats) -> None:
        """`rates` has the requests by hour of the week and SLA."""
        system = sla_table.system
        self._sla_table = sla_table
        self._duty = system.duty()
        self._open = weekly_mask(system.open)
        self._column_of = np.full((len(sla_table.pool_bounds) - 1, WEEK_HOURS, len(_UNIT_HOURS)), -1)
        self.periods = sorted(self._periods(rates), key=_group)

        self._rates = np.zeros((len(self.periods), WEEK_HOURS))
        for column, period in enumerate(self.periods):
            self._column_of[period.pool, period.hours, int(not period.is_day)] = column
            self._rates[column] = period.hours * rates[:, sla_table.pool_of == period.pool].sum(axis=1)
        self.weekly_requests: Floats = self._rates.sum(axis=1)
        self._closed_share = np.array([_MOST_CLOSED * one.is_day * (1 - one.floor) for one in self.periods])

    @property
    def groups(self) -> Ints:
        """Each period's group, named by its first member. The same shifts serve all of a group."""
        keys = [_group(period) for period in self.periods]
        firsts = {key: column for column, key in reversed(list(enumerate(keys)))}
        return np.array([firsts[key] for key in keys], np.int64)

    def count(self, traces: Traces, times: Times, staffing: Staffing) -> tuple[Singles, Singles]:
        """The late requests and all requests, by replication and period."""
        is_open = self._open | self._duty[staffing.any(axis=1)].any(axis=0)
        counts = np.zeros((2, 2, len(traces), len(self.periods)), np.float32)
        table = self._sla_table
        _count(
            traces.requests,
            times.start_ms,
            times.resolved_ms,
            traces.bounds,
            traces.measure_from_ms,
            traces.measured_ms,
            np.r_[table.pool_of, -1][table.sla_index],
            is_open,
            self._column_of,
            counts,
        )
        late, requests = (counts * self._weights(is_open)[:, None, None]).sum(axis=0, dtype=np.float32)
        return late, requests

    def _weights(self, is_open: Bools) -> Floats:
        """Of each period's requests: those that find the desk closed, and those that find it open."""
        when_open = self._rates @ is_open.reshape(WEEK_HOURS, -1).mean(axis=1)
        when_closed = np.maximum(self.weekly_requests - when_open, 1e-9)
        most_closed = when_open * self._closed_share / (1 - self._closed_share)
        is_judged = when_open >= _LEAST_REQUESTS / 2
        return np.array([np.minimum(most_closed / when_closed, 1) * is_judged, is_judged])

    def _periods(self, rates: Floats) -> Iterator[Period]:
        table = self._sla_table
        works = table.system.hourly_duty() > 0
        for (pool, members), (place, unit) in itertools.product(
            enumerate(itertools.pairwise(table.pool_bounds)), enumerate(_UNIT_HOURS)
        ):
            slas = [one.sla for one in table.customer_slas[slice(*members)]]
            floors = np.array([sla.floors[place] for sla in slas])
            if not floors.any():
                continue
            requests = rates[:, slice(*members)].reshape(-1, unit, len(slas)).sum(axis=1)
            shifts = np.asarray(works.reshape(len(works), -1, unit).any(axis=2)).T
            is_covered = shifts.any(axis=1)
            firsts = _joined(requests.sum(axis=1) * is_covered)
            for first in np.flatnonzero(is_covered):
                binding = floors * requests[firsts == first].any(axis=0)
                hours = (firsts == first).repeat(unit)
                sla = slas[binding.argmax()]
                yield Period(pool, unit > 1, shifts[first].tobytes(), hours, sla, float(binding.max()))


def _group(period: Period) -> tuple[int, bool, bytes]:
    return period.pool, period.is_day, period.shifts


def _joined(requests: Floats) -> Ints:
    """For each day or hour, the first of those that it is judged with. One without requests stays apart."""
    firsts = np.arange(len(requests))
    first = 0
    gathered = _LEAST_REQUESTS
    for place in np.flatnonzero(requests).tolist():
        if max(gathered, requests[place]) >= _LEAST_REQUESTS:
            first, gathered = place, 0
        firsts[place] = first
        gathered += requests[place]
    return firsts


@compiled
def _count(
    requests: Requests,
    start_ms: Ints,
    resolved_ms: Ints,
    bounds: Ints,
    measure_from_ms: Ints,
    measured_ms: int,
    pool_of: Ints,
    is_open: Bools,
    column_of: Ints,
    counts: Singles,
) -> None:
    for replication, opens_ms in enumerate(measure_from_ms):
        for row in range(bounds[replication], bounds[replication + 1]):
            request = requests[row]
            if not 0 <= request.arrival_ms - opens_ms < measured_ms:
                continue
            minute = np.uint64(request.arrival_ms) // np.uint64(MINUTE_MS) % np.uint64(WEEK_MINUTES)
            finds_open = int(is_open[minute])
            late = start_ms[row] > request.respond_by_ms, resolved_ms[row] > request.resolve_by_ms
            for measure in range(2):
                pool = pool_of[request.customer, request.priority, request.complexity, measure]
                for unit in range(2 if pool >= 0 else 0):
                    column = column_of[pool, minute // np.uint64(60), unit]
                    if column >= 0:
                        counts[finds_open, 0, replication, column] += late[measure]
                        counts[finds_open, 1, replication, column] += 1
