"""The legal rows of each person of a problem, and the cheapest of them at given prices."""

from dataclasses import replace
from functools import cache

import numpy as np

from sasoc_engine.decisions.roster.solver import paths
from sasoc_engine.decisions.roster.solver.counters import Counters, counters_of
from sasoc_engine.decisions.roster.solver.problem import SATURDAY, SUNDAY, Problem, Tally
from sasoc_engine.decisions.roster.solver.sequences import Sequences, first_state
from sasoc_engine.model.system import Floats, Ints, Singles

_MOST_STATES = 6_000  # of a day, up to which a plain cap joins the counters
_MOST_STATES_WITH_SHARES = 1_200  # and a share
_WORK_OF_A_CALL = 40_000  # in states, as all work is counted


class NoLegalRowError(Exception):
    def __init__(self, person: int) -> None:
        super().__init__(person)
        self.person = person


class People:
    """A tally that is only a cap is counted once a row has broken it, since most never bind.

    One that is only a cost is a share. Where counting it would take too many states, trades alone follow it.
    """

    def __init__(self, problem: Problem, most_states: int = _MOST_STATES_WITH_SHARES) -> None:
        self.problem = problem
        self.skills = np.array([person.skill for person in problem.people], np.int64)
        self.work = 0.0  # done so far; it stands in for the time, which would differ from run to run
        self._graphs = cache(counters_of)
        self._counters = cache(self._counters_with_fees)
        self._scratch = np.empty(0, np.float32)
        self._counted: list[tuple[Tally, ...]] = []
        self._caps = [
            [one for one in person.tallies if not _is_more_than_a_cap(one)] for person in problem.people
        ]

        firsts = [first_state(person) for person in problem.people]
        graphs = {
            rules: Sequences(
                problem,
                rules,
                (first for first, one in zip(firsts, problem.people, strict=True) if one.rules == rules),
            )
            for rules in dict.fromkeys(person.rules for person in problem.people)
        }
        self._paths, totals = [], np.arange(len(problem.starts) + 1)
        for person, first in zip(problem.people, firsts, strict=True):
            counted = tuple(one for one in person.tallies if _is_more_than_a_cap(one) and not _is_share(one))
            shares = []
            for share in filter(_is_share, person.tallies):
                if self._counters((*counted, share), most_states):
                    counted += (share,)
                else:
                    shares.append(share)
            self._counted.append(counted)
            costs, sequences = person.costs.copy(), graphs[person.rules]
            for banned in person.bans.values():
                costs[:, :-1][banned] = np.inf
            found = self._counters(counted, np.inf)
            assert found
            counters, fees = found
            own = paths.Paths(
                **sequences.graph._asdict(),
                count_layers=counters.layers,
                count_follows=counters.follows,
                fees=fees,
                first=sequences.firsts[first],
                endings=sequences.endings(person.after),
                costs=costs,
                change_cost=float(problem.change_cost),
                share_amounts=np.array([one.amounts for one in shares], np.int64).reshape(
                    -1, *problem.starts.shape
                ),
                share_once=np.array([one.once_a_weekend for one in shares], np.bool_),
                share_costs=np.array([one.cost(totals) for one in shares]).reshape(-1, len(totals)),
            )
            self._paths.append(own)
            self._make_room(len(self._paths) - 1)

    def __len__(self) -> int:
        return len(self.skills)

    def cost(self, person: int, row: Ints) -> float:
        """The person's own. It is infinite for a row that breaks a rule."""
        cost = paths.cost_of(self._paths[person], row)
        return cost if all(cap.holds(row) for cap in self._caps[person]) else np.inf

    def cheapest(self, person: int, prices: Floats) -> tuple[Ints, float] | None:
        """The row, and its own cost. `prices` are by day and choice."""
        row = np.empty(len(prices), np.int64)
        narrowed = self._paths[person]
        while True:
            is_found, work = paths.cheapest(narrowed, prices, self._scratch, row)
            self.work += work + _WORK_OF_A_CALL
            if not is_found:
                return None
            cap = next((cap for cap in self._caps[person] if not cap.holds(row)), None)
            if cap is None:
                return row, paths.cost_of(narrowed, row)
            costs = narrowed.costs if self._count(person, cap) else _within(cap, row, narrowed.costs, prices)
            narrowed = self._paths[person]._replace(costs=costs)

    def trade(self, one: int, other: int, rows: Ints, prices: Floats | None = None) -> bool:
        """Lets two people exchange some days in a row, if that is cheaper with these prices on the first."""
        own = self._paths[one]
        own = own if prices is None else own._replace(costs=own.costs + prices)
        start, end = paths.best_trade(own, self._paths[other], rows[one], rows[other])
        self.work += _WORK_OF_A_CALL
        if start == end:
            return False
        traded = rows[[one, other]]
        traded[:, start:end] = traded[::-1, start:end].copy()
        if self.cost(one, traded[0]) + self.cost(other, traded[1]) == np.inf:
            return False
        rows[[one, other]] = traded
        return True

    def _count(self, person: int, cap: Tally) -> bool:
        counted = (*self._counted[person], cap)
        if found := self._counters(counted, _MOST_STATES):
            counters, fees = found
            self._counted[person] = counted
            self._caps[person].remove(cap)
            self._paths[person] = self._paths[person]._replace(
                count_layers=counters.layers, count_follows=counters.follows, fees=fees
            )
            self._make_room(person)
        return found is not None

    def _counters_with_fees(self, tallies: tuple[Tally, ...], most: float) -> tuple[Counters, Singles] | None:
        free = tuple(replace(tally, usual=0, spread=0, excess=0) for tally in tallies)
        counters = self._graphs(free, *self.problem.starts.shape, most)
        return (counters, counters.fees(tallies)) if counters else None

    def _make_room(self, person: int) -> None:
        nodes, states = np.diff(self._paths[person].layers), np.diff(self._paths[person].count_layers) + 1
        if (size := nodes @ states + nodes.max() * states.max()) > len(self._scratch):
            self._scratch = np.empty(size, np.float32)


def _is_more_than_a_cap(tally: Tally) -> bool:
    return bool(tally.spread or tally.excess or len(tally.periods) > 1 or tally.periods[0].least)


def _is_share(tally: Tally) -> bool:
    """It adds at most one a day, and no bound can bind."""
    days = len(tally.amounts)
    return (
        bool(tally.spread) and tally.periods == ((days - 1, 0, days),) and max(map(max, tally.amounts)) <= 1
    )


def _within(cap: Tally, row: Ints, costs: Floats, prices: Floats) -> Floats:
    """Costs that leave only the row's best days to a cap that is too large to count. This is not exact."""
    days, added = np.arange(len(row)), cap.added(row)
    gains = (costs + prices)[days, row] - prices[:, -1]
    order = np.argsort(gains, kind="stable")
    is_kept = np.isin(days, order[added[order].cumsum() <= cap.periods[0].most]) & (added > 0)
    if cap.once_a_weekend:
        is_kept[SUNDAY::7] |= is_kept[SATURDAY:-1:7]
    narrowed = costs.copy()
    narrowed[:, :-1][np.array(cap.amounts) > (added * is_kept + is_kept * (added == 0))[:, None]] = np.inf
    return narrowed
