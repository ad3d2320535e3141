"""Ways in which the rest of the week may go. Every schedule meets the same ones."""

import hashlib
import itertools
import math
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.replan.so_far import ORIGIN_MS, SoFar
from sasoc_engine.decisions.replan.time_left import TimeLeft
from sasoc_engine.model.request import DAY_MS, MINUTE_MS, NEVER, WEEK_MS, Traces
from sasoc_engine.model.schedule import CHANGED_WEEK, Schedule
from sasoc_engine.model.system import DAY_MINUTES, WEEK_HOURS, WEEK_MINUTES, Bools, Floats, Ints
from sasoc_engine.simulation.experiment import Experiment, SampleSize, competing_minutes
from sasoc_engine.simulation.intervals.week import Counts, counted, interval_minutes
from sasoc_engine.simulation.replay import RealRequests, fill_in
from sasoc_engine.simulation.replications import Simulator, generator
from sasoc_engine.simulation.sla_table import class_of

_BLOCK = SampleSize(60_000, fewest=2, most=40)
_RUNNING_WEEK = range(CHANGED_WEEK, CHANGED_WEEK + 1)


class Outcome(NamedTuple):
    """Summed over the futures."""

    futures: int
    counts: Counts  # of the requests still to come
    late: Floats  # likewise, by pool of SLAs
    deadlines: Floats
    open_late: Floats  # of those that find the desk open, by pool and hour of the week
    open_deadlines: Floats
    inherited_on_time: int  # of the deadlines that were undecided

    @property
    def attainment(self) -> float | None:
        return 1 - float(self.late.sum() / self.deadlines.sum()) if self.deadlines.any() else None

    @property
    def mean_wait_ms(self) -> float:
        return float(self.counts.waited_ms.sum() / max(self.counts.started.sum(), 1))


class _Block(NamedTuple):
    experiment: Experiment
    groups: Ints  # by kind of SLA and request: its pool, its hour, and whether the desk is open
    deadlines: Floats  # by those three


class Futures:
    def __init__(
        self,
        simulator: Simulator,
        real: RealRequests,
        so_far: SoFar,
        left: TimeLeft,
        is_open: Bools,
        seed: int,
        stream: int,
    ) -> None:
        """`is_open` is by minute of the week."""
        self.simulator = simulator
        self.left = left
        self._is_open = is_open
        self._real = real
        self._so_far = so_far
        self._path = seed, stream
        self._pools = len(simulator.sla_table.pool_bounds) - 1
        self._blocks: dict[int, _Block] = {}
        self._known: dict[tuple[int, bytes], Outcome] = {}
        self._by_interval, self._by_hour = left.weights(interval_minutes(simulator.system)), left.weights(60)

        after_ms = round(competing_minutes(simulator.system) * MINUTE_MS)
        self._until_ms = ORIGIN_MS + WEEK_MS + after_ms
        self._days = np.arange(7 + left.minute // DAY_MINUTES, math.ceil(self._until_ms / DAY_MS))
        requests = len(so_far.rows) + simulator.demand.weekly_requests * len(self._days) / 7
        self._size = _BLOCK.replications(requests + 1)
        self._undecided = np.tile(so_far.undecided.T, self._size)

    def outcome(self, schedule: Schedule, blocks: int) -> Outcome:
        """It is remembered, as a search comes back to the schedule that it stands on."""
        duty = schedule.duty
        tables = schedule.staffing, duty.change_ms, duty.on_duty
        key = blocks, hashlib.sha256(b"".join(table.tobytes() for table in tables)).digest()
        if key not in self._known:
            [self._known[key]] = self.outcomes([schedule], blocks)
        return self._known[key]

    def outcomes(self, schedules: list[Schedule], blocks: int) -> list[Outcome]:
        simulator = self.simulator
        missing = [block for block in range(blocks) if block not in self._blocks]
        self._blocks |= zip(missing, simulator.pool.map(self._drawn, missing), strict=True)

        jobs = itertools.product(schedules, range(blocks))
        parts = []
        for part in simulator.pool.map(lambda job: self._run(*job), jobs):
            parts.append(part)
            simulator.tick()
        return [_summed(parts[first : first + blocks]) for first in range(0, len(parts), blocks)]

    def _run(self, schedule: Schedule, block: int) -> Outcome:
        experiment, groups, deadlines = self._blocks[block]
        trial = experiment.run(schedule)
        counts = counted(self.simulator.system, experiment.traces, trial.times, experiment.in_window)
        late = self._weighed(trial.late_by(groups, deadlines.size))
        inherited = self._undecided & ~trial.is_late.compress(experiment.is_backlog, axis=1)
        return Outcome(
            self._size,
            Counts(*(np.array(counts) * self._by_interval)),
            late.sum(axis=(1, 2)),
            deadlines.sum(axis=(1, 2)),
            late[..., 1],
            deadlines[..., 1],
            inherited.sum(),
        )

    def _weighed(self, by_group: Ints) -> Floats:
        return np.asarray(by_group.reshape(self._pools, WEEK_HOURS, 2) * self._by_hour[:, None])

    def _drawn(self, number: int) -> _Block:
        so_far = self._so_far
        rng = generator(*self._path, number)
        arrivals = self._arrivals(rng)
        backlog = np.tile(so_far.requests, self._size)
        fill_in(rng, backlog, self._real, so_far.rows)
        experiment = Experiment.of(rng, self.simulator, arrivals, _RUNNING_WEEK, backlog)
        traces = experiment.traces
        if len(traces.give_up_ms):  # nobody gives up a request that has been started
            started = np.flatnonzero(experiment.is_backlog)[np.tile(so_far.has_started, self._size)]
            traces.give_up_ms[started] = NEVER

        table = self.simulator.sla_table
        slas = table.sla_index[class_of(traces.requests)].T
        minute = traces.requests["arrival_ms"] // MINUTE_MS % WEEK_MINUTES
        groups = (np.r_[table.pool_of, -1][slas] * WEEK_HOURS + minute // 60) * 2 + self._is_open[minute]
        deadlines = experiment.deadlines_by(groups, self._pools * WEEK_HOURS * 2)
        return _Block(experiment, np.ascontiguousarray(groups), self._weighed(deadlines))

    def _arrivals(self, rng: np.random.Generator) -> Traces:
        """Whole days are drawn, and cut to the time that is still to come."""
        drawn = self.simulator.sampler.draw_days(rng, np.tile(self._days, (self._size, 1)))
        arrival_ms = drawn.requests["arrival_ms"]
        is_kept = (arrival_ms >= ORIGIN_MS + self.left.minute * MINUTE_MS) & (arrival_ms < self._until_ms)
        bounds = np.r_[0, is_kept.cumsum()][drawn.bounds]
        return Traces(drawn.requests[is_kept], bounds, np.full(self._size, ORIGIN_MS), WEEK_MS)


def _summed(parts: list[Outcome]) -> Outcome:
    futures, counts, *others = (np.sum(field, axis=0) for field in zip(*parts, strict=True))
    return Outcome(futures, Counts(*counts), *others)
