"""Ways in which the rest of the week may go. Every schedule meets the same ones."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.replan.so_far import ORIGIN_MS, SoFar
from sasoc_engine.model.request import DAY_MS, MINUTE_MS, NEVER, WEEK_MS, Traces
from sasoc_engine.model.schedule import CHANGED_WEEK, Schedule
from sasoc_engine.model.system import DAY_MINUTES, Floats, Ints
from sasoc_engine.simulation.experiment import Experiment, SampleSize
from sasoc_engine.simulation.intervals.week import Counts, counted, interval_minutes
from sasoc_engine.simulation.replay import RealRequests, fill_in
from sasoc_engine.simulation.replications import Simulator, generator

_BLOCK = SampleSize(60_000, fewest=2, most=40)
_MOST_DAYS_AFTER = 14  # in which later requests compete with the week's
_RUNNING_WEEK = range(CHANGED_WEEK, CHANGED_WEEK + 1)


class Outcome(NamedTuple):
    """Summed over the futures."""

    futures: int
    counts: Counts  # of the requests still to come
    late: Ints  # likewise, by pool of SLAs
    deadlines: Ints
    inherited_on_time: int  # of the deadlines that were undecided

    @property
    def attainment(self) -> float | None:
        return 1 - float(self.late.sum() / self.deadlines.sum()) if self.deadlines.any() else None

    @property
    def late_shares(self) -> Floats:
        return np.asarray(self.late / np.maximum(self.deadlines, 1))


class _Block(NamedTuple):
    experiment: Experiment
    pools: Ints  # by kind of SLA and request
    deadlines: Ints  # by pool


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
        after_ms = round(min(longest, _MOST_DAYS_AFTER * DAY_MINUTES) * MINUTE_MS)
        self._until_ms = ORIGIN_MS + WEEK_MS + after_ms
        self._days = np.arange(7 + minute // DAY_MINUTES, math.ceil(self._until_ms / DAY_MS))
        requests = len(so_far.rows) + simulator.demand.weekly_requests * len(self._days) / 7
        self._size = _BLOCK.replications(requests + 1)
        self._undecided = np.tile(so_far.undecided.T, self._size)

    def outcome(self, schedule: Schedule, blocks: int) -> Outcome:
        return self.outcomes([schedule], blocks)[0]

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
        experiment, pools, deadlines = self._blocks[block]
        trial = experiment.run(schedule)
        minutes = interval_minutes(self.simulator.system)
        counts = counted(experiment.traces, trial.times, minutes, experiment.in_window)
        inherited = self._undecided & ~trial.is_late.compress(experiment.is_backlog, axis=1)
        return Outcome(self._size, counts, trial.late_by(pools, self._pools), deadlines, inherited.sum())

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
        slas = table.sla_index[traces.requests["customer"], traces.requests["priority"]].T
        pools = np.ascontiguousarray(np.r_[table.pool_of, -1][slas])
        return _Block(experiment, pools, experiment.deadlines_by(pools, self._pools))

    def _arrivals(self, rng: np.random.Generator) -> Traces:
        """Whole days are drawn, and cut to the time that is still to come."""
        drawn = self.simulator.sampler.draw_days(rng, np.tile(self._days, (self._size, 1)))
        arrival_ms = drawn.requests["arrival_ms"]
        is_kept = (arrival_ms >= ORIGIN_MS + self.minute * MINUTE_MS) & (arrival_ms < self._until_ms)
        bounds = np.r_[0, is_kept.cumsum()][drawn.bounds]
        return Traces(drawn.requests[is_kept], bounds, np.full(self._size, ORIGIN_MS), WEEK_MS)


def _summed(parts: list[Outcome]) -> Outcome:
    futures, counts, *others = (np.sum(field, axis=0) for field in zip(*parts, strict=True))
    return Outcome(futures, Counts(*counts), *others)
