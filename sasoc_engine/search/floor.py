"""A lower bound on the cost of any feasible staffing.

It is the optimum of a relaxation: an ideal desk, on which work flows like a fluid to whoever is able, and
which picks the requests to be late with, or to leave undone, as suits it best. Every row below is true of
the simulated desk's long-run averages, whatever its policy. Queueing by chance is left out, so the floor is
close where occupancy or cover binds, and far where a deadline of seconds does.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sasoc_engine.demand.model import Effort
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.request import HOUR_MS, MEASURED_DAYS, MINUTE_MS, REQUEST
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Floats, Ints
from sasoc_engine.search.params import FLOOR
from sasoc_engine.search.programme import Programme
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.sla_table import DEADLINES, SLA_KINDS

_SOLVER_TOLERANCE = 1e-7


class _Batches(NamedTuple):
    """Requests of one pool that arrive between the same two changes of shift, and fall due likewise."""

    opens: Ints  # minutes after Monday 00:00
    closes: Ints
    requests: Floats  # a week, by batch and complexity


class _DueWork(NamedTuple):
    """Columns whose work must be done between two times."""

    columns: Ints
    opens: Ints
    closes: Ints
    complexity: Ints
    hours: Floats  # of effort, in one unit of the column


def cost_floor(simulator: Simulator) -> float | None:
    """The floor, or None if not even the ideal desk can meet the constraints."""
    system = simulator.system
    relaxation = _Relaxation(simulator)
    relaxation.require_hours_for_the_work()
    relaxation.require_deadlines()
    floor = relaxation.programme.relaxed_optimum()
    if floor is None:
        return None
    costs = system.cell_costs()
    is_small = floor <= FLOOR.most_whole_workers * costs.mean()
    most_cells = FLOOR.most_whole_cells if is_small else FLOOR.always_whole_cells
    if costs.size <= most_cells and (whole := relaxation.programme.solve(FLOOR.nodes)):
        floor = max(floor, whole.bound)
    return max(0.0, floor * (1 - _SOLVER_TOLERANCE))


class _Relaxation:
    def __init__(self, simulator: Simulator) -> None:
        system = simulator.system
        self._simulator = simulator
        self._system = system
        self._demand = simulator.demand
        self.programme = Programme([StaffingLimits(system)], system.cell_costs())
        # A verified staffing may truly miss a limit by the tolerance, so the floor allows that too.
        tolerance = simulator.measures.by_column(lambda kind: kind.tolerance)
        self._allowed = simulator.constraints.allowed + tolerance

        duty = system.duty()
        self._minutes_before = np.pad(np.tile(duty, 2).cumsum(axis=1), [(0, 0), (1, 0)])
        midnights = np.arange(0, WEEK_MINUTES, DAY_MINUTES)
        self._changes = np.union1d(midnights, np.flatnonzero(np.diff(duty).any(axis=0)) + 1)
        self._routing = system.routing
        self._requests = simulator.demand.requests("cpkh")
        self._overtime = np.zeros(len(duty))  # hours a week, by shift
        ends = (duty & ~np.roll(duty, -1, axis=1)).sum(axis=1)
        minutes_each = _longest_in_hand(self._demand.effort) + system.behaviour.overhead_minutes
        minutes_each *= system.behaviour.stretches.max()
        if system.behaviour.finish_at_shift_end:
            self._overtime = ends * minutes_each / 60
        # The other duties that follow a shift's last request may fall outside it.
        self._spared = ends * minutes_each / 60 * (1 - system.behaviour.time_on_queue)

    def require_hours_for_the_work(self) -> None:
        """The week's work, but for what may be left in the backlog or abandoned, fits in the paid hours."""
        programme, behaviour = self.programme, self._system.behaviour
        measures = self._simulator.measures
        priorities, queues = self._demand.mix.shape[1:]
        requests = self._demand.requests("pk")
        of_complexity = np.tile(np.eye(queues), priorities)

        served = programme.add_columns(requests)
        abandoned = self._abandoned()
        least_gone = requests.sum(axis=0) - self._allowed[measures.growth] * (requests.sum(axis=0) + 0.25)
        programme.require(least_gone, (served, of_complexity), (abandoned, of_complexity))

        paid = self._hours_between(np.array([0]), np.array([WEEK_MINUTES]))[0]
        effort = self._demand.effort.mean_minutes.ravel() / 60
        busy = (paid * self._allowed[measures.occupancy]).repeat(len(self._system.skills))
        if self._system.max_occupancy < 1:
            programme.require(0, (programme.cells, busy), (served, -effort * behaviour.least_occupancy))
        work = np.tile(self._routing.confined, priorities) * (effort + behaviour.overhead_minutes / 60)
        on_queue = (paid + self._overtime) * behaviour.time_on_queue + self._spared
        capacity = np.kron(on_queue * max(behaviour.concurrency), self._routing.bottlenecks)
        programme.require(0, (programme.cells, capacity), (served, -work))

    def _abandoned(self) -> Ints:
        """Columns for the requests given up, by priority and complexity. Such a request is late."""
        table = self._simulator.sla_table
        measures = self._simulator.measures
        customers = len(self._demand.customers)
        impatient = ~table.internal[:customers] & (self._system.behaviour.patience is not None)
        requests = impatient[:, None, None] * self._demand.requests("cpk")
        abandoned = self.programme.add_columns(requests.sum(axis=0))

        # A place without an SLA has the index -1, and so no limit.
        may_be_late = np.r_[self._allowed[measures.late], 1][table.sla_index[:customers]].min(axis=3)
        by_priority = np.kron(np.eye(abandoned.shape[0]), np.ones(abandoned.shape[1]))
        self.programme.require(-(requests * may_be_late).sum(axis=(0, 2)), (abandoned, -by_priority))
        for cap in self._allowed[measures.abandoned]:
            self.programme.require(-cap * requests.sum(), (abandoned, -np.ones(abandoned.size)))
        return abandoned

    def require_deadlines(self) -> None:
        """Enough of each pool's requests have an able worker, and enough hours, before their deadline."""
        table = self._simulator.sla_table
        measures = self._simulator.measures
        may_be_late = measures.rates.sum(axis=1) * self._allowed[measures.late]
        due = []
        for first, last in itertools.pairwise(table.pool_bounds):
            if not measures.has_demand[first:last].any():
                continue
            batches = self._batches(first + np.flatnonzero(measures.has_demand[first:last]))
            _, priority, kind = table.places[first]
            shares, hours = _quickest_first(self._demand.effort, priority)
            # By batch, complexity and part: the share of its requests that are on time.
            on_time = self.programme.add_columns(shares * (batches.requests[..., None] > 0))
            requests = np.broadcast_to(batches.requests[..., None], on_time.shape)
            least_on_time = batches.requests.sum() - may_be_late[first:last].sum()
            self.programme.require(least_on_time, (on_time, requests.ravel()))

            on_duty = self._hours_between(batches.opens, batches.closes) > 0
            parts = np.kron(np.eye(batches.requests.size), np.ones(on_time.shape[2]))
            able = np.kron(on_duty, self._routing.can_take)
            self.programme.require(0, (self.programme.cells, able), (on_time, -parts))
            if SLA_KINDS[kind] == "resolution":
                batch, complexity, _ = np.indices(on_time.shape).reshape(3, -1)
                work = (requests * hours).ravel()
                opens, closes = batches.opens[batch], batches.closes[batch]
                due.append(_DueWork(on_time.ravel(), opens, closes, complexity, work))
        if due:
            self._require_hours_in_windows(_DueWork(*map(np.concatenate, zip(*due, strict=True))))

    def _require_hours_in_windows(self, due: _DueWork) -> None:
        """Hall's condition: work that both arrives and is due within a window fits in its hours."""
        windows = np.unique(np.c_[due.opens, due.closes], axis=0)
        opens, closes = windows[windows[:, 1] - windows[:, 0] <= FLOOR.longest_window_minutes].T
        due_after = (due.opens - opens[:, None]) % WEEK_MINUTES + due.closes - due.opens
        inside = due_after <= (closes - opens)[:, None]
        # A window that straddles an end of the measured days offers all its hours to a part of its work.
        straddling = 1 + (closes - opens) / (MEASURED_DAYS * DAY_MINUTES)
        hours = (self._hours_between(opens, closes) + self._overtime) * straddling[:, None]
        hours *= max(self._system.behaviour.concurrency)
        for able, confined in zip(self._routing.bottlenecks, self._routing.confined, strict=True):
            work = inside * (due.hours * confined[due.complexity])
            self.programme.require(0, (self.programme.cells, np.kron(hours, able)), (due.columns, -work))

    def _batches(self, slas: Ints) -> _Batches:
        table = self._simulator.sla_table
        customers, covers = table.places[slas, 0], table.covers[slas[0]]
        _, priority, kind = table.places[slas[0]]
        rates = self._requests[customers, priority].sum(axis=0).T * covers
        hours = np.flatnonzero(rates.any(axis=1))

        last_of_hours = np.zeros(len(hours), REQUEST)
        last_of_hours["arrival_ms"] = (hours + 1) * HOUR_MS - 1
        last_of_hours["customer"] = customers[0]
        last_of_hours["priority"] = priority
        last_of_hours["complexity"] = covers.argmax()
        table.set_deadlines(last_of_hours)
        due_ms = last_of_hours[DEADLINES[kind]]
        opens = hours * 60
        closes = np.minimum(due_ms // MINUTE_MS + 1, opens + WEEK_MINUTES)

        changes = np.r_[self._changes, self._changes + WEEK_MINUTES]
        periods = np.c_[changes.searchsorted(opens, "right"), changes.searchsorted(closes)]
        firsts = np.flatnonzero(np.diff(periods, axis=0, prepend=-1).any(axis=1))
        closes = np.maximum.reduceat(closes, firsts)
        return _Batches(opens[firsts], closes, np.add.reduceat(rates[hours], firsts))

    def _hours_between(self, opens: Ints, closes: Ints) -> Floats:
        """The hours on duty, by window and shift."""
        return np.asarray((self._minutes_before[:, closes] - self._minutes_before[:, opens]).T / 60)


def _quickest_first(effort: Effort, priority: int) -> tuple[Floats, Floats]:
    """Each complexity's requests in parts by effort: each part's share, and its least hours a request.

    The late requests may well be the longest. The work of the quickest share of requests is convex in that
    share, so its tangents lie under it, and each part is a stretch of one tangent.
    """
    mu = effort.mu[priority, :, None]
    sigma = effort.sigma[priority, :, None]
    under_cap = ndtr((np.log(effort.cap_minutes[priority, :, None]) - mu) / sigma)
    z = ndtri(under_cap * FLOOR.tangents)
    slopes = np.pad(np.exp(mu + sigma * z), [(0, 0), (1, 0)])
    work = np.exp(mu + sigma**2 / 2) * ndtr(z - sigma) / under_cap
    intercepts = np.pad(work - slopes[:, 1:] * FLOOR.tangents, [(0, 0), (1, 0)])
    corners = -np.diff(intercepts) / np.maximum(np.diff(slopes), 1e-12)
    return np.diff(np.sort(corners.clip(0, 1)), prepend=0, append=1), slopes / 60


def _longest_in_hand(effort: Effort) -> float:
    """The mean minutes of a request that is in hand at a given moment, for the longest kind."""
    return float(np.minimum(np.exp(effort.mu + 1.5 * effort.sigma**2), effort.cap_minutes).max())
