"""Draws replications from a demand model: when requests arrive, whose they are, and how long they take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled
from sasoc_engine.demand.model import DemandModel, Storms
from sasoc_engine.model.request import (
    DAY_MS,
    HOUR_MS,
    MINUTE_MS,
    MONTH,
    REQUEST,
    Requests,
    Span,
    Traces,
)
from sasoc_engine.model.system import WEEK_HOURS, Floats, Ints

WHOLE_WEEKS = MONTH.days // 7
_COLUMN = np.dtype([("keep", np.float32), ("alias", np.uint32)])


class Sampler:
    """A kind is one customer, priority and complexity."""

    def __init__(self, demand: DemandModel) -> None:
        self._demand = demand
        by_kind = demand.requests("hcpk")
        self._kinds = np.indices(by_kind.shape[1:], np.uint32).reshape(3, -1).T.copy()
        self._rates = demand.rates.sum(axis=(0, 1))
        self._aliases = _alias_tables(np.ascontiguousarray(by_kind.reshape(WEEK_HOURS, -1), np.float64))

    @property
    def requests_per_replication(self) -> float:
        return self._demand.weekly_requests * MONTH.days / 7

    def draw(self, rng: np.random.Generator, replications: range, span: Span = MONTH) -> Traces:
        """Traces without deadlines or ranks.

        Thirty days hold five of two weekdays and four of the others, so each replication starts a weekday
        later than the one before, and no day weighs more than another. Whole weeks are measured from Monday.
        """
        numbers = np.array(replications, dtype=np.int64)
        first_day = numbers % 7 if span.measured_days % 7 else np.full(len(numbers), -span.warm_up_days % 7)
        traces = self.draw_days(rng, first_day[:, None] + np.arange(span.days))
        opens_ms = (first_day + span.warm_up_days) * DAY_MS
        return Traces(traces.requests, traces.bounds, opens_ms, span.measured_days * DAY_MS)

    def draw_from_monday(self, rng: np.random.Generator, replications: int) -> Traces:
        """Months that all start on a Monday, and so have WHOLE_WEEKS weeks and a few days."""
        return self.draw(rng, range(0, 7 * replications, 7))

    def draw_days(self, rng: np.random.Generator, days: Ints, factors: Floats | float = 1.0) -> Traces:
        """Each row of `days` has one replication's, counted from a Monday. `factors` are by day and hour."""
        rates = (self.hourly_rates(rng, days) * factors).reshape(len(days), -1)
        bounds = np.concatenate(([0], rng.poisson(rates.sum(axis=1)).cumsum()))
        requests = np.empty(bounds[-1], dtype=REQUEST)
        gaps = _exponentials(rng, len(requests) + len(days))
        draws = rng.random(len(requests))
        _set_arrivals(requests, bounds, rates, days[:, 0] * 24, gaps, draws, self._aliases, self._kinds)
        draw_efforts(rng, self._demand, requests)
        return Traces(requests, bounds, days[:, 0] * DAY_MS, days.shape[1] * DAY_MS)

    def hourly_rates(self, rng: np.random.Generator, days: Ints) -> Floats:
        """With their random factors, by replication, day and hour. Days are counted from a Monday."""
        demand = self._demand
        weeks = _busyness(rng, demand.week_cv, (len(days), WHOLE_WEEKS + 2))
        daily = np.take_along_axis(weeks, days // 7, axis=1) * _busyness(rng, demand.day_cv, days.shape)
        if demand.storms:
            daily *= _storm_factors(rng, demand.storms, days.shape)
        rates = self._rates.reshape(7, 24)[days % 7] * daily[:, :, None]
        return np.asarray(rates * _busyness(rng, demand.hour_cv, rates.shape))


def draw_efforts(rng: np.random.Generator, demand: DemandModel, requests: Requests) -> None:
    """Give each request an effort that fits its priority and complexity."""
    effort = demand.effort
    tables = np.array([effort.mu + np.log(MINUTE_MS), effort.sigma, np.log(effort.cap_minutes * MINUTE_MS)])
    values = _normals(rng, len(requests))
    _to_log_efforts(rng, values, requests, *tables)
    requests["effort_ms"] = np.ceil(np.exp(values, out=values), out=values)


def _busyness(rng: np.random.Generator, cv: float, shape: tuple[int, ...]) -> Floats:
    return rng.gamma(cv**-2, cv**2, shape) if cv > 1e-6 else np.ones(shape)


def _storm_factors(rng: np.random.Generator, storms: Storms, shape: tuple[int, ...]) -> Floats:
    is_storm = rng.random(shape) < storms.chance
    return (1 + is_storm * rng.exponential(storms.extra, shape)) / storms.mean


def _exponentials(rng: np.random.Generator, count: int) -> Floats:
    """By inversion. NumPy's logarithm is vectorised and its own sampler is not, so this is quicker."""
    values = rng.random(count)
    return np.negative(np.log(np.subtract(1, values, out=values), out=values), out=values)


def _normals(rng: np.random.Generator, count: int) -> Floats:
    """By Box and Muller's method, for the same reason."""
    radii = np.sqrt(2 * _exponentials(rng, (count + 1) // 2))
    angles = rng.random(len(radii), np.float32) * np.float32(2 * np.pi)
    return np.ravel(radii * np.array([np.cos(angles), np.sin(angles)]))[:count]


@compiled
def _alias_tables(rates: Floats) -> NDArray[Any]:
    """Walker's method, for each hour: pick a column evenly, then keep it or take its alias."""
    hours, kinds = rates.shape
    tables = np.empty(rates.shape, _COLUMN)
    for hour in range(hours):
        heights = rates[hour] * kinds / max(rates[hour].sum(), 1e-300)
        tallest = heights.argmax()
        short = list(np.flatnonzero(heights < 1))
        tall = list(np.flatnonzero(heights >= 1))
        for kind in range(kinds):  # what rounding leaves over must not go to a kind that has no demand
            tables[hour, kind].keep = heights[kind] > 0
            tables[hour, kind].alias = tallest
        while short and tall:
            column = short.pop()
            donor = tall[-1]
            tables[hour, column].keep = heights[column]
            tables[hour, column].alias = donor
            heights[donor] -= 1 - heights[column]
            if heights[donor] < 1:
                short.append(tall.pop())
    return tables


@compiled
def _set_arrivals(
    requests: Requests,
    bounds: Ints,
    rates: Floats,
    first_hour: Ints,
    gaps: Floats,
    draws: Floats,
    aliases: NDArray[Any],
    kinds: NDArray[np.uint32],
) -> None:
    """Running sums of exponential gaps are uniform points in order; the rates stretch them into time."""
    for replication in range(len(rates)):
        row = bounds[replication]
        last = bounds[replication + 1]
        scale = rates[replication].sum() / gaps[row + replication : last + replication + 1].sum() * (1 - 1e-9)
        ahead = gaps[row + replication] * scale  # to the next arrival, in requests expected
        for index, rate in enumerate(rates[replication]):
            hour = first_hour[replication] + index
            table = aliases[hour % WEEK_HOURS]
            ms_each = (HOUR_MS - 1) / rate
            while ahead < rate and row < last:
                request = requests[row]
                draw = draws[row] * len(kinds)
                column = np.uint32(draw)
                # Without a branch, which the processor could not predict.
                is_kept = np.uint32(draw - column < table[column].keep)
                kind = np.uint32(is_kept * column + (1 - is_kept) * table[column].alias)
                request.arrival_ms = hour * HOUR_MS + int(ahead * ms_each)
                request.customer = kinds[kind, 0]
                request.priority = kinds[kind, 1]
                request.complexity = kinds[kind, 2]
                row += 1
                ahead += gaps[row + replication] * scale
            ahead -= rate


@compiled
def _to_log_efforts(
    rng: np.random.Generator, normals: Floats, requests: Requests, mu: Floats, sigma: Floats, cap: Floats
) -> None:
    for row in range(len(requests)):
        cell = requests[row].priority, requests[row].complexity
        normals[row] = mu[cell] + sigma[cell] * normals[row]
        while normals[row] >= cap[cell]:
            normals[row] = mu[cell] + sigma[cell] * rng.standard_normal()
