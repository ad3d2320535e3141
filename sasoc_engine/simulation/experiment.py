"""One experiment: a starting backlog, arrivals, a schedule and a judged window.

The requests are drawn once, so every schedule meets the same ones. Flags of deadlines are by kind of SLA and
request. The search judges months instead, and counts them in compiled code in `measures.py`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sasoc_engine.model.request import MINUTE_MS, NEVER, WEEK_MS, Requests, Traces
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.sla_table import DEADLINES, has_deadline

_MOST_DAYS_AFTER = 14


def competing_minutes(system: ServiceSystem) -> float:
    """For so long after a judged week, later requests compete with its own."""
    longest = max(sla.within_minutes * (5 if sla.clock else 1) for sla in system.slas)
    return min(longest, _MOST_DAYS_AFTER * DAY_MINUTES)


@dataclass(frozen=True)
class SampleSize:
    """How often an experiment is repeated. A small desk's weeks are cheap and noisy, so it gets more."""

    requests: int  # about so many are simulated in all, within the bounds on the replications
    fewest: int
    most: int

    def replications(self, requests_each: float) -> int:
        return int(np.clip(self.requests / max(requests_each, 1), self.fewest, self.most))


@dataclass(frozen=True, eq=False)
class Experiment:
    """Requests that are ready to simulate, and which of them count."""

    engines: Engines
    traces: Traces  # each replication has its backlog first, and then its arrivals
    is_backlog: Bools  # by request
    in_window: Bools  # by request; the others only compete for the workers

    @classmethod
    def of(
        cls,
        rng: np.random.Generator,
        simulator: Simulator,
        arrivals: Traces,
        window: range,
        backlog: Requests | None = None,
    ) -> "Experiment":
        """Gives the arrivals their deadlines, and judges those that come in the weeks of the window.

        The backlog has as many requests for each replication, end to end. They keep their own deadlines.
        """
        table = simulator.sla_table
        table.set_deadlines(arrivals.requests)
        traces, is_backlog = arrivals, np.zeros(len(arrivals.requests), np.bool_)
        if backlog is not None:
            each = len(backlog) // len(arrivals)
            places = arrivals.bounds[:-1].repeat(each)
            bounds = arrivals.bounds + each * np.arange(len(arrivals) + 1)
            traces = replace(arrivals, requests=np.insert(arrivals.requests, places, backlog), bounds=bounds)
            is_backlog = np.insert(is_backlog, places, True)
        traces = draw_delays(rng, table.rank(traces), table, simulator.system.behaviour)

        arrival_ms = traces.requests["arrival_ms"]
        in_window = (arrival_ms >= window.start * WEEK_MS) & (arrival_ms < window.stop * WEEK_MS)
        return cls(simulator.engines, traces, is_backlog, in_window & ~is_backlog)

    @property
    def week(self) -> Ints:
        """The week of its replication in which each request arrives."""
        return np.asarray(self.traces.requests["arrival_ms"] // WEEK_MS)

    @cached_property
    def judged(self) -> Bools:
        """The deadlines of the requests in the window."""
        return has_deadline(self.traces.requests) & self.in_window

    def deadlines_by(self, group: Ints, groups: int) -> Ints:
        """Counts the judged deadlines. `group` has a number for each request, or for each deadline."""
        return _counted(self.judged, group, groups)

    def run(self, people: Staffing | Schedule) -> "Trial":
        return Trial(self, self.engines.run(self.traces, people))


@dataclass(frozen=True, eq=False)
class Trial:
    """How an experiment went under one schedule."""

    experiment: Experiment
    times: Times

    @cached_property
    def is_late(self) -> Bools:
        """The deadlines that were missed, judged or not."""
        requests = self.experiment.traces.requests
        respond_by_ms, resolve_by_ms = (requests[deadline] for deadline in DEADLINES)
        return np.array([self.times.start_ms > respond_by_ms, self.times.resolved_ms > resolve_by_ms])

    def late_by(self, group: Ints, groups: int) -> Ints:
        """Counts the judged deadlines that were missed, as `Experiment.deadlines_by` counts them all."""
        return _counted(self.is_late & self.experiment.judged, group, groups)

    def share_on_time(self, among: Bools | bool = True) -> float | None:
        """Of the judged deadlines of these requests. It is None where they have none."""
        on_time = ~self.is_late[self.experiment.judged & among]
        return float(on_time.mean()) if len(on_time) else None

    def minutes_taken(self) -> Floats:
        """As a log would show them: by request in the window and kind of SLA, and infinite for never."""
        in_window = self.experiment.in_window
        ended_ms = np.array([self.times.start_ms[in_window], self.times.resolved_ms[in_window]])
        minutes = (ended_ms - self.experiment.traces.requests["arrival_ms"][in_window]) / MINUTE_MS
        minutes[ended_ms >= NEVER] = np.inf
        return np.asarray(minutes.T)


def _counted(flags: Bools, group: Ints, groups: int) -> Ints:
    return np.bincount(np.broadcast_to(group, flags.shape)[flags], minlength=groups)
