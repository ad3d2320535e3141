"""Fits the waiting outside the desk: recorded holds, and the delay that queueing does not explain.

The real and the simulated shares resolved are compared at several multiples of each deadline, for each day
of arrival and each priority. Queueing delays a busy day's requests together, and waiting on others delays
some requests of every day. That difference keeps understaffing from passing for outside waiting. A second
sign guards against the opposite mistake: under queueing, requests that arrive one after the other share a
fate, so many pairs of which just one is late show waiting outside, however busy the desk.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.calibration.past import RESOLUTION, RealTimes
from sasoc_engine.calibration.record import Record
from sasoc_engine.compiling import compiled
from sasoc_engine.demand.history import tally
from sasoc_engine.demand.tables import ratio
from sasoc_engine.model.behaviour import Delay
from sasoc_engine.model.system import DAY_MINUTES, Floats, Ints
from sasoc_engine.roots import root
from sasoc_engine.simulation.replay import is_within

# Multiples of the deadline, each with its weight. The deadline itself matters most.
_STRETCHES = {1 / 16: 1.0, 1 / 8: 1.0, 1 / 4: 1.0, 1 / 2: 1.0, 1: 6.0, 2: 1.0, 4: 1.0}
_DEADLINE = list(_STRETCHES).index(1)
_BORROWED = 15  # requests' worth of evidence that each priority takes from all of them
_SLACK_EDGES = np.geomspace(0.1, 200 * DAY_MINUTES, 81)  # minutes left for a delay
_SHAPES = (0.5, 0.7, 1.0, 1.5, 2.5)
_CANDIDATES = [(scale, shape) for shape in _SHAPES for scale in np.geomspace(15, 40 * DAY_MINUTES, 40)]
_SURVIVAL = np.transpose(
    [
        np.exp(-((np.sqrt(_SLACK_EDGES[:-1] * _SLACK_EDGES[1:]) / scale) ** shape))
        for scale, shape in _CANDIDATES
    ]
)


@dataclass(frozen=True, eq=False)
class Explanation:
    """How well a simulation, with these outside waits added, explains the real times."""

    delays: tuple[Delay, ...]  # by priority, or none
    loss: Floats  # a sum of squared errors, by day of arrival
    too_hopeful_by: float  # as a share on time
    missing_splits: float  # the real share of neighbouring pairs with just one late, minus the simulated
    luck: float  # the standard deviation of the share on time, between draws


class ResolutionTimes:
    """The real shares resolved. A request counts at a multiple of its deadline only once that has passed."""

    def __init__(self, record: Record, real: RealTimes, priorities: int) -> None:
        stretches = np.array(list(_STRETCHES))
        judged = np.array([real.judged(stretch)[:, RESOLUTION] for stretch in stretches])
        stretch, self._request = np.nonzero(judged)
        rows = real.rows[self._request]
        days, day = np.unique(record.opened[rows] // DAY_MINUTES, return_inverse=True)
        self._shape = priorities, len(days), len(stretches)
        self._cell: Ints = np.ravel_multi_index((record.history.priority[rows], day, stretch), self._shape)
        self._minutes = stretches[stretch] * real.allowed[self._request, RESOLUTION]
        self._counts = tally((math.prod(self._shape),), self._cell).reshape(self._shape)
        resolved = is_within(real.took[self._request, RESOLUTION], self._minutes)
        in_time = tally((self._counts.size,), self._cell[resolved]).reshape(self._shape)
        self._shares = ratio(in_time, self._counts)
        self._weights = self._counts * list(_STRETCHES.values())

        # Pairs are neighbours in order of arrival, of one priority.
        at_deadline = np.flatnonzero(stretch == _DEADLINE)
        self._priority = record.history.priority[rows]
        self._in_line = at_deadline[np.argsort(self._priority[at_deadline], kind="stable")]
        self._splits = _split_share(resolved[self._in_line].astype(np.float64))
        self.splits_error = math.sqrt(2 * self._splits * (1 - self._splits) / len(at_deadline))

    def explain(self, simulated: Floats) -> tuple[Explanation, Explanation]:
        """Without an outside wait, and with the best. `simulated` is minutes, by draw and request."""
        in_time = np.zeros((self._counts.size, len(_SURVIVAL)))
        bins = np.empty((len(simulated), len(self._request)), np.int8)
        _bin_slack(np.ascontiguousarray(simulated), self._request, self._minutes, self._cell, bins, in_time)
        in_time = ratio(in_time.reshape(*self._shape, -1), len(simulated) * self._counts[..., None])

        # With a share p delayed, the simulation gives `in_time - p * delayed`, so p is a least squares fit.
        excess = in_time.sum(axis=-1) - self._shares
        by_priority = in_time.reshape(len(in_time), -1, len(_SURVIVAL))
        weighted = (self._weights.reshape(len(in_time), -1, 1) * by_priority).swapaxes(1, 2)
        cross = (weighted @ excess.reshape(len(in_time), -1, 1))[..., 0] @ _SURVIVAL
        square = (weighted @ by_priority @ _SURVIVAL * _SURVIVAL).sum(axis=1)
        borrowed = _BORROWED / self._counts.sum(axis=(0, 1)).max()
        cross += borrowed * cross.sum(axis=0)
        square += borrowed * square.sum(axis=0)
        shares = ratio(cross, square).clip(0, 1)
        best = np.argmax(2 * shares * cross - shares**2 * square, axis=1)

        share = shares[np.arange(len(best)), best]
        delayed = share[:, None] * _SURVIVAL.T[best]  # by priority and slack
        left = excess - np.einsum("pdsb,pb->pds", in_time, delayed)
        delays = tuple(
            Delay.of_scale(float(_CANDIDATES[one][0]), _CANDIDATES[one][1], float(its_share))
            for one, its_share in zip(best, share, strict=True)
        )

        line = bins[:, self._in_line]
        on_time = (line >= 0).astype(np.float64)
        return (
            self._explanation((), excess, on_time),
            self._explanation(delays, left, on_time * (1 - delayed[self._priority[self._in_line], line])),
        )

    def _explanation(self, delays: tuple[Delay, ...], errors: Floats, on_time: Floats) -> Explanation:
        missing_splits = self._splits - _split_share(on_time)
        return Explanation(
            delays,
            loss=(self._weights * (errors**2 + missing_splits**2)).sum(axis=(0, 2)),
            too_hopeful_by=float(np.average(errors[..., _DEADLINE], weights=self._counts[..., _DEADLINE])),
            missing_splits=missing_splits,
            luck=float(on_time.mean(axis=1).std(ddof=1)),
        )


@compiled
def _bin_slack(
    simulated: Floats, request: Ints, minutes: Floats, cell: Ints, bins: NDArray[np.int8], counts: Floats
) -> None:
    """Bins and counts the minutes that each draw leaves of each limit. A late one gets the bin -1."""
    per_log = 1 / math.log(_SLACK_EDGES[1] / _SLACK_EDGES[0])
    for draw in range(len(simulated)):
        for pair in range(len(request)):
            slack = minutes[pair] - simulated[draw, request[pair]]
            bins[draw, pair] = -1
            if slack >= 0:
                place = min(int(math.log(max(slack / _SLACK_EDGES[0], 1)) * per_log), counts.shape[1] - 1)
                bins[draw, pair] = place
                counts[cell[pair], place] += 1


def _split_share(on_time: Floats) -> float:
    """From each request's chance of being on time, in order along the last axis."""
    first, second = on_time[..., :-1], on_time[..., 1:]
    return float(np.mean(first + second - 2 * first * second))


