"""Column generation for some of the people, while the others keep their rows.

A column is one person's whole row. HiGHS mixes the known columns, and its prices of cover find new ones.
A dive then settles the people whose mix is nearest to a single row, until all are settled.
"""

import highspy
import numpy as np

from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import OFF, Cover
from sasoc_engine.model.system import Floats, Ints

_WHOLE = 0.99
_WORK_OF_A_PIVOT = 260  # for each row of the programme
_WORK_OF_A_ROUND = 600_000
_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies
_MOST_ROUNDS = 150, 20  # of new columns: before the dive, and at each of its steps
_COLUMNS_A_ROW = 3  # beyond which the dearest are dropped


class Master:
    def __init__(self, people: People, cover: Cover, rows: Ints, free: Ints, tolerance: float) -> None:
        self._people, self._cover, self._free, self._tolerance = people, cover, free, tolerance
        self._rows = rows.copy()
        self._open = list(range(len(free)))  # places in `free`
        self._columns: list[tuple[int, Ints]] = []
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in ("output_flag", False), ("presolve", "off"), ("threads", 1):
            highs.setOptionValue(option, value)

        # A constraint for each cover that has a price: its people are the sum of its stretches of one slope.
        others = np.delete(np.arange(len(rows)), free)
        given = cover.counts(rows[others], people.skills[others])
        self._is_priced = np.asarray(cover.slopes.any(axis=-1))
        self._constraint = np.cumsum(self._is_priced).reshape(given.shape) - 1 + len(free)
        edges = np.pad(
            (cover.steps - given[..., None])[self._is_priced],
            [(0, 0), (1, 1)],
            constant_values=(0, len(free) + 1),
        )
        widths = np.diff(edges.clip(0, len(free) + 1)).astype(np.float64)
        sums = np.r_[np.ones(len(free)), np.zeros(len(widths))]
        highs.addRows(
            len(sums), sums, sums, 0, np.zeros(len(sums), np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        constraint, stretch = np.nonzero(widths)
        self._stretches = count = len(constraint)
        slopes = cover.slopes[self._is_priced][constraint, stretch]
        entries = np.arange(count, dtype=np.int32), (constraint + len(free)).astype(np.int32), -np.ones(count)
        highs.addCols(count, slopes, np.zeros(count), widths[widths > 0], count, *entries)
        self._constant = cover.cost(given)
        self._add([(place, rows[one], people.cost(one, rows[one])) for place, one in enumerate(free)])

    def relax(self, until: float, most_rounds: int = _MOST_ROUNDS[0], enough: float = -np.inf) -> float:
        """Adds columns while they help and the work lasts. Returns a bound on what `cost_of` can be."""
        bound = -np.inf
        for _ in range(most_rounds):
            cost, duals = self._solve()
            if cost <= enough:
                return bound
            by_set = np.zeros(self._is_priced.shape)
            by_set[self._is_priced] = -duals[len(self._free) :]
            prices = {
                skill: self._cover.prices(by_set, skill)
                for skill in set(self._people.skills[self._free].tolist())
            }
            columns, gain = [], 0.0
            for place in self._open:
                person = self._free[place]
                own = prices[self._people.skills[person]]
                if found := self._people.cheapest(person, own):
                    row, own_cost = found
                    reduced = own_cost + own[np.arange(len(row)), row].sum() - duals[place]
                    if reduced < -1e-4:
                        columns.append((place, row, own_cost))
                        gain -= reduced
            bound = max(bound, cost - gain)
            if cost - bound < self._tolerance or self._people.work > until or not columns:
                return bound
            self._add(columns)
        self._solve()
        return bound

    def dive(self, ceiling: float, until: float) -> Ints | None:
        """None once it cannot end under the ceiling."""
        while True:
            before = self._highs.getInfo().objective_function_value + self._constant
            weights = np.array(self._highs.getSolution().col_value)[self._stretches :]
            settled: dict[int, int] = {}
            has_rounded = False
            for column in np.argsort(-weights, kind="stable").tolist():
                place, row = self._columns[column]
                if weights[column] < _WHOLE and has_rounded:
                    break
                if place in self._open and place not in settled:
                    settled[place], self._rows[self._free[place]] = column, row
                    has_rounded = weights[column] < _WHOLE
            self._open = [place for place in self._open if place not in settled]
            if not self._open:
                return self._rows
            self._drop(
                [
                    column
                    for column, (place, _) in enumerate(self._columns)
                    if settled.get(place, column) != column
                ]
            )
            self._highs.setOptionValue("simplex_strategy", _DUAL)
            if self.relax(until, _MOST_ROUNDS[1], before + self._tolerance) > ceiling:
                return None

    def _solve(self) -> tuple[float, Floats]:
        highs = self._highs
        highs.run()
        highs.setOptionValue("simplex_strategy", _PRIMAL)
        info = highs.getInfo()
        pivots = info.simplex_iteration_count + 10  # setting up is worth so many
        self._people.work += _WORK_OF_A_ROUND + pivots * highs.getNumRow() * _WORK_OF_A_PIVOT
        return info.objective_function_value + self._constant, np.array(highs.getSolution().row_dual)

    def _add(self, columns: list[tuple[int, Ints, float]]) -> None:
        if len(self._columns) > (most := _COLUMNS_A_ROW * self._highs.getNumRow()):
            reduced = np.array(self._highs.getSolution().col_dual)[self._stretches :]
            dearest = np.argsort(reduced, kind="stable")[most // 2 :]
            self._drop(sorted(dearest[reduced[dearest] > 1e-6].tolist()))
        entries = []
        for place, row, _ in columns:
            days = np.flatnonzero(row != OFF)
            counts = (
                self._is_priced[days]
                & self._cover.sets[:, row[days], self._people.skills[self._free[place]]].T
            )
            entries.append(np.concatenate([[place], self._constraint[days][counts]]))
            self._columns.append((place, row))
        starts = np.cumsum([0, *map(len, entries)], dtype=np.int32)
        count, costs = len(columns), np.array([cost for _, _, cost in columns])
        matrix = starts[-1], starts[:-1], np.concatenate(entries).astype(np.int32), np.ones(starts[-1])
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *matrix)

    def _drop(self, columns: list[int]) -> None:
        self._highs.deleteCols(len(columns), np.array(columns, np.int32) + self._stretches)
        dropped = set(columns)
        self._columns = [one for column, one in enumerate(self._columns) if column not in dropped]
