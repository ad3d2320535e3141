"""Says how far a schedule is from what a replanning aims at: exactly on many futures, or quickly on few."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.decisions.replan.futures import Futures, Outcome
from sasoc_engine.decisions.replan.goals import Goals
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import Floats

_RANKING_BLOCKS = 2
_DECIDING_BLOCKS = 32
# Waiting only breaks ties. In overload every request is late, and shorter waits are all that shows progress.
_WAIT_WEIGHT = 1e-5

Ranker = Callable[[list[Schedule]], list[float]]


@dataclass(frozen=True, eq=False)
class Judge:
    futures: Futures
    goals: Goals
    aim: Floats  # the share that may fail, by goal

    def eased_to(self, shares: Floats) -> "Judge":
        return replace(self, aim=np.maximum(self.aim, shares))

    def shares(self, schedule: Schedule) -> Floats:
        return self.goals.shares(self.futures.outcome(schedule, _DECIDING_BLOCKS))

    def shortfall(self, schedule: Schedule) -> float:
        return self._shortfall(self.shares(schedule))

    def glance(self, schedule: Schedule) -> Outcome:
        return self.futures.outcome(schedule, _RANKING_BLOCKS)

    def ranker(self, near: Schedule) -> Ranker:
        """Gives the losses of schedules like that one, which shows how lucky the few futures are."""
        luck = self.goals.shares(self.glance(near)) - self.shares(near)

        def loss(outcome: Outcome) -> float:
            shortfall = self._shortfall(self.goals.shares(outcome) - luck)
            # It is negative once nothing falls short.
            waiting = _WAIT_WEIGHT * math.log1p(outcome.mean_wait_ms)
            return shortfall + waiting if shortfall > 1e-12 else -_WAIT_WEIGHT / (1 + waiting)

        return lambda schedules: [loss(one) for one in self.futures.outcomes(schedules, _RANKING_BLOCKS)]

    def _shortfall(self, shares: Floats) -> float:
        return float(self.goals.weights @ (shares - self.aim).clip(min=0))
