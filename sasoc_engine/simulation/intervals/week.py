"""Counts simulated requests by the interval in which they arrive. The queue carries over between them."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled
from sasoc_engine.model.request import MINUTE_MS, NEVER, WEEK_MS, Requests, Status, Traces
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem
from sasoc_engine.roots import root
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.intervals.required import required_by_hour
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.stagger import Stagger

_ABANDONED = Status.ABANDONED.value
FIGURES = ("requests", "judged", "on_duty", "required", "attainment", "mean_wait_seconds", "abandoned")
_USUAL_BLOCKS = 24
_MOST_BLOCKS = 128
_QUIET = 0.05  # of the mean interval's requests
_FEW = 0.5  # requests; an interval with more tells, however large the desk


class Counts(NamedTuple):
    """By queue and interval of the week."""

    requests: Floats
    deadlines: Floats
    late: Floats
    started: Floats
    waited_ms: Floats
    abandoned: Floats


class ByQueue(NamedTuple):
    """The week of each queue. A share is NaN where no request bears on it."""

    requests: Floats
    judged: Floats
    attainment: Floats
    abandoned: Floats


@dataclass(frozen=True, eq=False)
class Intervals:
    """Arrays are by interval. An estimate is NaN where no request bears on it."""

    week_start: date
    start_minute: Ints
    requests: Floats
    judged: Floats  # deadlines expected, which weigh the shares on time
    on_duty: Floats  # the mean, less those on a break
    required: Ints
    attainment: Floats
    mean_wait_seconds: Floats
    abandoned: Floats
    attendance: tuple[float, ...] = (1.0,) * 7  # by day: the share of its people who work
    by_queue: ByQueue | None = None  # None on a ladder

    def failing(self, target: float) -> Bools:
        return is_telling(self.judged) & (self.attainment < target)


def is_telling(judged: Floats) -> Bools:
    """An interval in which hardly a request arrives says little."""
    return np.asarray(judged > min(_QUIET * judged.sum() / max(np.count_nonzero(judged), 1), _FEW))


def interval_minutes(system: ServiceSystem) -> int:
    return 30 if any(sla.within_minutes < 60 for sla in system.slas) else 60


class IntervalCounter:
    """Counts the first blocks of one staffing's runs, as an observer of `Replications`."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._by_block: dict[int, Counts] = {}

    def add(self, block: int, traces: Traces, times: Times) -> None:
        if block < _MOST_BLOCKS:
            self._by_block[block] = counted(self._simulator.system, traces, times)

    def intervals(self, score: Score) -> Intervals:
        """The score may rest on other runs, so the shares are moved until they add up to its own."""
        system = self._simulator.system
        totals = np.sum([self._by_block[block] for block in sorted(self._by_block)], axis=0)
        on_duty = Stagger(system, self._simulator.demand).schedule(score.staffing).headcount()
        week = described(self._simulator, Counts(*totals), on_duty)
        tables: list[Intervals | ByQueue] = [week, week.by_queue] if week.by_queue else [week]
        for table in tables:
            if score.attainment is not None:
                table.attainment[:] = _moved_to(score.attainment, table.attainment, table.judged)
            if score.abandoned is not None:
                table.abandoned[:] = _moved_to(score.abandoned, table.abandoned, table.requests)
        return week


def intervals_of(simulator: Simulator, score: Score, seed: int, blocks: int = _USUAL_BLOCKS) -> Intervals:
    counter = IntervalCounter(simulator)
    Replications(simulator, seed, Stream.SCORE, observe=counter.add).stats(score.staffing, blocks)
    return counter.intervals(score)


def described(simulator: Simulator, counts: Counts, on_duty: Ints, first_minute: int = 0) -> Intervals:
    """From a minute of the week to its end. `on_duty` is by minute."""
    system = simulator.system
    demand = simulator.demand
    minutes = interval_minutes(system)
    starts = np.arange(0, WEEK_MINUTES, minutes)
    hours = (starts + minutes - first_minute).clip(0, minutes) / 60
    shown = hours > 0
    deadlines = (simulator.sla_table.sla_index[: len(demand.customers)] >= 0).sum(axis=3)
    judged = np.einsum("cpk,cpkh->kh", deadlines, demand.requests("cpkh"))
    present = np.where(np.arange(WEEK_MINUTES) >= first_minute, on_duty, 0).reshape(-1, minutes).sum(axis=1)
    gives_up = 1 if system.behaviour.patience else np.nan
    with np.errstate(invalid="ignore", divide="ignore"):
        totals = Counts(*np.sum(counts, axis=2))
        by_queue = ByQueue(
            demand.requests("k"),
            judged.sum(axis=1),
            1 - totals.late / totals.deadlines,
            totals.abandoned / totals.requests * gives_up,
        )
        counts = Counts(*np.sum(counts, axis=1))
        columns = (
            starts.clip(min=first_minute),
            demand.rates.sum(axis=(0, 1))[starts // 60] * hours,
            judged.sum(axis=0)[starts // 60] * hours,
            present / (60 * hours),
            required_by_hour(system, demand)[starts // 60],
            1 - counts.late / counts.deadlines,
            counts.waited_ms / counts.started / 1000,
            counts.abandoned / counts.requests * gives_up,
        )
    week = Intervals(demand.week_start, *(column[shown] for column in columns))
    return week if system.routing.is_ladder else replace(week, by_queue=by_queue)


def counted(system: ServiceSystem, traces: Traces, times: Times, among: Bools | None = None) -> Counts:
    """Of the measured days, or `among` some requests."""
    if among is None:
        since_ms = traces.requests["arrival_ms"] - traces.measure_from_ms.repeat(np.diff(traces.bounds))
        among = (since_ms >= 0) & (since_ms < traces.measured_ms)
    minutes = interval_minutes(system)
    counts = np.zeros((len(system.queues), WEEK_MINUTES // minutes, len(Counts._fields)))
    _count(
        traces.requests, among, times.start_ms, times.resolved_ms, times.status, minutes * MINUTE_MS, counts
    )
    return Counts(*np.moveaxis(counts, 2, 0))


@compiled
def _count(
    requests: Requests,
    among: Bools,
    start_ms: Ints,
    resolved_ms: Ints,
    status: NDArray[np.uint8],
    step_ms: int,
    counts: Floats,
) -> None:
    for row in range(len(requests)):
        if among[row]:
            request = requests[row]
            own = counts[request.complexity, request.arrival_ms % WEEK_MS // step_ms]
            own[0] += 1
            own[1] += int(request.respond_by_ms < NEVER) + int(request.resolve_by_ms < NEVER)
            own[2] += start_ms[row] > request.respond_by_ms
            own[2] += resolved_ms[row] > request.resolve_by_ms
            if start_ms[row] < NEVER:
                own[3] += 1
                own[4] += start_ms[row] - request.arrival_ms
            own[5] += status[row] == _ABANDONED


def _moved_to(mean: float, shares: Floats, weights: Floats) -> Floats:
    """All the odds are multiplied alike, so a share of none or all stays what it is."""
    known = np.isfinite(shares) & (weights > 0)

    def moved(log_factor: float) -> Floats:
        raised = shares * np.exp(log_factor)
        return np.asarray(raised / (raised + 1 - shares))

    def error(log_factor: float) -> float:
        return float(np.average(moved(log_factor)[known], weights=weights[known])) - mean

    return moved(root(error, -2, 2)) if known.any() and error(-2) < 0 < error(2) else shares
