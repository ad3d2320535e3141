"""What the rest of a week must meet: the SLAs' targets, their floors and the cap on abandonment."""

import numpy as np

from sasoc_engine.decisions.replan.futures import Outcome
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats
from sasoc_engine.simulation.replications import Simulator

_LEAST_REQUESTS = 1.0  # still to come in a floor's period, for it to be judged


class Goals:
    """Each goal is a share of requests that may fail. The targets come first."""

    def __init__(self, simulator: Simulator, sample: Outcome) -> None:
        """`sample` shows when requests come, so that any schedule's will do."""
        table = simulator.sla_table
        targets = np.maximum.reduceat(table.targets, table.pool_bounds[:-1])
        self.targets = slice(len(targets))

        requests = sample.open_deadlines / sample.futures
        periods = [
            period
            for period in simulator.measures.floors.periods
            if requests[period.pool] @ period.hours >= _LEAST_REQUESTS
        ]
        self._pools = np.array([period.pool for period in periods], np.int64)
        self._hours = np.array([period.hours for period in periods]).reshape(-1, WEEK_HOURS)
        cap = simulator.system.max_abandoned
        self.allowed: Floats = np.r_[
            1 - targets, [1 - period.floor for period in periods], 1 if cap is None else cap
        ]
        # A floor weighs as much as its part of the requests, so that all goals are counted in requests.
        parts = self._in_periods(requests) / requests.sum(axis=1)[self._pools]
        self.weights: Floats = np.r_[np.ones(len(targets)), parts, 1]

    def shares(self, outcome: Outcome) -> Floats:
        counts = outcome.counts
        failed = np.r_[outcome.late, self._in_periods(outcome.open_late), counts.abandoned.sum()]
        judged = np.r_[outcome.deadlines, self._in_periods(outcome.open_deadlines), counts.requests.sum()]
        return np.asarray(failed / np.maximum(judged, 1))

    def are_met(self, outcome: Outcome) -> Bools:
        return np.asarray(self.shares(outcome) <= self.allowed)

    def _in_periods(self, by_pool_and_hour: Floats) -> Floats:
        return np.asarray((by_pool_and_hour[self._pools] * self._hours).sum(axis=1))
