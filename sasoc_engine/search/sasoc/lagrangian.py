"""An objective plus its constraints, each at a price (lambda) that rises while it fails."""

from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import Floats


class Observation(NamedTuple):
    """What simulating one point showed. A margin is zero or less where its constraint is met."""

    objective: float
    margins: Floats


class Lagrangian:
    """It has a quadratic penalty too, which steers before the slow multipliers have learnt anything."""

    def __init__(self, constraints: int, penalty: float) -> None:
        self.multipliers = np.zeros(constraints)
        self._penalty = penalty

    def __call__(self, seen: Observation) -> float:
        """The paper's Lagrangian, c + sum of lambda g, plus penalty g^2 / 2 for an active constraint."""
        pressure = (self.multipliers + self._penalty * seen.margins).clip(min=0)
        charge = float(pressure @ pressure - self.multipliers @ self.multipliers) / (2 * self._penalty)
        return seen.objective + charge

    def ascend(self, seen: Observation, gain: float) -> None:
        """The slowest recursion of the paper's update rule: lambda <- (lambda + a(n) g)+"""
        self.multipliers = (self.multipliers + gain * seen.margins).clip(min=0)
