"""A mixed integer programme over the staffings that the limits allow, written down row by row."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.system import Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.search.params import WARM_START

_ROUNDING_ERROR = 1e-6


class Solution(NamedTuple):
    staffing: Staffing  # the best found
    bound: float  # no solution has a lower objective


class Programme:
    """The first columns are the cells. Further ones are real numbers from zero up."""

    def __init__(self, limits: Sequence[StaffingLimits], cell_costs: Floats) -> None:
        """The cells of several systems come one after the other. A solution has the shape of `cell_costs`."""
        self._shape = cell_costs.shape
        self.cells = np.arange(cell_costs.size)
        self._costs = cell_costs.ravel().astype(np.float64)
        self._least = np.concatenate([one.least.ravel() for one in limits], dtype=np.float64)
        self._most = np.concatenate([one.most.ravel() for one in limits], dtype=np.float64)
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self._lower: list[Floats] = []

        ends = np.cumsum([one.most.size for one in limits])
        for one, cells in zip(limits, np.split(self.cells, ends[:-1]), strict=True):
            rows = one.rows()
            self.require(rows.least, (cells, rows.weights))

    def add_columns(self, most: Floats, cost: float = 0) -> Ints:
        """Add a column for each upper bound in `most`, and return their numbers in its shape."""
        columns = len(self._costs) + np.arange(most.size).reshape(most.shape)
        self._costs = np.r_[self._costs, np.full(most.size, cost)]
        self._least = np.r_[self._least, np.zeros(most.size)]
        self._most = np.r_[self._most, most.ravel()]
        return columns

    def require(self, least: float | Floats, *terms: tuple[Ints, ArrayLike]) -> None:
        """Add rows whose sums are `least` or more. A term is some columns, and their weights in each row."""
        first_row = sum(map(len, self._lower))
        for columns, weights in terms:
            matrix = np.atleast_2d(weights)
            rows, places = matrix.nonzero()
            values = matrix[rows, places].astype(np.float64)
            self._entries.append((values, first_row + rows, columns.ravel()[places]))
        self._lower.append(np.broadcast_to(least, len(matrix)).astype(np.float64))

    def approach(self, wanted: Rows) -> Staffing | None:
        """The cheapest staffing of those that come nearest to these rows. None if the limits allow none."""
        shortage_cost = WARM_START.shortage_cost * max(self._costs.max(), 1e-9)
        shortages = self.add_columns(np.full(len(wanted.least), np.inf), shortage_cost)
        self.require(wanted.least, (self.cells, wanted.weights), (shortages, np.eye(len(shortages))))
        if len(self.cells) > WARM_START.most_branched_cells and (staffing := self.dive()) is not None:
            return staffing
        solution = self.solve(WARM_START.nodes, WARM_START.gap)
        return None if solution is None else solution.staffing

    def solve(self, nodes: int, gap: float = 1e-4) -> Solution | None:
        """The best solution found in whole workers, or None if none was found.

        A limit on time, rather than on nodes, would make the answer depend on the machine.
        """
        solved = self._solved(self._least, nodes, gap)
        return None if solved.x is None else Solution(self._staffing(solved.x), float(solved.mip_dual_bound))

    def relaxed_optimum(self) -> float | None:
        """The optimum with fractions of workers, or None if the rows contradict each other."""
        solved = self._solved(self._least)
        return None if solved.x is None else float(solved.fun)

    def dive(self) -> Staffing | None:
        """Round up the largest fractions and solve again until none is left. It is quick, and often good."""
        least = self._least.copy()
        while (values := self._solved(least).x) is not None:
            workers = values[self.cells]
            fractions = workers - np.floor(workers + _ROUNDING_ERROR)
            count = int((fractions > _ROUNDING_ERROR).sum())
            if count == 0:
                return self._staffing(values)
            largest = np.argsort(-fractions, kind="stable")[: math.ceil(WARM_START.rounded_share * count)]
            least[largest] = np.ceil(workers[largest])
        return None

    def _solved(self, least: Floats, nodes: int = 0, gap: float = 0) -> OptimizeResult:
        """With no `nodes`, workers may come in fractions."""
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        lower = np.concatenate(self._lower)
        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(lower), len(self._costs)))
        return milp(
            self._costs,
            integrality=((np.arange(len(self._costs)) < len(self.cells)) & (nodes > 0)).astype(np.int64),
            bounds=Bounds(least, self._most),
            constraints=LinearConstraint(matrix, lb=lower),
            options={"node_limit": nodes, "mip_rel_gap": gap} if nodes else {},
        )

    def _staffing(self, values: Floats) -> Staffing:
        return np.rint(values[self.cells]).astype(np.int64).reshape(self._shape)


def can_be_kept(system: ServiceSystem, limits: StaffingLimits) -> bool:
    """Whether some staffing keeps all these limits together."""
    if limits.admits(limits.least) or limits.admits(limits.most):
        return True
    return Programme([limits], np.ones(system.shape)).solve(WARM_START.nodes) is not None


def equal_to(workers: Floats | Ints) -> Rows:
    each = np.eye(workers.size)
    return Rows(np.r_[each, -each], np.r_[workers.ravel(), -workers.ravel()].astype(np.float64))