def fit_holds(record: Record, since: float, priorities: int) -> tuple[Delay, ...]:
    """By priority, with the recorded share and mean, and the spread of all. Empty if there are hardly any."""
    rows = np.isfinite(record.hold_minutes) & np.isfinite(record.resolved) & (record.resolved >= since)
    minutes, priority = record.hold_minutes[rows], record.history.priority[rows]
    held = minutes > 0
    if held.sum() < 2:
        return ()
    requests, holds, total = (
        np.bincount(priority, values, priorities) + _BORROWED * values.mean()
        for values in (np.ones(len(minutes)), held.astype(np.float64), minutes)
    )
    shape = _shape_with(float(np.var(minutes[held]) / np.mean(minutes[held]) ** 2))
    return tuple(
        Delay(float(mean), float(share), shape)
        for mean, share in zip(total / holds, holds / requests, strict=True)
    )


def _shape_with(spread: float) -> float:
    """The Weibull shape whose variance over the mean squared is this, as near as the usual shapes go."""

    def spread_of(shape: float) -> float:
        return math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1

    reachable = min(max(spread, spread_of(_SHAPES[-1])), spread_of(_SHAPES[0]))
    return root(lambda shape: spread_of(shape) - reachable, _SHAPES[0], _SHAPES[-1])
