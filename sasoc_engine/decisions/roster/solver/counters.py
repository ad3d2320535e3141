"""A person's tallies as a graph: every set of running totals that can still end within its bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.decisions.roster.solver.problem import SUNDAY, Tally
from sasoc_engine.model.system import Ints, Singles


class Counters(NamedTuple):
    """Layers are as in a `Graph`, and so are labels."""

    layers: Ints
    follows: NDArray[np.uint32]  # by label and state: its place in the next layer, or that layer's size
    ended: NDArray[np.int32]  # by state and tally: the total of a period that has just ended, or -1

    def fees(self, tallies: tuple[Tally, ...]) -> Singles:
        """By state. The graph itself knows no cost, so that people with other shares can share it."""
        fees = np.zeros(len(self.ended), np.float32)
        for tally, totals in zip(tallies, self.ended.T, strict=True):
            fees[totals >= 0] += tally.cost(totals[totals >= 0].astype(np.int64))
        return fees


def counters_of(tallies: tuple[Tally, ...], days: int, shifts: int, most_states: float) -> Counters | None:
    """None where a layer would have more states than that."""
    added = np.zeros((days, 2, shifts + 1, len(tallies)), np.int64)
    least, most = np.zeros((2, days, len(tallies)), np.int64)
    ends = np.zeros((days, len(tallies)), np.bool_)
    for place, tally in enumerate(tallies):
        added[:, :, :shifts, place] = np.array(tally.amounts)[:, None]
        added[SUNDAY::7, 1, :, place] *= not tally.once_a_weekend
        largest, first = added[..., place].max(axis=(1, 2)), 0
        for last, at_least, at_most in tally.periods:
            span = slice(first, last + 1)
            least[span, place] = at_least - (largest[span].sum() - largest[span].cumsum())
            most[span, place], ends[last, place], first = at_most, True, last + 1

    digits = np.cumprod(np.r_[1, most.max(axis=0) + 1])[:-1]
    totals = np.zeros((1, len(tallies)), np.int64)
    follows, ended = [], [totals - 1]
    for day in range(days):
        reached = added[day].reshape(2 * (shifts + 1), 1, -1) + totals
        is_legal = ((reached >= least[day]) & (reached <= most[day])).all(axis=2)
        _, firsts, places = np.unique(reached[is_legal] @ digits, return_index=True, return_inverse=True)
        if len(firsts) > most_states:
            return None
        totals = reached[is_legal][firsts]
        follows.append(np.full(is_legal.shape, len(totals), np.uint32))
        follows[-1][is_legal] = places
        ended.append(np.where(ends[day], totals, -1))
        totals = totals * ~ends[day]
    return Counters(np.cumsum([0, *map(len, ended)]), np.hstack(follows), np.vstack(ended).astype(np.int32))
