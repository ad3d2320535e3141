"""All that differs between the SASOC algorithms: where to probe, and what slope the probe implies.

`perturbation` is zero in the cells that are not probed, and `slope` is the direction to step against.
In the equations, Z is the difference L' - L between the Lagrangian at the perturbed and the nominal point.
"""

import numpy as np

from sasoc_engine.model.system import Bools, Floats
from sasoc_engine.search.params import SASOC
from sasoc_engine.search.sasoc.curvature import Curvature

_LEAST_SHRINK = 0.5  # where the Cauchy distribution is truncated


def _signs(rng: np.random.Generator, probed: Bools) -> Floats:
    """Delta. A sign is its own inverse, so the equations' divisions by it are products here."""
    return np.asarray((2.0 * rng.integers(2, size=len(probed)) - 1) * probed)


class FirstOrder:
    """SASOC-G: one-sided simultaneous perturbation."""

    def perturbation(self, rng: np.random.Generator, probed: Bools) -> Floats:
        self._signs = _signs(rng, probed)
        return SASOC.delta * self._signs  # p = delta Delta

    def slope(self, difference: float, curvature_gain: float) -> Floats:
        return difference * self._signs / SASOC.delta  # the SPSA estimate: Z / (delta Delta_i)


class SecondOrder:
    """SASOC-H and SASOC-W: two perturbations added, so that one difference gives gradient and Hessian."""

    def __init__(self, curvature: Curvature) -> None:
        self._curvature = curvature

    def perturbation(self, rng: np.random.Generator, probed: Bools) -> Floats:
        self._first = _signs(rng, probed)
        self._second = _signs(rng, probed)
        return SASOC.delta * (self._first + self._second)  # p = delta1 Delta + delta2 Delta^

    def slope(self, difference: float, curvature_gain: float) -> Floats:
        p = self._first / SASOC.delta  # P = 1 / (delta1 Delta)
        q = self._second / SASOC.delta  # Q = 1 / (delta2 Delta^)
        newton = self._curvature.inverse @ (difference * q)  # sum over j of M_ij Z / (delta2 Delta^_j)
        self._curvature.update(difference * p, q, curvature_gain)  # the Hessian's sample is P Z Q
        return newton


class SmoothedFunctional:
    """SASOC-SF-N and SASOC-SF-C: the gradient of the Lagrangian smoothed by a Gaussian or Cauchy kernel."""

    def __init__(self, cauchy: bool) -> None:
        self._cauchy = cauchy

    def perturbation(self, rng: np.random.Generator, probed: Bools) -> Floats:
        eta = rng.standard_normal(len(probed)) * probed
        self._weights = eta
        if self._cauchy:
            # Truncated: a probe far away reports on the bounds and the cliffs, not on the slope here.
            while (shrink := abs(rng.standard_normal())) < _LEAST_SHRINK:
                pass
            eta = eta / shrink
            self._weights = (probed.sum() + 1) * eta / (1 + eta @ eta)
        return SASOC.delta * eta

    def slope(self, difference: float, curvature_gain: float) -> Floats:
        return self._weights * difference / SASOC.delta


Variant = FirstOrder | SecondOrder | SmoothedFunctional
