"""SASOC: constrained stochastic approximation on whole numbers, as an ask-and-tell optimiser.

It knows nothing of the simulator. Each iteration asks for two points and is told how both did. Three things
are learnt at three speeds: the Lagrangian's value fastest (gain d), the point next (b), and the multipliers
slowest (a), so that each sees the faster ones as settled.
"""

import math
from collections.abc import Sequence

import numpy as np

from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_engine.search.params import CONSTANTS, SASOC, SasocParams
from sasoc_engine.search.sasoc.curvature import Inverted, Spectrum, Woodbury
from sasoc_engine.search.sasoc.lagrangian import Lagrangian, Observation
from sasoc_engine.search.sasoc.projection import project
from sasoc_engine.search.sasoc.variants import FirstOrder, SecondOrder, SmoothedFunctional, Variant
from sasoc_engine.search.settings import SearchSettings

_STAFFED = 0.5 - SASOC.band  # from here up, Gamma may give a cell a worker


class Sasoc:
    """The optimiser. `unit` is the scale of probes and steps: one worker, or more in a large system.

    `floors` are pairs (a, b) where it is known, without simulating, that the answer has a . x >= b.
    """

    def __init__(
        self,
        settings: SearchSettings,
        start: Floats,
        bounds: tuple[Ints, Ints],
        constraints: int,
        rng: np.random.Generator,
        unit: float = 1.0,
        floors: Sequence[tuple[Floats, float]] = (),
        constants: SasocParams | None = None,
    ) -> None:
        self._constants = constants or CONSTANTS[settings.constants]
        probed = SASOC.most_probed_cells if self._constants.is_adaptive else len(start)
        # So many iterations count as one, for the point's gain and the Hessian's projection.
        self._sweep = math.ceil(len(start) / probed)
        spectrum = Spectrum(self._constants.least_eigenvalue, keep_trace=self._constants.is_adaptive)
        self._variant = _variant(settings, len(start), spectrum, self._sweep)
        self._bounds = bounds
        self._rng = rng
        self._unit = unit
        self._floors = floors
        self._lagrangian = Lagrangian(constraints, self._constants.penalty)
        self._path = [self._confined(start)]
        self._averages = np.zeros(2)  # L and L'
        self._mean = self._mean_square = 0.0

    @property
    def point(self) -> Floats:
        """The paper's theta: real numbers of workers."""
        return self._path[-1]

    @property
    def workers(self) -> Floats:
        """The point, with zero in the cells that always round to nobody."""
        return _without_slivers(self.point)

    @property
    def answer(self) -> Floats:
        """The mean of the last quarter of the path, which is steadier than its end."""
        return _without_slivers(np.mean(self._path[len(self._path) * 3 // 4 :], axis=0))

    def ask(self) -> tuple[Ints, Ints]:
        """Gamma(theta) and Gamma(theta + p). Simulate both on the same traces."""
        offset = self._unit * self._variant.perturbation(self._rng, self._probed())
        draws = self._rng.random(len(self.point))
        nominal = project(self.point, draws, SASOC.band)
        perturbed = project(self._boxed(self.point + offset), draws, SASOC.band)
        self._differs = nominal != perturbed
        return nominal, perturbed

    def tell(self, nominal: Observation, perturbed: Observation, replications: int = 1) -> None:
        """The paper's update rule. Each observation is the mean of so many replications."""
        n = len(self._path) - 1
        fast_power, middle_power, slow_power = SASOC.decay_powers
        fast = _decay(n, fast_power)
        middle = _decay(n / self._sweep, middle_power)
        slow = _decay(n, slow_power)

        # L <- L + d(n) (c + sum of lambda g - L), and likewise L', for K steps at once.
        values = np.array([self._lagrangian(nominal), self._lagrangian(perturbed)])
        self._averages += (1 - (1 - fast) ** replications) * (values - self._averages)

        # theta <- Gamma bar(theta - b(n) slope)
        difference = self._standardised(self._averages[1] - self._averages[0], n)
        slope = self._variant.slope(difference, self._constants.curvature_gain * middle)
        step = (self._constants.step * middle * slope).clip(-1, 1) * self._pace(n)
        if self._sweep > 1:
            # A cell that was the same at both points has told nothing, and its step would be pure noise.
            step *= self._differs
        self._path.append(self._confined(self.point - self._unit * step))

        self._lagrangian.ascend(nominal, SASOC.multiplier_gain * slow)

    def _pace(self, n: int) -> Floats:
        """Each cell's factor on the gain. It is one, except in a long descent."""
        sizes = (self.point + 0.5) / (self.point.mean() + 0.5)
        return np.asarray(sizes**self._constants.size_power * 0.5 ** (n / self._constants.halving))

    def _probed(self) -> Bools:
        """The cells to perturb. Among many, a few at a time, and the staffed as often as the empty.

        An empty cell can only gain by a perturbation. To perturb hundreds at once would add dozens of
        workers, so the difference would say nothing about the slope at the point itself. And each cell
        would take a random step at each iteration, which the bound at zero turns into a steady climb.
        """
        size = len(self.point)
        if self._sweep == 1:
            return np.ones(size, np.bool_)
        staffed = self.point >= _STAFFED
        weights = np.where(staffed, 1 / max(staffed.sum(), 1), 1 / max((~staffed).sum(), 1))
        chosen = self._rng.choice(size, SASOC.few_probed_cells, replace=False, p=weights / weights.sum())
        return np.isin(np.arange(size), chosen)

    def _standardised(self, difference: float, n: int) -> float:
        """The difference less its running mean, in units of its running root mean square.

        Near a minimum every perturbation does harm, which says nothing about the way down. And in these
        units one gain suits any objective.
        """
        memory = max(1 / (n + 1), SASOC.memory)
        most = SASOC.most_difference
        difference -= self._mean
        # Without this bound, one wild probe would mute the next hundred.
        if n > SASOC.untrusted_iterations and self._mean_square:
            bound = 2 * most * math.sqrt(self._mean_square)
            difference = min(max(difference, -bound), bound)
        self._mean += memory * difference
        self._mean_square += memory * (difference**2 - self._mean_square)
        size = math.sqrt(self._mean_square)
        return float(np.clip(difference / size, -most, most)) if size else 0.0

    def _confined(self, point: Floats) -> Floats:
        for normal, least in self._floors:
            lacking = max(0, least - float(normal @ self._boxed(point)))
            point = point + normal * lacking / (normal @ normal)
        return self._boxed(point)

    def _boxed(self, point: Floats) -> Floats:
        """The paper's Gamma bar: the point, clipped to its bounds."""
        return np.asarray(np.clip(point, *self._bounds), dtype=np.float64)


def _without_slivers(point: Floats) -> Floats:
    """Zero the fractions that Gamma rounds to nobody. Over many cells they would add up to workers."""
    return np.where(point >= _STAFFED, point, 0)


def _decay(n: float, power: float) -> float:
    return float((50 / (n + 50)) ** power)


def _variant(settings: SearchSettings, size: int, spectrum: Spectrum, period: int) -> Variant:
    match settings.algorithm:
        case "sasoc-g":
            return FirstOrder()
        case "sasoc-h":
            return SecondOrder(Inverted(size, spectrum, settings.hessian == "diagonal", period))
        case "sasoc-w":
            return SecondOrder(Woodbury(size, spectrum, period))
        case "sasoc-sf-n" | "sasoc-sf-c":
            return SmoothedFunctional(cauchy=settings.algorithm == "sasoc-sf-c")
