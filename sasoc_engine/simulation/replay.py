"""Simulates the requests that really arrived. What the log lacks of them is drawn from the demand model."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import draw_efforts
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS, NEVER, REQUEST, WEEK_MS, Requests, Traces
from sasoc_engine.model.results import ReplayedSla
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.experiment import Experiment, SampleSize
from sasoc_engine.simulation.sla_table import DEADLINES, SlaTable, class_of

_SAMPLE = SampleSize(40_000, fewest=2, most=24)


@dataclass(frozen=True, eq=False)
class RealRequests:
    """A history's requests, and the desk that they came to."""

    history: History
    system: ServiceSystem  # with calendars that reach back to the history's start
    demand: DemandModel  # only for the complexities and efforts that the log lacks

    def rows_of(self, weeks: range) -> Ints:
        week = self.history.minute // WEEK_MINUTES
        return np.flatnonzero((week >= weeks.start) & (week < weeks.stop))

    def sla_table(self, week: int) -> SlaTable:
        return self._first_table.in_week(self.history.start + timedelta(weeks=week))

    @cached_property
    def _first_table(self) -> SlaTable:
        history = self.history
        return SlaTable(
            self.system, replace(self.demand, customers=history.customers, week_start=history.start)
        )

    def timed(self, rows: Ints, first_week: int) -> Requests:
        """Timed from that week's Monday, each with the deadlines of its own week's calendar."""
        history = self.history
        requests = np.zeros(len(rows), REQUEST)
        requests["customer"] = history.customer[rows]
        requests["priority"] = history.priority[rows]
        requests["complexity"] = history.complexity[rows].clip(
            min=0
        )  # a log that lacks it has no SLA by queue
        arrival_ms = np.rint(history.minute[rows] * MINUTE_MS).astype(np.int64)
        week, requests["arrival_ms"] = np.divmod(arrival_ms, WEEK_MS)
        for number in np.unique(week).tolist():
            some = requests[week == number]
            self.sla_table(number).set_deadlines(some)
            for field in ("arrival_ms", *DEADLINES):
                some[field] += (some[field] < NEVER) * (number - first_week) * WEEK_MS
            requests[week == number] = some
        return requests


class Replayer:
    """An experiment on some rows over some weeks, with any behaviour and on the same random numbers.

    A request from before those weeks is backlog, and arrives as they begin. The window's rows are judged.
    """

    def __init__(
        self, real: RealRequests, rows: Ints, weeks: range, window: range, seed: tuple[int, ...]
    ) -> None:
        self._seed = [part % 2**64 for part in seed]
        self._table = real.sla_table(weeks.start)
        self._draws = _SAMPLE.replications(len(rows))
        requests = np.tile(real.timed(rows, weeks.start), self._draws)
        self._is_backlog = requests["arrival_ms"] < 0
        self._in_window = np.tile(np.isin(rows, real.rows_of(window)), self._draws)
        requests["arrival_ms"][self._is_backlog] = 0
        fill_in(self._rng(0), requests, real, rows)
        self._effort_ms = requests["effort_ms"].copy()
        bounds = len(rows) * np.arange(self._draws + 1)
        starts = np.zeros(self._draws, np.int64)
        self._traces = self._table.rank(Traces(requests, bounds, starts, len(weeks) * WEEK_MS))
        self._drawn: dict[Behaviour, Traces] = {}

    @property
    def effort_minutes(self) -> Floats:
        """By draw and judged request."""
        return np.asarray(self._effort_ms[self._in_window].reshape(self._draws, -1) / MINUTE_MS)

    def simulate(
        self, people: Staffing | Schedule, behaviour: Behaviour, effort_factor: float = 1.0
    ) -> Floats:
        """The minutes that the judged requests took, or infinity: by draw, request and kind of SLA."""
        delays = replace(behaviour, overhead_minutes=0, time_on_queue=1)
        if delays not in self._drawn:
            self._drawn[delays] = draw_delays(self._rng(1), self._traces, self._table, delays)
        traces = self._drawn[delays]
        traces.requests["effort_ms"] = np.ceil(self._effort_ms * effort_factor)
        engines = Engines(self._table, behaviour=behaviour)
        trial = Experiment(engines, traces, self._is_backlog, self._in_window).run(people)
        return trial.minutes_taken().reshape(self._draws, -1, len(DEADLINES))

    def _rng(self, use: int) -> np.random.Generator:
        return np.random.default_rng([*self._seed, use])


def replay(real: RealRequests, week: int, staffing: Staffing, seed: int = 0) -> tuple[ReplayedSla, ...]:
    """How a staffing does in one week. The week before warms the queues up, and later requests compete."""
    weeks = range(week - 1, week + 1)
    rows = real.rows_of(range(weeks.start, len(real.history.exposure)))
    window = range(week, week + 1)
    took = Replayer(real, rows, weeks, window, (seed, week)).simulate(staffing, real.system.behaviour)

    requests = real.timed(real.rows_of(window), weeks.start)
    table = real.sla_table(week)
    slas = table.sla_index[class_of(requests)]
    judged = slas >= 0
    chances = is_within(took, allowed_minutes(requests)).mean(axis=0)
    counts = np.bincount(slas[judged], minlength=len(table.customer_slas))
    on_time = np.bincount(slas[judged], chances[judged], len(counts))
    return tuple(
        ReplayedSla(one.customer, one.sla, int(count), float(met), None)
        for one, count, met in zip(table.customer_slas, counts, on_time, strict=True)
    )


def allowed_minutes(requests: Requests) -> Floats:
    """By request and kind of SLA. It is NaN where there is no such SLA."""
    deadlines = np.transpose([requests[field] for field in DEADLINES])
    return np.where(deadlines < NEVER, (deadlines - requests["arrival_ms"][:, None]) / MINUTE_MS, np.nan)


def is_within(took: Floats, allowed: Floats) -> Bools:
    """Judges a log and its replay alike. It allows a millisecond, as seconds are not exact in minutes."""
    return np.asarray(took <= allowed + 1 / MINUTE_MS)


def fill_in(rng: np.random.Generator, requests: Requests, real: RealRequests, rows: Ints) -> None:
    """Each request gets its real complexity and effort, or a draw where the log lacks them."""
    complexity = np.resize(real.history.complexity[rows], len(requests))
    effort_ms = np.resize(real.history.effort_minutes[rows], len(requests)) * MINUTE_MS
    mixes = real.demand.mix_by_priority().cumsum(axis=1)[requests["priority"], :-1]
    drawn = (rng.random((len(requests), 1)) >= mixes).sum(axis=1)
    requests["complexity"] = np.where(complexity >= 0, complexity, drawn)
    draw_efforts(rng, real.demand, requests)
    is_recorded = effort_ms > 0
    requests["effort_ms"][is_recorded] = np.ceil(effort_ms[is_recorded])
