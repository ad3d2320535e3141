"""One person's row is a path through two graphs at once: that of the sequences, and that of the counters."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.decisions.roster.solver.problem import OFF, SUNDAY
from sasoc_engine.model.system import Bools, Floats, Ints, Singles

_NEVER = np.float32(1e30)
_LEAST_GAIN = 1e-3


class Paths(NamedTuple):
    """The fields of a `Graph` and of `Counters`, and what is the person's own."""

    layers: Ints
    follows: Ints
    label: Ints
    last_shift: Ints
    count_layers: Ints
    count_follows: NDArray[np.uint32]
    fees: Singles
    first: int
    endings: Bools
    costs: Floats  # by day and choice; infinite where it is banned
    change_cost: float
    # The shares that the counters leave out. They are in a row's cost, but `cheapest` does not see them.
    share_amounts: Ints  # by share, day and shift
    share_once: Bools  # a weekend
    share_costs: Floats  # by share and total


@inlined
def _change(paths: Paths, node: int, day: int, shift: int) -> float:
    last = paths.last_shift[node]
    return paths.change_cost if day % 7 and shift != OFF and last != OFF and last != shift else 0.0


@inlined
def _cost(paths: Paths, row: Ints, other: Ints, start: int, end: int) -> float:
    """Of the row, with the other's days from `start` up to `end`."""
    node, state, cost = paths.first, 0, 0.0
    for day in range(len(row)):
        shift = other[day] if start <= day < end else row[day]
        cost += paths.costs[day, shift] + _change(paths, node, day, shift)
        node = paths.follows[node, shift]
        if node < 0 or cost == np.inf:
            return np.inf
        state = paths.count_layers[day + 1] + np.int64(paths.count_follows[paths.label[node], state])
        if state == paths.count_layers[day + 2]:
            return np.inf
        cost += paths.fees[state]
    for share in range(len(paths.share_once)):
        total, before = 0, OFF
        for day in range(len(row)):
            shift = other[day] if start <= day < end else row[day]
            if shift != OFF and not (paths.share_once[share] and day % 7 == SUNDAY and before != OFF):
                total += paths.share_amounts[share, day, shift]
            before = shift
        cost += paths.share_costs[share, total]
    return cost if paths.endings[node - paths.layers[-2]] else np.inf


@compiled
def cost_of(paths: Paths, row: Ints) -> float:
    """Infinite for a row that breaks a rule."""
    return _cost(paths, row, row, 0, 0)


@compiled
def best_trade(one: Paths, other: Paths, row: Ints, other_row: Ints) -> tuple[int, int]:
    """The days that two people gain most by exchanging, from a start up to an end. There may be none."""
    least = _cost(one, row, row, 0, 0) + _cost(other, other_row, row, 0, 0) - _LEAST_GAIN
    best = 0, 0
    for start in range(len(row)):
        for end in range(start + 1, len(row) + 1):
            if row[start] == other_row[start] or row[end - 1] == other_row[end - 1]:
                continue
            cost = _cost(one, row, other_row, start, end)
            if cost < least:
                cost += _cost(other, other_row, row, start, end)
            if cost < least:
                least, best = cost - _LEAST_GAIN, (start, end)
    return best


@compiled
def cheapest(paths: Paths, prices: Floats, scratch: Singles, row: Ints) -> tuple[bool, int]:
    """Writes the cheapest row at these added prices. Returns whether there is one, and the work done.

    `scratch` has room for every node's states, and for those of one more layer.
    """
    days, choices = prices.shape
    layers, follows, counts = paths.layers, paths.follows, paths.count_layers
    is_live = np.zeros(layers[-1], np.bool_)
    is_live[paths.first] = True
    place = np.zeros(layers[-1], np.int64)  # of a node's costs to go, one for each state and one for none
    used = 0
    for day in range(days + 1):
        for node in range(layers[day], layers[day + 1]):
            if is_live[node]:
                place[node] = used
                used += counts[day + 1] - counts[day] + 1
                for choice in range(choices if day < days else 0):
                    if follows[node, choice] >= 0 and paths.costs[day, choice] < np.inf:
                        is_live[follows[node, choice]] = True

    for day in range(days, -1, -1):
        size = counts[day + 1] - counts[day]
        fees = paths.fees[counts[day] : counts[day + 1]]
        # What follows a node does not depend on the way to it, so it is looked up once.
        for node in range(layers[day + 1], layers[min(day + 2, days + 1)]):
            if is_live[node]:
                ahead = scratch[used + (node - layers[day + 1]) * size :]
                to_go = scratch[place[node] :]
                leads_to = paths.count_follows[paths.label[node], counts[day] :]
                for state in range(size):
                    ahead[state] = to_go[leads_to[state]] + fees[state]
        for node in range(layers[day], layers[day + 1]):
            if not is_live[node]:
                continue
            to_go = scratch[place[node] :]
            for state in range(size + 1):
                to_go[state] = _NEVER
            if day == days and paths.endings[node - layers[day]]:
                for state in range(size):
                    to_go[state] = fees[state]
            for choice in range(choices if day < days else 0):
                if follows[node, choice] >= 0 and paths.costs[day, choice] < np.inf:
                    shift = choice if choice < choices - 1 else OFF
                    cost = np.float32(
                        paths.costs[day, choice] + prices[day, choice] + _change(paths, node, day, shift)
                    )
                    ahead = scratch[used + (follows[node, choice] - layers[day + 1]) * size :]
                    for state in range(size):
                        to_go[state] = min(to_go[state], ahead[state] + cost)

    node, state = paths.first, 0
    if scratch[place[node]] > _NEVER / 2:
        return False, used
    for day in range(days):
        least = np.inf
        for shift in range(OFF, choices - 1):
            after = follows[node, shift]
            if after >= 0 and paths.costs[day, shift] < np.inf:
                total = paths.costs[day, shift] + prices[day, shift] + _change(paths, node, day, shift)
                total += scratch[place[after] + paths.count_follows[paths.label[after], state]]
                if total < least:
                    least, row[day] = total, shift
        node = follows[node, row[day]]
        state = counts[day + 1] + np.int64(paths.count_follows[paths.label[node], state])
    return True, used
