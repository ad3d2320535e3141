"""Guesses how a staffing would do from those already simulated, a thousand times faster than simulating it.

It only chooses what to simulate next. Nothing that is reported comes from it.
"""

import numpy as np

from sasoc_engine.model.system import Floats, Ints, ServiceSystem, Singles
from sasoc_engine.search.params import BREEDING

_RIDGE = 1e-3  # keeps the fit solvable while the staffings have not varied in some direction


class Surrogate:
    """A linear trend plus linear radial basis functions, which need no length scale."""

    def __init__(self, system: ServiceSystem, staffings: Ints, values: Floats) -> None:
        self._system = system
        self._hours = system.shift_hours / system.shift_hours.max()
        self._origin = self._features(staffings).mean(axis=0)
        self._known = self._centred(staffings)
        basis = BREEDING.smoothing * np.eye(len(staffings)) - self._distances(self._known)
        trend = np.c_[np.ones(len(staffings)), self._known]
        equations = np.block([[basis, trend], [trend.T, -_RIDGE * np.eye(trend.shape[1])]])
        squeezed = np.pad(np.arcsinh(values / BREEDING.knee), [(0, trend.shape[1]), (0, 0)])
        weights = np.linalg.solve(equations, squeezed).astype(np.float32)
        self._bumps, self._level, self._slopes = np.split(weights, [len(basis), len(basis) + 1])

    def guess(self, staffings: Ints) -> tuple[Floats, Floats]:
        """Their values, and their novelty: the distance to the nearest staffing simulated."""
        features = self._centred(staffings)
        distances = self._distances(features)
        squeezed = self._level + features @ self._slopes - distances @ self._bumps
        values = BREEDING.knee * np.sinh(squeezed.clip(-5, 5), dtype=np.float64)
        return values, distances.min(axis=1).astype(np.float64)

    def _features(self, staffings: Ints) -> Floats:
        """The workers of each bottleneck, by shift and over the week. Each further one matters less."""
        able = self._system.routing.workers_in(staffings)[..., ::-1]
        by_shift = able.reshape(len(able), able.shape[1] * able.shape[2])
        return np.asarray(np.sqrt(np.c_[by_shift + 0.25, 4 * self._hours @ able]))

    def _centred(self, staffings: Ints) -> Singles:
        return np.asarray(self._features(staffings) - self._origin, np.float32)

    def _distances(self, features: Singles) -> Singles:
        squares = features @ (-2 * self._known.T)
        squares += (features**2).sum(axis=1, keepdims=True)
        squares += (self._known**2).sum(axis=1)
        return np.asarray(np.sqrt(squares.clip(min=0, out=squares), out=squares))
