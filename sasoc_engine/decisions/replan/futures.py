"""Ways in which the rest of the week may go. Every schedule meets the same ones."""

import math
from dataclasses import dataclass

import numpy as np

from sasoc_engine.decisions.replan.so_far import ORIGIN_MS, SoFar
from sasoc_engine.model.request import DAY_MS, MINUTE_MS, NEVER, WEEK_MS, Traces
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats, Ints
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.intervals.week import Counts, counted, interval_minutes
from sasoc_engine.simulation.replay import RealRequests, fill_in
from sasoc_engine.simulation.replications import Simulator, generator
from sasoc_engine.simulation.sla_table import DEADLINES

_BLOCK_REQUESTS = 60_000
_BLOCK_FUTURES = (2, 40)
_MOST_DAYS_AFTER = 14  # in which later requests compete with the week's
_END_MS = ORIGIN_MS + WEEK_MS


@dataclass(frozen=True, eq=False)
class Outcome:
    """Summed over the futures."""

    futures: int
    counts: Counts  # of the requests still to come
    late: Floats  # likewise, by pool of SLAs
    deadlines: Floats
    inherited_on_time: float  # of the deadlines that were undecided

    @property
    def attainment(self) -> float | None:
        return 1 - float(self.late.sum() / self.deadlines.sum()) if self.deadlines.any() else None

    @property
    def late_shares(self) -> Floats:
        return np.asarray(self.late / np.maximum(self.deadlines, 1))


@dataclass(frozen=True, eq=False)
class _Block:
    traces: Traces
    is_coming: Bools  # within the week
    pools: Ints  # by kind of SLA and request; the last is for all that is not judged
    undecided: Bools  # likewise


class Futures:
    def __init__(
        self, simulator: Simulator, real: RealRequests, so_far: SoFar, minute: int, seed: int, stream: int
    ) -> None:
        self.simulator = simulator
        self.minute = minute
        self._real = real
        self._so_far = so_far
        self._path = seed, stream
        self._pools = len(simulator.sla_table.pool_bounds) - 1
        self._blocks: dict[int, _Block] = {}

        longest = max(sla.within_minutes * (5 if sla.clock else 1) for sla in simulator.system.slas)
        self._until_ms = _END_MS + round(min(longest, _MOST_DAYS_AFTER * DAY_MINUTES) * MINUTE_MS)
        self._days = np.arange(7 + minute // DAY_MINUTES, math.ceil(self._until_ms / DAY_MS))
        requests = len(so_far.rows) + simulator.demand.weekly_requests * len(self._days) / 7
        self._size = int(np.clip(_BLOCK_REQUESTS / (requests + 1), *_BLOCK_FUTURES))

    def outcome(self, schedule: Schedule, blocks: int) -> Outcome:
        return self.outcomes([schedule], blocks)[0]

    def outcomes(self, schedules: list[Schedule], blocks: int) -> list[Outcome]:
        simulator = self.simulator
        missing = [block for block in range(blocks) if block not in self._blocks]
        self._blocks |= zip(missing, simulator.pool.map(self._drawn, missing), strict=True)

        def run(job: int) -> Floats:
            return self._tally(self._blocks[job % blocks], schedules[job // blocks])

        tallies = []
        for tally in simulator.pool.map(run, range(len(schedules) * blocks)):
            tallies.append(tally)
            simulator.tick()
        outcomes = []
        for total in np.reshape(tallies, (len(schedules), blocks, -1)).sum(axis=1):
            late, deadlines, inherited, counts = np.split(total, np.cumsum([self._pools, self._pools, 1]))
            by_interval = Counts(*counts.reshape(len(Counts._fields), -1))
            outcomes.append(Outcome(blocks * self._size, by_interval, late, deadlines, inherited.item()))
        return outcomes

    def _tally(self, block: _Block, schedule: Schedule) -> Floats:
        """An outcome's figures, end to end."""
        requests = block.traces.requests
        times = self.simulator.engines.run(block.traces, schedule)
        is_late = np.array(
            [times.start_ms > requests[DEADLINES[0]], times.resolved_ms > requests[DEADLINES[1]]]
        )
        late, deadlines = (
            np.bincount(pools, minlength=self._pools + 1)[:-1]
            for pools in (block.pools[is_late], block.pools.ravel())
        )
        counts = counted(block.traces, times, interval_minutes(self.simulator.system), block.is_coming)
        inherited = (block.undecided & ~is_late).sum()
        return np.concatenate([late, deadlines, [inherited], *counts], dtype=np.float64)

    def _drawn(self, number: int) -> _Block:
        simulator = self.simulator
        table = simulator.sla_table
        so_far = self._so_far
        rng = generator(*self._path, number)
        drawn = simulator.sampler.draw_days(rng, np.tile(self._days, (self._size, 1)))
        arrival_ms = drawn.requests["arrival_ms"]
        is_kept = (arrival_ms >= ORIGIN_MS + self.minute * MINUTE_MS) & (arrival_ms < self._until_ms)
        coming = drawn.requests[is_kept]
        table.set_deadlines(coming)
        firsts = np.r_[0, is_kept.cumsum()][drawn.bounds]

        inherited = np.tile(so_far.requests, self._size)
        fill_in(rng, inherited, self._real, so_far.rows)
        places = firsts[:-1].repeat(len(so_far.rows))
        requests = np.insert(coming, places, inherited)
        is_new = np.insert(np.ones(len(coming), np.bool_), places, False)
        bounds = firsts + len(so_far.rows) * np.arange(self._size + 1)
        traces = table.rank(Traces(requests, bounds, np.full(self._size, ORIGIN_MS), WEEK_MS))
        traces = draw_delays(rng, traces, table, simulator.system.behaviour)
        if len(traces.give_up_ms):
            traces.give_up_ms[np.flatnonzero(~is_new)[np.tile(so_far.has_started, self._size)]] = NEVER

        is_coming = is_new & (requests["arrival_ms"] < _END_MS)
        slas = table.sla_index[requests["customer"], requests["priority"]].T
        pools = np.where(is_coming, np.r_[table.pool_of, self._pools][slas], self._pools)
        undecided = np.zeros(slas.shape, np.bool_)
        undecided[:, ~is_new] = np.tile(so_far.undecided.T, self._size)
        return _Block(traces, is_coming, pools, undecided)
